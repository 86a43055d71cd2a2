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
# (label, is remote, arguments, target)
CASES = [
    ("provider, range", True, f"{RADIUS}", "3"),
    ("provider, 10 nearest", True, "k => 10", "3"),
    ("provider, range, iota = r", True, f"{RADIUS}, iota => {RADIUS}", ""),
    ("local, range", False, f"{RADIUS}", "1.8"),
    ("local, 10 nearest", False, "k => 10", "3"),
    ("local, range, iota = r", False, f"{RADIUS}, iota => {RADIUS}", ""),
]
LARGER = [
    ("provider, range, 10 times the table", True, f"{RADIUS}", ""),
    ("local, range, 10 times the table", False, f"{RADIUS}", ""),
]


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
    """The same, with the table as a foreign table of `client` too."""
    side, column = load_table(holder, rows, kind), column_type(kind)
    client.execute(
        f"""DROP FOREIGN TABLE IF EXISTS places;
            CREATE FOREIGN TABLE places (id int, g {column}) SERVER provider; ANALYZE places"""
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


def search_table(sandbox, server, holder, rows):
    """`server` holds the places: as a local table, and as the provider of a second server."""
    trusted = sandbox.nvdd_server("trusted")
    client = trusted.create_database("bench", "nvdd")
    link_provider(client, "provider", server)
    client.execute("ALTER SERVER provider OPTIONS (SET dbname 'bench')")
    print_header("Search", "Column", "`nvdd_near`, ms", "Plain, ms", "Ratio", "Target")
    for kind in POINTS:
        for size, cases in ((rows, CASES), (10 * rows, LARGER)):
            side = load(holder, client, size, kind)
            for label, is_remote, arguments, target in cases:
                ours, plain = median_latencies(
                    trusted if is_remote else server, queries_for(kind, arguments), 3000, side - 3000
                )
                print_row(label, kind, f"{ours:.2f}", f"{plain:.2f}", f"{ours / plain:.2f}", target)
    holder.execute("DROP TABLE places")
