"""Compares what a device finds through nvdd_serve with what nvdd_near finds, on seeded tables."""

import json
import math
import random

from oracle import System, transform
from random_places import SITES, Maker, moved, systems_for
from random_tables import fill

TOLERANCE = 0.02


def long_line(chance, maker):
    """Two vertices that are thousands of kilometres apart, if the map has room for that."""
    start = maker.spot()
    reach = 6e6 if maker.system.on_earth else 1.2e6
    ends = [maker.offset(start, chance.uniform(0, 360), reach * chance.random()) for _ in range(2)]
    wkt = "LINESTRING(" + ",".join(f"{x!r} {y!r}" for x, y in ends) + ")"
    return maker.point()._replace(wkt=wkt, edges=maker.edges(ends))


def near_some_vertex(chance, shapes, stored):
    x, y = chance.choice([edge for shape in shapes for edge in shape.edges])[1:3]
    lon, lat = transform(stored.srid, 4326, x, y)
    return moved((lon, lat), chance.uniform(0, 360), 3000 ** chance.random())


def load_table(database, seed, has_clip):
    """Makes the table `searched`, and returns searches for it."""
    chance = random.Random(seed)
    site = SITES[seed % len(SITES)]
    stored = [System("geography", 4326), System("geometry", 4326), None][seed % 3]
    stored = stored or chance.choice([each for each in systems_for(site) if not each.on_earth])
    maker = Maker(chance, stored, site, with_curves=True)
    shapes = [maker.point()] + [maker.anything() for _ in range(15)]
    shapes += [long_line(chance, maker) for _ in range(6)]
    fill(database, stored, shapes, f"(Geometry, {stored.srid})", "gist (g)")
    database.execute("ALTER TABLE places RENAME TO searched")
    searches = []
    for _ in range(4):
        anywhere = chance.uniform(-180, 180), math.degrees(math.asin(chance.uniform(-1, 1)))
        around = moved(site, chance.uniform(0, 360), 10 * 2e5 ** chance.random())
        for point in (anywhere, around, near_some_vertex(chance, shapes, stored)):
            r, k = 10 * 2e5 ** chance.random(), chance.choice([1, 3, 10])
            wanted = chance.choice([{"r": r}, {"k": k}, {"k": k}, {"r": r, "k": k}])
            options = chance.choice([{}, {"slack": 60}, {"iota": 20}, {"iota": 20000}])
            for clip in [{}, {"clip": True}] if has_clip else [{}]:
                searches.append({"point": point, "wanted": wanted, "options": options | clip})
    return searches


def assert_device_agrees(node, database, searches):
    """`node` runs from_sql.js. Returns its results."""
    info = database.info
    given = {"host": info.host, "port": info.port, "user": info.user, "database": info.dbname}
    results = json.loads(node("from_sql.js", {"database": given, "searches": searches}))
    for search, result in zip(searches, results, strict=True):
        truth = dict(
            database.execute(
                """SELECT (place).id, distance
                   FROM nvdd_near(NULL::searched, ST_Point(%s, %s, 4326), r => %s)""",
                (*search["point"], search["wanted"].get("r", 3e7) + 1),
            )
        )
        found, wanted = dict(result["found"]), search["wanted"]
        assert len(found) == len(result["found"]) <= wanted.get("k", math.inf)
        for number, distance in found.items():
            assert abs(distance - truth[number]) <= TOLERANCE, (search, number)
        is_full = len(found) == wanted.get("k")
        limit = max(found.values()) if is_full else wanted.get("r", math.inf)
        assert {n for n, d in truth.items() if d < limit - TOLERANCE} <= set(found), search
    return results
