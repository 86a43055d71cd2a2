"""Plain queries through nvdd's wrapper, beside the same queries through postgres_fdw."""

from relay import Relay
from searches import POINTS, RADIUS, link_both_ways, load, queries_for, reach
from timing import median_latencies, print_header, print_row, seconds

from harness.places import load_places, residents

DELAY = 0.02
# (label, arguments of nvdd_near, the targets at 20 ms and on a Unix socket)
CASES = [("a radius", f"{RADIUS}", "0.33", "1.2"), ("the 10 nearest", "k => 10", "0.5", "1.5")]


def compare(label, kind, ours, peer, target):
    print_row(label, kind, f"{ours:.2f}", f"{peer:.2f}", f"{ours / peer:.3f}", target)


def many_users(holder, client):
    region, people = residents(holder, 1000, seed=1)
    load_places(client, people, "users")
    load_places(holder, residents(holder, 20_000, seed=2)[1], "shops")
    client.execute(
        """CREATE SCHEMA peer; ALTER SERVER open OPTIONS (ADD use_remote_estimate 'true');
           IMPORT FOREIGN SCHEMA public LIMIT TO (shops) FROM SERVER open INTO peer;
           IMPORT FOREIGN SCHEMA public LIMIT TO (shops) FROM SERVER provider INTO public"""
    )
    # OFFSET makes the peer ask for each user, where it might fetch the whole table.
    query = """SELECT count(*) FROM users AS u,
               LATERAL (SELECT FROM {}.shops WHERE ST_DWithin(geog, u.geog, 300) OFFSET 0) AS s"""
    times = seconds(client, query.format("public"), query.format("peer"), repeats=1)
    compare(f"1,000 users of {region}, 20 ms away", "geography", *(1e3 * t for t in times), "0.2")
    holder.execute("DROP TABLE shops")


def wrapper_table(sandbox, server, holder, rows):
    trusted = sandbox.nvdd_server("trusted")
    client = trusted.create_database("bench", "nvdd")
    relay = Relay(sandbox, "far", server, DELAY)
    link_both_ways(client, server)
    print_header("Search", "Column", "nvdd, ms", "postgres_fdw, ms", "Ratio", "Target")
    for kind in POINTS:
        side = load(holder, client, rows, kind)
        for where, host in (("Unix socket", server), ("20 ms away", relay)):
            reach(client, host)
            for label, arguments, *targets in CASES:
                near, plain = queries_for(kind, arguments)
                queries = [plain, near, plain.replace("FROM places", "FROM open")]
                ours, by_near, peer = median_latencies(trusted, queries, 3000, side - 3000)
                compare(f"{label}, {where}", kind, ours, peer, targets[host is server])
                compare("the same with `nvdd_near`", kind, by_near, peer, "")
    many_users(holder, client)
    holder.execute("DROP TABLE places")
