"""Timing, and printing what it finds as Markdown."""

import statistics
import tempfile
import time
from pathlib import Path

from harness.server import postgres_program, run

ORIGIN_X, ORIGIN_Y = 300_000, 6_600_000
PGBENCH_SECONDS = 10


def print_row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*cells):
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def seconds(database, *queries, repeats=3):
    """The best time of each query, run in turns."""
    times = [[] for _ in queries]
    for _ in range(repeats):
        for query, own in zip(queries, times):
            start = time.perf_counter()
            database.execute(query)
            own.append(time.perf_counter() - start)
    return [min(own) for own in times]


def median_latencies(server, queries, low, high):
    """In ms, from one pgbench run that mixes the queries, with :x and :y drawn anew for each.

    The first half is left out: there a new backend is still mapping shared memory in.
    """
    choose = "".join(f"\\set {axis} random({low}, {high})\n" for axis in "xy")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        options = ["--no-vacuum", f"--time={PGBENCH_SECONDS}", "--log", f"--log-prefix={name}/log"]
        for number, query in enumerate(queries):
            (folder / str(number)).write_text(f"{choose}{query};\n")
            options.append(f"--file={folder / str(number)}")
        run([postgres_program("pgbench"), *options, "bench"], env=server.environment())
        (log,) = folder.glob("log.*")
        lines = [line.split() for line in log.read_text().splitlines()]
    settled = lines[len(lines) // 2 :]
    return [
        statistics.median(int(line[2]) for line in settled if int(line[3]) == number) / 1000
        for number in range(len(queries))
    ]
