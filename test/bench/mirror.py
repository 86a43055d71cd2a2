"""nvdd_mirror, beside the open query through postgres_fdw."""

import random
import re
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from relay import Relay
from searches import POINTS, RADIUS, TOWN, link_both_ways, load, reach
from timing import median_latencies, print_header, print_row, seconds

from harness.provider import queries_in

DELAY = 0.02
EMPTY = """DROP TABLE IF EXISTS nearby; CREATE TABLE nearby (LIKE places);
           CREATE INDEX ON nearby USING gist (g)"""


def searches(kind, count):
    """Each is a call of the mirror and a query of {table}. 40 cells, 3 radii, 8 kinds."""
    chance = random.Random(1)
    cells = chance.sample([(x, y) for x in range(3, 12) for y in range(3, 12)], 40)
    for _ in range(count):
        user = POINTS[kind].format(*(1000 * (at + chance.random()) for at in chance.choice(cells)))
        r, wanted = chance.choice([300, 500, 1000]), chance.randrange(8)
        yield (
            f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({user}), {r})",
            f"SELECT * FROM {{table}} WHERE ST_DWithin(g, {user}, {r}) AND id % 8 = {wanted}",
        )


def statements_heard(server, trusted, holder, kind):
    def ask(share):
        with trusted.connect("bench") as own:
            for call, query in share:
                own.execute(call)
                own.execute(query.format(table="nearby"))

    asked = list(searches(kind, 2000))
    holder.execute("ALTER DATABASE bench SET log_statement = 'all'")
    offset = server.log.stat().st_size
    with ThreadPoolExecutor(20) as pool:
        list(pool.map(ask, (asked[i::20] for i in range(20))))
    holder.execute("ALTER DATABASE bench RESET log_statement")
    return len(queries_in(server.log_since(offset)))


def mean_times(client, kind):
    """In ms. The plain query runs in turns with every twentieth search."""
    ours, plain = [], []
    for number, (call, query) in enumerate(searches(kind, 2000)):
        ours.append(sum(seconds(client, call, query.format(table="nearby"), repeats=1)))
        if number % 20 == 0:
            plain += seconds(client, query.format(table="open"), repeats=1)
    return 1000 * statistics.mean(ours), 1000 * statistics.mean(plain)


def timed_with_memory(trusted, set_up, query):
    """Seconds, and by how many MB a new backend's own memory grew at most."""
    with trusted.connect("bench") as own, ThreadPoolExecutor() as pool:
        own.execute(f"{set_up}; SELECT FROM open LIMIT 1; CHECKPOINT")
        status = Path(f"/proc/{own.info.backend_pid}/status")
        running, sizes = pool.submit(seconds, own, query, repeats=1), []
        while not sizes or not running.done():
            sizes.append(int(re.search(r"RssAnon:\s+(\d+)", status.read_text())[1]))
            time.sleep(0.05)
        return running.result()[0], (max(sizes) - sizes[0]) / 1024


def compare(label, kind, ours, plain, unit, target):
    print_row(
        label, kind, f"{ours:.2f} {unit}", f"{plain:.2f} {unit}", f"{ours / plain:.3f}", target
    )


def mirror_table(sandbox, server, holder, rows):
    trusted = sandbox.nvdd_server("mirroring", shared_buffers="1GB", max_wal_size="8GB")
    client = trusted.create_database("bench", "nvdd")
    relay = Relay(sandbox, "distant", server, DELAY)
    link_both_ways(client, server)
    print_header("Work", "Column", "nvdd", "Plain", "Ratio", "Target")
    for kind, point in POINTS.items():
        side = load(holder, client, rows, kind)
        client.execute(EMPTY)
        heard = statements_heard(server, trusted, holder, kind)
        print_row("20 connections: queries heard", kind, str(heard), "2000", "", "20")

        client.execute(EMPTY)
        reach(client, relay)
        compare("at 20 ms, from empty: mean time", kind, *mean_times(client, kind), "ms", "0.05")
        reach(client, server)

        everything = (
            "SELECT nvdd_mirror('places', 'nearby', "
            f"nvdd_cell({point.format(side / 2, side / 2)}), {0.52 * side})"
        )
        for label, set_up in (("no index", EMPTY.split("CREATE INDEX")[0]), ("indexed", EMPTY)):
            plain, _ = timed_with_memory(trusted, set_up, "INSERT INTO nearby TABLE open")
            ours, grown = timed_with_memory(trusted, set_up, everything)
            assert client.execute("SELECT count(*) FROM nearby").fetchone() == (rows,)
            compare(
                f"first fill of {rows:,} rows, {label} (+{grown:.0f} MB)",
                kind,
                ours,
                plain,
                "s",
                "2",
            )

        client.execute("VACUUM ANALYZE nearby")
        user = point.format(":x", ":y")
        query = (
            f"SELECT *, ST_Distance(g, {user}) FROM {{}} WHERE ST_DWithin(g, {user}, "
            f"{RADIUS}) ORDER BY 3"
        )
        call = f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({user}), {RADIUS})"
        client.execute(
            "TRUNCATE nearby; SELECT nvdd_mirror('places', 'nearby', "
            f"nvdd_cell({point.format(TOWN / 2, TOWN / 2)}), {TOWN / 2}); ANALYZE nearby"
        )
        times = median_latencies(
            trusted,
            [f"{call};\n{query.format('nearby')}", query.format("open")],
            3000,
            TOWN - 3000,
        )
        compare("fresh tiles, then 100 rows", kind, *times, "ms", "0.7")
    holder.execute("DROP TABLE places")
