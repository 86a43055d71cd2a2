"""Real GDAL and a real MapServer, behind a proxy that spoils their replies.

The rule: a call gives the right rows or an error, a failed fetch changes nothing, and the next call
works.
"""

import csv
import itertools
import os
import re
from contextlib import closing

import conda_forge
import psycopg
import pytest
import spoiling_proxy as faults
from data_files import data_file
from map_server import feature, write_layer
from providers import made_up_places

from harness.server import one

ME = "ST_Point(24.944, 60.171, 4326)"
# A zone that is exactly a large cell is one tile.
MIRROR = f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({ME}, 2000), max_age => '0')"
COLUMNS = "(number int, kind varchar, geom geometry(Point, 4326))"
FAULTS = {
    "502": faults.status(502),
    "500": faults.status(500),
    "429": faults.status(429),
    "broken off": faults.broken_off,
    "hung up": faults.hung_up,
    "half a document": faults.half_a_document,
    "error with status 200": faults.error_with_status_200,
    "no features": faults.no_features,
}
FORMS = ["WFS", "OAPIF", "file"]
FILES = ["file", "S3"]


def points(spots, padding=0):
    return [
        feature(
            number,
            {"type": "Point", "coordinates": [round(x, 6), round(y, 6)]},
            kind="atm" if number % 50 == 0 else "x" * padding,
        )
        for number, (x, y) in enumerate(spots)
    ]


def town(count, padding=0):
    """Within about 1 km of ME."""
    spots = [
        (24.944 + (p.lon - 24.944) / 4, 60.171 + (p.lat - 60.171) / 4)
        for p in made_up_places(count)
    ]
    return points(spots, padding)


def helsinki():
    with open(data_file("helsinki"), encoding="utf-8") as file:
        return points((float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file))


class Service:
    """The foreign table `places`, its mirror `nearby`, and the local table `truth`."""

    def __init__(self, database, proxy, name):
        self.database, self.proxy, self.name = database, proxy, name

    def publish(self, features, suffix="gpkg", **settings):
        server = self.proxy.map_server
        file = server.folder / f"{self.name}.{suffix}"
        file.unlink(missing_ok=True)
        server.publish(self.name, write_layer(file, features), **settings)
        self.database.execute(f"DROP TABLE IF EXISTS truth; CREATE TABLE truth {COLUMNS}")
        with self.database.cursor().copy("COPY truth FROM STDIN") as copy:
            for each in features:
                x, y = each["geometry"]["coordinates"]
                copy.write_row([*each["properties"].values(), f"SRID=4326;POINT({x} {y})"])

    def link(self, form, version="2.0.0"):
        url = f"{self.proxy.url}/{self.name}"
        options, layer = {
            "WFS": (
                f"'WFS:{url}?VERSION={version}', format 'WFS', "
                "config_options 'OGR_WFS_PAGE_SIZE=5000'",
                "ms:places" if version == "2.0.0" else "places",
            ),
            "OAPIF": (
                f"'OAPIF:{url}/ogcapi', format 'OAPIF', open_options 'PAGE_SIZE=5000'",
                "places",
            ),
            "file": (
                f"'/vsicurl/{self.proxy.url}/files/{self.name}.fgb', format 'FlatGeobuf'",
                "places",
            ),
            # The proxy is a stand-in for S3, with the bucket `files`.
            "S3": (
                f"'/vsis3/files/{self.name}.fgb', format 'FlatGeobuf', config_options "
                f"'AWS_S3_ENDPOINT={self.proxy.url.removeprefix('http://')} AWS_HTTPS=NO "
                "AWS_VIRTUAL_HOSTING=FALSE AWS_NO_SIGN_REQUEST=YES "
                "GDAL_DISABLE_READDIR_ON_OPEN=EMPTY_DIR'",
                "places",
            ),
        }[form]
        self.database.execute(
            f"""CREATE EXTENSION ogr_fdw;
                CREATE SERVER service FOREIGN DATA WRAPPER ogr_fdw OPTIONS (datasource {options});
                CREATE FOREIGN TABLE places {COLUMNS} SERVER service OPTIONS (layer '{layer}');
                CREATE TABLE nearby (LIKE places, PRIMARY KEY (number))"""
        )

    def set_up(self, form, features, version="2.0.0", **settings):
        self.publish(features, "fgb" if form in FILES else "gpkg", **settings)
        self.link(form, version)

    def numbers(self, query):
        return sorted(number for number, in self.database.execute(query))

    def near_in(self, table):
        return self.numbers(
            f"SELECT number FROM {table} WHERE ST_DWithin(geom, {ME}::geography, 300)"
        )

    def tile_in(self, table):
        return self.numbers(f"SELECT number FROM {table} WHERE geom && nvdd_cell({ME}, 2000)")

    def assert_exact(self):
        assert one(self.database, MIRROR) == 1
        assert self.tile_in("nearby") == self.tile_in("truth") != []

    def gdal_version(self):
        return conda_forge.gdal_loaded_by(self.database)

    def descriptors(self):
        return len(os.listdir(f"/proc/{self.database.info.backend_pid}/fd"))


@pytest.fixture
def service(server, database, map_server, fresh_name):
    """Afterwards, the connection must end without a crash."""
    offset = server.log.stat().st_size
    with closing(faults.SpoilingProxy(map_server)) as proxy:
        yield Service(database, proxy, fresh_name())
    pid = database.info.backend_pid
    database.close()
    with server.connect() as watcher:
        while os.path.exists(f"/proc/{pid}"):
            watcher.execute("SELECT pg_sleep(0.01)")
        assert one(watcher, "SELECT true")
    assert "terminated by signal" not in server.log_since(offset)


def outcome(database, query):
    try:
        return database.execute(query).fetchall()
    except psycopg.DatabaseError as error:
        assert error.sqlstate[:2] in ("08", "HV", "54"), error
        assert not re.search(r"\d\.\d{3}", str(error)), error
        return None


@pytest.mark.parametrize(
    "form, fault", [*itertools.product(FORMS, FAULTS), ("S3", "500"), ("S3", "broken off")]
)
def test_each_fault_at_each_request(service, form, fault):
    database, proxy = service.database, service.proxy
    # A remote file is read in ranges of 16 kB, so its rows are padded to need several.
    service.set_up(form, town(150, padding=500 if form in FILES else 0))
    service.assert_exact()
    new = service.tile_in("truth")
    old = [number + 1000 for number in new[:30]]
    reset = f"""SET session_replication_role = replica; DELETE FROM nearby;
                INSERT INTO nearby SELECT number + 1000, kind, geom FROM truth
                WHERE number IN {tuple(new[:30])}; RESET session_replication_role"""
    database.execute(reset)
    open_before, failures = service.descriptors(), 0
    proxy.spoil(None)
    database.execute(MIRROR)
    for spoiled in range(len(proxy.log)):
        database.execute(reset)
        proxy.spoil(FAULTS[fault], lambda number, _: number == spoiled)
        rows = outcome(database, MIRROR)
        failures += rows is None
        where = f"request {spoiled}: {proxy.log[spoiled]}"
        assert service.tile_in("nearby") == (old if rows is None else new), where
    proxy.spoil(None)
    service.assert_exact()
    assert service.descriptors() <= open_before
    assert failures > 0 or (form, fault) == ("file", "no features")


@pytest.mark.parametrize("form", ["WFS", "OAPIF", *FILES])
def test_a_failure_that_gdal_tries_again_is_none(service, form):
    service.set_up(form, town(150, padding=500 if form in FILES else 0))
    database, proxy = service.database, service.proxy
    own = "SELECT option_value FROM pg_foreign_server, pg_options_to_table(srvoptions)"
    (before,) = database.execute(f"{own} WHERE option_name = 'config_options'").fetchone() or [""]
    database.execute(
        f"""ALTER SERVER service OPTIONS ({"SET" if before else "ADD"} config_options
                '{before} GDAL_HTTP_MAX_RETRY=2 GDAL_HTTP_RETRY_DELAY=0.001')"""
    )
    proxy.spoil(faults.status(503), lambda number, _: number % 2 == 0)
    service.assert_exact()
    proxy.spoil(faults.status(503), lambda number, _: number > 3)
    assert outcome(database, MIRROR) is None
    assert service.tile_in("nearby") == service.tile_in("truth")


def test_failed_fetches_leak_no_descriptor(service):
    service.set_up("OAPIF", town(30))
    service.proxy.spoil(faults.status(500), lambda _, path: "bbox" in path)
    counts = []
    for _ in range(5):
        assert outcome(service.database, MIRROR) is None
        counts.append(service.descriptors())
    assert counts[1] == counts[4]


def test_the_gdal_is_the_one_that_was_asked_for(service):
    service.set_up("OAPIF", town(1))
    assert "NVDD_CURRENT_GDAL" not in os.environ or service.gdal_version() >= (3, 13)


@pytest.mark.parametrize("fault", ["error with status 200", "no features"])
@pytest.mark.parametrize("form", ["WFS", "OAPIF"])
@pytest.mark.parametrize("words", ["bbox", "GetFeature&|/items"], ids=["boxes", "all features"])
def test_a_service_that_keeps_failing_empties_no_tile(service, form, fault, words):
    service.set_up(form, town(150))
    service.assert_exact()
    fetched = "SELECT fetched FROM nvdd_mirror_tiles('nearby')"
    before = one(service.database, fetched)
    service.proxy.spoil(FAULTS[fault], lambda _, path: re.search(words, path, re.IGNORECASE))
    assert outcome(service.database, MIRROR) is None
    assert service.tile_in("nearby") == service.tile_in("truth")
    assert one(service.database, fetched) == before


@pytest.mark.parametrize("form, version", [("WFS", "1.0.0"), ("WFS", "2.0.0"), ("OAPIF", "")])
@pytest.mark.parametrize(
    "layer, cap",
    [(lambda: town(400), 60), (helsinki, 300), (lambda: town(40), 5)],
    ids=["made up", "helsinki", "five"],
)
def test_a_cap_loses_no_place(service, form, version, layer, cap):
    service.set_up(form, layer(), version, cap=cap)
    service.assert_exact()
    if layer is helsinki:
        assert len(service.near_in("nearby")) == 364


def test_more_rows_at_one_spot_than_the_cap_are_an_error(service):
    service.set_up("WFS", points([(24.944, 60.171)] * 30) + town(90)[30:], "1.0.0", cap=40)
    service.assert_exact()
    service.publish(town(90)[50:] + points([(24.944, 60.171)] * 50), cap=40)
    with pytest.raises(psycopg.errors.ProgramLimitExceeded, match="cuts its replies"):
        service.database.execute(MIRROR)


def test_swapped_axes_are_an_error(service):
    service.set_up("WFS", town(150), "1.1.0")
    with pytest.raises(psycopg.DatabaseError, match="axes are swapped"):
        service.database.execute(MIRROR)
    assert service.database.execute("SELECT * FROM nvdd_mirror_tiles('nearby')").fetchall() == []


@pytest.mark.parametrize("form, version", [("WFS", "1.0.0"), ("OAPIF", ""), ("file", "")])
def test_a_layer_that_grows_and_shrinks_under_an_open_connection(service, form, version):
    service.set_up(form, town(100), version)
    service.assert_exact()
    for count in (300, 60):
        service.publish(town(count), "fgb" if form == "file" else "gpkg")
        service.assert_exact()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("first", [0, 3])
def test_a_stalled_service_is_left_at_the_statement_timeout(service, form, first):
    """The proxy holds a stalled request until this test ends, or for 25 s."""
    service.set_up(form, town(150))
    service.assert_exact()
    answered = []

    def stall(request, reply):
        service.proxy.stall(request, reply)
        answered.append(request.path)

    service.proxy.spoil(stall, lambda number, _: number >= first)
    service.database.execute("SET statement_timeout = '500ms'")
    with pytest.raises(psycopg.errors.QueryCanceled):
        service.database.execute(MIRROR)
    service.database.execute("RESET statement_timeout")
    # GDAL 3.13 tries a file, its folder and the file again. GDAL 3.10 gives up sooner.
    attempts = 3 if form == "file" and service.gdal_version() > (3, 10) else 2
    assert answered == [] and len(service.proxy.log) <= first + attempts
    service.proxy.spoil(None)
    service.assert_exact()


def test_a_row_that_cannot_be_read_leaks_no_dataset(service):
    """Here the error is PostgreSQL's, in the middle of a scan of a local file."""
    service.set_up("WFS", town(20, padding=1))
    file = service.proxy.map_server.folder / f"{service.name}.gpkg"
    service.database.execute(
        f"""ALTER SERVER service OPTIONS (SET datasource '{file}', SET format 'GPKG');
            ALTER FOREIGN TABLE places OPTIONS (SET layer 'places');
            CREATE VIEW failing AS SELECT kind::int AS number, geom FROM places"""
    )
    counts = []
    for _ in range(4):
        with pytest.raises(psycopg.errors.InvalidTextRepresentation):
            service.database.execute(MIRROR.replace("'places'", "'failing'"))
        counts.append(service.descriptors())
    assert counts[1] == counts[3]


def test_postgis_need_not_be_in_the_search_path(server, service):
    service.set_up("OAPIF", town(50))
    mirror = """SELECT public.nvdd_mirror('public.places', 'public.nearby', max_age => '0',
                    zone => public.nvdd_cell(public.ST_Point(24.944, 60.171, 4326), 2000))"""
    with server.connect(service.database.info.dbname) as own:
        own.execute(f"SET search_path = ''; {mirror}")
    assert service.tile_in("nearby") == service.tile_in("truth") != []
    # ogr_fdw 1.1.3 remembers for the life of a connection that it did not find PostGIS, and then
    # returns only NULL geometries. Newer versions find PostGIS in any schema.
    with server.connect(service.database.info.dbname) as own:
        own.execute("TRUNCATE nearby; SET search_path = ''")
        if one(own, "SELECT count(geom) FROM public.places") == 0:
            with pytest.raises(psycopg.DatabaseError, match="none of them has a geometry"):
                own.execute(mirror)
        else:
            own.execute(mirror)
            assert service.tile_in("nearby") == service.tile_in("truth")


def test_a_function_that_ogr_fdw_could_take_for_postgis_s_is_refused(service, fresh_name):
    service.set_up("OAPIF", town(50))
    role = fresh_name()
    service.database.execute(
        f"""CREATE ROLE {role}; CREATE SCHEMA own AUTHORIZATION {role}; SET ROLE {role};
            CREATE FUNCTION own.st_setsrid(geometry, int) RETURNS geometry RETURN $1; RESET ROLE"""
    )
    with pytest.raises(psycopg.DatabaseError, match="could mistake own.st_setsrid"):
        service.database.execute(MIRROR)


def test_coordinates_in_the_wrong_units_are_reported(service):
    service.set_up("file", town(50))
    database = service.database
    declare = """ALTER FOREIGN TABLE places ALTER geom TYPE geometry(Point, {0});
                 DROP TABLE nearby; CREATE TABLE nearby (LIKE places)"""
    database.execute(declare.format(3067))
    with pytest.raises(psycopg.DatabaseError, match="look like degrees"):
        database.execute(MIRROR)
    file = service.proxy.map_server.folder / f"{service.name}.fgb"
    file.unlink()
    write_layer(file, town(50), 3067)
    database.execute(MIRROR)
    assert one(database, "SELECT count(*) FROM nearby") >= len(service.tile_in("truth")) > 0
    database.execute(declare.format(4326))
    with pytest.raises(psycopg.DatabaseError, match="not longitudes and latitudes"):
        database.execute(MIRROR)
