# nvdd-server. It needs only Node and npm, and has a lock file of its own, which is quick to install.

SERVER = build/server
SERVER_PACKAGE = build/nvdd-server-$(EXTVERSION).tgz
SERVER_TOOLS = $(SERVER)/node_modules/.package-lock.json

$(SERVER_TOOLS): src/server/package.json src/server/package-lock.json
	@mkdir -p $(SERVER)
	cp $^ $(SERVER)/
	cd $(SERVER) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >/dev/null

$(SERVER_PACKAGE): $(wildcard src/server/src/*.ts) src/server/tsconfig.json docs/server.md $(SERVER_TOOLS)
	rm -rf $(SERVER)/src $(SERVER)/dist
	cp -r src/server/src src/server/tsconfig.json LICENSE $(SERVER)/
	cp docs/server.md $(SERVER)/README.md
	cd $(SERVER) && node_modules/.bin/tsc && npm pack --loglevel=error --pack-destination .. >/dev/null
