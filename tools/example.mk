# The store finder. It is built from the two packages, as an app of anyone's would be.

FINDER = src/examples/finder
EXAMPLE = build/finder/server.mjs

$(EXAMPLE): $(wildcard $(FINDER)/*.ts $(FINDER)/*/*) $(CLIENT_PACKAGE) $(SERVER_PACKAGE)
	@mkdir -p $(@D)/public $(@D)/node_modules
	ln -sfn ../../server $(@D)/node_modules/nvdd-server
	$(ESBUILD) main=$(FINDER)/page/main.ts style=$(FINDER)/page/style.css \
	    worker=maplibre-gl/dist/maplibre-gl-worker.mjs --minify --outdir=$(@D)/public
	cp $(FINDER)/page/index.html $(@D)/public/
	$(ESBUILD) $(FINDER)/server/main.ts --platform=node --external:pg --external:nvdd-server --outfile=$@
