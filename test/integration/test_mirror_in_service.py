"""The mirror beside an application: references, bad rows, roles, callers and nightly refreshes."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from mirroring import (
    FAR,
    LEDGER,
    assert_fetches_and_is_exact,
    mirror,
    set_up,
    wait_for_a_lock,
    within,
)
from providers import HERE, notices_of, watched
from releases import frozen_version

from harness.server import one

NOW = ", max_age => '0'"
ELSEWHERE = f"ST_Project({HERE}, 30000, 1)"
TILES = "SELECT tile::text, fetched FROM nvdd_mirror_tiles('nearby')"
LIKES = """CREATE TABLE likes (id bigint REFERENCES nearby (id) ON DELETE {});
           INSERT INTO likes VALUES (1)"""


def ids(connection, table):
    return [row[0] for row in connection.execute(f"SELECT id FROM {table} ORDER BY id")]


@pytest.mark.parametrize("action", ["CASCADE", "RESTRICT", "SET NULL"])
@pytest.mark.parametrize(
    "target",
    [
        "(LIKE places, PRIMARY KEY (id))",
        "(own serial PRIMARY KEY, LIKE places, UNIQUE (id))",
        """(LIKE places, PRIMARY KEY (id)) PARTITION BY HASH (id);
           CREATE TABLE even PARTITION OF nearby FOR VALUES WITH (MODULUS 2, REMAINDER 0);
           CREATE TABLE odd PARTITION OF nearby FOR VALUES WITH (MODULUS 2, REMAINDER 1)""",
    ],
    ids=["primary key", "unique column", "partitioned"],
)
def test_a_liked_shop_that_moves_keeps_its_likes(changing, target, action):
    app, holder = changing
    app.execute(f"DROP TABLE nearby; CREATE TABLE nearby {target}; {mirror()}")
    app.execute(LIKES.format(action))
    holder.execute(
        f"UPDATE places SET geog = {ELSEWHERE} WHERE id = 1; DELETE FROM places WHERE id = 2"
    )
    app.execute(mirror(more=NOW))
    assert ids(app, "nearby") == [1, 3] and within(app, "nearby") == [(3,)]
    assert one(app, "SELECT geog FROM nearby WHERE id = 1") is None
    app.execute(mirror(ELSEWHERE))
    assert within(app, "nearby", ELSEWHERE) == [(1,)] and ids(app, "likes") == [1]


def test_likes_that_the_caller_cannot_see_are_kept(changing, fresh_name):
    app, holder = changing
    caller, owner = fresh_name(), fresh_name()
    app.execute(
        f"""ALTER TABLE nearby ADD PRIMARY KEY (id); {mirror()}; {LIKES.format("CASCADE")};
            CREATE ROLE {caller}; CREATE ROLE {owner}; ALTER TABLE likes OWNER TO {owner};
            ALTER TABLE likes ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
            GRANT ALL ON places, nearby TO {caller};
            CREATE USER MAPPING FOR {caller} SERVER provider
                OPTIONS (user 'postgres', password_required 'false')"""
    )
    holder.execute("DELETE FROM places WHERE id < 3")
    app.execute(f"SET ROLE {caller}; {mirror(more=NOW)}")
    assert one(app, "SELECT current_user") == caller
    app.execute("RESET ROLE")
    assert ids(app, "likes") == [1] and ids(app, "nearby") == [1, 3]


def test_a_like_that_is_being_added_is_kept(server, changing):
    app, holder = changing
    app.execute(f"ALTER TABLE nearby ADD PRIMARY KEY (id); {mirror()}; {LIKES.format('CASCADE')}")
    holder.execute("DELETE FROM places WHERE id = 2")
    with server.connect(app.info.dbname) as other, ThreadPoolExecutor() as pool:
        app.execute("BEGIN; INSERT INTO likes VALUES (2)")
        refresh = pool.submit(other.execute, mirror(more=NOW))
        wait_for_a_lock(app)
        app.execute("COMMIT")
        refresh.result()
    assert ids(app, "likes") == [1, 2] and within(app, "nearby") == [(1,), (3,)]


def test_where_null_is_forbidden_the_row_is_kept_empty_with_a_warning(changing):
    app, holder = changing
    app.execute(
        f"""ALTER TABLE nearby ADD PRIMARY KEY (id), ALTER geog SET NOT NULL,
                ALTER geog TYPE geography(Point, 4326);
            {mirror()}; {LIKES.format("CASCADE")}"""
    )
    holder.execute("DELETE FROM places WHERE id = 1")
    notices = notices_of(app)
    app.execute(mirror(more=NOW))
    assert ids(app, "likes") == [1] and within(app, "nearby") == [(2,), (3,)]
    ((message, hint),) = notices
    assert "may not be NULL" in message
    app.execute(hint.partition("run: ")[2])


def test_references_to_a_target_without_a_key_are_kept_with_a_warning(changing):
    app, _ = changing
    app.execute(
        f"""ALTER TABLE nearby ADD own serial PRIMARY KEY; {mirror()};
            CREATE TABLE likes (id int REFERENCES nearby ON DELETE CASCADE);
            INSERT INTO likes VALUES (1)"""
    )
    notices = notices_of(app)
    app.execute(mirror(more=NOW))
    assert ids(app, "likes") == [1] and within(app, "nearby") == [(1,), (2,), (3,)]
    assert ["has no key" in message for message, _ in notices] == [True]


def test_equal_rows_with_one_key_are_one_row(changing):
    app, holder = changing
    app.execute("ALTER TABLE nearby ADD PRIMARY KEY (id)")
    for change in ("INSERT INTO places TABLE places", "UPDATE places SET name = 'new'"):
        holder.execute(change)
        app.execute(mirror(more=NOW))
        assert within(app, "nearby") == [(1,), (2,), (3,)]
    assert one(app, "SELECT array_agg(DISTINCT name) FROM nearby") == ["new"]


@pytest.mark.parametrize(
    "key, state, words, left",
    [
        ("NULL", "23502", r"NULL in the key \(id\)", [1, 2, 3]),
        ("2", "23505", r"\(id\) = \('2'\)", [1, 3]),
    ],
)
def test_a_bad_key_is_named_and_the_view_in_the_hint_mends_it(changing, key, state, words, left):
    app, holder = changing
    app.execute(f"ALTER TABLE nearby ADD PRIMARY KEY (id); {mirror()}")
    holder.execute(f"INSERT INTO places VALUES ({key}, 'other', {HERE})")
    with pytest.raises(psycopg.IntegrityError, match=words) as error:
        app.execute(mirror(more=NOW))
    assert error.value.sqlstate == state and ids(app, "nearby") == [1, 2, 3]
    app.execute(error.value.diag.message_hint.partition("instead: ")[2])
    notices = notices_of(app)
    app.execute(mirror(source="mended"))
    assert ids(app, "nearby") == left and notices == []


def roles_with_mappings(app, holder, fresh_name):
    roles = fresh_name(), fresh_name()
    for role in roles:
        holder.execute(f"CREATE ROLE {role} LOGIN; GRANT SELECT ON places TO {role}")
        app.execute(
            f"""CREATE ROLE {role}; GRANT ALL ON places, nearby TO {role};
                CREATE USER MAPPING FOR {role} SERVER provider
                    OPTIONS (user '{role}', password_required 'false')"""
        )
    return roles


def fetched_by(app, role):
    app.execute(f"SET ROLE {role}")
    return one(app, mirror())


def test_two_roles_that_are_sent_the_same_rows_fetch_once_each(changing, fresh_name):
    app, holder = changing
    roles = roles_with_mappings(app, holder, fresh_name)
    assert [fetched_by(app, role) > 0 for role in roles * 3] == [True] * 2 + [False] * 4


def test_two_roles_that_are_sent_different_rows_each_get_their_own(changing, fresh_name):
    app, holder = changing
    first, second = roles_with_mappings(app, holder, fresh_name)
    holder.execute(
        f"""ALTER TABLE places ENABLE ROW LEVEL SECURITY;
            CREATE POLICY own ON places USING ((id = 1) = (current_user = '{first}'))"""
    )
    for role, rows in [(first, [1]), (second, [2, 3])] * 2:
        fetched_by(app, role)
        assert ids(app, "nearby") == rows


TENANT = "current_setting('app.tenant')"


@pytest.mark.parametrize(
    "helper, condition",
    [
        ("", f"name = {TENANT}"),
        ("", "name = current_user"),
        ("", "pg_has_role(name, 'member')"),
        (f"CREATE FUNCTION tenant() RETURNS text STABLE RETURN {TENANT}", "name = tenant()"),
        (
            f"""CREATE FUNCTION claim() RETURNS text LANGUAGE plpgsql
                    AS $$ BEGIN RETURN {TENANT.upper()}; END $$;
                CREATE FUNCTION tenant() RETURNS text LANGUAGE sql AS 'SELECT public."claim" ()'""",
            "name = tenant()",
        ),
        (f"CREATE VIEW tenant AS SELECT {TENANT} AS name", "name IN (TABLE tenant)"),
    ],
    ids=["setting", "user", "membership", "function", "nested functions", "nested view"],
)
def test_a_source_that_depends_on_the_caller_is_refused(provider, app, helper, condition):
    app.execute(f"{helper}; CREATE VIEW own AS SELECT * FROM places WHERE {condition}")
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="different callers"):
        app.execute(mirror(source="own"))
    assert provider.log_since(offset) == ""


def test_a_source_that_depends_on_the_time_or_on_a_plain_function_is_not(app):
    app.execute(
        """CREATE FUNCTION loud(text) RETURNS text LANGUAGE plpgsql
               AS $$ BEGIN RETURN upper($1); END $$;
           CREATE VIEW own AS SELECT id, loud(name), geog FROM places
               WHERE current_date > 'epoch'"""
    )
    assert one(app, mirror(source="own")) > 0


def test_a_caller_waits_only_for_a_tile_that_it_needs(server, changing):
    app, holder = changing
    holder.execute(
        f"""INSERT INTO places VALUES (4, 'far', {ELSEWHERE});
            CREATE OR REPLACE FUNCTION gate(id bigint) RETURNS bigint LANGUAGE plpgsql STABLE
                AS $$ BEGIN PERFORM pg_advisory_xact_lock_shared(id); RETURN id; END $$;
            CREATE VIEW gated AS SELECT gate(id) AS id, name, geog FROM places;
            SELECT pg_advisory_lock(4)"""
    )
    app.execute(
        "ALTER FOREIGN TABLE places OPTIONS (SET table_name 'gated'); SET lock_timeout = '20s'"
    )
    name = app.info.dbname
    with server.connect(name) as slow, server.connect(name) as same, ThreadPoolExecutor() as pool:
        try:
            fetching = pool.submit(one, slow, mirror(ELSEWHERE))
            wait_for_a_lock(holder)
            waiting = pool.submit(one, same, mirror(ELSEWHERE))
            wait_for_a_lock(app)
            assert one(app, mirror()) > 0 and not fetching.done()
        finally:
            holder.execute("SELECT pg_advisory_unlock(4)")
        assert fetching.result() > 0 == waiting.result()
    holder.execute("DROP VIEW gated")
    assert ids(app, "nearby") == [1, 2, 3, 4]


def test_transactions_that_fetch_in_opposite_orders_do_not_deadlock(server, changing):
    app, _ = changing
    with server.connect(app.info.dbname) as other, ThreadPoolExecutor() as pool:
        app.execute(f"BEGIN; {mirror()}")
        waiting = pool.submit(other.execute, mirror(ELSEWHERE))
        wait_for_a_lock(app)
        app.execute(f"{mirror(ELSEWHERE)}; COMMIT")
        waiting.result()
    tiles = [tile for tile, _ in app.execute(TILES)]
    assert ids(app, "nearby") == [1, 2, 3] and len(tiles) == len(set(tiles))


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
        assert rows == [(1,)] and log.count("DECLARE") == 1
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
            SELECT target, i, 0, i + 1, 1, i, 0, i + 1, 1, srid, fingerprint, fetched, had_rows, 0,
                   box(point(i, 0), point(i + 1, 1))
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


def test_only_a_transaction_that_goes_on_to_search_gets_a_warning(app):
    notices = notices_of(app)
    with app.transaction():
        app.execute(f"{mirror()}; {mirror(FAR, NOW)}")
    with app.transaction():
        assert one(app, mirror()) == 0 and within(app, "nearby")
    assert notices == []
    for _ in range(2):
        with app.transaction():
            app.execute(mirror(more=NOW))
            within(app, "nearby")
    assert ["could time" in hint for _, hint in notices] == [True]


def test_a_forgotten_commit_gets_a_warning(app):
    notices = notices_of(app)
    app.execute(f"BEGIN; {mirror()}; ROLLBACK")
    assert ["rolled back" in message for message, _ in notices] == [True]
    assert_fetches_and_is_exact(app)


def test_the_ledger_is_in_no_schema_that_tools_look_at_even_after_a_move(app):
    schemas = "SELECT array_agg(schemaname::text) FROM pg_tables WHERE tablename ~ '^nvdd'"
    assert_fetches_and_is_exact(app)
    app.execute("CREATE SCHEMA moved; SET search_path = public, moved")
    for schema in ("moved", "moved", "public"):
        app.execute(f"ALTER EXTENSION nvdd SET SCHEMA {schema}")
        assert one(app, schemas) == ["nvdd_internal"] and one(app, mirror()) == 0
    app.execute("DROP EXTENSION nvdd")
    assert one(app, "SELECT to_regnamespace('nvdd_internal')") is None


def test_the_ledgers_schema_may_exist_but_not_as_another_roles(server, fresh_name):
    role = fresh_name()
    with server.create_database(fresh_name(), "postgis") as database:
        database.execute(f"CREATE ROLE {role}; CREATE SCHEMA nvdd_internal AUTHORIZATION {role}")
        with pytest.raises(psycopg.errors.DuplicateSchema):
            database.execute("CREATE EXTENSION nvdd")
        database.execute("ALTER SCHEMA nvdd_internal OWNER TO postgres; CREATE EXTENSION nvdd")


def test_a_mirror_of_1_2_0_works_before_and_after_the_update(sandbox, server, provider, fresh_name):
    with server.create_database(fresh_name()) as app:
        app.execute(f"CREATE EXTENSION nvdd VERSION '{frozen_version(sandbox, '1.2.0')}' CASCADE")
        set_up(app, provider)
        assert_fetches_and_is_exact(app)
        # This leaves the ledger as 1.2.0 wrote it.
        app.execute("DELETE FROM nvdd_mirror_ledger WHERE srid < 0")
        assert_fetches_and_is_exact(app, f"ST_Project({HERE}, 2500, 3.14)")
        assert one(app, mirror()) == 0 < one(app, mirror(more=NOW))
        rows = ids(app, "nearby")

        app.execute("ALTER EXTENSION nvdd UPDATE")
        tiles = [tile for tile, _ in app.execute(TILES)]
        assert ids(app, "nearby") == rows and one(app, mirror()) == 0 < one(app, mirror(more=NOW))
        assert ids(app, "nearby") == rows and [tile for tile, _ in app.execute(TILES)] == tiles
        assert one(app, f"SELECT count(*) FROM {LEDGER} WHERE srid > 0") == len(tiles)
