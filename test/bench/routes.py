"""Searches along a route, beside the open ST_DWithin."""

import json
import random
from pathlib import Path

from random_places import moved
from random_routes import as_sql, drive
from timing import print_header, print_row, seconds

from harness.places import real_data
from harness.server import one, run

COLUMNS = {"geography": "{}::geography", "geometry": "ST_Transform({}::geometry, 32632)"}


def made_up_drive(kilometres, vertices):
    chance, line = random.Random(1), [(9.5, 47.1)]
    bearing = 0
    while len(line) < vertices:
        bearing = 0.99 * bearing + chance.gauss(0, 4)
        line.append(moved(line[-1], 20 + bearing, 1000 * kilometres / vertices))
    return [line]


def real_drive(database, kilometres):
    """Of some walks at random on real roads, the one that gets farthest."""
    if not (roads := real_data("liechtenstein_roads")):
        return made_up_drive(kilometres, 1000)
    walks = [drive(random.Random(seed), roads, 3000)[0] for seed in range(10)]
    walk = max(walks, key=lambda line: abs(line[700][1] - line[0][1]))
    while one(database, f"SELECT ST_Length({as_sql([walk])})") > 1000 * kilometres:
        walk = walk[:-20]
    return [walk]


def load(database, rows, column, degrees):
    point = f"""ST_Point(9.5 + {degrees} * (random() - 0.3), 47.1 + {degrees} * (random() - 0.3),
                         4326)"""
    database.execute(
        f"""DROP TABLE IF EXISTS beside; CREATE TABLE beside AS
                SELECT id, id % 100 AS kind, {column.format(point)} AS g
                FROM generate_series(1, {rows}) AS id;
            CREATE INDEX ON beside USING gist (g)"""
    )
    database.execute("VACUUM FREEZE ANALYZE beside")


def times(database, column, lines, is_rare=False, with_open=True):
    line = column.format(as_sql(lines))
    database.execute(f"DROP TABLE IF EXISTS trip; CREATE TABLE trip AS SELECT {line} AS l")
    match, condition = (""", match => '{"kind": 7}'""", " AND kind = 7") if is_rare else ("", "")
    near = f"SELECT count(*) FROM trip, nvdd_near(NULL::beside, l, 500{match})"
    plain = f"SELECT count(*) FROM beside WHERE ST_DWithin(g, (TABLE trip), 500){condition}"
    return seconds(database, near, *[plain] * with_open)


def route_table(database, rows):
    print_header("Along a route", "Column", "ms", "Over, ms", "Ratio", "Target")

    def show(label, kind, ours, other, target):
        figures = [f"{1e3 * ours:.1f}", f"{1e3 * other:.1f}", f"{ours / other:.2f}"]
        print_row(label, kind, *figures, target)

    short, long = real_drive(database, 30), made_up_drive(600, 10_000)
    for kind, column in COLUMNS.items():
        load(database, rows // 10, column, 1)
        (with_fewer,) = times(database, column, short, with_open=False)
        load(database, rows, column, 1)
        ours, plain = times(database, column, short)
        show("30 km of roads, over the open query", kind, ours, plain, "2")
        show("ten times the places", kind, ours, with_fewer, "12")
        load(database, rows, column, 9)
        ours, plain = times(database, column, long, is_rare=True)
        show("600 km and one place in 100, over the open query", kind, ours, plain, "2")
        (finer,) = times(database, column, made_up_drive(600, 100_000), True, with_open=False)
        show("ten times the vertices", kind, finer, ours, "12")
    database.execute("DROP TABLE beside, trip")

    def on_device(vertices, places):
        given = json.dumps({"lines": made_up_drive(100, vertices), "places": places})
        return json.loads(run(["node", Path(__file__).with_name("along.js")], input=given))

    picking, parsing = on_device(10_000, 10_000)
    show("picking among 10,000, over parsing them", "device", picking, parsing, "5")
    show("ten times the vertices", "device", on_device(100_000, 10_000)[0], picking, "12")
    show("ten times the places", "device", on_device(10_000, 100_000)[0], picking, "12")
