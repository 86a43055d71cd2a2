# The client for browsers and Node. Only these targets need emscripten, Node or a browser.

CLIENT = build/client
CLIENT_PACKAGE = build/nvdd-$(EXTVERSION).tgz
NODE_TOOLS = node_modules/.package-lock.json
NODE_BIN = node_modules/.bin

WASM_SOURCES := $(wildcard src/web/*.cpp src/core/geometry/*.cpp src/core/earth/*.cpp \
    src/core/models/*.cpp) $(patsubst %,src/core/cells/%.cpp,choice cover public tiling witness)
WASM_OBJECTS := $(patsubst %.cpp,build/wasm/%.o,$(WASM_SOURCES))
# Debian's em++ needs Debian's Node modules, also under another Node. WebAssembly's own exceptions
# need none of its JavaScript.
EMXX = NODE_PATH=/usr/share/nodejs em++ -Os -fwasm-exceptions

$(NODE_TOOLS): package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

build/wasm/%.o: %.cpp
	@mkdir -p $(@D)
	$(EMXX) $(NVDD_CXXFLAGS) -Isrc -MMD -MP -c -o $@ $<

# The one undefined symbol is the import of host.hpp.
$(CLIENT)/dist/nvdd.wasm: $(WASM_OBJECTS)
	@mkdir -p $(@D)
	$(EMXX) --no-entry -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH -sINITIAL_MEMORY=1MB \
	    -sTOTAL_STACK=256KB -sERROR_ON_UNDEFINED_SYMBOLS=0 -sWARN_ON_UNDEFINED_SYMBOLS=0 -o $@ $^

# GeographicLib is bundled, so that a browser can import the one file as it is.
$(CLIENT_PACKAGE): $(CLIENT)/dist/nvdd.wasm $(wildcard src/web/lib/* src/web/example/*) \
        src/web/package.json docs/client.md $(NODE_TOOLS)
	$(NODE_BIN)/esbuild src/web/lib/index.ts --bundle --format=esm --target=es2022 \
	    --log-level=warning --outfile=$(CLIENT)/dist/index.js
	$(NODE_BIN)/tsc -p src/web --noEmit false --declaration --emitDeclarationOnly --outDir build/types
	cp build/types/lib/*.d.ts $(CLIENT)/dist/
	cp -r src/web/package.json src/web/example LICENSE $(CLIENT)/
	cp docs/client.md $(CLIENT)/README.md
	cp node_modules/geographiclib-geodesic/LICENSE.txt $(CLIENT)/LICENSE.geographiclib
	cd $(CLIENT) && npm pack --loglevel=error --pack-destination .. >/dev/null

build/map/main.js: $(wildcard src/web/lib/* src/web/map/*) $(NODE_TOOLS)
	$(NODE_BIN)/esbuild src/web/map/main.ts src/web/map/style.css --bundle --minify --format=esm \
	    --target=es2022 --loader:.png=dataurl --log-level=warning --outdir=$(@D)

-include $(wildcard $(WASM_OBJECTS:.o=.d))
