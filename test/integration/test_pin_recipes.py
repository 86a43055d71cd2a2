"""The recipes of docs/pins.md, run from the page's own text."""

import random

import pytest
from random_places import moved

from harness.manual import DOCS, examples
from harness.server import one

HOME = "ST_Point(24.944, 60.171, 4326)"


def pins_recipe(word):
    (sql,) = [sql for sql, _ in examples(DOCS / "pins.md") if word in sql]
    return sql


@pytest.fixture
def members(database, fresh_name):
    """The page's table, and the name that its role `visitor` has here."""
    visitor = fresh_name()
    database.execute(pins_recipe("CREATE TABLE members").replace("visitor", visitor))
    return database, visitor


def add_members(database, towns, count):
    """Their homes are kept apart, in a table that the page does not have."""
    database.execute(
        f"""SELECT setseed(0.5); TRUNCATE members;
            CREATE TABLE homes AS
            SELECT row_number() OVER () AS id,
                   ST_Point(x + random() / 25, y + random() / 50, 4326) AS home
            FROM (VALUES {towns}) AS towns (x, y), generate_series(1, {count});
            INSERT INTO members SELECT id, nvdd_cell(home, slack => 60) FROM homes"""
    )


def estimates(database, role, table):
    """The box that the role learns of each spatial column of the table."""
    columns = database.execute(
        "SELECT f_geometry_column FROM geometry_columns WHERE f_table_name = %s", [table]
    ).fetchall()
    with database.transaction():
        database.execute(f"SET LOCAL ROLE {role}; SET LOCAL client_min_messages = error")
        query = "SELECT ST_EstimatedExtent(%s::text, %s::text)::geometry::text"
        return [one(database, query, (table, column)) for (column,) in columns]


def test_statistics_say_nothing_of_where_in_its_cell_a_home_is(members):
    database, visitor = members
    seen = []
    for home in (HOME, "ST_Point(24.959, 60.175, 4326)"):
        insert = pins_recipe("CREATE TABLE members").split(";")[2].split(",\n")[0]
        database.execute(f"TRUNCATE members; {insert.replace(HOME, home)}; ANALYZE members")
        seen.append(estimates(database, visitor, "members"))
    assert seen[0] == seen[1] and len(seen[0]) == 2 and any(seen[0])


@pytest.mark.parametrize("has_view", [False, True])
def test_homes_that_must_be_kept_leave_no_statistics_and_no_index(members, has_view):
    database, visitor = members
    database.execute(pins_recipe("CREATE TABLE addresses"))
    database.execute("CREATE INDEX ON addresses USING gist (home); ANALYZE addresses")
    # Later versions of PostGIS ask for a grant, so the control has one.
    database.execute(f"GRANT SELECT ON addresses TO {visitor}")
    (box,) = estimates(database, visitor, "addresses")
    assert one(database, f"SELECT ST_MaxDistance(%s, ST_SetSRID({HOME}, 0))", [box]) < 1e-5

    cure = pins_recipe("SET STATISTICS").splitlines()
    if has_view:
        database.execute("CREATE VIEW labels AS TABLE addresses")
        page = (DOCS / "pins.md").read_text("utf-8")
        cure[1] = "DELETE" + page.split("`DELETE")[1].split("`")[0] + ";"
    database.execute("".join(cure))
    for _ in range(2):
        assert estimates(database, visitor, "addresses") == [None]
        database.execute("ANALYZE addresses")


def test_gps_noise_makes_no_pin_jump(members):
    database, _ = members
    add_members(database, "(24.9, 60.1)", 300)
    homes = database.execute("SELECT id, ST_X(home), ST_Y(home) FROM homes").fetchall()
    recipe = pins_recipe("UPDATE members").replace("24.9442, 60.1709", "%s, %s")
    recipe = recipe.replace("id = 1;", "id = %s RETURNING pin")

    def members_whose_pin_jumps(update):
        chance, count = random.Random(1), 0
        for number, *home in homes:
            fixes = [
                moved(moved(home, 0, chance.gauss(0, 15)), 90, chance.gauss(0, 15))
                for _ in range(20)
            ]
            count += len({one(database, update, (*fix, number)) for fix in fixes}) > 1
        return count

    assert members_whose_pin_jumps(recipe) == 0
    assert members_whose_pin_jumps(recipe.replace(", previous => zone", "")) > 15


def test_the_published_uncertainty_holds_the_home(members):
    database, _ = members
    add_members(database, "(24.9, 60.1), (179.95, -16.8), (-180, 89.98)", 200)
    database.execute("CREATE TABLE told (id, radius) AS " + pins_recipe("coordinateUncertainty"))
    is_within = """SELECT bool_and(ST_Distance(home::geography, pin::geography) <= radius)
                   FROM members JOIN told USING (id) JOIN homes USING (id)"""
    assert one(database, is_within)


def test_people_near_is_sent_a_cell_and_holds_the_nearest_pins_of_everyone_in_it(members):
    database, visitor = members
    add_members(database, "(24.93, 60.16)", 400)
    database.execute(pins_recipe("people_near").replace("visitor", visitor))
    askers = database.execute("SELECT home::text FROM homes LIMIT 30").fetchall()
    database.execute(f"SET ROLE {visitor}")
    nearest = "SELECT id FROM {} ORDER BY ST_Distance(pin::geography, %(me)s::geography) LIMIT 10"
    for (asker,) in askers:
        picked = nearest.format("people_near(nvdd_cell(%(me)s::geometry), 10)")
        expected = database.execute(nearest.format("members"), {"me": asker}).fetchall()
        assert database.execute(picked, {"me": asker}).fetchall() == expected


@pytest.mark.parametrize("seed", [0.1, 0.2, 0.3])
def test_each_cell_of_the_heatmap_has_five_riders(database, seed):
    database.execute(
        f"""SELECT setseed({seed});
            CREATE TABLE positions AS
            SELECT rider, ST_Point(x + 600 * random(), y + 600 * random(), 3067) AS geom
            FROM (SELECT rider, 9000 * random() + 38e4, 9000 * random() + 667e4, 300 ^ random()
                  FROM generate_series(1, 80) AS rider) AS riders (rider, x, y, fixes),
                 generate_series(1, fixes::int)"""
    )
    *_, view, heatmap, check, _ = pins_recipe("heatmap").split(";")
    database.execute(f"{view}; {heatmap}")
    cells, by_weight = database.execute(check).fetchone()
    unweighted = check.replace("heatmap", "nvdd_partition('positions', k => 5)")
    _, by_rows = database.execute(unweighted).fetchone()
    assert by_rows < 5 <= by_weight and cells > 5
