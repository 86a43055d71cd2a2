# `make`, `make install` and `make installcheck` are PGXS's own, and install no packages.
# The targets of tools/tasks.mk (demo, test, figures, bench, ...) set the machine up first.

EXTENSION = nvdd
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" nvdd.control)
PG_CONFIG ?= pg_config

CORE_SOURCES := $(sort $(wildcard src/core/*/*.cpp))
PG_SOURCES := $(sort $(wildcard src/pg/*/*.cpp))

# Keyed spaces are a stored format, so the arithmetic must be plain IEEE 754: no fused
# multiply-add, no fast-math, no -march.
NVDD_CXXFLAGS = -std=c++17 -Wall -Wextra -fno-fast-math -ffp-contract=off -fno-math-errno \
    $(if $(WERROR),-Werror)

SODIUM_CFLAGS := $(shell pkg-config --cflags libsodium 2>/dev/null)
SODIUM_LIBS := $(or $(shell pkg-config --libs libsodium 2>/dev/null),-lsodium)

.DEFAULT_GOAL := all
include tools/tasks.mk
include tools/client.mk
include tools/server.mk
include tools/example.mk
include test/programs.mk

# The tasks must start on a machine that has no PGXS yet.
ifneq ($(filter-out $(TASKS) build/%,$(or $(MAKECMDGOALS),all)),)

MODULE_big = nvdd
OBJS = $(CORE_SOURCES:.cpp=.o) $(PG_SOURCES:.cpp=.o)
INSTALL_SCRIPT_FILE = build/nvdd--$(EXTVERSION).sql
DATA_built = $(INSTALL_SCRIPT_FILE) $(patsubst sql/upgrade/%,build/%,$(wildcard sql/upgrade/*.sql))
REGRESS = setup $(filter-out setup,$(sort $(basename $(notdir $(wildcard sql/*.sql)))))
REGRESS_OPTS = --encoding=UTF8 --no-locale
EXTRA_CLEAN = build $(OBJS:.o=.d)

PG_CXXFLAGS = -O3
# The server's JIT cannot inline code that throws, so its bitcode would be dead weight.
override with_llvm = no

PGXS := $(shell $(PG_CONFIG) --pgxs 2>/dev/null)
ifeq ($(wildcard $(PGXS)),)
$(error PostgreSQL's server headers were not found. Install them, or set PG_CONFIG; see docs/install.md)
endif
ifneq ($(shell $(PG_CONFIG) --version | grep -E '^PostgreSQL ([0-9][^0-9]|1[0-4]|15\.0|15[a-z])'),)
$(error nvdd needs PostgreSQL 15.1 or later, but $(PG_CONFIG) is that of $(shell $(PG_CONFIG) --version). Set PG_CONFIG to a newer one)
endif
include $(PGXS)

# Link-time optimisation is used if this compiler can link with it.
LTO := $(shell echo 'int main() {}' | $(CXX) -flto=auto -x c++ -o /dev/null - 2>/dev/null && echo -flto=auto)
# These come last, so that no flag of the caller's drops or undoes them. The server's own flags may
# name warnings that only its compiler knows.
override CXXFLAGS += $(NVDD_CXXFLAGS) -fPIC -fvisibility=hidden -fno-plt $(LTO) \
    -Wno-unknown-warning-option
override SHLIB_LINK += $(SODIUM_LIBS) -L$(libdir) -lpq -lm -ldl
# PGXS would link with the C compiler, which does not know which C++ library goes with CXX.
override COMPILER = $(CXX) $(CXXFLAGS)

# The core is compiled without PostgreSQL's include path, so it cannot come to depend on it.
CORE_CPPFLAGS = $(filter-out -I$(includedir_server) -I$(includedir_internal),$(CPPFLAGS))

src/core/%.o: src/core/%.cpp
	$(CXX) $(CXXFLAGS) -Isrc $(SODIUM_CFLAGS) $(CORE_CPPFLAGS) -MMD -MP -c -o $@ $<

src/pg/%.o: src/pg/%.cpp nvdd.control
	$(CXX) $(CXXFLAGS) -Isrc -isystem $(includedir_server) -idirafter $(includedir) $(CPPFLAGS) \
	    -DNVDD_VERSION='"$(EXTVERSION)"' -MMD -MP -c -o $@ $<

$(INSTALL_SCRIPT_FILE): $(sort $(wildcard sql/install/*.sql)) tools/assemble-sql.sh
	@mkdir -p build
	sh tools/assemble-sql.sh $(filter %.sql,$^) > $@

build/nvdd--%.sql: sql/upgrade/nvdd--%.sql tools/assemble-sql.sh
	@mkdir -p build
	sh tools/assemble-sql.sh $< > $@

-include $(OBJS:.o=.d)

endif
