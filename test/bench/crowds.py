"""nvdd_partition and nvdd_cell_in, beside the SQL that one would write by hand."""

from timing import ORIGIN_X, ORIGIN_Y, median_latencies, print_header, print_row, seconds

from harness.server import one

SIDE = 200_000


def area_rows(database, rows):
    """About 100 people a row, off the lattice."""
    for name, grid, size, area, target in (
        ("squares", "ST_SquareGrid", 0.002, 0.002**2, "5"),
        ("hexagons", "ST_HexagonGrid", 150, 2.6 * 150**2, "20"),
    ):
        side, srid = (rows * area) ** 0.5, 4326 if name == "squares" else 3857
        database.execute(
            f"""CREATE TABLE areas AS SELECT geom, floor(200 * random()) AS people
                    FROM {grid}({size}, ST_MakeEnvelope(0, 0, {side}, {side}, {srid}));
                CREATE TABLE centres AS SELECT ST_Centroid(geom), people FROM areas"""
        )
        database.execute("VACUUM FREEZE ANALYZE areas, centres")
        for k in (1000, 10_000, 100_000):
            call = f"SELECT count(*) FROM nvdd_partition('{{}}', {k}, weight => 'people')"
            ours, theirs = seconds(
                database, call.format("areas"), call.format("centres"), repeats=1
            )
            label = f"`nvdd_partition` of {rows:,} {name}, k = {k:,}"
            print_row(label, f"{ours:.1f} s", f"{theirs:.1f} s", f"{ours / theirs:.2f}", target)
        database.execute("DROP TABLE areas, centres")


def crowd_table(server, database, rows):
    database.execute(
        f"""
        CREATE TABLE people AS
            SELECT ST_Point({ORIGIN_X} + {SIDE} * (random() + random()) / 2,
                            {ORIGIN_Y} + {SIDE} * (random() + random()) / 2, 3067) AS g
            FROM generate_series(1, {10 * rows})"""
    )
    database.execute("VACUUM FREEZE ANALYZE people")
    print_header("Work", "nvdd", "Beside", "Ratio", "Target")
    area_rows(database, rows)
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
