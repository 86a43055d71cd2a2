# The core's test programs. Both run under AddressSanitizer and UBSan, and neither sees PostgreSQL.

TEST_PROGRAMS = build/unit_tests build/fuzz_ewkb build/fuzz_query build/fuzz_zone
CHECKED_FLAGS = $(NVDD_CXXFLAGS) -Isrc $(SODIUM_CFLAGS) -O1 -MMD -MP -D_GLIBCXX_ASSERTIONS \
    -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
FUZZ_CXX ?= clang++

UNIT_OBJECTS := $(patsubst %.cpp,build/unit/%.o,$(CORE_SOURCES) $(wildcard test/unit/*.cpp))
FUZZ_OBJECTS := $(patsubst %.cpp,build/fuzz/%.o,$(CORE_SOURCES))
FUZZ_TARGET_OBJECTS := $(patsubst %.cpp,build/fuzz/%.o,$(wildcard test/fuzz/*.cpp))
.SECONDARY: $(FUZZ_OBJECTS) $(FUZZ_TARGET_OBJECTS)

build/unit/%.o: %.cpp
	@mkdir -p $(@D)
	$(CXX) $(CHECKED_FLAGS) -g1 -c -o $@ $<

build/unit_tests: $(UNIT_OBJECTS)
	$(CXX) $(CHECKED_FLAGS) -o $@ $^ -lgtest_main -lgtest $(SODIUM_LIBS) -pthread

build/fuzz/%.o: %.cpp
	@mkdir -p $(@D)
	$(FUZZ_CXX) $(CHECKED_FLAGS) -gline-tables-only -fsanitize=fuzzer-no-link -c -o $@ $<

build/fuzz_%: build/fuzz/test/fuzz/%.o $(FUZZ_OBJECTS)
	$(FUZZ_CXX) -fsanitize=address,undefined,fuzzer -o $@ $^ $(SODIUM_LIBS)

-include $(wildcard $(patsubst %.o,%.d,$(UNIT_OBJECTS) $(FUZZ_OBJECTS) $(FUZZ_TARGET_OBJECTS)))
