"""The client and the mirror against a real pygeoapi, and the GDAL tests on the current GDAL."""

import json
import os
import random
import shutil
import sys
from contextlib import contextmanager

import conda_forge
import psycopg
import pygeoapi_server
import pytest
from map_server import feature
from npm_package import install_into

from harness.server import PROJECT, one, run

LON, LAT = 24.944, 60.171
ME = f"ST_Point({LON}, {LAT}, 4326)"
# A zone that is exactly a large cell is one tile.
TILE = f"nvdd_cell({ME}, 2000)"
MIRROR = f"SELECT nvdd_mirror('places', 'nearby', {TILE}, max_age => '0')"


def town(count=1500):
    """Only the later places have a `note`."""
    chance = random.Random(1)
    places = []
    for number in range(count):
        spot = [LON + chance.uniform(-0.06, 0.06), LAT + chance.uniform(-0.03, 0.03)]
        more = {"note": "late"} if number >= 100 else {}
        geometry = {"type": "Point", "coordinates": [round(each, 6) for each in spot]}
        places.append(
            feature(number, geometry, open=number % 3 == 0, stars=number % 2 + 4.0, **more)
        )
    return places


def load_truth(database):
    database.execute(
        """CREATE TABLE truth AS
           SELECT (f -> 'properties' ->> 'number')::int AS number, f -> 'properties' AS properties,
                  ST_GeomFromGeoJSON(f -> 'geometry') AS geom
           FROM jsonb_array_elements(%s::jsonb) AS f""",
        [json.dumps(town())],
    )


def numbers(database, query):
    return sorted(row[0] for row in database.execute(query))


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    def serving(srid):
        return pygeoapi_server.serving(tmp_path_factory.mktemp("pygeoapi"), town(), srid)

    with serving(4326) as degrees, serving(3067) as metres:
        yield {4326: degrees, 3067: metres}


@pytest.fixture(scope="module", params=["Debian's GDAL", "the current GDAL"])
def gdal_server(request, sandbox, fresh_name):
    current = "current" in request.param
    found = conda_forge.with_current_gdal(sandbox.root / fresh_name()) if current else {}
    return sandbox.nvdd_server(fresh_name(), found)


@contextmanager
def linked(server, name, url, srid):
    with server.create_database(name, "nvdd") as database:
        load_truth(database)
        database.execute(
            f"""CREATE EXTENSION ogr_fdw;
                CREATE SERVER service FOREIGN DATA WRAPPER ogr_fdw OPTIONS (
                    datasource 'OAPIF:{url}', format 'OAPIF', open_options 'PAGE_SIZE=5000');
                CREATE FOREIGN TABLE places (number int, note text, geom geometry(Point, {srid}))
                    SERVER service OPTIONS (layer 'places');
                CREATE TABLE nearby (LIKE places, PRIMARY KEY (number))"""
        )
        yield database


def reads_storage_crs(database):
    return conda_forge.gdal_loaded_by(database) >= (3, 7)


def assert_exact(database):
    assert one(database, MIRROR) == 1
    in_tile = f"WHERE ST_Intersects(ST_Transform(geom, 4326), {TILE})"
    expected = numbers(database, f"SELECT number FROM truth {in_tile}")
    assert numbers(database, f"SELECT number FROM nearby {in_tile}") == expected
    noted = numbers(database, f"SELECT number FROM nearby {in_tile} AND note = 'late'")
    assert noted == [number for number in expected if number >= 100] != []
    near = f"SELECT (place).number FROM nvdd_near(NULL::{{}}, {ME}, 900)"
    database.execute(f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({ME}), 900)")
    assert numbers(database, near.format("nearby")) == numbers(database, near.format("truth")) != []


def test_a_mirror_of_degrees_has_every_row_and_value(gdal_server, services, fresh_name):
    with linked(gdal_server, fresh_name(), services[4326], 4326) as database:
        assert_exact(database)


def test_a_layer_in_metres_gives_the_right_rows_or_names_the_cure(
    gdal_server, services, fresh_name
):
    with linked(gdal_server, fresh_name(), services[3067], 4326) as database:
        if not reads_storage_crs(database):
            return assert_exact(database)
        with pytest.raises(psycopg.DatabaseError, match="(?s)not longitudes.*storageCrs"):
            database.execute(MIRROR)
        assert numbers(database, "SELECT 1 FROM nvdd_mirror_tiles('nearby')") == []


def test_a_layer_that_is_declared_in_metres(gdal_server, services, fresh_name):
    with linked(gdal_server, fresh_name(), services[3067], 3067) as database:
        if reads_storage_crs(database):
            return assert_exact(database)
        with pytest.raises(psycopg.errors.ConnectionException, match="400"):
            database.execute(MIRROR)


@pytest.mark.parametrize("srid", [4326, 3067])
def test_the_client_loses_no_place(database, services, tmp_path, srid):
    load_truth(database)
    install_into(tmp_path)
    for script in ("adapters.js", "hosts.js"):
        shutil.copy(PROJECT / "test" / "client" / script, tmp_path)
    for tool in ("esbuild", "playwright-core"):
        (tmp_path / "node_modules" / tool).symlink_to(PROJECT / "node_modules" / tool)
    matches = [{}, {"open": True}, {"open": False}, {"stars": 5}]
    job = {
        "adapter": "ogcFeatures",
        "url": f"{services[srid]}/collections/places",
        "options": {"limit": 100},
        "searches": [{"point": [LON, LAT], "wanted": {"r": 1800, "match": m}} for m in matches],
    }
    answers = json.loads(run(["node", "adapters.js"], input=json.dumps(job), cwd=tmp_path))
    for match, found in zip(matches, answers, strict=True):
        expected = numbers(
            database,
            f"""SELECT number FROM truth WHERE ST_DWithin(geom, {ME}::geography, 1800)
                AND properties @> '{json.dumps(match)}'""",
        )
        assert sorted(number for number, _ in found) == expected != []


def test_the_tests_of_failing_providers_pass_on_the_current_gdal():
    conda_forge.geospatial()
    files = [f"test/integration/test_{name}.py" for name in ("failing_providers", "ogr")]
    run(
        [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *files],
        cwd=PROJECT,
        env={**os.environ, "NVDD_CURRENT_GDAL": "1"},
    )
