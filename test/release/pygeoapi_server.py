"""A real pygeoapi on loopback, whose one collection is `places`."""

import json
import os
import socket
import subprocess
import time
from contextlib import contextmanager

import conda_forge
from spoiling_proxy import DIRECT

from harness.server import run

CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"


def configuration(url, data, srid, limit):
    words = {"title": "places", "description": "places", "keywords": ["places"]}
    source = {"type": "feature", "name": "GeoJSON", "data": str(data), "id_field": "id"}
    if srid != 4326:
        storage = f"http://www.opengis.net/def/crs/EPSG/0/{srid}"
        source |= {"storage_crs": storage, "crs": [CRS84, storage]}
    named = {"name": "nvdd tests", "url": url}
    return {
        "server": {
            "url": url,
            "mimetype": "application/json; charset=UTF-8",
            "encoding": "utf-8",
            "language": "en-US",
            "limits": {"default_items": 10, "max_items": limit},
            "map": {"url": url, "attribution": ""},
        },
        "logging": {"level": "ERROR"},
        "metadata": {
            "identification": {**words, "keywords_type": "theme", "terms_of_service": "", **named},
            "license": named,
            "provider": named,
            "contact": named,
        },
        "resources": {
            "places": {
                "type": "collection",
                **words,
                "extents": {"spatial": {"bbox": [-180, -90, 180, 90], "crs": CRS84}},
                "providers": [source],
            }
        },
    }


@contextmanager
def serving(folder, features, srid=4326, limit=5000):
    """Yields the service's address. `features` are in degrees, and are stored in `srid`."""
    prefix = conda_forge.geospatial()
    degrees, data = folder / "degrees.geojson", folder / "places.geojson"
    numbered = [{**each, "id": each["properties"]["number"]} for each in features]
    degrees.write_text(json.dumps({"type": "FeatureCollection", "features": numbered}))
    if srid == 4326:
        data = degrees
    else:
        run(["ogr2ogr", "-preserve_fid", "-t_srs", f"EPSG:{srid}", data, degrees])
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    settings, description = folder / "pygeoapi.yml", folder / "openapi.yml"
    settings.write_text(json.dumps(configuration(url, data, srid, limit)))
    description.write_text('{"openapi": "3.0.2", "paths": {}}')
    environment = {
        "PATH": os.environ["PATH"],
        "PROJ_DATA": f"{prefix}/share/proj",
        "PYGEOAPI_CONFIG": str(settings),
        "PYGEOAPI_OPENAPI": str(description),
    }
    command = [prefix / "bin" / "flask", "--app", "pygeoapi.flask_app:APP", "run"]
    command += ["--host", "127.0.0.1", "--port", str(port)]
    with open(folder / "log", "w") as log:
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
    try:
        while not answers(url):
            assert process.poll() is None, (folder / "log").read_text()
            time.sleep(0.1)
        yield url
    finally:
        process.terminate()
        process.wait()


def answers(url):
    with socket.socket() as probe:
        if probe.connect_ex(("127.0.0.1", int(url.rsplit(":", 1)[1]))) != 0:
            return False
    with DIRECT.open(f"{url}/collections/places?f=json"):
        return True
