# The client for browsers, Node and phones. Only these targets need emscripten, Node or a browser.

JS = src/clients/js
CLIENT = build/client
CLIENT_PACKAGE = build/nvdd-$(EXTVERSION).tgz
NODE_TOOLS = node_modules/.package-lock.json
NODE_BIN = node_modules/.bin

WASM_SOURCES := $(wildcard $(JS)/bindings/*.cpp src/core/geometry/*.cpp src/core/earth/*.cpp \
    src/core/models/*.cpp src/core/publish/*.cpp) \
    $(patsubst %,src/core/cells/%.cpp,any_model choice cover public route_zones shared_space tiling) \
    $(patsubst %,src/core/search/%.cpp,distance_bounds near_outline route widening)
WASM_OBJECTS := $(patsubst %.cpp,build/wasm/%.o,$(WASM_SOURCES))
JAVASCRIPT_OBJECTS := $(patsubst %.cpp,build/javascript/%.o,$(WASM_SOURCES))
# Debian's em++ needs Debian's Node modules, also under another Node.
EMXX = NODE_PATH=/usr/share/nodejs em++ -Os
# WebAssembly's own exceptions need none of emscripten's JavaScript. They cannot be compiled to
# JavaScript, so that form of the core uses emscripten's exceptions instead.
# Link-time optimisation makes the WebAssembly a fifth smaller.
WASM_EMXX = $(EMXX) -fwasm-exceptions -flto
JAVASCRIPT_EMXX = $(EMXX) -fexceptions -DNVDD_JAVASCRIPT_CORE

LIBRARY_SOURCES := $(wildcard $(JS)/src/*.ts $(JS)/src/*/*.ts $(JS)/src/*/*/*.ts) build/wasm/nvdd.wasm.gz
ESBUILD = $(NODE_BIN)/esbuild --bundle --format=esm --target=es2022 --log-level=warning \
    --alias:nvdd-wasm=./build/wasm/nvdd.wasm.gz --loader:.gz=base64

$(NODE_TOOLS): package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

# Expo, Hermes and Next.js, for the release tests. They are large, so they are kept apart.
APP_FRAMEWORKS = build/apps/node_modules/.package-lock.json
$(APP_FRAMEWORKS): test/release/apps/package-lock.json
	@mkdir -p build/apps
	cp test/release/apps/package*.json build/apps/
	cd build/apps && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

build/wasm/%.o: %.cpp tools/client.mk
	@mkdir -p $(@D)
	$(WASM_EMXX) $(NVDD_CXXFLAGS) -Isrc -MMD -MP -c -o $@ $<

# A search along a route spends its time here, so this file is compiled for speed.
build/wasm/src/core/search/route.o: NVDD_CXXFLAGS += -O3

# The undefined symbols are the imports of host.hpp.
$(CLIENT)/dist/nvdd.wasm: $(WASM_OBJECTS)
	@mkdir -p $(@D)
	$(WASM_EMXX) --no-entry -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH -sINITIAL_MEMORY=1MB \
	    -sTOTAL_STACK=256KB -sERROR_ON_UNDEFINED_SYMBOLS=0 -sWARN_ON_UNDEFINED_SYMBOLS=0 -o $@ $^

# Base 64 compresses badly. Without this step, an app's bundle would be a sixth larger.
build/wasm/nvdd.wasm.gz: $(CLIENT)/dist/nvdd.wasm
	gzip -9nc $< > $@

build/javascript/%.o: %.cpp tools/client.mk
	@mkdir -p $(@D)
	$(JAVASCRIPT_EMXX) $(NVDD_CXXFLAGS) -Isrc -MMD -MP -c -o $@ $<

build/javascript/core.cjs: $(JAVASCRIPT_OBJECTS) $(JS)/bindings/js_host.js
	$(JAVASCRIPT_EMXX) --no-entry -sWASM=0 -sMODULARIZE -sWASM_ASYNC_COMPILATION=0 -sENVIRONMENT=web \
	    -sFILESYSTEM=0 -sDYNAMIC_EXECUTION=0 -sALLOW_MEMORY_GROWTH -sINITIAL_MEMORY=1MB \
	    -sTOTAL_STACK=256KB -sINCOMING_MODULE_JS_API=[] --memory-init-file 0 \
	    --js-library $(JS)/bindings/js_host.js -o $(@:.cjs=.js) $(JAVASCRIPT_OBJECTS)
	mv $(@:.cjs=.js) $@

# The libraries and the WebAssembly are bundled, so that the one file works wherever it is put. The
# manual comes along, so that the links in the package's README lead somewhere. Its links to the
# source become plain text.
$(CLIENT_PACKAGE): $(LIBRARY_SOURCES) $(wildcard $(JS)/example/*) $(JS)/package.json \
        build/javascript/core.cjs $(wildcard docs/*.md) $(NODE_TOOLS)
	find $(CLIENT)/dist -name '*.d.ts' -delete
	$(ESBUILD) $(JS)/src/index.ts --outfile=$(CLIENT)/dist/index.js
	$(ESBUILD) $(JS)/src/react_native.ts --outfile=$(CLIENT)/dist/native.js --minify-whitespace \
	    --alias:nvdd-javascript-core=./build/javascript/core.cjs
	$(ESBUILD) $(JS)/src/next_edge.ts --external:nvdd-compiled-wasm | \
	    sed 's/"nvdd-compiled-wasm"/".\/nvdd.wasm?module"/' > $(CLIENT)/dist/edge.js
	$(NODE_BIN)/tsc -p $(JS) --noEmit false --declaration --emitDeclarationOnly --outDir $(CLIENT)/dist
	cp -r $(JS)/package.json $(JS)/example LICENSE $(CLIENT)/
	rm -rf $(CLIENT)/docs && cp -r docs $(CLIENT)/
	sed -E 's/\]\(([a-z-]+\.md)/](docs\/\1/g' docs/client.md > $(CLIENT)/README.md
	cp README.md $(CLIENT)/OVERVIEW.md
	cp CHANGELOG.md $(CLIENT)/
	sed -i 's/\](\.\.\/README/](..\/OVERVIEW/' $(CLIENT)/docs/*.md
	sed -Ei 's/\[([^]]*)\]\((\.\.\/)?src\/[^)]*\)/\1/g' $(CLIENT)/*.md $(CLIENT)/docs/*.md
	cp node_modules/geographiclib-geodesic/LICENSE.txt $(CLIENT)/LICENSE.geographiclib
	cp node_modules/fflate/LICENSE $(CLIENT)/LICENSE.fflate
	cat node_modules/@noble/hashes/LICENSE node_modules/@noble/ciphers/LICENSE > $(CLIENT)/LICENSE.noble
	cd $(CLIENT) && npm pack --loglevel=error --pack-destination .. >/dev/null

build/map/main.js: $(LIBRARY_SOURCES) $(wildcard src/examples/map/*) $(NODE_TOOLS)
	$(ESBUILD) src/examples/map/main.ts src/examples/map/style.css --minify --loader:.png=dataurl --outdir=$(@D)

-include $(wildcard $(WASM_OBJECTS:.o=.d) $(JAVASCRIPT_OBJECTS:.o=.d))
