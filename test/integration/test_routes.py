"""Places along a route, by nvdd_near and through the wrapper."""

import os
import random

import psycopg
import pytest
from data_files import data_file
from gpx_files import Fix, gpx, route, straight, track
from mirroring import within
from providers import LAT, LON, users_of_the_cell
from random_routes import SHAPES, SITES, any_route, as_sql, drive, fill_beside, found_by_postgis
from random_tables import RELATIONS, start_afresh

from harness.manual import DOCS, README, blocks
from harness.server import one, run

FORMS = ["walk", "loop", "flight", "parts"]
ROUTE = as_sql([[(LON - 0.05, LAT - 0.02), (LON, LAT), (LON + 0.05, LAT)]])


def assert_exact(pair, table, line, r, place="g", tolerance=1e-6):
    trusted, holder = pair
    expected = found_by_postgis(holder, line, r, place)
    near = f"SELECT (place).id, distance FROM nvdd_near(NULL::{table}, {line}, {r}, %s)"
    found = trusted.execute(near, [None]).fetchall()
    assert dict(found) == pytest.approx(expected, abs=tolerance) and len(found) == len(expected) > 9
    assert [distance for _, distance in found] == sorted(distance for _, distance in found)
    assert trusted.execute(near, [7]).fetchall() == found[:7]


def share(pair):
    pair[0].execute(
        """IMPORT FOREIGN SCHEMA trial FROM SERVER provider INTO trial;
           CREATE TABLE own (LIKE places); CREATE INDEX ON own USING gist (g)"""
    )
    rows = pair[1].execute("TABLE places").fetchall()
    pair[0].cursor().executemany("INSERT INTO own VALUES (%s, %s)", rows)


def assert_wrapper_is_postgis(pair, line, r):
    for condition in (f"ST_DWithin(g, {line}, {r})", f"ST_Intersects(g, {line})", f"g && {line}"):
        query = f"SELECT id FROM places WHERE {condition} ORDER BY id"
        assert pair[0].execute(query).fetchall() == pair[1].execute(query).fetchall(), condition[:9]


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 20))))
def test_geography_equals_postgis(pair, seed):
    chance = random.Random(seed)
    lines = any_route(chance, SITES[seed % 5], FORMS[seed % 4])
    r = 20 * 1000 ** chance.random()
    start_afresh(pair)
    fill_beside(pair[1], seed, lines, r)
    share(pair)
    for table in ("own", "places"):
        assert_exact(pair, table, as_sql(lines), r)
    assert_wrapper_is_postgis(pair, as_sql(lines), r)
    pair[0].execute(
        """CREATE VIEW mixed AS SELECT * FROM own WHERE id % 2 = 0
                      UNION ALL SELECT * FROM places WHERE id % 2 = 1"""
    )
    assert_exact(pair, "mixed", as_sql(lines), r)


@pytest.mark.parametrize("seed", range(5))
def test_under_a_row_policy(pair, seed):
    lines = any_route(random.Random(seed), SITES[seed], "walk")
    start_afresh(pair)
    fill_beside(pair[1], seed, lines, 300, "{}::geography(Point, 4326)", SHAPES[:1])
    share(pair)
    pair[0].execute(RELATIONS["policy"].replace("places", "own"))
    assert_exact(pair, "searched", as_sql(lines), 300)


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 8))))
def test_real_roads_and_projected_columns_equal_postgis(pair, seed):
    chance = random.Random(seed)
    lines, r = drive(chance, data_file("liechtenstein_roads"), 600), 20 * 50 ** chance.random()
    srid = [2056, 3857, 4326, 32632][seed % 4]
    start_afresh(pair)
    fill_beside(pair[1], seed, lines, r, f"ST_Transform({{}}::geometry, {srid})")
    share(pair)
    flat = f"ST_Transform({as_sql(lines)}::geometry, {srid})"
    step = 1e-4 if srid == 4326 else 10
    on_earth = f"ST_Transform(ST_Segmentize(g, {step}), 4326)::geography"
    for table in ("own", "places"):
        assert_exact(pair, table, as_sql(lines), r, on_earth, 0.02)
        if srid != 4326:
            assert_exact(pair, table, flat, r)
    assert_wrapper_is_postgis(pair, flat, r / 1e5 if srid == 4326 else r)


def test_a_route_inside_an_area_and_one_of_100000_vertices(database):
    database.execute(
        """CREATE TABLE places (name text, g geometry(Geometry, 4326));
           INSERT INTO places VALUES ('around', ST_MakeEnvelope(20, 50, 30, 70, 4326)),
               ('around the last part', ST_MakeEnvelope(39, 59, 41, 61, 4326)),
               ('with a hole', ST_Difference(ST_MakeEnvelope(20, 50, 30, 70, 4326),
                                             ST_MakeEnvelope(23, 59, 27, 61, 4326)))"""
    )
    found = database.execute(
        """SELECT (place).name, distance FROM nvdd_near(NULL::places, (
               SELECT ST_Collect(ST_MakeLine(ST_Point(24 + i / 5e4, 60 + sin(i) / 9, 4326)),
                                 'SRID=4326;LINESTRING(40 60, 40.1 60)')
               FROM generate_series(1, 100000) AS i), r => 0)"""
    )
    assert found.fetchall() == [("around", 0), ("around the last part", 0)]


@pytest.mark.parametrize(
    "search",
    [
        "SELECT id FROM places WHERE ST_DWithin(geog, {0}::geography, 200)",
        "SELECT id FROM places WHERE ST_DWithin(geog, {0}, 200) ORDER BY geog <-> {0} LIMIT 9",
        "SELECT id FROM lonlat WHERE ST_DWithin(geom, {0}::geometry, 0.003)",
        "SELECT (place).id FROM nvdd_near(NULL::grid, {0}, 200)",
    ],
)
def test_a_provider_hears_the_same_from_all_who_go_to_one_shop_or_come_back(trusted, relay, search):
    shop = f"ST_Point({LON + 0.05}, {LAT + 0.02}, 4326)"
    homes = [f"'{user}'::geometry" for user in users_of_the_cell(trusted)]
    ends = [(home, shop) for home in homes] + [(shop, homes[0]), (shop, shop)]
    lines = [f"ST_MakeLine({start}, {end})::geography" for start, end in ends]
    answers, heard = zip(*(relay.watch(trusted, search.format(line)) for line in lines))
    assert len(set(heard[:-1])) == 1 and heard[-1] != heard[0] and len(set(map(str, answers))) > 3


@pytest.mark.parametrize(
    "query, state",
    [
        (f"SELECT nvdd_near(NULL::places, {ROUTE}, k => 3)", "22004"),
        (f"SELECT nvdd_near(NULL::places, {ROUTE}, 9, zone => ST_Buffer({ROUTE}, 9))", "22023"),
        ("SELECT nvdd_near(NULL::places, 'SRID=4326;LINESTRING(24 60, 24 91)', 9)", "22003"),
        ("SELECT nvdd_near(NULL::places, 'LINESTRING(24.944 60.171, 25 60)', 300)", "22023"),
        (f"SELECT id FROM places ORDER BY geog <-> {ROUTE} LIMIT 3", "55000"),
    ],
    ids=["no r", "a zone", "off the globe", "no SRID", "no radius"],
)
def test_a_mistake_is_not_heard(trusted, relay, query, state):
    relay.heard = b""
    with pytest.raises(psycopg.Error) as failure:
        trusted.execute(query)
    assert (failure.value.sqlstate, relay.heard) == (state, b"")


def test_a_mirror_says_how_to_fetch_a_route(app):
    near = f"SELECT (place).id FROM nvdd_near(NULL::nearby, {ROUTE}, 300) ORDER BY 1"
    app.execute(f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell(ST_Point({LON}, {LAT}, 4326)))")
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState) as failure:
        app.execute(near)
    app.execute(failure.value.diag.message_hint.split(": ")[1].replace(" geom,", f" {ROUTE},"))
    assert app.execute(near).fetchall() == within(app, "places", ROUTE) != []
    assert one(app, "SELECT count(*) FROM nvdd_near(NULL::nearby, 'LINESTRING EMPTY', 9)") == 0


WESTWARD = straight(24.96, 60.169, 0, 6, -0.005)
NAMES = ["Harbour ATM", "Corner cafe", "Station ATM"]
# The first ends at the harbour, and the second starts far beyond the cafe and the station.
TO_HARBOUR, FAR_WEST = straight(24.965, 60.169, 0, 3, -0.005), straight(24.92, 60.169, 9, 2, -0.005)


@pytest.mark.parametrize(
    "file, names",
    [
        (gpx(track(WESTWARD)), NAMES),
        (gpx(route(WESTWARD[::-1])), NAMES[::-1]),
        (gpx(track([], WESTWARD[:3], WESTWARD[3:])), NAMES),
        (gpx(track(TO_HARBOUR, FAR_WEST)), NAMES[:1]),
        (gpx(route(TO_HARBOUR), route(FAR_WEST)), NAMES[:1]),
        (gpx(track(FAR_WEST, [Fix(24.9385, 60.1712)]), track(TO_HARBOUR)), NAMES[::-2]),
        ("\ufeff" + gpx(track([Fix(0, 0), *WESTWARD])).replace("><", ">\r\n<"), NAMES),
    ],
    ids=["track", "route", "segments", "gap", "two routes", "lone fix", "from Windows, with 0, 0"],
)
def test_the_recipe_for_a_gpx_file(server, database, tmp_path, file, names):
    role = database.info.dbname
    database.execute(blocks(README, "sql")[0].replace("CREATE EXTENSION nvdd CASCADE;", ""))
    database.execute(f"CREATE ROLE {role} LOGIN; GRANT SELECT ON places TO {role}")
    (tmp_path / "trip.gpx").write_text(file, "utf-8")
    environment = {**server.environment(), "PGDATABASE": role, "PGUSER": role}
    listed = run(["bash", "-ec", *blocks(DOCS / "routes.md", "sh")], cwd=tmp_path, env=environment)
    assert listed.splitlines() == names
