# Each target installs the packages it lacks first, so none may depend on PGXS being there when
# the Makefile is read.  docs/development.md describes them.

export PG_CONFIG
# Exporting a file's name would expand any $ in it.
unexport DEM MOUNTAIN LIDAR KEEP

# Passes a variable to a script as one word, whatever characters it holds.
quoted = '$(subst ','\'',$(value $(1)))'
option = $(if $(value $(2)),$(1)=$(call quoted,$(2)))

.PHONY: demo sandbox samples manual pictures test test-integration map fuzz lint bench bench-scale deb dist

demo:
	@scripts/setup build demo
	@scripts/python scripts/demo.py $(call option,--dem,DEM)

sandbox:
	@scripts/setup build demo
	@scripts/python -m manual dem
	@scripts/with-cluster --dem dem=build/demo/jacksboro.tif --file examples/sample_tables.sql

samples:
	@scripts/setup demo
	@scripts/python -m manual samples

manual:
	@scripts/setup build demo
	@scripts/python -m manual refresh $(ONLY)

pictures:
	@scripts/setup build demo
	@scripts/python -m manual pictures

test:
	@scripts/setup build test $(if $(findstring processors,$(ONLY)),processors)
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

lint:
	@scripts/setup build test demo integration lint
	@scripts/lint $(ONLY)

bench:
	@scripts/setup build bench
	@scripts/python -m bench $(call option,--mountain,MOUNTAIN) $(call option,--lidar,LIDAR) \
		$(call option,--keep,KEEP) $(OPTIONS) $(ONLY)

bench-scale:
	@scripts/setup build bench
	@scripts/python -m bench.scale $(call option,--mountain,MOUNTAIN) $(OPTIONS) $(ONLY)

dist:
	@scripts/package dist

deb:
	@scripts/setup build package
	@scripts/package deb
