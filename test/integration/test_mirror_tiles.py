"""The list of a mirror's tiles: what keeps a tile fresh, and what outdates it."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from mirroring import (
    ADD_ELSEWHERE,
    ELSEWHERE,
    KEYS,
    LEDGER,
    NOW,
    TILES,
    assert_fetches_and_is_exact,
    ids,
    mirror,
    wait_for_a_lock,
    within,
)
from providers import HERE, watched

from harness.provider import queries_in
from harness.server import one

TILE_COUNT = "SELECT count(*) FROM nvdd_mirror_tiles('nearby')"


@pytest.mark.parametrize(
    "user, tile",
    [
        (HERE, 2000),
        (HERE, 100),
        (HERE, 50_000),
        (f"ST_Transform({HERE}::geometry, 3067)", 300),
        ("ST_Point(179.9999, -16.8, 4326)", 2000),
        ("ST_Point(0, 90, 4326)", 2000),
        ("ST_Point(0, 0, 4326)", 500),
    ],
)
def test_a_tile_that_is_passed_back_refreshes_just_itself(provider, app, user, tile):
    count = one(app, mirror(user, f", tile => {tile}"))
    before = dict(app.execute(TILES))
    assert len(before) == count
    for known in before:
        rows, log = watched(
            provider, app, f"SELECT nvdd_mirror('places', 'nearby', '{known}'{NOW})"
        )
        assert rows == [(1,)] and len(queries_in(log)) == 1
        after = dict(app.execute(TILES))
        assert {each for each in after if after[each] != before.get(each)} == {known}
        assert after.keys() == before.keys()
        before = after


def test_a_persons_cell_is_not_taken_for_a_tile(app):
    app.execute(f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({HERE}::geometry))")
    assert one(app, "SELECT min(ST_Area(tile::geography)) FROM nvdd_mirror_tiles('nearby')") > 1e7


def test_a_tile_that_a_neighbour_outdates_stays_known(changing):
    app, holder = changing
    end = f"ST_Project({HERE}, 20000, 4.7)"
    line = f"ST_MakeLine(geog::geometry, {end}::geometry)"
    holder.execute(f"UPDATE places SET geog = {line} WHERE id = 1")
    app.execute(f"{mirror()}; {mirror(end)}")
    known = [tile for tile, _ in app.execute(TILES)]
    holder.execute(f"UPDATE places SET geog = {HERE} WHERE id = 1")
    app.execute(mirror(end, NOW))
    listed = "SELECT tile::text, isfinite(fetched) FROM nvdd_mirror_tiles('nearby')"
    is_fresh = dict(app.execute(listed))
    assert list(is_fresh) == known and not all(is_fresh.values())
    app.execute("SELECT nvdd_mirror('places', 'nearby', tile) FROM nvdd_mirror_tiles('nearby')")
    assert one(app, mirror()) == 0 and within(app, "nearby") == [(1,), (2,), (3,)]


def test_a_refresh_reads_only_the_entries_near_its_tiles(changing):
    app, holder = changing
    assert_fetches_and_is_exact(app)
    app.execute(
        f"""INSERT INTO {LEDGER}
            SELECT target, i, 0, i + 1, 1, i, 0, i + 1, 1, srid, fingerprint, fetched, is_complete,
                   0, box(point(i, 0), point(i + 1, 1)), i * 50
            FROM (SELECT * FROM {LEDGER} WHERE srid > 0 LIMIT 1) AS one,
                 generate_series(-50, 50, 0.02) AS i"""
    )
    holder.execute("DELETE FROM places WHERE id = 1")
    read = """SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
              WHERE relname LIKE 'nvdd_mirror_ledger%'"""
    with app.transaction():
        before = one(app, read)
        app.execute(mirror(more=NOW))
        assert 0 < one(app, read) - before < 200


def test_the_ledger_is_in_no_schema_that_tools_look_at_even_after_a_move(app):
    schemas = "SELECT array_agg(schemaname::text) FROM pg_tables WHERE tablename ~ '^nvdd'"
    assert_fetches_and_is_exact(app)
    app.execute("CREATE SCHEMA moved; SET search_path = public, moved")
    for schema in ("moved", "moved", "public"):
        app.execute(f"ALTER EXTENSION nvdd SET SCHEMA {schema}")
        assert one(app, schemas) == ["nvdd_internal"] and one(app, mirror()) == 0
    app.execute("DROP EXTENSION nvdd CASCADE")
    assert one(app, "SELECT to_regnamespace('nvdd_internal')") is None


def test_the_ledgers_schema_may_exist_but_not_as_another_roles(server, fresh_name):
    role = fresh_name()
    with server.create_database(fresh_name(), "postgis") as database:
        database.execute(f"CREATE ROLE {role}; CREATE SCHEMA nvdd_internal AUTHORIZATION {role}")
        with pytest.raises(psycopg.errors.DuplicateSchema):
            database.execute("CREATE EXTENSION nvdd")
        database.execute("ALTER SCHEMA nvdd_internal OWNER TO postgres; CREATE EXTENSION nvdd")


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("first", ["delete", "fetch"])
def test_a_delete_that_overlaps_a_fetch_is_noticed(server, changing, key, first):
    app, holder = changing
    holder.execute(ADD_ELSEWHERE)
    app.execute(key)
    assert_fetches_and_is_exact(app)
    steps = ["DELETE FROM nearby", mirror(ELSEWHERE)][:: 1 if first == "delete" else -1]
    with server.connect(app.info.dbname) as other, ThreadPoolExecutor() as pool:
        app.execute(f"BEGIN; {steps[0]}")
        second = pool.submit(other.execute, steps[1])
        wait_for_a_lock(app)
        app.execute("COMMIT")
        second.result()
    assert_fetches_and_is_exact(app)
    app.execute(mirror(ELSEWHERE))
    assert ids(app) == [1, 2, 3, 9]


def test_a_fetch_whose_snapshot_is_older_than_a_delete_must_try_again(server, changing):
    app, _ = changing
    app.execute(mirror())
    app.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
    with server.connect(app.info.dbname) as other:
        other.execute("DELETE FROM nearby")
    with pytest.raises(psycopg.errors.SerializationFailure):
        app.execute(mirror(ELSEWHERE))


@pytest.mark.parametrize("key", KEYS)
def test_a_road_that_comes_back_with_another_tile_vouches_for_no_lost_row(server, changing, key):
    app, holder = changing
    holder.execute(
        f"""INSERT INTO places
                VALUES (0, 'road', ST_MakeLine({HERE}::geometry, {ELSEWHERE}::geometry));
            INSERT INTO places VALUES (8, 'antipode', 'POINT(-155 -60)')"""
    )
    app.execute(key)
    app.execute(mirror(ELSEWHERE))
    assert_fetches_and_is_exact(app)
    app.execute(mirror("'POINT(-155 -60)'::geography"))
    app.execute("DELETE FROM nearby WHERE id <> 8")
    assert_fetches_and_is_exact(app, ELSEWHERE)
    assert_fetches_and_is_exact(app)


def test_updating_a_mirrors_own_columns_fetches_nothing(changing):
    app, _ = changing
    app.execute("ALTER TABLE nearby ADD PRIMARY KEY (id), ADD visits int")
    assert_fetches_and_is_exact(app)
    app.execute("UPDATE nearby SET visits = 1")
    app.execute("VACUUM nearby")
    assert one(app, mirror()) == 0


@pytest.mark.parametrize(
    "change",
    [
        "VACUUM FULL nearby",
        "ALTER SERVER provider OPTIONS (ADD connect_timeout '5')",
        "ALTER FOREIGN TABLE places OPTIONS (ADD iota '600')",
        "ALTER TABLE nearby DROP name",
    ],
)
def test_maintenance_keeps_the_list_for_the_nightly_refresh(changing, change):
    app, holder = changing
    holder.execute(ADD_ELSEWHERE)
    app.execute(f"{mirror()}; {mirror(ELSEWHERE)}")
    known = one(app, TILE_COUNT)
    app.execute(change)
    assert_fetches_and_is_exact(app)
    assert one(app, TILE_COUNT) == known
    holder.execute("DELETE FROM places WHERE id = 9")
    app.execute("SELECT nvdd_mirror('places', 'nearby', tile) FROM nvdd_mirror_tiles('nearby')")
    assert ids(app) == [1, 2, 3]
