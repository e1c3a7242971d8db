# libFuzzer targets for the code that reads untrusted bytes.  Nothing here needs PostgreSQL.
#
#   make run [FUZZ_SECONDS=60] [TARGETS="raster wkb"]   each target in turn, on a growing corpus
#   make check                                          a fixed number of runs from a fixed seed
#
# A failing input is saved as build/fuzz/TARGET-crash-*; give it to build/fuzz/TARGET to repeat it.
TOP = ../..
BUILD = $(TOP)/build/fuzz

TARGETS = $(patsubst fuzz_%.c,%,$(wildcard fuzz_*.c))
FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang

# Targets that fill whole pages or buffers get through fewer inputs.
CHECK_RUNS = 200000
check-raster check-kernels check-pglz: CHECK_RUNS = 3000

FLAGS = -std=gnu11 -g -O2 -ffp-contract=off -fno-math-errno -DVIEWSHED_ASSERTS -I$(TOP)/src \
	-Wall -Wextra -Werror -Wno-bitwise-conditional-parentheses \
	-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
COVERAGE = -fsanitize=fuzzer-no-link

vpath %.c $(TOP)/src/formats $(TOP)/src/engine/common $(TOP)/src/engine/kernels $(TOP)/src/simd
vpath padding.c $(TOP)/src/terrain/checks
KERNELS = $(notdir $(wildcard $(TOP)/src/engine/kernels/*.c))
SHARED = harness.c plain_pixels.c elevations.c dispatch.c \
	$(notdir $(wildcard $(TOP)/src/formats/*.c)) padding.c $(KERNELS)
HEADERS = $(wildcard *.h $(TOP)/src/formats/*.h $(TOP)/src/engine/*/*.h $(TOP)/src/simd/*.h) \
	$(TOP)/src/terrain/checks/padding.h

# Tracing every comparison in a loop over pixels would cost most of the time.
$(KERNELS:%.c=$(BUILD)/%.o): COVERAGE += -fno-sanitize-coverage=trace-cmp
$(BUILD)/plain_pixels.o $(BUILD)/harness.o: COVERAGE =

# $(call fuzz,TARGET,CORPUS,OPTIONS) keeps the log, and shows it only after a failure.
define fuzz
@mkdir -p $(2)
@FUZZ_SEEDS=$(2) $(BUILD)/$(1) -max_len=8192 -timeout=60 -artifact_prefix=$(BUILD)/$(1)- $(3) \
	$(2) 2>$(BUILD)/$(1).log || { tail -n 60 $(BUILD)/$(1).log; exit 1; }
@echo "$(1): $$(tail -n 1 $(BUILD)/$(1).log)"
endef

.PHONY: run check
.SECONDARY:

run: $(TARGETS:%=run-%)
check: $(TARGETS:%=check-%)

run-%: $(BUILD)/%
	$(call fuzz,$*,$(BUILD)/corpus/$*,-max_total_time=$(FUZZ_SECONDS))

check-%: $(BUILD)/%
	@rm -rf $(BUILD)/check/$*
	$(call fuzz,$*,$(BUILD)/check/$*,-seed=1 -runs=$(CHECK_RUNS))

$(TARGETS:%=$(BUILD)/%): $(BUILD)/%: $(BUILD)/fuzz_%.o $(SHARED:%.c=$(BUILD)/%.o)
	@$(FUZZ_CC) $(FLAGS) -fsanitize=fuzzer -o $@ $^ -lm

$(BUILD)/%.o: %.c $(HEADERS) Makefile
	@mkdir -p $(@D)
	@$(FUZZ_CC) $(FLAGS) $(COVERAGE) -c -o $@ $<
