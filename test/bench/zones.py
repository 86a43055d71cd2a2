"""nvdd_candidates_near and nvdd_serve: the rows that they return, their time and their memory."""

import math
import random
import re
import statistics
import time
from pathlib import Path

import numpy as np
from searches import POINTS, RADIUS, load_table
from timing import median_latencies, print_header, print_row

from harness.places import real_data
from harness.server import one

ZONES = 30
# (label, file, SRID, condition, k, how far the zones are from a place, in metres)
PLACE_SETS = [
    ("cafes in Helsinki", "helsinki", 3067, "category = 'amenity=cafe'", 10, 0),
    ("all of Helsinki, from 30 km away", "helsinki", 3067, "true", 10, 30_000),
    ("houses in Liechtenstein", "liechtenstein_buildings", 2056, "true", 1, 0),
    ("all of Helsinki, from its middle", "helsinki", 3067, "true", 10, 0),
]
CITIES = {
    "thinning out": "3000 * sqrt(-2 * ln(1 - random()))",
    "with a sharp edge": "10000 * sqrt(random())",
}
COLUMNS = {
    "geography": "{}::geography(Point, 4326)",
    "geometry in degrees": "{}::geometry(Point, 4326)",
    "projected geometry": "ST_Transform({}, 3067)::geometry(Point, 3067)",
}


def load_csv(database, path):
    header = path.read_text().split("\n", 1)[0]
    columns = ", ".join(f"{name} text" for name in header.split(","))
    database.execute(f"DROP TABLE IF EXISTS given; CREATE TABLE given ({columns})")
    with database.cursor().copy("COPY given FROM STDIN (FORMAT csv, HEADER)") as copy:
        copy.write(path.read_bytes())


def least_rows(places, box, k):
    """The places in the box, and the k nearest of its rim at every 25 cm."""
    low, high = np.array(box[:2]), np.array(box[2:])
    needed = ((places >= low) & (places <= high)).all(axis=1)
    corners = [low, np.array([high[0], low[1]]), high, np.array([low[0], high[1]])]
    for start, end in zip(corners, corners[1:] + corners[:1]):
        for users in np.array_split(np.linspace(start, end, 4097), 8):
            squares = sum((users[:, [i]] - places[:, i]) ** 2 for i in (0, 1))
            kth = np.partition(squares, k - 1, axis=1)[:, [k - 1]]
            needed |= (squares <= kth).any(axis=0)
    return needed.sum()


def rows_table(database):
    print_header("Places", "k", "The least possible", "`nvdd_candidates_near`", "Ratio")
    for label, name, srid, condition, k, away in PLACE_SETS:
        path = real_data(name)
        if path is None:
            print_row(label, f"{name}.csv is not at hand")
            continue
        load_csv(database, path)
        point = f"ST_Transform(ST_Point(lon::float8, lat::float8, 4326), {srid})"
        database.execute(
            f"""DROP TABLE IF EXISTS few;
                CREATE TABLE few AS SELECT {point}::geometry(Point, {srid}) AS g
                FROM given WHERE {condition};
                CREATE INDEX ON few USING gist (g); ANALYZE few"""
        )
        places = np.array(database.execute("SELECT ST_X(g), ST_Y(g) FROM few").fetchall())
        chance = random.Random(1)
        least = ours = 0
        for _ in range(ZONES):
            angle = chance.uniform(0, 2 * math.pi)
            middle = chance.choice(places) + away * np.array([math.cos(angle), math.sin(angle)])
            box = (*(middle - 512), *(middle + 512))
            least += least_rows(places, box, k) / ZONES
            call = f"nvdd_candidates_near(NULL::few, ST_MakeEnvelope{(*box, srid)}, k => {k})"
            ours += one(database, f"SELECT count(*) FROM {call}") / ZONES
        print_row(label, str(k), f"{least:.1f}", f"{ours:.1f}", f"{ours / least:.2f}")


def time_table(server, database, rows):
    print_header(
        "Search",
        "Column",
        "`nvdd_candidates_near` over `nvdd_near` (target 1.5)",
        "`nvdd_serve` over json_agg (target 1)",
    )
    for kind in POINTS:
        side = load_table(database, rows, kind)
        user = POINTS[kind].format(":x", ":y")
        # Both are given the same box in degrees, which is about as large as a default cell.
        middle = f"ST_Transform({user}::geometry, 4326)"
        box = f"ST_Expand({middle}, 0.009, 0.0045)"
        listed = f"translate(substr(Box2D({box})::text, 5), ' )', ',')"
        feature = (
            "ST_AsGeoJSON(found.*)"
            if kind == "geography"
            else ("ST_AsGeoJSON((SELECT f FROM (SELECT id, ST_Transform(g, 4326)) AS f))")
        )
        for label, name, value in [
            ("range", "r", RADIUS),
            ("10 nearest", "k", 10),
            ("100 nearest", "k", 100),
        ]:
            wanted = f"{name} => {value}"
            candidates, near, served, aggregated = median_latencies(
                server,
                [
                    "SELECT count(*) FROM "
                    f"nvdd_candidates_near(NULL::places, nvdd_cell({user}), {wanted})",
                    f"SELECT count(*) FROM nvdd_near(NULL::places, {user}, {wanted})",
                    "SELECT body FROM "
                    f"nvdd_serve(NULL::places, 'zone=' || {listed} || '&{name}={value}', '{{id}}')",
                    f"SELECT json_agg({feature}::json) "
                    f"FROM nvdd_candidates_near(NULL::places, {box}, {wanted}) AS found",
                ],
                3000,
                side - 3000,
            )
            print_row(label, kind, f"{candidates / near:.2f}", f"{served / aggregated:.2f}")
    database.execute("DROP TABLE places")


def median_times(database, queries_for, count):
    """Runs queries_for(chance) in turns, with new arguments each time."""
    chance = random.Random(1)
    times = []
    for _ in range(count):
        times.append([])
        for query in queries_for(chance):
            start = time.perf_counter()
            database.execute(query).fetchall()
            times[-1].append(time.perf_counter() - start)
    return [statistics.median(own) for own in zip(*times)]


def load_city(database, table, rows, radius, column):
    point = "ST_Point(25 + away * cos(angle) / 55800, 60 + away * sin(angle) / 111400, 4326)"
    database.execute(
        f"""DROP TABLE IF EXISTS {table};
            CREATE TABLE {table} AS SELECT id, {column.format(point)} AS g
            FROM (SELECT id, {radius} AS away, 2 * pi() * random() AS angle
                  FROM generate_series(1, {rows}) AS id) AS polar;
            CREATE INDEX ON {table} USING gist (g)"""
    )
    database.execute(f"VACUUM FREEZE ANALYZE {table}")


def city_table(database, rows):
    print_header(
        "City",
        "Column",
        "km",
        "`nvdd_near` over the open query (target 10 at 25 km, and 30 at 600)",
        "The candidates",
    )
    for city, radius in CITIES.items():
        for name, column in COLUMNS.items():
            load_city(database, "city", rows, radius, column)
            for km in (25, 600):

                def queries_for(chance):
                    angle = chance.uniform(0, 2 * math.pi)
                    x, y = 25 + km * math.cos(angle) / 55.8, 60 + km * math.sin(angle) / 111.4
                    user = f"ST_Point({x}, {y}, 4326)"
                    return [
                        f"SELECT * FROM city ORDER BY g <-> {column.format(user)} LIMIT 10",
                        f"SELECT * FROM nvdd_near(NULL::city, {user}, k => 10)",
                        "SELECT * FROM "
                        f"nvdd_candidates_near(NULL::city, nvdd_cell({user}), k => 10)",
                    ]

                plain, near, candidates = median_times(database, queries_for, 300)
                print_row(city, name, str(km), f"{near / plain:.1f}", f"{candidates / plain:.1f}")


def refusal_table(database, rows):
    print_header(
        "Refusing the whole world", f"{rows:,} rows, ms", "10 times as many", "Ratio (target 1.5)"
    )
    tables = {"city": rows, "metropolis": 10 * rows}
    for table, size in tables.items():
        load_city(database, table, size, CITIES["thinning out"], COLUMNS["geography"])
        # Otherwise only the smaller table would be in PostgreSQL's own buffers.
        database.execute(f"SELECT pg_prewarm('{table}')")
    for wanted in ("r=300", "k=10"):
        query = f"zone=-180,-90,180,90&{wanted}"
        calls = [f"SELECT status FROM nvdd_serve(NULL::{t}, '{query}', '{{id}}')" for t in tables]
        assert [one(database, call) for call in calls] == [422, 422]
        small, large = median_times(database, lambda _: calls, 100)
        print_row(wanted, f"{1000 * small:.1f}", f"{1000 * large:.1f}", f"{large / small:.2f}")
    database.execute("DROP TABLE city, metropolis")


def memory_table(server, database, calls):
    print_header("Function", f"MB that a backend grows by, from 1,000 calls to {calls:,}")
    load_city(database, "few", 20, "3000 * random()", COLUMNS["geography"])
    user = "ST_Point(25 + i % 1000 * 1e-5, 60, 4326)"
    for call in [
        f"nvdd_near(NULL::few, {user}, r => 300)",
        f"nvdd_search(NULL::few, {user}, 300)",
        f"nvdd_candidates(NULL::few, nvdd_cell({user}::geography))",
        f"nvdd_candidates_near(NULL::few, nvdd_cell({user}), r => 300)",
        "nvdd_serve(NULL::few, 'zone=25,60,25.01,60.01&r=' || i % 1000, '{id}')",
    ]:
        peaks = []
        with server.connect("bench") as fresh:
            status = Path(f"/proc/{fresh.info.backend_pid}/status")
            for count in (1000, calls):
                # In the select list, generate_series keeps none of its rows.
                numbers = f"(SELECT generate_series(1, {count}) AS i) AS numbers"
                fresh.execute(f"SET enable_memoize = off; SELECT count(*) FROM {numbers}, {call}")
                peaks.append(int(re.search(r"VmHWM:\s+(\d+)", status.read_text())[1]))
        print_row(call.split("(")[0], f"{(peaks[1] - peaks[0]) / 1024:.1f}")


def zone_tables(server, database, rows):
    rows_table(database)
    time_table(server, database, rows)
    city_table(database, rows)
    refusal_table(database, rows)
    memory_table(server, database, rows)
