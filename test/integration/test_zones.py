"""nvdd_candidates_near loses nothing that nvdd_near finds, and reads little."""

import math
import os
import random

import numpy as np
import psycopg
import pytest
from oracle import crs
from random_places import moved
from random_tables import RELATIONS, any_user, set_up
from rows_read import POLICY, rows_read

from harness.server import one

WITH_PARTITIONS = {
    **RELATIONS,
    "partitions": """
        CREATE TABLE searched (LIKE places INCLUDING INDEXES) PARTITION BY RANGE (id);
        CREATE TABLE few PARTITION OF searched FOR VALUES FROM (0) TO (9);
        CREATE TABLE rest PARTITION OF searched DEFAULT;
        INSERT INTO searched TABLE places LIMIT 999""",
}


def users_of(chance, box):
    """The corners, points on each side, and points inside."""
    west, south, east, north = box
    shares = [(x, y) for x in (0, 1) for y in (0, 1)]
    for _ in range(2):
        x, y = chance.random(), chance.random()
        shares += [(x, 0), (x, 1), (0, y), (1, y), (x, y)]
    return [(west * (1 - x) + east * x, south * (1 - y) + north * y) for x, y in shares]


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 40))))
def test_the_candidates_hold_every_answer_in_a_random_table(pair, seed):
    chance = random.Random(seed)
    site, stored, _ = set_up(pair, chance, WITH_PARTITIONS)
    database = pair[0]
    for _ in range(3):
        frame, (x, y) = any_user(chance, site, stored)
        cell = f"nvdd_cell(ST_Point({x!r}, {y!r}, {frame.srid}), {5e4 ** chance.random()})"
        corners = "ST_XMin(c), ST_YMin(c), ST_XMax(c), ST_YMax(c)"
        box = database.execute(f"SELECT {corners} FROM {cell} AS c").fetchone()
        r, k = 10 * 5e5 ** chance.random(), chance.choice([1, 3, 30])
        for wanted in (f"r => {r}", f"k => {k}", f"r => {r}, k => {k}"):
            call = f"nvdd_candidates_near(NULL::searched, {cell}, {wanted}"
            print(call)
            found = [row[0] for row in database.execute(f"SELECT id FROM {call})")]
            assert len(set(found)) == len(found)
            for lon, lat in users_of(chance, box):
                user = f"ST_Point({lon!r}, {lat!r}, {frame.srid})::{frame.kind}"
                near = f"SELECT (place).id FROM nvdd_near(NULL::searched, {user}, {wanted})"
                assert {row[0] for row in database.execute(near)} <= set(found), user
            # With k above max_rows, other boxes are read, and bring other surplus shapes.
            if "k" in wanted and k >= len(found):
                continue
            exactly = one(database, f"SELECT count(*) FROM {call}, max_rows => {len(found)})")
            assert exactly == len(found)
            if found:
                with pytest.raises(psycopg.errors.ProgramLimitExceeded):
                    database.execute(f"SELECT FROM {call}, max_rows => {len(found) - 1})")


COLUMNS = {
    "geography": ("point::geography(Point, 4326)", "g", ""),
    "degrees": ("point::geometry(Point, 4326)", "g", ""),
    "degrees from 0 to 360": ("ST_ShiftLongitude(point)::geometry", "g", ""),
    "an index on the cast": ("point::geometry(Point, 4326)", "(g::geography)", ""),
    "mercator": ("ST_Transform(point, 3857)::geometry(Point, 3857)", "g", ""),
    "a policy": ("point::geometry(Point, 4326)", "g", POLICY),
}


def load_city(database, centre, column, size=20000):
    """A square of 10 km with sharp edges, where many places tie."""
    chance = np.random.default_rng(1)
    east, north = chance.integers(-500, 500, (2, size)) * 10
    lons = centre[0] + east / 111e3 / math.cos(math.radians(centre[1]))
    lons, lats = (lons + 180) % 360 - 180, centre[1] + north / 111e3
    expression, index, then = COLUMNS[column]
    database.execute(
        f"""CREATE TABLE kept AS SELECT id::int, {expression} AS g
            FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY AS given (x, y, id),
                 ST_Point(x, y, 4326) AS point""",
        (list(lons), list(lats)),
    )
    database.execute(f"CREATE INDEX ON kept USING gist ({index}); ANALYZE kept; {then}")
    return lons, lats


@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.parametrize("centre", [(25, 60), (-70, -10)], ids=["north", "tropics"])
def test_far_from_a_city_both_searches_are_exact_and_read_only_its_edge(database, centre, column):
    chance = random.Random(column)
    lons, lats = load_city(database, centre, column)
    for metres in [12e3, 25e3, 25e3, 6e5, 6e5, 2e6]:
        lon, lat = moved(centre, chance.uniform(0, 360), metres)
        cell = f"nvdd_cell(ST_Point({lon!r}, {lat!r}, 4326))"
        call = f"SELECT id FROM nvdd_candidates_near(NULL::kept, {cell}, k => 10)"
        found, read = rows_read(database, call)
        assert len(found) < 80 and (read < 1500 or metres > 1e6), (metres, lon, lat)
        corners = "ST_XMin(c), ST_YMin(c), ST_XMax(c), ST_YMax(c)"
        box = database.execute(f"SELECT {corners} FROM {cell} AS c").fetchone()
        for x, y in users_of(chance, box)[:6]:
            away = (
                crs(4326).get_geod().inv(np.full_like(lons, x), np.full_like(lons, y), lons, lats)
            )
            kth = np.sort(away[2])[9]
            assert {(i + 1,) for i in np.flatnonzero(away[2] <= kth)} <= set(found)
            near = f"nvdd_near(NULL::kept, ST_Point({x!r}, {y!r}, 4326), k => 10)"
            assert one(database, f"SELECT max(distance) FROM {near}") == pytest.approx(
                kth, abs=1e-5
            )


@pytest.mark.parametrize("metres", [1e6, 5e6, 1.2e7, 1.99e7])
def test_places_that_all_but_tie_in_every_direction_are_told_apart(database, metres):
    """A straight line through the Earth would rank these otherwise than the way over it does."""
    chance = random.Random(1)
    user = (10.0, 40.0)
    beyond = chance.sample(range(360), 360)
    database.execute("CREATE TABLE kept (id int, g geography(Point, 4326))")
    database.cursor().executemany(
        "INSERT INTO kept VALUES (%s, ST_Point(%s, %s))",
        [(extra, *moved(user, bearing, metres + extra)) for bearing, extra in enumerate(beyond)],
    )
    zone = "ST_Expand(ST_Point(10, 40, 4326), 1e-6)"
    found = database.execute(f"SELECT id FROM nvdd_candidates_near(NULL::kept, {zone}, k => 5)")
    assert {0, 1, 2, 3, 4} <= {row[0] for row in found} <= set(range(8))


@pytest.mark.parametrize("column", COLUMNS)
def test_a_radius_and_k_far_from_a_city_read_nothing(database, column):
    load_city(database, (25, 60), column, size=3000)
    near = "SELECT * FROM nvdd_near(NULL::kept, ST_Point(26, 61, 4326), r => 300, k => 10)"
    rows, read = rows_read(database, near)
    assert rows == [] and read < 200


@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.parametrize(
    "query",
    [
        "zone=-180,-90,180,90&k=1",
        "zone=20,55,30,65&r=0",
        "zone=25,60,25,60&r=1e9",
        "zone=25,60,25,60&k=1000000",
        "space=20,55,30,55,25,65",
    ],
)
def test_a_refusal_reads_about_max_rows(database, column, query):
    load_city(database, (25, 60), column, size=5000)
    call = f"SELECT status FROM nvdd_serve(NULL::kept, '{query}', '{{id}}', max_rows => 100)"
    rows, read = rows_read(database, call)
    assert rows == [(422,)] and 100 < read < 300


def test_an_index_that_has_only_bitmap_scans_is_still_used(database):
    database.execute(
        """CREATE TABLE kept AS SELECT id, ST_Point(id, 0, 3067)::geometry(Point, 3067) AS g
               FROM generate_series(1, 100000) AS id;
           CREATE INDEX ON kept USING brin (g) WITH (pages_per_range = 4); ANALYZE kept;
           SET enable_seqscan = off"""
    )
    zone = "ST_MakeEnvelope(5000, 0, 5010, 1, 3067)"
    call = f"SELECT count(*) FROM nvdd_candidates_near(NULL::kept, {zone}, 0, max_rows => 50)"
    rows, read = rows_read(database, call)
    assert rows == [(11,)] and read < 5000
