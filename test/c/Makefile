# The C tests and their brute-force reference.  Nothing here needs PostgreSQL.
#
#   make check                          all tests, under ASan and UBSan
#   make check ONLY='exact_voids 7'     those whose name has this in it; optionally
#                                       one seed, or a first and a last
#   make check QUICK=1                  the first few seeds of each test
#   make for-x86_64 for-aarch64         the tests as test/processors/ runs them
#   make brute_force                    the reference as a command
TOP = ../..
BUILD = $(TOP)/build
OBJECTS_DIR = $(BUILD)/c-tests

include $(TOP)/scripts/arithmetic.mk
LANGUAGE_FLAGS = -std=gnu11 $(ARITHMETIC_FLAGS) -DVIEWSHED_ASSERTS -I$(TOP)/src
WARNINGS = -Wall -Wextra -Wmissing-prototypes -Wdeclaration-after-statement -Wvla -Werror
OPTIMISE = -O2 -g
SANITIZE = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

PRODUCT = $(wildcard $(TOP)/src/engine/*.c $(TOP)/src/engine/*/*.c $(TOP)/src/simd/*.c) \
	$(TOP)/src/geometry/shape_cells.c $(TOP)/src/results/outline.c $(TOP)/src/jobs/task_runs.c
SOURCES = $(PRODUCT:$(TOP)/%=%) $(filter-out brute_force.c,$(wildcard *.c))
OBJECTS = $(SOURCES:%.c=$(OBJECTS_DIR)/%.o)
MAKEFILES_USED = Makefile $(TOP)/scripts/arithmetic.mk
vpath src/%.c $(TOP)

QUICK_SHARE = 4

.PHONY: check brute_force

check: $(OBJECTS_DIR)/check
	@ASAN_OPTIONS=quarantine_size_mb=8 $< $(if $(QUICK),--one-in=$(QUICK_SHARE)) $(ONLY)

brute_force: $(BUILD)/brute_force

$(OBJECTS_DIR)/check: $(OBJECTS)
	@$(CC) $(SANITIZE) -o $@ $^ -lm

# The kernels are inlined throughout, and with sanitizers they would be most of the build.
%avx2.o %avx512.o %portable.o: private OPTIMISE = -O1 -g1

# The judge is not on trial, and sanitizers would make it most of the run.
$(OBJECTS_DIR)/reference.o: private SANITIZE = -O3

$(OBJECTS_DIR)/%.o: %.c $(MAKEFILES_USED)
	@mkdir -p $(@D)
	@$(CC) $(LANGUAGE_FLAGS) $(WARNINGS) $(OPTIMISE) $(SANITIZE) -MMD -MP -c -o $@ $<

# GCC builds the product, as it does in the library.  Clang builds the tests, because they have to
# draw the same random numbers everywhere, and GCC's order of evaluating arguments varies.
define for_processor
for-$(1): $(BUILD)/c-tests-$(1)/check

$(BUILD)/c-tests-$(1)/check: $(SOURCES:%.c=$(BUILD)/c-tests-$(1)/%.o)
	@$(1)-linux-gnu-gcc -static -o $$@ $$^ -lm

$(BUILD)/c-tests-$(1)/src/%.o: src/%.c $(MAKEFILES_USED)
	@mkdir -p $$(@D)
	@$(1)-linux-gnu-gcc $(LANGUAGE_FLAGS) $(WARNINGS) -O3 -MMD -MP -c -o $$@ $$<

$(BUILD)/c-tests-$(1)/%.o: %.c $(MAKEFILES_USED)
	@mkdir -p $$(@D)
	@clang --target=$(1)-linux-gnu $(LANGUAGE_FLAGS) -O2 -MMD -MP -c -o $$@ $$<

.PHONY: for-$(1)
-include $(SOURCES:%.c=$(BUILD)/c-tests-$(1)/%.d)
endef
$(foreach processor,x86_64 aarch64,$(eval $(call for_processor,$(processor))))

$(BUILD)/brute_force: brute_force.c reference.c reference.h
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE_FLAGS) $(WARNINGS) -O3 -o $@ $(filter %.c,$^) -lm

-include $(OBJECTS:.o=.d)
