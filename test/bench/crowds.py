"""nvdd_partition and nvdd_cell_in, beside the SQL that one would write by hand."""

from timing import ORIGIN_X, ORIGIN_Y, median_latencies, print_header, print_row, seconds

from nvdd_tools.server import one

SIDE = 200_000


def crowd_table(server, database, rows):
    database.execute(
        f"""
        CREATE TABLE people AS
            SELECT ST_Point({ORIGIN_X} + {SIDE} * (random() + random()) / 2,
                            {ORIGIN_Y} + {SIDE} * (random() + random()) / 2, 3067) AS g
            FROM generate_series(1, {10 * rows})"""
    )
    database.execute("VACUUM FREEZE ANALYZE people")
    print_header("Work", "nvdd", "By hand", "Ratio", "Target")
    counted = (
        "SELECT count(*) FROM (SELECT count(*) FROM people GROUP BY ST_SnapToGrid(g, 250)) AS c"
    )
    ks = (10, 100, 10_000)
    theirs, *times = seconds(
        database,
        counted,
        *(f"SELECT count(*) FROM nvdd_partition('people', {k})" for k in ks),
        repeats=1,
    )
    for k, ours in zip(ks, times):
        label = f"`nvdd_partition` of {10 * rows:,} rows, k = {k:,}"
        print_row(label, f"{ours:.1f} s", f"{theirs:.1f} s", f"{ours / theirs:.2f}", "5")

    database.execute(
        """
        CREATE TABLE crowd AS SELECT * FROM nvdd_partition('people', 80);
        CREATE INDEX ON crowd USING gist (cell); ANALYZE crowd; DROP TABLE people"""
    )
    label = f"`nvdd_cell_in`, {one(database, 'SELECT count(*) FROM crowd'):,} cells"
    user = f"ST_Point({ORIGIN_X} + :x, {ORIGIN_Y} + :y, 3067)"
    phone = "ST_Point(24 + :x / 1e5, 60 + :y / 2e5, 4326)"
    for name, point, by_hand in [
        (label, user, f"SELECT cell FROM crowd WHERE ST_Covers(cell, {user}) LIMIT 1"),
        (
            "the same from longitude/latitude",
            phone,
            "SELECT ST_Transform(cell, 4326) FROM crowd "
            f"WHERE ST_Covers(cell, ST_Transform({phone}, 3067)) LIMIT 1",
        ),
    ]:
        queries = [f"SELECT nvdd_cell_in({point}, 'crowd')", by_hand]
        ours, theirs = median_latencies(server, queries, SIDE // 10, SIDE * 9 // 10)
        print_row(name, f"{ours:.3f} ms", f"{theirs:.3f} ms", f"{ours / theirs:.2f}", "1")

    users = "(SELECT ST_Centroid(cell) AS g FROM crowd OFFSET 0) AS users"
    ours, theirs = seconds(
        database,
        f"SELECT count(nvdd_cell_in(g, 'crowd')) FROM {users}",
        f"SELECT count((SELECT cell FROM crowd WHERE ST_Covers(cell, g) LIMIT 1)) FROM {users}",
    )
    label = "the same for a point of each cell, in one statement"
    print_row(label, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}", "")
