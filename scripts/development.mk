# Each target installs the packages it lacks first, so none may depend on PGXS being there when
# the Makefile is read.  docs/development.md describes them.

export PG_CONFIG

# Passes a variable to a script as one word, whatever characters it holds.
quoted = '$(subst ','\'',$(value $(1)))'
option = $(if $(value $(2)),$(1)=$(call quoted,$(2)))

.PHONY: test test-integration map fuzz

test:
	@scripts/setup build test
	@scripts/run-tests $(ONLY)

test-integration:
	@scripts/setup build test demo map integration
	@scripts/run-tests $(or $(ONLY),test/integration)

map:
	@scripts/setup build demo map
	@scripts/python examples/map/serve.py $(call option,--dem,DEM)

fuzz:
	@scripts/setup build fuzz
	$(MAKE) -C test/fuzz run
