# The C tests and their brute-force reference.  Nothing here needs PostgreSQL.
#
#   make check                          all tests, under ASan and UBSan
#   make check ONLY='exact_voids 7'     those whose name has this in it; optionally
#                                       one seed, or a first and a last
#   make brute_force                    the reference as a command
TOP = ../..
BUILD = $(TOP)/build
OBJECTS_DIR = $(BUILD)/c-tests

STRICT = -std=gnu11 -ffp-contract=off -fno-math-errno -DVIEWSHED_ASSERTS \
	-Wall -Wextra -Wmissing-prototypes -Wdeclaration-after-statement -Wvla -Werror
SANITIZE = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all

PRODUCT = $(wildcard $(TOP)/src/engine/*.c $(TOP)/src/engine/*/*.c $(TOP)/src/simd/*.c) \
	$(TOP)/src/geometry/shape_cells.c $(TOP)/src/results/outline.c $(TOP)/src/jobs/task_runs.c
SOURCES = $(PRODUCT:$(TOP)/%=%) $(filter-out brute_force.c,$(wildcard *.c))
OBJECTS = $(SOURCES:%.c=$(OBJECTS_DIR)/%.o)
vpath src/%.c $(TOP)

.PHONY: check brute_force

check: $(OBJECTS_DIR)/check
	@ASAN_OPTIONS=quarantine_size_mb=8 $< $(ONLY)

brute_force: $(BUILD)/brute_force

$(OBJECTS_DIR)/check: $(OBJECTS)
	@$(CC) $(SANITIZE) -o $@ $^ -lm

# The judge is not on trial, and sanitizers would make it most of the run.
$(OBJECTS_DIR)/reference.o: private SANITIZE = -O3

$(OBJECTS_DIR)/%.o: %.c Makefile
	@mkdir -p $(@D)
	@$(CC) $(STRICT) -O2 -g $(SANITIZE) -I$(TOP)/src -MMD -MP -c -o $@ $<

$(BUILD)/brute_force: brute_force.c reference.c reference.h
	@mkdir -p $(@D)
	$(CC) $(STRICT) -O3 -o $@ $(filter %.c,$^) -lm

-include $(OBJECTS:.o=.d)
