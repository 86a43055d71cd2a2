"""The scalar functions, beside ST_Buffer and ST_Expand on the same rows."""

from timing import ORIGIN_X, ORIGIN_Y, median_latencies, print_header, print_row, seconds

from harness.server import one

PUBLISHED = ["I", "II", "III", "I_alpha", "II_alpha", "III_alpha"]
DRAWN = ["uniform", *PUBLISHED]
# (label, expression, table, target). The tables' r, iota, n, model and key differ in each row.
CASES = [
    ("`ST_Expand`, the floor", "ST_Expand(g, r)", "flat", ""),
    ("`nvdd_conceal`", "nvdd_conceal(g, 5, r)", "flat", "8"),
    ("the same, n and iota vary", "nvdd_conceal(g, n, r, iota => iota)", "flat", ""),
    *((f"model `{m}`", f"nvdd_conceal(g, 5, r, '{m}')", "flat", "8") for m in DRAWN),
    ("the model varies", "nvdd_conceal(g, 5, r, model)", "flat", ""),
    ("`nvdd_conceal_keyed`", "nvdd_conceal_keyed(g, 5, r, 500, key)", "flat", "4"),
    ("`nvdd_cell`", "nvdd_cell(g, iota)", "flat", "8"),
    ("`nvdd_cover` of a stored cell", "nvdd_cover(cell, r)", "flat", "6"),
    ("`nvdd_mask` of a stored cell", "nvdd_mask(cell, model)", "flat", ""),
    ("`nvdd_conceal`", "nvdd_conceal(g, 5, r)", "round", "5"),
    ("model `uniform`", "nvdd_conceal(g, 5, r, 'uniform')", "round", "5"),
    ("model `II`", "nvdd_conceal(g, 5, r, 'II')", "round", ""),
    ("`nvdd_conceal_keyed`", "nvdd_conceal_keyed(g, 5, r, 500, key)", "round", "4"),
    ("`nvdd_cell`", "nvdd_cell(g, iota)", "round", "3"),
    ("`nvdd_cover` of a stored cell", "nvdd_cover(cell, r)", "round", "2"),
]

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


def create_tables(database, rows):
    database.execute(GEOS_ZONE)
    database.execute(
        f"""
        CREATE TABLE flat_points AS
            SELECT ST_Point({ORIGIN_X} + 1e5 * random(), {ORIGIN_Y} + 1e5 * random(), 3067) AS g,
                   100 + 900 * random() AS r, 300 + 400 * random() AS iota, 4 + i % 3 AS n,
                   (ARRAY{PUBLISHED})[1 + i % 6] AS model, decode(md5(i::text), 'hex') AS key
            FROM generate_series(1, {rows}) AS i;
        CREATE TABLE round_points AS
            SELECT ST_Transform(g, 4326)::geography AS g, r, iota, key FROM flat_points;
        CREATE TABLE flat_cells AS SELECT nvdd_cell(g) AS cell, r, model FROM flat_points;
        CREATE TABLE round_cells AS SELECT nvdd_cell(g) AS cell, r FROM round_points;
        CREATE TABLE strips AS
            SELECT g, {", ".join(f"strip(g, {i}) AS s{i}" for i in range(1, 6))}
            FROM (SELECT nvdd_conceal(g, 5, r, 'II') AS g
                  FROM flat_points LIMIT {rows // 10}) AS s"""
    )
    database.execute("VACUUM FREEZE ANALYZE")


def shared_space_table(server, database):
    database.execute("CREATE INDEX ON round_points USING gist (g); ANALYZE round_points")
    point = one(database, "SELECT g::text FROM round_points LIMIT 1")
    call = f"nvdd_conceal('{point}'::geography, 5, 300)"
    written_out = f"'{one(database, f'SELECT {call}::text')}'::geography"
    search = "SELECT count(*) FROM round_points WHERE ST_Intersects(g, {})"
    ours, fixed = median_latencies(server, [search.format(call), search.format(written_out)], 0, 1)
    print_header("The default space", "Ratio", "Target")
    print_row("a query with the call, over one with its polygon", f"{ours / fixed:.2f}", "1.2")
    for n, target in ((4, "1.2"), (5, "1.6")):
        worst = one(
            database,
            f"""SELECT max(ST_Area(nvdd_conceal(p, {n}, 300))
                           / (ST_Area(cell) + 300 * ST_Perimeter(cell) + pi() * 300 ^ 2))
                FROM generate_series(-89, 89, 0.1) AS lat,
                     CAST(ST_Point(25, lat) AS geography) AS p, nvdd_cell(p) AS cell""",
        )
        print_row(f"area for n = {n}, over the least, at worst", f"{worst:.2f}", target)


def scalar_table(server, database, rows):
    create_tables(database, rows)
    print_header("Work", "Type", "µs a row", "`ST_Buffer`, µs", "Times faster", "Target")
    for label, expression, kind, target in CASES:
        table = f"{kind}_cells" if "(cell" in expression else f"{kind}_points"
        # In turns, so that a machine whose speed drifts treats both alike.
        ours, theirs = seconds(
            database,
            f"SELECT count({expression}) FROM {table}",
            f"SELECT count(ST_Buffer(g, r, 2)) FROM (TABLE {kind}_points LIMIT {rows // 10}) AS p",
        )
        ours, theirs = ours / rows * 1e6, theirs / (rows // 10) * 1e6
        kind = "projected" if kind == "flat" else "geography"
        print_row(label, kind, f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}", target)

    geos = "g"
    for edge in range(1, 6):
        geos = f"ST_Intersection({geos}, s{edge})"
    ours, theirs = seconds(
        database,
        "SELECT count(nvdd_anonymity_zone(g)) FROM strips",
        f"SELECT count({geos}) FROM strips",
        repeats=2,
    )
    print(f"\nnvdd_anonymity_zone is {theirs / ours:.0f} times faster than five ST_Intersection.")
    shared_space_table(server, database)
    database.execute("DROP TABLE flat_points, round_points, flat_cells, round_cells, strips")
