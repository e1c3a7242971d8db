EXTENSION = viewshed
MODULE_big = viewshed
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*/*.c src/*/*/*.c)))

# Released scripts are frozen.  The one that leads on from them is built from sql/source/.
DATA_built = sql/viewshed--1.1.0--1.2.0.sql
DATA = $(filter-out $(DATA_built),$(wildcard sql/viewshed--*.sql))

REGRESS = $(sort $(basename $(notdir $(wildcard test/sql/*.sql))))
REGRESS_OPTS = --inputdir=test $(addprefix --load-extension=,postgis postgis_raster viewshed)

PG_CPPFLAGS = -Isrc -MMD -MP
EXTRA_CLEAN = $(OBJS:.o=.d)
include scripts/arithmetic.mk
PG_CFLAGS = -O3 $(ARITHMETIC_FLAGS)
# Export only the entry points, as PostgreSQL itself arranges from version 16 on.
PG_CFLAGS += -fvisibility=hidden '-DPGDLLEXPORT=__attribute__((visibility("default")))'

# The JIT has nothing to inline here, so no bitcode is built.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(wildcard $(shell $(PG_CONFIG) --pgxs 2>/dev/null))
ifdef PGXS
include $(PGXS)
# By default i386 computes in the x87's long doubles, which round differently and fit no vector.
ifneq ($(filter __i386__,$(shell $(CC) $(CFLAGS) -dM -E -x c /dev/null)),)
override CFLAGS += -msse2 -mfpmath=sse
endif
else
all install installcheck clean:
	$(error $(PG_CONFIG) finds no PGXS: set PG_CONFIG, or run "scripts/setup build")
endif

$(DATA_built): sql/source/build.awk sql/source/options.txt $(sort $(wildcard sql/source/*.sql))
	$(AWK) -f $^ >$@

# A worker compares this checksum with its leader's; src/jobs/build_stamp.h says why.
STAMPED_OBJS = $(filter-out src/jobs/build_stamp.o,$(OBJS))
src/jobs/build_stamp.o: $(STAMPED_OBJS)
src/jobs/build_stamp.o: private override CPPFLAGS += \
	-DBUILD_STAMP='"$(shell cat $(STAMPED_OBJS) | cksum)"'

$(OBJS): Makefile scripts/arithmetic.mk
-include $(OBJS:.o=.d)

# demo, test, bench and the other targets that also run on a bare machine
include scripts/development.mk
