"""Searches on real places against plain PostGIS.

GeoNames is always there. The other files are used if NVDD_TEST_DATA, or the default, holds them.
"""

import random

import pytest
from data_files import data_file

from demo.csv_places import read_csv
from harness.places import load_places, read_geonames

MODELS = ["uniform", "I", "II", "III", "I_alpha", "II_alpha", "III_alpha"]
LARGEST_RADIUS = {"geonames": 200e3, "world_airports": 200e3, "helsinki": 400, "liechtenstein": 5e3}
KNOWN_ANSWERS = {
    "geonames": [(0, 0, 200e3, 0)],
    "helsinki": [(24.944, 60.171, 300, 364)],
    "world_airports": [(179.99, -16.8, 100e3, 6), (45, -89.99, 2e3, 1)],
    "liechtenstein": [(9.60, 47.08, 1e3, 0)],
}
USER = "ST_Point(%(lon)s, %(lat)s, 4326)"


@pytest.fixture(scope="module", params=LARGEST_RADIUS)
def data(request, server, fresh_name):
    name = request.param
    places = read_geonames() if name == "geonames" else read_csv(data_file(name))
    with server.create_database(fresh_name(), "nvdd") as database:
        load_places(database, places)
        database.execute(
            """
            ALTER TABLE places ADD geom geometry(Point, 4326);
            UPDATE places SET geom = geog::geometry;
            CREATE INDEX ON places USING gist (geom);
            ANALYZE places"""
        )
        yield name, database, places


def random_asks(name, places, count):
    chance = random.Random(1)
    for number in range(count):
        place = chance.choice(places)
        r = LARGEST_RADIUS[name] * chance.uniform(0.02, 1)
        lon, lat = (value + chance.uniform(-r, r) / 111e3 for value in (place.lon, place.lat))
        yield {
            "lon": (lon + 180) % 360 - 180,
            "lat": max(-90, min(90, lat)),
            "r": r,
            "n": chance.randint(3, 9),
            "column": ["geog", "geom"][number % 2],
        }


def ids(database, query, ask):
    return [row[0] for row in database.execute(query, ask)]


def assert_search_is_plain(database, ask):
    plain = ids(
        database,
        f"""
        SELECT id FROM places WHERE ST_DWithin(geog, {USER}::geography, %(r)s)
        ORDER BY ST_Distance(geog, {USER}::geography), id""",
        ask,
    )
    for model in MODELS:
        assert plain == ids(
            database,
            f"""
            SELECT id FROM nvdd_search(NULL::places, {USER}, %(r)s, %(n)s, %(model)s,
                                       geom_column => %(column)s)""",
            {**ask, "model": model},
        )
    return len(plain)


def assert_near_is_plain(database, ask, r, k):
    ask = {**ask, "r": r, "k": k}
    plain = database.execute(
        f"""
        SELECT id, ST_Distance(geog, {USER}::geography) FROM places
        WHERE %(r)s::float8 IS NULL OR _ST_DWithin(geog, {USER}::geography, %(r)s)
        ORDER BY 2, 1 LIMIT %(k)s""",
        ask,
    ).fetchall()
    found = database.execute(
        f"""
        SELECT (place).id, distance
        FROM nvdd_near(NULL::places, {USER}, %(r)s, %(k)s, geom_column => %(column)s)""",
        ask,
    ).fetchall()
    assert found == plain
    return len(found)


def test_near_equals_brute_force(data):
    name, database, places = data
    edges = [(180, -16.8), (-180, 65), (0, 90), (45, -90), (-170, -89.999)]
    asks = list(random_asks(name, places, 24))
    asks += [{**ask, "lon": lon, "lat": lat} for ask, (lon, lat) in zip(asks, edges * 2)]
    found = 0
    for number, ask in enumerate(asks):
        r = 5e6 if number % 3 == 0 else ask["r"]
        for wanted in ((r, None), (None, 7), (r, 7)):
            found += assert_near_is_plain(database, ask, *wanted)
    assert found > 2000


def test_known_answers(data):
    name, database, _ = data
    for lon, lat, r, rows in KNOWN_ANSWERS[name]:
        for column in ("geog", "geom"):
            ask = {"lon": lon, "lat": lat, "r": r, "n": 5, "column": column}
            assert assert_search_is_plain(database, ask) == rows
            assert assert_near_is_plain(database, ask, r, None) == rows


def test_search_equals_st_dwithin_at_random_points(data):
    name, database, places = data
    found = [assert_search_is_plain(database, ask) for ask in random_asks(name, places, 300)]
    assert sum(found) > 3000


@pytest.mark.parametrize("column", ["geog", "geom"])
@pytest.mark.parametrize("data", ["geonames", "world_airports"], indirect=True)
def test_large_tables_are_read_through_their_index(data, column):
    _, database, _ = data
    scans = (
        "SELECT pg_stat_get_xact_numscans('places'::regclass), "
        f"pg_stat_get_xact_numscans('places_{column}_idx'::regclass)"
    )
    with database.transaction():
        table_before, index_before = database.execute(scans).fetchone()
        for point in ("SRID=4326;POINT(179.99 -16.8)", "SRID=4326;POINT(8 50)"):
            for call in (
                "nvdd_search(NULL::places, %s, 100000, geom_column => %s)",
                "nvdd_near(NULL::places, %s, 100000, geom_column => %s)",
                "nvdd_near(NULL::places, %s, k => 5, geom_column => %s)",
            ):
                database.execute(f"SELECT FROM {call}", (point, column))
        table_after, index_after = database.execute(scans).fetchone()
    assert table_after == table_before
    assert index_after >= index_before + 8


def test_nearest_equals_brute_force(data):
    name, database, places = data
    far = {"lon": places[0].lon, "lat": places[0].lat - 9.5, "r": 100, "n": 5, "column": "geog"}
    pacific = {**far, "lon": -125, "lat": -48, "column": "geom"}
    for ask in [far, pacific, *random_asks(name, places, 30)]:
        brute = ids(
            database,
            "SELECT id FROM places " f"ORDER BY ST_Distance(geog, {USER}::geography), id LIMIT 50",
            ask,
        )
        for k in (1, 5, 50):
            assert brute[:k] == ids(
                database,
                f"""
                SELECT (place).id FROM nvdd_near(NULL::places, {USER}, k => %(k)s, iota => %(r)s,
                                                 geom_column => %(column)s)
                """,
                {**ask, "k": k},
            )


def test_nearest_with_ties_and_with_fewer_than_k(data):
    _, database, places = data
    ask = {"lon": places[0].lon, "lat": places[0].lat}
    database.execute(
        """
        CREATE VIEW twice AS SELECT id * sign AS id, id % (SELECT count(*) / 10
            FROM places) AS lot, geog
        FROM places, (VALUES (1), (-1)) AS signs (sign)"""
    )
    brute = ids(
        database,
        "SELECT id FROM twice WHERE lot = 7 " f"ORDER BY ST_Distance(geog, {USER}::geography), id",
        ask,
    )
    assert 5 < len(brute) < 50
    for k in (1, 5, 50):
        assert brute[:k] == ids(
            database,
            f"""
            SELECT (place).id
            FROM nvdd_near(NULL::twice, {USER}, k => {k}, iota => 100, match => '{{"lot": 7}}')""",
            ask,
        )
    database.execute("DROP VIEW twice")
