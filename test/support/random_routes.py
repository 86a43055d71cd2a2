"""Seeded routes, tables of places beside them, and what PostGIS finds along them."""

import csv
import re
from collections import defaultdict

from random_places import moved

SITES = [(24.9, 60.2), (179.99, -16.8), (0, 0), (10, 89.95), (-100, 40)]
# Of a geography `p` and a size `s` in metres.
SHAPES = [
    "p",
    "p",
    "ST_MakeLine(p::geometry, ST_Project(p, s, 6 * random())::geometry)::geography",
    """ST_MakePolygon(ST_MakeLine(ARRAY[p, ST_Project(p, s, 1), ST_Project(p, s, 2), p]
                                  ::geometry[]))::geography""",
    "ST_Collect(p::geometry, ST_Project(p, s, 3)::geometry)::geography",
]


def any_route(chance, site, form):
    """A list of lines."""
    if form == "flight":
        return [[site, moved(site, chance.uniform(0, 360), chance.uniform(1e6, 1.2e7))]]
    step, bearing, line = 30 * 100 ** chance.random(), chance.uniform(0, 360), [site]
    for _ in range(60):
        bearing += 6 if form == "loop" else chance.gauss(0, 25)
        line.append(moved(line[-1], bearing, step))
    if form == "parts":
        return [line[:20], line[30:]]
    return [line + [site] if form == "loop" else line]


def drive(chance, roads, vertices):
    """A walk at random on the roads of a CSV file, which join where they share a vertex."""
    neighbours = defaultdict(list)
    with open(roads, encoding="utf-8") as file:
        for row in csv.DictReader(file):
            pairs = re.findall(r"([\d.]+) ([\d.]+)", row["wkt"])
            line = [(float(x), float(y)) for x, y in pairs]
            for a, b in zip(line, line[1:]):
                neighbours[a].append(b)
                neighbours[b].append(a)
    visits, line = defaultdict(int), [chance.choice(list(neighbours))]
    while len(line) < vertices:
        visits[line[-1]] += 1
        line.append(min(neighbours[line[-1]], key=lambda to: visits[to] + chance.random()))
    return [line]


def as_sql(lines):
    text = ",".join("(" + ",".join(f"{x!r} {y!r}" for x, y in line) + ")" for line in lines)
    return f"'SRID=4326;MULTILINESTRING({text})'::geography"


def fill_beside(database, seed, lines, r, column="{}", shapes=SHAPES):
    """Makes the table `places`. About half of its rows are within r of the route."""
    cases = " ".join(f"WHEN {i} THEN {shape}" for i, shape in enumerate(shapes))
    database.execute(
        f"""DROP TABLE IF EXISTS places; SELECT setseed({seed / 1e6});
            CREATE TABLE places AS
            WITH spots AS (
                SELECT geom::geography AS spot FROM ST_DumpPoints(ST_Segmentize({as_sql(lines)},
                    ST_Length({as_sql(lines)}) / 300)::geometry) ORDER BY random() LIMIT 200),
            moved AS MATERIALIZED (
                SELECT (row_number() OVER ())::int AS id, {r} * (0.1 + 3 * random() ^ 3) AS s,
                       ST_Project(spot, 3 * {r} * random(), 6 * random()) AS p FROM spots)
            SELECT id, {column.format(f"(CASE id % {len(shapes)} {cases} END)")} AS g FROM moved;
            CREATE INDEX ON places USING gist (g)"""
    )


def found_by_postgis(database, route, r, place="g"):
    rows = database.execute(
        f"""SELECT id, ST_Distance({place}, {route}) FROM places
            WHERE ST_DWithin({place}, {route}, {r})"""
    )
    return dict(rows.fetchall())
