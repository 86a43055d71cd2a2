"""`make bench`: nvdd beside what PostGIS does for like work, as ratios from one run."""

import argparse
import os
import platform
import re
from pathlib import Path

from attack import attack_table
from crowds import crowd_table
from endpoint import endpoint_table
from first_guess import guess_table
from limits import limit_tables
from mirror import mirror_table
from native import native_table
from routes import route_table
from scalars import scalar_table
from searches import search_table
from service import service_table
from tracks import track_table
from wrapper import wrapper_table
from zones import zone_tables

from harness.server import Sandbox, one, run

PARTS = """scalars searches wrapper routes zones limits endpoint native tiles mirror service attack
crowds tracks guess""".split()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="make bench", usage=f"make bench [ROWS=1000000] [ONLY={'|'.join(PARTS)}]"
    )
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--only", choices=PARTS)
    arguments = parser.parse_args()
    rows = arguments.rows
    with Sandbox() as sandbox:
        server = sandbox.nvdd_server(
            "bench",
            shared_buffers="2GB",
            work_mem="64MB",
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
            f"GEOS {one(database, 'SELECT postgis_geos_version()').split('-')[0]}; {rows:,} rows"
        )
        if arguments.only in (None, "scalars"):
            scalar_table(server, database, rows)
        if arguments.only in (None, "searches"):
            search_table(server, database, rows)
        if arguments.only in (None, "wrapper"):
            wrapper_table(sandbox, server, database, rows)
        if arguments.only in (None, "routes"):
            route_table(database, rows)
        if arguments.only in (None, "zones"):
            zone_tables(server, database, rows)
        if arguments.only in (None, "limits"):
            limit_tables(sandbox, server, database, rows)
        if arguments.only in (None, "endpoint"):
            endpoint_table(sandbox, rows)
        if arguments.only in (None, "mirror"):
            mirror_table(sandbox, server, database, rows)
        if arguments.only in (None, "service"):
            service_table(sandbox)
        if arguments.only in (None, "attack"):
            attack_table(sandbox, server, database)
        if arguments.only in (None, "crowds"):
            crowd_table(server, database, rows)
        if arguments.only in (None, "tracks"):
            track_table(database)
    if arguments.only in (None, "native"):
        native_table()
    if arguments.only in (None, "tiles"):
        print(run(["node", Path(__file__).with_name("tile_log.js")]), end="")
    if arguments.only in (None, "guess"):
        guess_table()


if __name__ == "__main__":
    main()
