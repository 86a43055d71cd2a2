"""`make bench`: nvdd beside what PostGIS does for like work, as ratios from one run."""

import argparse
import math
import os
import platform
import random
import re
import statistics
import time
from pathlib import Path

from nvdd_tools.server import Connection, Sandbox, Server, one, postgres_program, run

MODELS = ["uniform", "I", "II", "III", "I_alpha", "II_alpha", "III_alpha"]
RADIUS = 100
RESULTS = 100
PGBENCH_SECONDS = 30
ORIGIN_X, ORIGIN_Y = 300_000, 6_600_000

# Each strip is built from its edge's own ends, which is faster than a flat ST_Buffer.
GEOS_ZONE = """
    CREATE FUNCTION strip(space geometry, edge int) RETURNS geometry IMMUTABLE
        LANGUAGE plpgsql AS $$
    DECLARE
        a geometry = ST_PointN(ST_ExteriorRing(space), edge);
        b geometry = ST_PointN(ST_ExteriorRing(space), edge + 1);
        ax float8 = ST_X(a); ay float8 = ST_Y(a); bx float8 = ST_X(b); "by" float8 = ST_Y(b);
        dx float8 = 9 * (ay - "by"); dy float8 = 9 * (bx - ax);
    BEGIN
        RETURN ST_SetSRID(ST_MakePolygon(ST_MakeLine(ARRAY[
            ST_Point(ax - dx, ay - dy), ST_Point(bx - dx, "by" - dy), ST_Point(bx + dx, "by" + dy),
            ST_Point(ax + dx, ay + dy), ST_Point(ax - dx, ay - dy)])), 3067);
    END $$"""


def seconds(database: Connection, expression: str, table: str, repeats: int) -> float:
    """The best of several scans that evaluate the expression for each row."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        database.execute(f"SELECT count({expression}) FROM {table}")
        times.append(time.perf_counter() - start)
    return min(times)


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def scalar_table(database: Connection, rows: int) -> None:
    database.execute(GEOS_ZONE)
    database.execute(
        f"""
        CREATE TABLE flat AS
            SELECT ST_Point({ORIGIN_X} + 1e5 * random(), {ORIGIN_Y} + 1e5 * random(), 3067) AS g
            FROM generate_series(1, {rows});
        CREATE TABLE round AS SELECT ST_Transform(g, 4326)::geography AS g FROM flat;
        CREATE TABLE spaces AS SELECT nvdd_conceal(g, 5, {RADIUS}, 'II') AS g FROM flat;
        CREATE TABLE strips AS
            SELECT g, {", ".join(f"strip(g, {i}) AS s{i}" for i in range(1, 6))} FROM spaces"""
    )
    database.execute("VACUUM FREEZE ANALYZE")
    print_row("Work", "µs a row", "Beside", "µs a row", "Times faster", "Target")
    print_row(*["---"] * 6)

    def compare(work: str, ours: float, beside: str, theirs: float, target: str) -> None:
        print_row(
            work,
            f"{ours / rows * 1e6:.2f}",
            beside,
            f"{theirs / rows * 1e6:.2f}",
            f"{theirs / ours:.1f}",
            target,
        )

    buffer = f"ST_Buffer(g, {RADIUS}, 2)"
    flat_buffer = seconds(database, buffer, "flat", 3)
    for model in MODELS:
        ours = seconds(database, f"nvdd_conceal(g, 5, {RADIUS}, '{model}')", "flat", 3)
        compare(f"`nvdd_conceal`, projected, `{model}`", ours, "`ST_Buffer`", flat_buffer, "8")
    keyed = f"nvdd_conceal_keyed(g, 5, {RADIUS}, {RADIUS}, 'sixteen-byte-key')"
    compare(
        "`nvdd_conceal_keyed`, projected",
        seconds(database, keyed, "flat", 3),
        "`ST_Buffer`",
        flat_buffer,
        "4",
    )
    compare(
        "`nvdd_conceal`, geography",
        seconds(database, f"nvdd_conceal(g, 5, {RADIUS})", "round", 3),
        "`ST_Buffer`",
        seconds(database, buffer, "round", 1),
        "5",
    )
    geos = "g"
    for edge in range(1, 6):
        geos = f"ST_Intersection({geos}, s{edge})"
    compare(
        "`nvdd_anonymity_zone`",
        seconds(database, "nvdd_anonymity_zone(g)", "strips", 3),
        "`ST_Intersection`",
        seconds(database, geos, "strips", 1),
        "20",
    )
    database.execute("DROP TABLE flat, round, spaces, strips")


def median_latencies(server: Server, scripts: list[Path]) -> list[float]:
    """In ms, from one pgbench run that mixes the scripts.

    The first half is left out: there a new backend is still mapping shared memory in.
    """
    prefix = scripts[0].with_name("latencies")
    options = ["--no-vacuum", f"--time={PGBENCH_SECONDS}", "--log", f"--log-prefix={prefix}"]
    files = [f"--file={script}" for script in scripts]
    run([postgres_program("pgbench"), *options, *files, "bench"], env=server.environment())
    (log,) = prefix.parent.glob("latencies.*")
    lines = [line.split() for line in log.read_text().splitlines()]
    log.unlink()
    settled = lines[len(lines) // 2 :]
    return [
        statistics.median(int(line[2]) for line in settled if int(line[3]) == number) / 1000
        for number in range(len(scripts))
    ]


def pages_read(database: Connection, query: str, side: int) -> float:
    """The mean number of buffers that the query touches, which no cache changes."""
    chance = random.Random(0)
    pages = []
    for _ in range(200):
        filled = re.sub(r":[xy]\b", lambda _: str(chance.randint(400, side - 400)), query)
        plan = one(database, f"EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT * FROM {filled}")
        pages.append(sum(plan[0]["Plan"][f"Shared {kind} Blocks"] for kind in ("Hit", "Read")))
    return statistics.fmean(pages)


def search_row(
    sandbox: Sandbox, server: Server, database: Connection, rows: int, kind: str
) -> None:
    """The density is fixed, so a larger table is a larger area."""
    side = round(RADIUS * math.sqrt(math.pi * rows / RESULTS))
    point = {
        "geometry": f"ST_Point({ORIGIN_X} + {{}}, {ORIGIN_Y} + {{}}, 3067)",
        "geography": "ST_Point(25 + ({}) / 55800.0, 60 + ({}) / 111400.0)::geography",
    }[kind]
    srid = 3067 if kind == "geometry" else 4326
    database.execute(
        f"""
        DROP TABLE IF EXISTS places;
        CREATE TABLE places AS
            SELECT id, {point.format(*[f"{side} * random()"] * 2)}::{kind}(Point, {srid}) AS g
            FROM generate_series(1, {rows}) AS id;
        CREATE INDEX places_index ON places USING gist (g)"""
    )
    database.execute("VACUUM FREEZE ANALYZE places")
    database.execute("SELECT pg_prewarm('places'), pg_prewarm('places_index')")

    user = point.format(":x", ":y")
    queries = {
        "plain": f"places WHERE ST_DWithin(g, {user}, {RADIUS}) ORDER BY ST_Distance(g, {user})",
        "nvdd": f"nvdd_search(NULL::places, {user}, {RADIUS})",
    }
    for name, query in queries.items():
        choose = "".join(f"\\set {axis} random(400, {side - 400})\n" for axis in "xy")
        (sandbox.root / name).write_text(f"{choose}SELECT * FROM {query};\n")
    plain, ours = median_latencies(server, [sandbox.root / name for name in queries])
    pages = pages_read(database, queries["nvdd"], side)
    times = [f"{ours:.2f}", f"{plain:.2f}", f"{ours / plain:.1f}"]
    print_row(kind, f"{rows:,}", f"{pages:.0f}", *times, "3")


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench", usage="make bench [ROWS=1000000]")
    parser.add_argument("--rows", type=int, default=1_000_000)
    rows = parser.parse_args().rows
    with Sandbox() as sandbox:
        server = sandbox.nvdd_server(
            "bench",
            shared_buffers="2GB",
            maintenance_work_mem="1GB",
            max_parallel_workers_per_gather="0",
            max_wal_size="8GB",
        )
        database = server.create_database("bench", "nvdd")
        database.execute("CREATE EXTENSION pg_prewarm; SELECT setseed(0)")
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        print(
            f"{processor[0] if processor else platform.machine()}, {os.cpu_count()} cores; "
            f"PostgreSQL {one(database, 'SHOW server_version').split()[0]}, "
            f"PostGIS {one(database, 'SELECT postgis_lib_version()')}, "
            f"GEOS {one(database, 'SELECT postgis_geos_version()').split('-')[0]}; {rows:,} rows\n"
        )
        scalar_table(database, rows)
        print()
        print_row(
            "Column",
            "Places",
            "Pages read",
            "`nvdd_search`, ms",
            "`ST_DWithin`, ms",
            "Times slower",
            "Target",
        )
        print_row(*["---"] * 7)
        for kind in ("geometry", "geography"):
            for size in (rows, 10 * rows):
                search_row(sandbox, server, database, size, kind)


if __name__ == "__main__":
    main()
