EXTENSION = viewshed
MODULE_big = viewshed
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*/*.c)))
DATA = $(wildcard sql/viewshed--*.sql)

PG_CPPFLAGS = -Isrc
# Fused multiply-add would make results depend on the processor.
PG_CFLAGS = -O3 -ffp-contract=off -fno-math-errno
# Export only the entry points, as PostgreSQL itself arranges from version 16 on.
PG_CFLAGS += -fvisibility=hidden '-DPGDLLEXPORT=__attribute__((visibility("default")))'

# The JIT has nothing to inline here, so no bitcode is built.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

$(OBJS): $(wildcard src/*/*.h)
