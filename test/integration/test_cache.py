"""max_age: what the provider hears, who may have which rows, and memory."""

import random
import re
from pathlib import Path

import psycopg
import pytest
from providers import HERE, LAT, LON, made_up_places, start_provider, watched

from harness.provider import link_provider
from harness.server import one


def near(wanted="300", table="places", user=HERE, age="'1 hour'"):
    call = f"nvdd_near(NULL::{table}, {user}, {wanted}, max_age => {age})"
    return f"SELECT (place).id, distance FROM {call}"


def stats(connection):
    return connection.execute("SELECT * FROM nvdd_cache_stats()").fetchone()


@pytest.fixture(scope="module")
def own_provider(sandbox):
    """One whose rows the tests change."""
    return start_provider(sandbox, "changing", made_up_places(10))


@pytest.fixture
def few(database, own_provider):
    """`few` is a foreign table of three places to the north, and `holder` the provider's side."""
    with own_provider.connect("provider") as holder:
        holder.execute(
            f"""
            DROP TABLE IF EXISTS few CASCADE;
            CREATE TABLE few AS SELECT id, ST_Project({HERE}, 50 * id, 0) AS geog
                FROM generate_series(1, 3) AS id"""
        )
        link_provider(database, "provider", own_provider)
        database.execute(
            "IMPORT FOREIGN SCHEMA public LIMIT TO (few) FROM SERVER provider INTO public"
        )
        yield database, holder


def ids(connection, wanted="300", table="few", **options):
    return [row[0] for row in connection.execute(near(wanted, table, **options))]


@pytest.mark.parametrize("wanted", ["r => 300", "k => 5", "r => 150, k => 5"])
def test_a_thousand_searches_from_one_cell_are_heard_as_one(provider, trusted, wanted):
    trusted.execute("ALTER SERVER provider OPTIONS (ADD use_remote_estimate 'true')")
    trusted.execute("CREATE TABLE copy AS TABLE places; CREATE INDEX ON copy USING gist (geog)")
    west, south, east, north = trusted.execute(
        "SELECT ST_XMin(c), ST_YMin(c), ST_XMax(c), ST_YMax(c) "
        f"FROM nvdd_cell({HERE}::geometry) AS c"
    ).fetchone()
    _, one_search = watched(provider, trusted, near(wanted, age="NULL"))
    offset = provider.log.stat().st_size
    chance = random.Random(1)
    r, k = (re.search(rf"{name} => (\d+)", wanted) for name in "rk")
    for number in range(1000):
        user = f"ST_Point({chance.uniform(west, east)}, {chance.uniform(south, north)}, 4326)"
        plain = f"""SELECT id, ST_Distance(geog, {user}) FROM copy
                    WHERE ST_DWithin(geog, {user}, {r[1] if r else 400})
                    ORDER BY 2 LIMIT {k[1] if k else "ALL"}"""
        found = trusted.execute(near(wanted, user=user + ["", "::geography"][number % 2]))
        assert found.fetchall() == trusted.execute(plain).fetchall()
    assert provider.log_since(offset) == one_search
    assert stats(trusted)[:2] == (999, 1)


def test_any_other_argument_is_another_entry(trusted):
    calls = [
        near(),
        near("301"),
        near("300, 5"),
        near("300, iota => 100"),
        near(table="lonlat"),
        near("300, columns => '{id}'"),
        near("""300, match => '{"category": "atm"}'"""),
        near("""300, match => '{"category": "cafe"}'"""),
        near(user=f"ST_Project({HERE}, 1500, 0)"),
    ]
    fresh = [trusted.execute(call.replace("'1 hour'", "NULL")).fetchall() for call in calls]
    assert stats(trusted) == (0, 0, 0)
    for _ in range(2):
        assert [trusted.execute(call).fetchall() for call in calls] == fresh
    assert stats(trusted)[:2] == (len(calls), len(calls))
    trusted.execute("SELECT nvdd_cache_reset()")
    assert stats(trusted) == (0, 0, 0)


def test_a_changed_row_shows_after_max_age_or_without_it(few):
    database, holder = few
    assert ids(database) == [1, 2, 3]
    holder.execute("DELETE FROM few WHERE id = 1")
    assert ids(database) == [1, 2, 3]
    assert ids(database, age="NULL") == [2, 3]
    assert ids(database, age="'1 microsecond'") == [2, 3] == ids(database)
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="max_age"):
        ids(database, age="'-1 second'")


def test_rows_are_as_old_as_the_snapshot_that_showed_them(few):
    database, holder = few
    with database.transaction():
        database.execute("SELECT FROM few")
        holder.execute("DELETE FROM few WHERE id = 1; SELECT pg_sleep(0.3)")
        assert ids(database) == [1, 2, 3]
    assert ids(database, age="'0.3 seconds'") == [2, 3]


def test_rows_that_were_rolled_back_are_not_kept(few):
    database, _ = few
    with database.transaction(force_rollback=True):
        database.execute(f"INSERT INTO few VALUES (0, {HERE})")
        assert ids(database) == [0, 1, 2, 3]
    assert ids(database) == [1, 2, 3]


@pytest.mark.parametrize(
    "change, table, seen",
    [("TRUNCATE few", "few", []), (f"INSERT INTO few VALUES (0, {HERE})", "shown", [0, 1, 2, 3])],
)
def test_nothing_is_kept_of_a_server_that_was_written_to(few, change, table, seen):
    database, holder = few
    holder.execute("CREATE VIEW shown AS TABLE few")
    database.execute(
        "IMPORT FOREIGN SCHEMA public LIMIT TO (shown) FROM SERVER provider INTO public"
    )
    with database.transaction(force_rollback=True):
        database.execute(change)
        assert ids(database, table=table) == seen
    assert ids(database, table=table) == [1, 2, 3]


@pytest.mark.parametrize("opener", [near(table="few", age="NULL"), "TABLE few"])
def test_rows_of_an_old_user_mapping_are_not_kept(server, few, fresh_name, opener):
    other, holder = few
    role = fresh_name()
    holder.execute(
        f"""CREATE ROLE {role} LOGIN; GRANT SELECT ON few TO PUBLIC;
            ALTER TABLE few ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON few USING (id = 2)"""
    )
    with server.connect(other.info.dbname) as database:
        with database.transaction():
            database.execute(opener)
            other.execute(
                f"ALTER USER MAPPING FOR CURRENT_USER SERVER provider OPTIONS (SET user '{role}')"
            )
            assert ids(database) == [1, 2, 3]
        assert ids(database) == [2]


@pytest.mark.parametrize("column", ["pair", "pair[]", "outer_pair"])
def test_a_change_to_a_composite_column_drops_the_entries(few, column):
    database, holder = few
    value = {"pair": "(7)", "pair[]": "{(7)}", "outer_pair": '("(7)")'}[column]
    holder.execute(f"ALTER TABLE few ADD p text DEFAULT '{value}'")
    database.execute(
        f"""CREATE TYPE pair AS (a int); CREATE TYPE outer_pair AS (inside pair);
            ALTER FOREIGN TABLE few ADD p {column}"""
    )
    query = near(table="few").replace("(place).id", "to_json((place).p)::text")
    assert '"a":7' in one(database, query)
    database.execute("ALTER TYPE pair DROP ATTRIBUTE a, ADD ATTRIBUTE a text")
    assert '"a":"7"' in one(database, query)


@pytest.mark.parametrize("setting", ["shared_preload_libraries", "session_preload_libraries"])
def test_the_library_can_be_preloaded(sandbox, fresh_name, setting):
    library = str(next(sandbox.staged_build().rglob("nvdd.so")))
    with sandbox.stock_server(fresh_name(), **{setting: library}).connect() as database:
        assert one(database, "SHOW nvdd.cache_size") == "16MB"


def test_nearest_is_of_one_moment(few):
    database, holder = few
    assert ids(database, "k => 2") == [1, 2]
    holder.execute("UPDATE few SET geog = ST_Project(geog, 9000 * (4 - id), 0)")
    assert ids(database, "k => 1") == [3]
    assert ids(database, "k => 2") == [1, 2]
    assert ids(database, "k => 2", age="'0'") == [3, 2]


def test_no_role_gets_rows_that_it_could_not_fetch_now(few, fresh_name):
    database, holder = few
    first, second = fresh_name(), fresh_name()
    holder.execute(
        f"""
        CREATE ROLE {first} LOGIN; CREATE ROLE {second} LOGIN; GRANT SELECT ON few TO PUBLIC;
        ALTER TABLE few ENABLE ROW LEVEL SECURITY;
        CREATE POLICY own ON few USING (id = CASE current_user WHEN '{first}' THEN 1 ELSE 2 END)"""
    )
    database.execute("CREATE SCHEMA held; ALTER FOREIGN TABLE few SET SCHEMA held")
    for role in (first, second):
        database.execute(
            f"""
            CREATE ROLE {role}; GRANT SELECT ON held.few TO {role};
            GRANT USAGE ON SCHEMA held TO {role};
            CREATE USER MAPPING FOR {role} SERVER provider
                OPTIONS (user '{role}', password_required 'false')"""
        )
    database.execute(
        f"CREATE VIEW asked AS {near(table='held.few')}; GRANT SELECT ON asked TO PUBLIC"
    )

    def seen_by(role):
        with database.transaction():
            database.execute(f"SET LOCAL ROLE {role}")
            return [row[0] for row in database.execute("TABLE asked")]

    assert [seen_by(role) for role in (first, second, first, "NONE")] == [[1], [2], [1], [1, 2, 3]]
    assert stats(database)[0] == 1
    database.execute(
        f"ALTER USER MAPPING FOR {first} SERVER provider OPTIONS (SET user '{second}')"
    )
    assert seen_by(first) == [2]
    for role, revoked in ((first, "SELECT ON held.few"), (second, "USAGE ON SCHEMA held")):
        assert seen_by(role) == [2]
        database.execute(f"REVOKE {revoked} FROM {role}")
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            seen_by(role)


@pytest.mark.parametrize(
    "change",
    [
        "ALTER FOREIGN TABLE few ALTER id TYPE bigint",
        "ALTER FOREIGN TABLE few OPTIONS (ADD fetch_size '7')",
        "ALTER SERVER provider OPTIONS (ADD fetch_size '7')",
    ],
)
def test_a_change_from_another_connection_drops_the_entries(server, few, change):
    database, holder = few
    assert ids(database) == [1, 2, 3]
    holder.execute("DELETE FROM few WHERE id = 1")
    with server.connect(database.info.dbname) as other:
        other.execute(change)
    assert ids(database) == [2, 3]


PARTED = """CREATE TABLE searched (LIKE few) PARTITION BY RANGE (id);
            ALTER TABLE searched ATTACH PARTITION few FOR VALUES FROM (0) TO (9)"""


@pytest.mark.parametrize(
    "set_up, is_cached",
    [
        (PARTED, True),
        (PARTED + "; CREATE TABLE rest PARTITION OF searched DEFAULT", False),
        (
            PARTED
            + """; ALTER TABLE searched ENABLE ROW LEVEL SECURITY;
                 CREATE POLICY everyone ON searched USING (true);
                 GRANT SELECT ON searched TO PUBLIC;
                 CREATE USER MAPPING FOR PUBLIC SERVER provider
                     OPTIONS (user 'postgres', password_required 'false');
                 SET ROLE pg_monitor""",
            False,
        ),
        ("CREATE VIEW searched AS TABLE few", False),
    ],
    ids=["foreign partitions", "a local partition", "a policy", "a view"],
)
def test_what_cannot_be_cached_is_searched_afresh(few, set_up, is_cached):
    database, holder = few
    database.execute(set_up)
    assert ids(database, table="searched") == [1, 2, 3]
    holder.execute("DELETE FROM few WHERE id = 1")
    assert ids(database, table="searched") == [1, 2, 3][not is_cached :]


@pytest.mark.parametrize("wanted, fails_at", [("2000", 150), ("k => 200", 350)])
def test_a_provider_that_fails_midway_leaves_nothing(provider, trusted, wanted, fails_at):
    with provider.connect("provider") as holder:
        holder.execute(
            f"""
            DROP SEQUENCE IF EXISTS sent CASCADE; CREATE SEQUENCE sent;
            CREATE OR REPLACE FUNCTION fail_once() RETURNS int LANGUAGE plpgsql STABLE
                AS $$ BEGIN RETURN 1 / (nextval('public.sent') - {fails_at}); END $$;
            CREATE OR REPLACE VIEW failing AS SELECT id, geog, fail_once() FROM places"""
        )
    trusted.execute(
        "IMPORT FOREIGN SCHEMA public LIMIT TO (failing) FROM SERVER provider INTO public"
    )
    with pytest.raises(psycopg.errors.DivisionByZero):
        ids(trusted, wanted, "failing")
    assert stats(trusted) == (0, 1, 0)
    assert ids(trusted, wanted, "failing") == ids(trusted, wanted, "places", age="NULL")


def test_memory_stays_under_the_cap(sandbox, server, database):
    quiet = start_provider(sandbox, "quiet", made_up_places())
    with quiet.connect() as holder:
        holder.execute("ALTER DATABASE provider SET log_statement = none")
    link_provider(database, "provider", quiet)
    database.execute(
        "IMPORT FOREIGN SCHEMA public LIMIT TO (grid) FROM SERVER provider INTO public"
    )
    x, y = database.execute(
        f"SELECT ST_X(p), ST_Y(p) FROM ST_Transform(ST_Point({LON}, {LAT}, 4326), 3067) AS p"
    ).fetchone()
    database = server.connect(database.info.dbname)
    database.execute("SET nvdd.cache_size = '1MB'")
    status = Path(f"/proc/{database.info.backend_pid}/status")

    def kilobytes_after(first, last):
        user = f"ST_Point({x} + 16 * (i % 320 - 160), {y} + 16 * (i / 320 - 160), 3067)"
        search = near("50, iota => 9", "grid", user)
        database.execute(
            f"DO $$ BEGIN FOR i IN {first}..{last} LOOP "
            f"PERFORM FROM ({search}) AS s; END LOOP; END $$"
        )
        return int(re.search(r"RssAnon:\s+(\d+)", status.read_text())[1])

    before = kilobytes_after(1, 100)
    assert kilobytes_after(101, 100_000) - before < 1024 + 200
    hits, misses, size = stats(database)
    assert (hits, misses) == (0, 100_000) and 0.99 * 2**20 < size <= 2**20

    # The latest are still there, the earliest are not, and too large an answer displaces nothing.
    database.execute("SET nvdd.cache_size = '64kB'")
    assert len(ids(database, "9000", "grid")) == 6000
    kilobytes_after(99_990, 99_999)
    kilobytes_after(1, 1)
    assert stats(database)[:2] == (10, 100_002)
    assert one(database, "SELECT bytes FROM nvdd_cache_stats()") <= 2**16
