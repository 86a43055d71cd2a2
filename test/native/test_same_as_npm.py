"""On seeded input, each native client sends what the npm package sends, and finds what it finds."""

import csv
import math
import random

import pytest
from data_files import data_file
from device_answers import load_table
from oracle import crs
from protocol_vectors import reply_with
from random_places import SITES, moved

from harness.server import one

TOLERANCE = 0.02


def anywhere(chance):
    return [chance.uniform(-180, 180), math.degrees(math.asin(chance.uniform(-1, 1)))]


def antipode_of(lon, lat):
    return lon - math.copysign(180, lon), -lat


def near(chance, point, farthest):
    return list(moved(point, chance.uniform(0, 360), farthest ** chance.random()))


def some_value(chance):
    letters = " !\"#%&'+,/:=\\az~\n\x01\x7f\xe4\u0301\u2028\u6771\uff21\U0001f3e7"
    text = "".join(chance.choices(letters, k=chance.randrange(5)))
    number = float(
        f"{chance.uniform(-10, 10):.{chance.choice([1, 16])}f}e{chance.randrange(-9, 9)}"
    )
    power = 2.0 ** chance.choice([*range(-70, 53), *range(64, 80)])
    return chance.choice([text, number, power, chance.randrange(-99, 99), True, False, None])


def some_search(chance, position):
    r, k = 3e7 ** chance.random(), int(1e4 ** chance.random())
    search = {"position": position, **chance.choice([{"r": r}, {"k": k}, {"r": r, "k": k}])}
    if chance.random() < 0.3:
        search["accuracy"] = 1000 ** chance.random()
    if chance.random() < 0.2:
        names = chance.sample(["b", "B", "a", "10", "9", "\xe4", "\uff21", "\U0001f3e7"], 3)
        search["match"] = {name: [some_value(chance), some_value(chance)] for name in names}
    return search


def on_a_border(chance, zone):
    """A corner of a zone, or the number that is next to it."""
    corner = [chance.choice(zone[0::2]), chance.choice(zone[1::2])]
    beside = [math.nextafter(value, chance.choice([-999, value, 999])) for value in corner]
    # The core's test of a polygon takes a point within 1e-160 of an edge to be on it.
    beside = [value * 1e200 if abs(value) < 1e-300 else value for value in beside]
    return [max(-180, min(180, beside[0])), max(-90, min(90, beside[1]))]


@pytest.fixture(scope="module")
def walks(npm):
    """20,000 people with 5 fixes each, and what the npm package does for them."""
    chance = random.Random(40)
    sites = [*SITES, (180, 0), (0, 90), (0, -90)]
    starts = []
    for _ in range(20_000):
        start = chance.choice([anywhere(chance), near(chance, chance.choice(sites), 1e5)])
        iota = chance.choice([500, 500, 0.1 * 2e6 ** chance.random()])
        starts.append(
            {"finder": {"iota": iota, "slack": 0}, "searches": [{"position": start, "k": 1}]}
        )
    people = []
    for start, (result,) in zip(starts, npm.run(starts), strict=True):
        iota, cell = start["finder"]["iota"], result["zone"]
        finder = {"iota": iota, "slack": chance.choice([0, 60, 60, 2e5 ** chance.random()])}
        finder |= {"margin": chance.choice([0, 0, 1e4 ** chance.random()])}
        finder |= {"clip": chance.random() < 0.2}
        if chance.random() < 0.2:
            finder |= {"previous": cell, "iota": min(2e5, iota * chance.choice([1, 1, 2]))}
        corner = on_a_border(chance, cell)
        fixes = [corner, on_a_border(chance, cell), start["searches"][0]["position"]]
        fixes += [near(chance, corner, 4 * iota + 1) for _ in range(2)]
        people.append({"finder": finder, "searches": [some_search(chance, fix) for fix in fixes]})
    return people, npm.run(people)


def test_100000_positions_give_the_same_zones_and_queries(client, walks):
    people, expected = walks
    assert sum("query" in result for results in expected for result in results) == 100_000
    for person, results, wanted in zip(people, client.run(people), expected, strict=True):
        assert results == wanted, person


def assert_same_answers(client, npm, database, table, people):
    """Each person has one search. The reply is nvdd_serve's, and neighbours use it too."""
    chance = random.Random(1)
    serve = f"SELECT body FROM nvdd_serve(NULL::{table}, %s, '{{id}}')"
    for person, (result,) in zip(people, client.run(people), strict=True):
        (search,) = person["searches"]
        search["reply"] = one(database, serve, [result["query"]])
        search["near"] = [near(chance, search["position"], 900) for _ in range(2)]
    count = 0
    for person, (own,), (other,) in zip(people, client.run(people), npm.run(people), strict=True):
        described = {**person["searches"][0], "reply": "..."}
        for found, wanted in zip(own["answers"], other["answers"], strict=True):
            assert (found is None) == (wanted is None), described
            for (_, distance), (_, true) in zip(found or [], wanted or [], strict=True):
                assert abs(distance - true) <= TOLERANCE, described
            # Two roads that meet at their nearest point tie but for rounding. Either may be last.
            for number, distance in found or []:
                assert (
                    abs(dict(wanted).get(number, wanted[-1][1]) - distance) <= TOLERANCE
                ), described
                assert number in dict(wanted) or abs(distance - wanted[-1][1]) < 1e-3, described
                count += 1
    assert count > len(people)


REAL_SHAPES = {
    "helsinki": "ST_Point(lon::float8, lat::float8, 4326)::geography",
    "world_airports": "ST_Point(lon::float8, lat::float8, 4326)",
    "liechtenstein_roads": "ST_GeomFromText(wkt, 4326)",
    "helsinki_population": "ST_Expand(ST_Point(x::float8, y::float8, 3879), 125)",
}


@pytest.mark.parametrize("name", REAL_SHAPES)
def test_real_points_lines_and_polygons(client, npm, database, name):
    with open(data_file(name), encoding="utf-8") as file:
        columns = next(csv.reader(file))
        database.execute(f"CREATE TABLE raw ({', '.join(f'{c} text' for c in columns)})")
        with database.cursor().copy("COPY raw FROM STDIN (FORMAT csv)") as copy:
            copy.write(file.read())
    database.execute(
        f"""CREATE TABLE searched AS SELECT row_number() OVER () AS id, {REAL_SHAPES[name]} AS g
            FROM raw; CREATE INDEX ON searched USING gist (g); ANALYZE searched"""
    )
    spots = database.execute(
        """SELECT ST_X(p), ST_Y(p) FROM searched, ST_Transform(ST_Centroid(g::geometry), 4326) AS p
           ORDER BY md5(id::text) LIMIT 40"""
    ).fetchall()
    chance, people = random.Random(name), []
    for number, spot in enumerate(spots):
        position = near(chance, antipode_of(*spot) if number % 8 == 0 else spot, 1e4)
        wanted = {"k": 10} if number % 2 == 0 else {"r": 400}
        finder = {"clip": chance.random() < 0.5}
        people.append({"finder": finder, "searches": [{"position": position, **wanted}]})
    assert_same_answers(client, npm, database, "searched", people)


@pytest.mark.parametrize("seed", range(len(SITES)))
def test_random_shapes_at_180_degrees_and_the_poles(client, npm, database, seed):
    people = [
        {"finder": each["options"], "searches": [{"position": each["point"], **each["wanted"]}]}
        for each in load_table(database, seed, has_clip=True)
    ]
    assert_same_answers(client, npm, database, "searched", people)


def test_distances_are_within_a_millimetre_of_projs(client):
    chance = random.Random(5)
    starts = [anywhere(chance) for _ in range(60)] + [[7, 90], [7, -90], [180, 89.99999]]
    starts += [[0, sign * lat] for lat in (0, 1e-13, 1e-9, 1e-6, 1e-3) for sign in (1, -1)]
    people = [{"finder": {}, "searches": [{"position": start, "r": 3e7}]} for start in starts]
    targets = []
    for person, start, (result,) in zip(people, starts, client.run(people), strict=True):
        far = antipode_of(*start)
        points = [near(chance, each, 1e7) for each in (start, far) for _ in range(60)]
        for lat in (start[1], far[1]):
            points += [
                [near(chance, each, 1e7)[0], lat] for each in (start, far) for _ in range(20)
            ]
        targets.append(points + [start, list(far)])
        geometries = [{"type": "Point", "coordinates": point} for point in targets[-1]]
        person["searches"][0]["reply"] = reply_with(result["query"], geometries)
    for start, points, (result,) in zip(starts, targets, client.run(people), strict=True):
        (answer,) = result["answers"]
        assert len(answer) == len(points)
        for index, distance in answer:
            true = crs(4326).get_geod().inv(*start, *points[index])[2]
            assert abs(distance - true) < 0.001, (start, points[index])
