# The C tests and their brute-force reference.  Nothing here needs PostgreSQL.
TOP = ../..
BUILD = $(TOP)/build

STRICT = -std=gnu11 -ffp-contract=off -fno-math-errno \
	-Wall -Wextra -Wmissing-prototypes -Wdeclaration-after-statement -Wvla -Werror

.PHONY: brute_force
brute_force: $(BUILD)/brute_force

$(BUILD)/brute_force: brute_force.c reference.c reference.h
	@mkdir -p $(@D)
	$(CC) $(STRICT) -O3 -o $@ $(filter %.c,$^) -lm
