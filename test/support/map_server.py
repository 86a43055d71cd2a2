"""Debian's MapServer on loopback, as WFS and as OGC API Features, with a log of its requests."""

import json
import os
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

from harness.server import run

MAP = """MAP NAME "{name}" EXTENT -180 -90 180 90 PROJECTION "init=epsg:4326" END
    WEB METADATA
        "ows_enable_request" "*" "ows_title" "{name}" "ows_srs" "EPSG:{srid}"
        "wfs_onlineresource" "{url}/{name}?" "oga_onlineresource" "{url}/{name}/ogcapi"
        "oga_max_limit" "{page}" {cap}
    END END
    LAYER NAME "places" TYPE {shape} TEMPLATE "none" EXTENT {extent}
        CONNECTIONTYPE OGR CONNECTION "{file}" PROJECTION "init=epsg:{srid}" END
        METADATA
            "ows_title" "places" "gml_include_items" "all" "gml_featureid" "number"
            "gml_types" "auto" "wfs_use_default_extent_for_getfeature" "false"
            "gml_geometries" "geom" "gml_geom_type" "{shape}"
        END
    END
END"""
EXTENTS = {4326: "-180 -90 180 90", 3067: "0 6500000 800000 7800000", 3857: "-2e7 -2e7 2e7 2e7"}


def feature(number, geometry, **properties):
    properties = {"number": number, **properties}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def write_layer(path, features, srid=4326):
    """A file in the format that its suffix names, with one layer: places."""
    source = path.with_suffix(".geojson")
    source.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    run(["ogr2ogr", "-nln", "places", "-t_srs", f"EPSG:{srid}", path, source])
    path.chmod(0o644)
    return path


class MapServer:
    def __init__(self, folder):
        self.folder, self.maps, self.log = folder, {}, []
        self._outputs = {}  # mapserv is slow to start, so its replies are kept
        self.fails_on = None  # a word of the requests to refuse
        outer = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                outer.answer(self)

            def log_message(self, *_):
                pass

        self.http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.http.server_port}"
        threading.Thread(target=self.http.serve_forever, daemon=True).start()

    def close(self):
        self.http.shutdown()
        self.http.server_close()

    def publish(self, name, file, srid=4326, page=10_000, shape="point", cap=None):
        """Returns the address of its WFS. That of its OGC API is the same with /ogcapi.

        `cap` limits the replies of both."""
        self._outputs.clear()
        self.maps[name] = self.folder / f"{name}.map"
        settings = {"url": self.url, "extent": EXTENTS[srid], "shape": shape}
        settings["cap"] = f'"wfs_maxfeatures" "{cap}"' if cap else ""
        self.maps[name].write_text(
            MAP.format(name=name, file=file, srid=srid, page=cap or page, **settings)
        )
        aliases = " ".join(f'"{alias}" "{path}"' for alias, path in self.maps.items())
        (self.folder / "config").write_text(f"CONFIG MAPS {aliases} END END")
        return f"{self.url}/{name}"

    def answer(self, request):
        """By CGI. The log gets the request, and the number of features in the reply."""
        if self.fails_on and self.fails_on in request.path:
            return request.send_error(503)
        address = urlsplit(request.path)
        is_wfs = address.path.count("/") == 1
        environment = {
            "PATH": os.environ["PATH"],
            "MAPSERVER_CONFIG_FILE": str(self.folder / "config"),
            "REQUEST_METHOD": "GET",
            "PATH_INFO": "" if is_wfs else address.path,
            "QUERY_STRING": (f"map={address.path[1:]}&" if is_wfs else "") + address.query,
            "HTTP_ACCEPT": request.headers.get("Accept", "*/*"),
        }
        key = tuple(environment.values())
        output = self._outputs.get(key)
        if output is None:
            output = subprocess.run(["mapserv"], env=environment, capture_output=True).stdout
            self._outputs[key] = output
        head, _, body = output.partition(b"\r\n\r\n")
        headers = dict(line.split(": ", 1) for line in head.decode().splitlines())
        self.log.append(
            (unquote(request.path), body.count(b"<ms:places") + body.count(b'"Feature"'))
        )
        request.send_response(int(headers.pop("Status", "200")[:3]))
        headers.update({"Content-Length": len(body), "Access-Control-Allow-Origin": "*"})
        for header in headers.items():
            request.send_header(*header)
        request.end_headers()
        request.wfile.write(body)
