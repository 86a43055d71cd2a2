"""nvdd_near, beside the plain query that gives the same rows in order."""

import math

from timing import ORIGIN_X, ORIGIN_Y, median_latencies, print_header, print_row

from harness.provider import link_provider

RADIUS, RESULTS = 900, 100
TOWN = 15_000  # the side of the square that users with a mirror are in
POINTS = {
    "geometry": f"ST_Point({ORIGIN_X} + {{}}, {ORIGIN_Y} + {{}}, 3067)",
    "geography": "ST_Point(25 + ({}) / 55800.0, 60 + ({}) / 111400.0)::geography",
}
# (label, arguments, target)
CASES = [
    ("range", f"{RADIUS}", "1.8"),
    ("10 nearest", "k => 10", "3"),
    ("range, iota = r", f"{RADIUS}, iota => {RADIUS}", ""),
]
LARGER = [("range, 10 times the table", f"{RADIUS}", "")]


def column_type(kind):
    return f"{kind}(Point, {3067 if kind == 'geometry' else 4326})"


def load_table(holder, rows, kind):
    """The density is fixed, so a larger table is a larger area. Returns its side."""
    side = round(RADIUS * math.sqrt(math.pi * rows / RESULTS))
    column = column_type(kind)
    holder.execute(
        f"""
        DROP TABLE IF EXISTS places;
        CREATE TABLE places AS
            SELECT id, {POINTS[kind].format(*[f"{side} * random()"] * 2)}::{column} AS g
            FROM generate_series(1, {rows}) AS id;
        CREATE INDEX places_index ON places USING gist (g)"""
    )
    holder.execute("VACUUM FREEZE ANALYZE places")
    holder.execute("SELECT pg_prewarm('places'), pg_prewarm('places_index'); CHECKPOINT")
    return side


def load(holder, client, rows, kind):
    """The same. `client` gets it as `places` through the wrapper, and as `open` without."""
    side, column = load_table(holder, rows, kind), column_type(kind)
    client.execute(
        f"""DROP FOREIGN TABLE IF EXISTS places, open;
            CREATE FOREIGN TABLE places (id int, g {column}) SERVER provider;
            CREATE FOREIGN TABLE open (id int, g {column}) SERVER open
                OPTIONS (table_name 'places')"""
    )
    return side


def queries_for(kind, arguments):
    user = POINTS[kind].format(":x", ":y")
    ending = (
        f"ORDER BY g <-> {user} LIMIT 10"
        if arguments.startswith("k")
        else f"WHERE ST_DWithin(g, {user}, {RADIUS}) ORDER BY 3"
    )
    return [
        f"SELECT (place).*, distance FROM nvdd_near(NULL::places, {user}, {arguments})",
        f"SELECT *, ST_Distance(g, {user}) FROM places {ending}",
    ]


def link_both_ways(client, server):
    """The server `provider` is the wrapper's, and `open` is postgres_fdw's."""
    for name in ("provider", "open"):
        link_provider(client, name, server, is_private=name == "provider")
        client.execute(f"ALTER SERVER {name} OPTIONS (SET dbname 'bench')")
    client.execute("ALTER SERVER open OPTIONS (ADD fetch_size '2000')")


def reach(client, host):
    """`host` is a server or a relay."""
    for name, table in (("provider", "places"), ("open", "open")):
        client.execute(f"ALTER SERVER {name} OPTIONS (SET host '{host.directory}')")
        for _ in range(2):
            client.execute(f"SELECT FROM {table} LIMIT 1")


def search_table(server, holder, rows):
    print_header("Search", "Column", "`nvdd_near`, ms", "Plain, ms", "Ratio", "Target")
    for kind in POINTS:
        for size, cases in ((rows, CASES), (10 * rows, LARGER)):
            side = load_table(holder, size, kind)
            for label, arguments, target in cases:
                queries = queries_for(kind, arguments)
                ours, plain = median_latencies(server, queries, 3000, side - 3000)
                print_row(label, kind, f"{ours:.2f}", f"{plain:.2f}", f"{ours / plain:.2f}", target)
    holder.execute("DROP TABLE places")
