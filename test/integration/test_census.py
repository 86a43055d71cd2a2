"""Censuses of areas: the true residents, grouped by nvdd_cell_in, are always among k."""

import csv
import os
import random

import psycopg
import pytest
from data_files import data_file
from providers import notices_of

from harness.places import Place, build_crowd, read_geonames
from harness.server import one

DISTRICTS = """SELECT (ST_Dump(ST_VoronoiPolygons(ST_Collect(geom), 0, ST_Expand(ST_Collect(geom),
                300)))).geom
               FROM (SELECT ST_Translate(geom, 31, people % 97) AS geom FROM residents
                     ORDER BY hashtext(geom::text)::float8 / people LIMIT 400) AS seeds"""
GRID = "SELECT geom FROM {}({}, (SELECT ST_Transform(ST_Collect(geom), {}) FROM residents))"
CENSUSES = {
    "1 km squares": (GRID.format("ST_SquareGrid", 1000, 3879), 3879, 5.0),
    "pixels": (GRID.format("ST_SquareGrid", "1 / 120.0", 4326), 4326, 4.0),
    "hexagons": (GRID.format("ST_HexagonGrid", 920, 3857), 3857, 4.7),
    "districts": (DISTRICTS, 3879, 99),
}


@pytest.fixture(scope="module")
def shared(server, fresh_name):
    with server.create_database(fresh_name(), "nvdd") as database:
        yield database


def crowds(database, k, point="geom", step=250, census="census"):
    """Partitions the census, and checks it against the table residents (geom, people)."""
    database.execute(
        f"""DROP TABLE IF EXISTS map;
            CREATE TABLE map AS SELECT * FROM nvdd_partition('{census}', {k}, {step}, 'people');
            CREATE INDEX ON map USING gist (cell); ANALYZE map"""
    )
    grouped = f"""SELECT sum(people) FROM residents, nvdd_cell_in({point}, 'map') AS zone
                  GROUP BY zone::bytea ORDER BY 1"""
    counts = [row[0] for row in database.execute(grouped)]
    assert counts == one(database, "SELECT array_agg(people ORDER BY people) FROM map")
    assert counts[0] >= k and one(database, "SELECT bool_and(ST_IsValid(cell)) FROM map")
    return counts


@pytest.mark.parametrize("name", CENSUSES)
def test_helsinki(shared, name):
    rows, srid, most = CENSUSES[name]
    with open(data_file("helsinki_population")) as file:
        people = list(csv.reader(file))[1:]
    shared.execute(
        "DROP TABLE IF EXISTS residents, census, areas; CREATE TABLE residents (geom "
        "geometry, people int)"
    )
    shared.cursor().executemany("INSERT INTO residents VALUES (ST_Point(%s, %s, 3879), %s)", people)
    shared.execute(
        f"""CREATE TABLE areas AS {rows}; CREATE INDEX ON areas USING gist (geom);
            CREATE TABLE census AS SELECT areas.geom, sum(people) AS people
            FROM residents JOIN areas ON ST_Covers(areas.geom, ST_Transform(residents.geom, {srid}))
            GROUP BY 1"""
    )
    assert sum(crowds(shared, 1000)) == 1_087_308
    crowds(shared, 1000, "ST_Transform(geom, 4326)::geography")
    cost = one(
        shared,
        """SELECT sum(people * ST_Area(nvdd_cover(ST_Transform(cell, 3879),
            300))) / sum(people) / 1e6
           FROM map""",
    )
    print(f"{name}: {cost:.2f} km2")
    assert cost <= most


def random_rows(chance, size):
    """SQL for polygons about the origin, with no SRID."""
    box = f"ST_MakeEnvelope({-6 * size}, {-5 * size}, {6 * size}, {5 * size})"
    seeds = f"ST_GeneratePoints({box}, 90, {chance.randrange(1, 999)})"
    districts = (
        f"SELECT ST_Intersection((ST_Dump(ST_VoronoiPolygons({seeds}))).geom, {box}) AS geom"
    )
    squares = f"SELECT geom FROM ST_SquareGrid({size}, {box})"
    return chance.choice(
        [
            squares,
            f"SELECT ST_Rotate(geom, {chance.random()}) FROM ({squares}) AS s",
            f"SELECT geom FROM ST_HexagonGrid({size * 0.6}, {box})",
            districts,
            # Concave, with holes, and in parts.
            f"SELECT ST_Union(geom) FROM ({squares}) AS s "
            f"GROUP BY floor(ST_XMin(geom) / {3 * size}), floor(random() * 9)",
            # Overlapping, twice over, and among points.
            f"SELECT ST_Buffer((ST_Dump({seeds})).geom, {size / 3}, 2)",
            f"{squares} UNION ALL {squares} UNION ALL SELECT (ST_Dump({seeds})).geom",
        ]
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 40))))
def test_random_censuses(shared, seed):
    chance = random.Random(seed)
    srid, x, y = chance.choice(
        [
            (3067, 385_123.4, 6_672_000),
            (4326, 24.9, 60.2),
            (4326, 180, -16.8),
            (4326, -180.001, 66),
            (4326, 0, 0),
        ]
    )
    metres = 30 * 200 ** chance.random()
    size = metres / 111e3 if srid == 4326 else metres
    kind = chance.choice(["geometry", "geography"]) if srid == 4326 else "geometry"
    rows = random_rows(chance, size)
    print(srid, x, y, kind, rows)
    # As geography, the people are drawn a little inside a row, whose edges are then great circles.
    inside = f"ST_Buffer(geom, {-size / 200})" if kind == "geography" else "geom"
    shared.execute(
        f"""
        SET client_min_messages = error; SELECT setseed({seed / 1e6});
        DROP TABLE IF EXISTS residents, census, areas;
        CREATE TABLE areas AS
            SELECT row_number() OVER () AS id,
                   ST_SetSRID(ST_Translate(g, {x}, {y}), {srid})
                       AS geom, floor(random() ^ 2 * 7)::int AS people
            FROM ({rows}) AS s (g) WHERE random() < 0.85;
        CREATE TABLE residents AS
            SELECT id, (ST_Dump(CASE WHEN ST_Dimension(geom) = 0 THEN geom
                                 ELSE ST_GeneratePoints({inside}, people, {seed + 1}) END)).geom,
                   CASE WHEN ST_Dimension(geom) = 0 THEN people ELSE 1 END AS people
            FROM areas WHERE people > 0;
        UPDATE residents SET geom = geom::geography::geometry WHERE {srid} = 4326;
        CREATE TABLE census AS
            SELECT geom::{kind},
                   (SELECT coalesce(sum(people), 0) FROM residents WHERE id = areas.id) AS people
            FROM areas"""
    )
    k, step = chance.choice([1, 5, 20]), chance.choice([250, metres / 4, metres])
    assert sum(crowds(shared, k, step=step)) == one(shared, "SELECT sum(people) FROM census")
    shared.execute("CREATE TEMP TABLE backwards AS SELECT * FROM census ORDER BY ctid DESC")
    again = f"SELECT cell::bytea FROM nvdd_partition('backwards', {k}, {step}, 'people')"
    assert (
        shared.execute(again).fetchall() == shared.execute("SELECT cell::bytea FROM map").fetchall()
    )
    shared.execute("DROP TABLE backwards")


def test_cuts_follow_a_grid_that_is_off_the_lattice_all_round_the_globe(shared):
    shared.execute(
        """DROP TABLE IF EXISTS residents, census;
           CREATE TABLE census AS SELECT ST_MakeEnvelope(x, y, x + 10, y + 7.3, 4326) AS geom, 1
               AS people
               FROM generate_series(-180, 170, 10) AS x, generate_series(-50.1, 60, 7.3) AS y;
           CREATE TABLE residents AS
               SELECT ST_Point(ST_XMin(geom), ST_YMin(geom) + 1e-9, 4326) AS geom, people
                   FROM census"""
    )
    assert len(crowds(shared, 7)) > 50
    assert one(shared, "SELECT bool_and(ST_NPoints(cell) = 5 * ST_NumGeometries(cell)) FROM map")


@pytest.mark.parametrize("step", [0.1, 0.3, 0.7])
def test_people_on_one_cut_and_just_short_of_another(shared, step):
    shared.execute(
        """DROP TABLE IF EXISTS residents;
           CREATE TABLE residents AS SELECT ST_Point(x / 10.0, y / 10.0) AS geom, 1 AS people
           FROM generate_series(0, 39) AS x, generate_series(0, 39) AS y"""
    )
    crowds(shared, 10, step=step, census="residents")


def test_rows_that_all_overlap_get_a_warning(database):
    notices = notices_of(database)
    database.execute(
        "CREATE TABLE census AS SELECT ST_Expand(geom, 1) FROM ST_SquareGrid(1000, "
        "ST_MakeEnvelope(1, 1, 8999, 8999))"
    )
    assert one(database, "SELECT array_agg(people) FROM nvdd_partition('census', 5)") == [81]
    assert ["overlap" in message for message, _ in notices] == [True]


@pytest.mark.parametrize(
    "bad, cause",
    [
        ("-1", "negative"),
        ("-99999", "negative"),
        ("'NaN'::float8", "NaN"),
        ("3.4e38", "over 1e12"),
        ("'n/a'", "text"),
    ],
)
def test_a_count_that_means_no_data_names_the_view_that_mends_it(shared, bad, cause):
    good = "' 7'" if cause == "text" else "7"
    shared.execute(
        f"""DROP TABLE IF EXISTS "Odd" CASCADE; CREATE TABLE "Odd" AS
            SELECT ST_MakeEnvelope(x, 0, x + 1000, 1000), n AS "Pop" FROM (VALUES (0, {good}),
                (1000, {bad})) AS v (x, n)"""
    )
    with pytest.raises(psycopg.DatabaseError, match=cause) as error:
        shared.execute("""SELECT nvdd_partition('"Odd"', 5, weight => 'Pop')""")
    shared.execute(error.value.diag.message_hint.partition(": ")[2])
    mended = "SELECT ST_Area(cell), people FROM nvdd_partition('counted', 5, weight => 'Pop')"
    assert shared.execute(mended).fetchall() == [(2e6, 7)]


def airports():
    with open(data_file("world_airports"), encoding="utf-8") as file:
        return [Place("", "", float(row["lon"]), float(row["lat"])) for row in csv.DictReader(file)]


def towns():
    return [place._replace(people=1) for place in read_geonames()] + [Place("", "", 0, 90)]


@pytest.mark.parametrize(
    "read, k", [(airports, 1000), (towns, 1000), (towns, 9000), (towns, 20_000)]
)
def test_a_map_of_the_world_serves_every_user_on_it(database, read, k):
    build_crowd(database, read(), k)
    database.execute(
        """CREATE TABLE users AS SELECT geom FROM census WHERE hashtext(geom::text) % 400 = 0
            OR abs(ST_Y(geom)) > 80
               UNION SELECT (ST_DumpPoints(cell)).geom FROM crowd;
           CREATE TABLE few AS SELECT geom::geography AS geog FROM users LIMIT 9"""
    )
    for me in ("geom", "geom::geography", "ST_SetSRID(geom, 4258)::geography"):
        for slack in (0, 60):
            zone = f"nvdd_cell_in({me}, 'crowd', {slack})"
            zones, right = database.execute(
                f"""SELECT count(DISTINCT zone::bytea),
                           bool_and(abs(distance - (SELECT min(ST_Distance(geog, geom))
                               FROM few)) < 1)
                    FROM users, {zone} AS zone, nvdd_near(NULL::few, {me}, k => 1, zone => zone)"""
            ).fetchone()
            assert right and zones <= one(database, "SELECT count(*) FROM crowd")


@pytest.mark.parametrize(
    "srid, me",
    [
        (54009, "geom"),
        (54009, "geom::geography"),
        (3857, "geom::geography"),
        (4326, "ST_Transform(geom, 3857)"),
        (4326, "ST_Transform(geom, 32601 + floor((ST_X(geom) + 180) / 6)::int)"),
        (54009, "ST_Transform(geom, 3857)"),
    ],
)
def test_a_cell_that_a_projection_cannot_map_whole_serves_its_users(shared, srid, me):
    shared.execute(
        "DROP TABLE IF EXISTS census, crowd, users, world; " "SET client_min_messages = error"
    )
    build_crowd(shared, towns()[:-1], 1000)
    shared.execute(
        f"""CREATE TABLE users AS SELECT ST_Transform(geom, {srid}) AS home, geom FROM census;
            CREATE TABLE world AS SELECT * FROM nvdd_partition('users', 1000,
                geom_column => 'home');
            DELETE FROM users WHERE hashtext(geom::text) % 300 <> 0
                AND abs(ST_X(geom)) < 178 AND ST_Y(geom) BETWEEN -53 AND 69.5"""
    )
    # nvdd_cell_in itself raises an error if the zone misses its user.
    zones = f"""SELECT count(DISTINCT nvdd_cell_in({me}, 'world')::bytea) FROM users, world
                WHERE ST_Covers(cell, home) GROUP BY cell, ST_SRID({me})"""
    assert set(shared.execute(zones)) == {(1,)}


def test_the_overlay_can_be_cancelled(database):
    database.execute(
        "CREATE TABLE census AS SELECT geom FROM ST_HexagonGrid(300, ST_MakeEnvelope(0, 0, "
        "2e5, 2e5))"
    )
    database.execute("SET statement_timeout = '1s'")
    with pytest.raises(psycopg.errors.QueryCanceled):
        database.execute("SELECT FROM nvdd_partition('census', 2)")
