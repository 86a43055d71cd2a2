"""nvdd_redact beside ST_Difference, on long tracks that pass their zones many times."""

from timing import print_header, print_row, seconds

FIXES, TRACKS = 100_000, 5
# A spiral never crosses itself, which is ST_Difference's best case. Each track has its own home.
SPIRALS = f"""
    SELECT home, ST_MakeLine(ST_PointZM(ST_X(home) + 0.1 * share * cos(60 * share),
                                        ST_Y(home) + 0.05 * share * sin(60 * share), 9, i, 4326)
                             ORDER BY i) AS line
    FROM generate_series(1, {TRACKS}) AS n, ST_Point(24 + 0.31 * n, 60 + 0.13 * n, 4326) AS home,
         generate_series(1, {{0}}) AS i, CAST(i::float8 / {{0}} AS float8) AS share
    GROUP BY home"""
CELL = "nvdd_cell(home, slack => 250)"
CASES = {
    "geometry": ("line", CELL),
    "geometry, and a zone of 2,000 vertices": ("line", "ST_Buffer(home, 0.02, 500)"),
    "projected geometry": ("ST_Transform(line, 3067)", f"ST_Transform({CELL}, 3067)"),
    "geography": ("line::geography", f"{CELL}::geography"),
}


def track_table(database):
    print_header(
        f"A track of {FIXES:,} fixes",
        "nvdd_redact",
        "ST_Difference",
        "Ratio",
        "Growth for ten times the fixes",
        "The same for ST_Difference",
    )
    for label, (track, zone) in CASES.items():
        for table, fixes in (("rides", FIXES), ("long_rides", 10 * FIXES)):
            database.execute(
                f"""DROP TABLE IF EXISTS {table};
                    CREATE TABLE {table} AS SELECT {track} AS track, {zone} AS zone
                    FROM ({SPIRALS.format(fixes)}) AS spirals"""
            )
        # ST_Difference has no form for geography.
        back = "::geography" if label == "geography" else ""
        calls = [
            "nvdd_redact(track, zone)",
            f"ST_Difference(track::geometry, zone::geometry){back}",
        ]
        tables = ("rides", "long_rides")
        queries = [f"SELECT count({call}) FROM {table}" for table in tables for call in calls]
        ours, theirs, our_long, their_long = seconds(database, *queries, repeats=7)
        times = [f"{1000 * each / TRACKS:.1f} ms" for each in (ours, theirs)]
        growths = [f"{our_long / ours:.1f}", f"{their_long / theirs:.1f}"]
        print_row(label, *times, f"{ours / theirs:.2f}", *growths)
    many_parts_table(database)


def many_parts_table(database):
    """The zone is the home's cell, alone or with 9,999 cells of other towns."""
    print_header("20,000 fixes", "One cell", "10,000 cells", "Ratio (target 20)")
    for kind in ("geometry", "geography"):
        database.execute(
            f"""DROP TABLE rides;
                CREATE TABLE rides AS
                SELECT line::{kind} AS track, {CELL}::{kind} AS cell,
                       (SELECT ST_Collect(nvdd_cell(
                            ST_Translate(home, i % 100 * 0.3, i / 100 * 0.1), slack => 250))
                        FROM generate_series(0, 9999) AS i)::{kind} AS cells
                FROM ({SPIRALS.format(20_000)}) AS spirals"""
        )
        queries = [f"SELECT count(nvdd_redact(track, {z})) FROM rides" for z in ("cell", "cells")]
        few, many = seconds(database, *queries, repeats=7)
        times = [f"{1000 * each / TRACKS:.1f} ms" for each in (few, many)]
        print_row(kind, *times, f"{many / few:.1f}")
