"""nvdd_mirror on a second server: what that hears, many callers, and all that can go wrong."""

import random
import re
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from mirroring import (
    ELSEWHERE,
    FAR,
    LEDGER,
    assert_fetches_and_is_exact,
    mirror,
    set_up,
    wait_for_a_lock,
    within,
)
from providers import HERE, LAT, LON, shows_position, watched

from harness.provider import queries_in
from harness.server import one, postgres_program, run


def test_the_provider_hears_only_tiles(provider, app):
    app.execute("SELECT FROM places LIMIT 1")

    def heard(user, r):
        app.execute("TRUNCATE nearby")
        ((tiles,),), log = watched(provider, app, mirror(user).replace("300", str(r)))
        assert len(queries_in(log)) == log.count("SELECT id, geog FROM") == tiles > 0
        return log

    log = heard(HERE, 300)
    assert log == heard(f"ST_Translate({HERE}::geometry, 0.001, 0.001)", 250)
    assert not shows_position(log)
    assert watched(provider, app, mirror()) == ([(0,)], "")


def test_a_view_over_functions_is_not_heard_while_it_is_fresh(provider, app):
    app.execute(
        """CREATE FUNCTION above(least_id int DEFAULT 0) RETURNS SETOF places STABLE
               BEGIN ATOMIC SELECT * FROM places WHERE id > least_id; END;
           CREATE FUNCTION nested() RETURNS SETOF places STABLE
               BEGIN ATOMIC SELECT * FROM above(); END;
           CREATE VIEW called AS SELECT id, geog::geography(Point, 4326) FROM nested(),
               unnest(ARRAY[name])"""
    )
    assert one(app, mirror(source="called")) > 0
    assert watched(provider, app, mirror(source="called")) == ([(0,)], "")
    assert within(app, "nearby") == within(app, "places")


def test_a_city_fetched_ahead_serves_all_in_it(provider, app):
    city = f"ST_Expand({HERE}::geometry, 0.4)"
    assert 4 <= one(app, f"SELECT nvdd_mirror('places', 'nearby', {city})") <= 16
    assert one(app, "SELECT count(*) FROM nearby") == 6000
    assert watched(provider, app, mirror(FAR, ", tile => 100")) == ([(0,)], "")
    assert one(app, mirror(more=", max_age => '0'")) > 0
    assert (
        one(app, "SELECT nvdd_mirror('places', 'nearby', nvdd_cell('POINT(0 0)'::geography), 3e7)")
        <= 16
    )
    assert one(app, "SELECT count(*) FROM nearby") == 6000


@pytest.mark.parametrize("key", ["", "ALTER TABLE nearby ADD PRIMARY KEY (id);"])
def test_32_clients_on_a_cold_mirror(server, provider, app, key):
    app.execute(f"{key} CREATE TABLE truth AS TABLE places LIMIT 6000")
    offset = provider.log.stat().st_size

    def client(seed):
        chance, tiles = random.Random(seed), 0
        with server.connect(app.info.dbname) as own:
            for _ in range(8):
                x, y = LON + chance.uniform(-0.06, 0.06), LAT + chance.uniform(-0.03, 0.03)
                user = f"ST_Point({x}, {y}, 4326)"
                tiles += one(own, mirror(user, ", tile => 600"))
                assert within(own, "nearby", user) == within(own, "truth", user)
        return tiles

    with ThreadPoolExecutor(32) as pool:
        tiles = sum(pool.map(client, range(32)))
    statements = re.findall(r"SELECT id, geog FROM .*", provider.log_since(offset))
    assert len(statements) == len(set(statements)) == tiles > 20
    assert one(app, "SELECT count(*) - count(DISTINCT id) FROM nearby") == 0


def test_a_provider_that_hangs_and_is_killed_holds_up_no_one_else(server, changing):
    app, holder = changing
    assert_fetches_and_is_exact(app)
    app.execute("SET statement_timeout = '20s'")
    with server.connect(app.info.dbname) as other, ThreadPoolExecutor() as pool:
        holder.execute("BEGIN; LOCK places; DELETE FROM places WHERE id = 1")
        hanging = pool.submit(other.execute, mirror(more=", max_age => '0'"))
        wait_for_a_lock(holder)
        assert one(app, mirror()) == 0 and len(within(app, "nearby")) == 3
        holder.execute(
            "SELECT pg_terminate_backend(pid, 9000) FROM pg_locks WHERE NOT granted; COMMIT"
        )
        with pytest.raises(psycopg.OperationalError):
            hanging.result()
        assert len(within(app, "nearby")) == 3
        assert one(other, mirror(more=", max_age => '0'")) > 0
    assert within(app, "nearby") == [(2,), (3,)]


def test_a_fixed_snapshot_that_missed_a_refresh_must_try_again(server, app):
    with server.connect(app.info.dbname) as other:
        other.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM nearby")
        assert_fetches_and_is_exact(app)
        with pytest.raises(psycopg.errors.SerializationFailure):
            other.execute(mirror())
        other.execute("ROLLBACK; SET default_transaction_isolation = serializable")
        assert_fetches_and_is_exact(other, FAR)


@pytest.mark.parametrize(
    "change",
    [
        "TRUNCATE nearby",
        "DELETE FROM nearby",
        f"BEGIN; TRUNCATE nearby; {mirror()}; TRUNCATE nearby; COMMIT",
        f"TRUNCATE nearby; COMMIT; BEGIN; {mirror()}; ROLLBACK",
        f"DELETE FROM nearby; {mirror(f'ST_Project({HERE}, 2500, 3.14)', ', tile => 100')}",
        "ALTER TABLE nearby ADD name text",
        "DROP TABLE nearby; CREATE TABLE nearby (LIKE places)",
        "ALTER FOREIGN TABLE places OPTIONS (ADD iota '600')",
        "ALTER SERVER provider OPTIONS (ADD application_name 'other')",
        "DELETE FROM nearby WHERE id % 2 = 0",
        "DROP TRIGGER nvdd_mirror ON nearby; TRUNCATE nearby",
    ],
    ids=lambda text: text[:40],
)
def test_whatever_may_outdate_the_rows_ends_in_a_fetch(app, change):
    assert_fetches_and_is_exact(app)
    app.execute(change)
    assert_fetches_and_is_exact(app)


def test_a_replaced_view_is_another_source_and_a_grant_is_not(app):
    app.execute("CREATE VIEW some_of AS SELECT * FROM places WHERE id < 0")
    assert one(app, mirror(source="some_of")) > 0
    app.execute("GRANT SELECT ON some_of, places, nearby TO PUBLIC; ANALYZE nearby")
    assert one(app, mirror(source="some_of")) == 0
    app.execute("CREATE OR REPLACE VIEW some_of AS TABLE places")
    assert one(app, mirror(source="some_of")) > 0
    assert within(app, "nearby") == within(app, "places")


def test_a_crash_a_restore_and_a_standby(sandbox, provider, tmp_path):
    primary = sandbox.nvdd_server("mirror-primary")
    app = set_up(primary.create_database("app", "nvdd"), provider)
    assert_fetches_and_is_exact(app)
    expected = within(app, "nearby")

    standby = sandbox.standby("mirror-standby", primary).connect("app")
    assert within(standby, "nearby") == expected
    with pytest.raises(psycopg.errors.ReadOnlySqlTransaction, match="on the primary"):
        standby.execute(mirror())
    near = "SELECT count(*) FROM nvdd_near(NULL::nearby, {}, 300)"
    assert one(standby, near.format(HERE)) == len(expected)
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="lacks tiles"):
        standby.execute(near.format(ELSEWHERE))
    standby.execute("SELECT pg_promote()")
    assert one(standby, mirror()) == 0

    dump = tmp_path / "dump.sql"
    run([postgres_program("pg_dump"), "-f", dump, "app"], env=primary.environment())
    assert "nvdd_mirror_ledger" not in dump.read_text()
    restored = primary.create_database("restored")
    run(
        [postgres_program("psql"), "-vON_ERROR_STOP=1", "-f", dump, "restored"],
        env=primary.environment(),
    )
    assert_fetches_and_is_exact(restored)

    primary.stop("immediate")
    primary.start()
    assert one(primary.connect("app"), near.format(HERE)) == len(expected)


def test_with_a_key_references_survive_a_move(changing):
    app, holder = changing
    app.execute(
        """ALTER TABLE nearby ADD PRIMARY KEY (id), ADD seen int DEFAULT 0,
               ADD flat geometry GENERATED ALWAYS AS (geog::geometry) STORED;
           CREATE TABLE reviews (id bigint REFERENCES nearby ON DELETE CASCADE)"""
    )
    wide = mirror(more=", 300, '0'").replace("300, 300", "4000, 300")
    app.execute(wide)
    app.execute("INSERT INTO reviews VALUES (1), (2), (3); UPDATE nearby SET seen = 7")
    untouched = one(app, "SELECT ctid::text FROM nearby WHERE id = 2")
    holder.execute(
        f"UPDATE places SET name = 'new', geog = {FAR} WHERE id = 1; DELETE FROM places "
        "WHERE id = 3"
    )
    app.execute(wide)
    rows = "SELECT id, name, seen FROM nearby JOIN reviews USING (id) ORDER BY id"
    assert app.execute(rows).fetchall() == [(1, "new", 7), (2, "old", 7), (3, "old", 7)]
    assert within(app, "nearby", FAR) == [(1,)] and within(app, "nearby") == [(2,)]
    assert one(app, "SELECT ctid::text FROM nearby WHERE id = 2") == untouched


@pytest.mark.parametrize("key", ["SELECT", "ALTER TABLE nearby ADD PRIMARY KEY (id)"])
def test_a_park_that_shrinks_out_of_one_tile_stays_in_the_other(changing, key):
    app, holder = changing
    app.execute(key)
    end = f"ST_Project({HERE}, 9000, 4.7)"
    holder.execute(
        f"UPDATE places SET geog = ST_MakeLine(geog::geometry, {end}::geometry) WHERE id = 1"
    )
    assert_fetches_and_is_exact(app)
    assert_fetches_and_is_exact(app, end)
    holder.execute(f"UPDATE places SET geog = {HERE} WHERE id = 1")
    app.execute(mirror(end, ", max_age => '0'"))
    app.execute(mirror())
    assert within(app, "nearby") == [(1,), (2,), (3,)] and within(app, "nearby", end) == []


def test_a_generated_column_is_not_copied_even_if_the_source_has_its_name(app):
    app.execute("ALTER TABLE nearby ADD name text GENERATED ALWAYS AS ('own') STORED")
    assert_fetches_and_is_exact(app)
    assert one(app, "SELECT array_agg(DISTINCT name) FROM nearby") == ["own"]


def test_a_partitioned_target(app):
    app.execute(
        """DROP TABLE nearby; CREATE TABLE nearby (LIKE places, PRIMARY KEY (id))
            PARTITION BY RANGE (id);
           CREATE TABLE low PARTITION OF nearby FOR VALUES FROM (0) TO (3000);
           CREATE TABLE high PARTITION OF nearby DEFAULT"""
    )
    assert_fetches_and_is_exact(app)
    for change in ("TRUNCATE high", "DELETE FROM low"):
        app.execute(change)
        assert_fetches_and_is_exact(app)
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="is a mirror"):
        app.execute(f"INSERT INTO low VALUES (0, '', '', {HERE})")


def test_the_callers_grants_apply_and_the_ledger_is_closed(app, fresh_name):
    role = fresh_name()
    app.execute(
        f"""CREATE ROLE {role}; DROP USER MAPPING FOR CURRENT_USER SERVER provider;
            CREATE USER MAPPING FOR PUBLIC SERVER provider OPTIONS (user 'postgres',
                password_required 'false')"""
    )
    assert_fetches_and_is_exact(app)
    for grant in (
        "SELECT (id, geog) ON places",
        "SELECT ON nearby",
        "INSERT ON nearby",
        "DELETE ON nearby",
    ):
        app.execute(f"SET ROLE {role}")
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            app.execute(mirror())
        app.execute(f"RESET ROLE; GRANT {grant} TO {role}")
    app.execute(f"SET ROLE {role}")
    assert one(app, mirror()) == 0
    assert_fetches_and_is_exact(app, f"ST_Project({HERE}, 2500, 3.14)")
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        app.execute(f"TABLE {LEDGER}")
    with pytest.raises(psycopg.errors.InsufficientPrivilege, match="must be owner"):
        app.execute("SELECT nvdd_mirror_tiles('nearby')")
    app.execute("SET ROLE pg_read_all_data")
    assert app.execute(f"TABLE {LEDGER}").fetchall() == []
    app.execute(f"RESET ROLE; ALTER TABLE nearby ENABLE ROW LEVEL SECURITY; SET ROLE {role}")
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="row policy"):
        app.execute(mirror())


def test_the_ledger_forgets_a_dropped_target(app):
    tiles = one(app, mirror())
    app.execute("DROP TABLE nearby; CREATE TABLE nearby (LIKE places)")
    assert one(app, mirror()) == tiles
    assert app.execute(f"SELECT DISTINCT target::regclass::text FROM {LEDGER}").fetchall() == [
        ("nearby",)
    ]


ZONE = f"nvdd_cell({HERE})"


@pytest.mark.parametrize(
    "arguments, state, words",
    [
        (f"'nearby', 'places', {ZONE}", "42809", "source comes first"),
        (f"'nearby', 'flat', {ZONE}", "42809", "reach a foreign table"),
        (f"'both_of', 'nearby', {ZONE}", "42809", "must not read target"),
        (f"'places', 'flat', {ZONE}", "42804", "same type and SRID"),
        (f"'places', 'spatial_ref_sys', {ZONE}", "42703", "geog"),
        (f"'places', 'nearby', {HERE}", "22023", "nvdd_cell"),
        (f"'places', 'nearby', {ZONE}, -1", "22023", "r must"),
        (f"'places', 'nearby', {ZONE}, tile => 0", "22023", "tile"),
        (f"'places', 'nearby', {ZONE}", "55000", "did not mark as its own"),
        (f"'places', 'nearby', {ZONE}, max_age => NULL", "22004", "max_age"),
        ("'places', 'fresh', nvdd_cell('POINT(1 1)')", "22023", "mixed SRIDs"),
    ],
    ids=lambda text: text[:24],
)
def test_bad_arguments_change_nothing_and_are_not_heard(provider, app, arguments, state, words):
    app.execute(
        f"""INSERT INTO nearby VALUES (1, {HERE}); CREATE TABLE flat (id bigint, geog geometry);
            CREATE TABLE fresh (LIKE nearby);
            CREATE VIEW both_of AS SELECT id, geog FROM places UNION ALL TABLE nearby"""
    )
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.DatabaseError, match=words) as error:
        app.execute(f"SELECT nvdd_mirror({arguments})")
    assert error.value.sqlstate == state and not shows_position(str(error.value))
    assert provider.log_since(offset) == "" and within(app, "nearby") == [(1,)]


@pytest.mark.parametrize("level", ["read committed", "repeatable read"])
def test_a_provider_that_reloads_its_table_loses_no_row(changing, level):
    """A snapshot from before a TRUNCATE sees the table as empty, whatever is put in afterwards."""
    app, holder = changing
    holder.execute(f"ALTER ROLE postgres SET default_transaction_isolation = '{level}'")
    for query, expected in [
        (f"SELECT count(*) FROM places WHERE ST_DWithin(geog, {HERE}, 300)", 3),
        (f"SELECT count(*) FROM nvdd_near(NULL::places, {HERE}, k => 9)", 3),
        (f"SELECT ({mirror()}) > 0", True),
    ]:
        holder.execute(
            """BEGIN; CREATE TEMP TABLE kept ON COMMIT DROP AS TABLE places;
               TRUNCATE places; INSERT INTO places TABLE kept"""
        )
        with ThreadPoolExecutor() as pool:
            found = pool.submit(one, app, query)
            wait_for_a_lock(holder)
            holder.execute("COMMIT")
            assert found.result() == expected
    holder.execute("ALTER ROLE postgres RESET default_transaction_isolation")
    assert len(within(app, "nearby")) == 3
