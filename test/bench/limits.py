"""The endpoint's work for distant users, for lines and polygons, and for hostile requests."""

import json
import random
import statistics
import time

import psycopg
from costly_requests import COLUMNS, costliest, load_country, own_megabytes
from random_places import moved
from released_builds import built
from timing import print_header, print_row
from zones import COLUMNS as KINDS
from zones import load_csv, median_times

from harness.places import real_data
from harness.server import PG_CONFIG, one, run, settings_to_find

CONTINENTS = {
    "Tokyo": (139.7, 35.7),
    "New York": (-74, 40.7),
    "Cape Town": (18.4, -33.9),
    "Sydney": (151.2, -33.9),
}
ZONES = 12


def zone_of(database, lon, lat):
    corners = "ST_XMin(c), ST_YMin(c), ST_XMax(c), ST_YMax(c)"
    cell = f"SELECT {corners} FROM nvdd_cell(ST_Point(%s, %s, 4326)) AS c"
    return database.execute(cell, (lon, lat)).fetchone()


def serve_call(table, box, wanted):
    zone = ",".join(map(str, box))
    return f"SELECT body FROM nvdd_serve(NULL::{table}, 'zone={zone}&{wanted}', '{{id}}')"


def far_table(database, rows):
    print_header(
        "The 10 nearest from", "The open query, ms", "`nvdd_serve` over it", "`nvdd_near`", "Target"
    )
    load_country(database, "country", rows, KINDS["geography"].format("p"))
    for name, city in CONTINENTS.items():

        def queries_for(chance):
            lon, lat = moved(city, chance.uniform(0, 360), chance.uniform(0, 3e5))
            user = f"ST_Point({lon}, {lat})::geography"
            return [
                f"SELECT id FROM country ORDER BY g <-> {user} LIMIT 10",
                serve_call("country", (lon, lat, lon + 0.011, lat + 0.009), "k=10"),
                f"SELECT distance FROM nvdd_near(NULL::country, {user}, k => 10)",
            ]

        plain, served, near = median_times(database, queries_for, 5)
        print_row(
            name, f"{1000 * plain:.0f}", f"{served / plain:.3f}", f"{near / plain:.3f}", "0.1"
        )


def far_buildings_table(database):
    database.execute(
        """CREATE TABLE centres AS SELECT id, ST_Point(24.9 + random() / 25, 60.15 + random() / 45,
               4326)::geometry(Point, 4326) AS g FROM generate_series(1, 2000) AS id;
           CREATE TABLE buildings AS
               SELECT id, ST_Expand(g, 2e-4, 1e-4)::geometry(Polygon, 4326) AS g FROM centres;
           CREATE INDEX ON centres USING gist (g); CREATE INDEX ON buildings USING gist (g);
           ANALYZE centres, buildings"""
    )
    print_header("The 10 nearest of 2,000 buildings, from", "Over their centres", "Target")
    for name, (lon, lat) in CONTINENTS.items():
        zone = (lon, lat, lon + 0.11, lat + 0.1)
        calls = [serve_call(table, zone, "k=10") for table in ("buildings", "centres")]
        buildings, centres = median_times(database, lambda _: calls, 5)
        print_row(f"{name}, with a margin of 5 km", f"{buildings / centres:.1f}", "5")
    database.execute("DROP TABLE buildings, centres")


def costliest_table(server, database):
    """On the table of far_table."""
    print_header("The costliest request found", "Seconds", "MB", "The request")
    for has_match in (False, True):
        with server.connect("bench") as fresh:
            fresh.execute("SET statement_timeout = '10s'")

            def seconds_for(query):
                start = time.perf_counter()
                try:
                    fresh.execute(
                        "SELECT status FROM nvdd_serve(NULL::country, %s, %s)", (query, COLUMNS)
                    )
                except psycopg.errors.QueryCanceled:
                    pass
                return time.perf_counter() - start

            seconds, query = costliest(
                random.Random(1), seconds_for, 40 if has_match else 200, has_match
            )
            label = "with a match" if has_match else "with no match"
            print_row(label, f"{seconds:.1f}", f"{own_megabytes(fresh):.0f}", f"`{query[:150]}`")
    database.execute("DROP TABLE country")


def load_shapes(database):
    """Returns, for each table that there is data for, points on its places to put zones at."""
    tables = {}
    if path := real_data("liechtenstein_roads"):
        load_csv(database, path)
        database.execute(
            """CREATE TABLE roads AS
                   SELECT id::bigint, ST_GeomFromText(wkt, 4326)::geography AS g FROM given;
               CREATE TABLE verges AS SELECT id, ST_Buffer(g, 10, 2) AS g FROM roads"""
        )
        tables.update(roads="roads", verges="roads")
    if path := real_data("world_airports"):
        load_csv(database, path)
        database.execute(
            """CREATE TABLE routes AS
               WITH airports AS (SELECT ST_Point(lon::float8, lat::float8, 4326) AS p,
                                        row_number() OVER (ORDER BY md5(id)) AS n FROM given)
               SELECT a.n AS id, ST_MakeLine(a.p, b.p)::geography AS g
               FROM airports AS a JOIN airports AS b ON b.n = 2000 + a.n % 40 WHERE a.n <= 1000"""
        )
        tables.update(routes="routes")
    spots = {}
    for table, lines in tables.items():
        database.execute(f"CREATE INDEX ON {table} USING gist (g); ANALYZE {table}")
        spots[table] = database.execute(
            f"""SELECT ST_X(p), ST_Y(p) FROM {lines},
                    ST_LineInterpolatePoint(ST_Segmentize(g, 1e4)::geometry, id % 10 / 10.0) AS p
                ORDER BY md5(id::text) LIMIT {ZONES}"""
        ).fetchall()
    return spots


def needed_rows(database, table, box, r, k):
    """Those within r of the zone, or that meet it or are among the k nearest of 400 rim points."""
    zone = f"ST_Segmentize(ST_MakeEnvelope{(*box, 4326)}, 1e-3)::geography"
    # <-> measures on the sphere, so more rows are taken, and are ranked again.
    nearest = f"""UNION SELECT id
        FROM ST_DumpPoints(ST_LineInterpolatePoints(ST_Boundary({zone}::geometry), 0.0025)) AS rim,
             LATERAL (SELECT id FROM (SELECT * FROM {table} ORDER BY g <-> geom::geography
                                      LIMIT {k} + 30) AS few
                      ORDER BY round(ST_Distance(g, geom::geography)::numeric, 3)
                      FETCH FIRST {k} ROWS WITH TIES) AS nearest"""
    within = f"SELECT id FROM {table} WHERE ST_DWithin(g, {zone}, {r or 0})"
    return one(database, f"SELECT count(*) FROM ({within} {nearest if k else ''}) AS needed")


def rows_table(database, spots):
    print_header("Shapes", "Search", "Rows needed", "Rows sent", "Ratio", "Target")
    for table, points in spots.items():
        for r, k in [(100, None), (None, 1), (None, 10)]:
            boxes = [zone_of(database, *point) for point in points]
            wanted = f"r={r}" if r else f"k={k}"
            needed = statistics.mean(needed_rows(database, table, box, r, k) for box in boxes)
            bodies = [one(database, serve_call(table, box, wanted)) for box in boxes]
            sent = statistics.mean(len(json.loads(body)["features"]) for body in bodies)
            figures = [f"{needed:.1f}", f"{sent:.1f}", f"{sent / needed:.2f}"]
            print_row(table, wanted, *figures, "1.1, plus 2 rows")


def bytes_table(sandbox, database, spots):
    stage = sandbox.root / "released"
    install = ["install", f"DESTDIR={stage}", f"PG_CONFIG={PG_CONFIG}"]
    run(["make", "-C", built("1.4.0", "all"), *install], umask=0o022)
    old = sandbox.stock_server("released", **settings_to_find(stage)).create_database("old", "nvdd")
    old.execute("CREATE TABLE routes (id int, g geography); CREATE INDEX ON routes USING gist (g)")
    print_header("Bytes for the routes of a zone", "Over 1.4.0's", "With `clip`", "Target")
    for wanted in ("r=100", "k=1", "k=10"):
        sizes = []
        for point in spots["routes"]:
            call = serve_call("routes", zone_of(database, *point), wanted)
            body = one(database, call)
            # The older version is given only these routes, so that its surplus rows do not count.
            ids = [feature["properties"]["id"] for feature in json.loads(body)["features"]]
            rows = database.execute("SELECT * FROM routes WHERE id = ANY (%s)", [ids]).fetchall()
            old.execute("TRUNCATE routes")
            old.cursor().executemany("INSERT INTO routes VALUES (%s, %s)", rows)
            clipped = one(database, call.replace(wanted, f"{wanted}&clip=true"))
            sizes.append([len(one(old, call)), len(body), len(clipped)])
        before, whole, clipped = map(sum, zip(*sizes))
        print_row(wanted, f"{whole / before:.3f}", f"{clipped / before:.4f}", "0.03")


def size_table(server, database):
    print_header("Refusing 100 times the size, over twice it", "Time", "Memory", "Target")
    tables = {
        "points": ("id, p AS g", 120, "r=10"),
        "wide rows": ("repeat(md5(id::text), 50) AS id, p AS g", 1700, "r=10"),
        "wide rows, for k = 10": ("repeat(md5(id::text), 50) AS id, p AS g", 1700, "k=10"),
        "polygons": ("id, ST_Buffer(p, 1e-4, 30) AS g", 4600, "r=10"),
        "long lines": ("id, ST_MakeLine(p, ST_Point(139, 35, 4326))::geography AS g", 6000, "r=10"),
    }
    for label, (columns, bytes_each, wanted) in tables.items():
        costs = []
        for times in (2, 100):
            database.execute(
                f"""CREATE TABLE large AS SELECT {columns} FROM (
                        SELECT id, ST_Point(25 + random() / 100, 60 + random() / 100, 4326) AS p
                        FROM generate_series(1, {times * 2**20 // bytes_each}) AS id) AS points;
                    CREATE INDEX ON large USING gist (g); ANALYZE large"""
            )
            call = f"""SELECT status FROM nvdd_serve(NULL::large, 'zone=25,60,25.01,60.01&{wanted}',
                                                     '{{id}}', max_rows => 1e9::bigint)"""
            with server.connect("bench") as fresh:
                fresh.execute("SET nvdd.max_reply_size = '1MB'")
                assert one(fresh, call) == 422
                costs.append((median_times(fresh, lambda _: [call], 15)[0], own_megabytes(fresh)))
            database.execute("DROP TABLE large")
        print_row(label, *(f"{large / small:.2f}" for small, large in zip(*costs)), "2")


def limit_tables(sandbox, server, database, rows):
    spots = load_shapes(database)
    rows_table(database, spots)
    if "routes" in spots:
        bytes_table(sandbox, database, spots)
    size_table(server, database)
    far_buildings_table(database)
    far_table(database, rows)
    costliest_table(server, database)
