# Tasks that install the Debian packages they need, then work on throwaway servers.

TASKS = demo serve test test-unit test-release test-builds figures bench lint deb dist client server example map \
    test-client test-native
.PHONY: $(TASKS)

# Debian's own, which sees Debian's python3-* packages.
TASK_PYTHON = PG_CONFIG='$(PG_CONFIG)' PYTHONPATH=tools:test/support PYTHONDONTWRITEBYTECODE=1 /usr/bin/python3
SETUP = PG_CONFIG='$(PG_CONFIG)' bash tools/setup.sh
BUILD = $(MAKE) -s --no-print-directory -j$$(nproc)

# $(call option,NAME,--flag) passes NAME on if it was given on make's command line.
option = $(if $(filter command line,$(origin $1)),$2="$$$1")

PYTEST = $(TASK_PYTHON) -m pytest -q -p no:cacheprovider $(call option,ONLY,-k)
IN_PARALLEL = --numprocesses=3 --dist=loadfile
# With this limit, a test that hangs fails with its name, and the other tests still run.
TIME_LIMIT = --timeout=600

demo:
	@$(SETUP) demo
	@echo 'Building nvdd ...' && $(BUILD) all
	@$(TASK_PYTHON) -m demo.search $(call option,CSV,--csv) $(call option,ENCODING,--encoding) \
	    $(call option,LON,--lon) $(call option,LAT,--lat) $(call option,RADIUS,--radius) \
	    $(call option,IOTA,--iota) $(call option,N,--n) $(call option,MODEL,--model) \
	    $(call option,SERVERS,--servers) $(call option,SVG,--svg) $(call option,K,--k) \
	    $(call option,CROWD,--crowd) $(call option,COUNTS,--counts) $(call option,SRID,--srid)

serve:
	@$(SETUP) demo serve
	@echo 'Building nvdd ...' && $(BUILD) all $(SERVER_PACKAGE)
	@$(TASK_PYTHON) -m demo.serve $(call option,CSV,--csv) $(call option,ENCODING,--encoding) \
	    $(call option,PORT,--port)

test:
	@$(SETUP) test serve
	@echo 'Building nvdd and its tests ...' && $(BUILD) all $(TEST_PROGRAMS) $(SERVER_PACKAGE)
	@$(PYTEST) $(IN_PARALLEL) $(TIME_LIMIT) test/integration

# The core's own tests, which need no server. ONLY picks those whose name has that word.
test-unit:
	@$(SETUP) unit
	@$(BUILD) build/unit_tests
	@build/unit_tests --gtest_brief=1 --gtest_filter="*$(if $(call option,ONLY,),$$ONLY)*"

# The checks before a release: each way of installing, other toolchains, frameworks and figures.
test-release: deb dist test-native
	@$(SETUP) test frameworks figures client builds
	@$(BUILD) all $(CLIENT_PACKAGE) $(APP_FRAMEWORKS)
	@$(PYTEST) $(IN_PARALLEL) test/release

# PostgreSQL 18, and the sanitizers.
test-builds:
	@$(SETUP) test
	@$(PYTEST) -rs test/builds

client:
	@$(SETUP) client
	@$(BUILD) $(CLIENT_PACKAGE)
	@echo 'Built $(CLIENT_PACKAGE)'

server:
	@$(SETUP) server
	@$(BUILD) $(SERVER_PACKAGE)
	@echo 'Built $(SERVER_PACKAGE)'

example:
	@$(SETUP) demo client
	@echo 'Building nvdd and the app ...' && $(BUILD) all $(EXAMPLE)
	@$(TASK_PYTHON) -m demo.example $(call option,CSV,--csv) $(call option,ENCODING,--encoding) \
	    $(call option,TILES,--tiles) $(call option,PORT,--port)

map:
	@$(SETUP) demo client
	@echo 'Building nvdd and the page ...' && $(BUILD) all build/map/main.js
	@$(TASK_PYTHON) -m demo.web_map $(call option,CSV,--csv) $(call option,ENCODING,--encoding) \
	    $(call option,CROWD,--crowd) $(call option,COUNTS,--counts) $(call option,SRID,--srid) \
	    $(call option,OUT,--out)

test-client:
	@$(SETUP) demo client serve web test-client
	@$(BUILD) all $(CLIENT_PACKAGE) $(SERVER_PACKAGE) $(EXAMPLE) build/map/main.js
	$(NODE_BIN)/eslint --max-warnings 0 .
	$(NODE_BIN)/tsc -p $(JS)
	$(NODE_BIN)/tsc -p src/examples/map
	$(NODE_BIN)/tsc -p src/examples/finder
	@$(PYTEST) $(IN_PARALLEL) $(TIME_LIMIT) test/client test/server

# The clients for Kotlin, Swift and Dart. ONLY=swift picks one language.
test-native:
	@$(SETUP) client serve test-native
	@$(BUILD) all $(CLIENT_PACKAGE) $(SERVER_PACKAGE)
	@$(PYTEST) -rs test/native

figures:
	@$(SETUP) figures
	@$(BUILD) all
	@$(TASK_PYTHON) -m figures $(call option,OUT,--out) $(call option,ONLY,--only)

bench:
	@$(SETUP) bench client serve web test-native
	@$(BUILD) all $(CLIENT_PACKAGE) $(SERVER_PACKAGE)
	@$(TASK_PYTHON) test/bench/bench.py $(call option,ROWS,--rows) $(call option,ONLY,--only)

lint:
	@$(SETUP) lint
	@PG_CONFIG='$(PG_CONFIG)' bash tools/lint.sh

deb:
	@$(SETUP) deb
	@bash tools/build-deb.sh

# The PGXN source archive, from what is committed.
dist:
	@mkdir -p build
	git archive --format zip --prefix=nvdd-$(EXTVERSION)/ -o build/nvdd-$(EXTVERSION).zip HEAD
