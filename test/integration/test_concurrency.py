"""Searches and look-ups while another connection reloads or alters what they read."""

import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from providers import HERE

from harness.server import one

ME = f"{HERE}::geometry"
TEN = f"SELECT id, ST_Project({HERE}, 10 * id, 0)::geometry FROM generate_series(1, 10) AS id"
COLUMNS = "(id int, geom geometry(Point, 4326))"
SEARCHES = {
    "near": f"SELECT (place).id FROM nvdd_near(NULL::t, {ME}, 300)",
    "near k": f"SELECT (place).id FROM nvdd_near(NULL::t, {ME}, k => 10)",
    "search": f"SELECT id FROM nvdd_search(NULL::t, {ME}, 300)",
    "nearest": f"SELECT (place).id FROM nvdd_near(NULL::t, {ME}, k => 10, iota => 300)",
    "candidates": f"SELECT id FROM nvdd_candidates(NULL::t, ST_Expand({ME}, 1)) ORDER BY id",
}
PLAIN = f"SELECT id FROM t WHERE ST_DWithin(geom, {HERE}, 300) ORDER BY id"
ALL = [(number,) for number in range(1, 11)]
TABLE = f"CREATE TABLE t {COLUMNS}; INSERT INTO t {TEN}"
BASE = f"CREATE TABLE base {COLUMNS}; INSERT INTO base {TEN}"
PARTED = f"""CREATE TABLE t {COLUMNS} PARTITION BY LIST (id);
             CREATE TABLE base PARTITION OF t DEFAULT; INSERT INTO t {TEN}"""
RELOAD = f"TRUNCATE base; INSERT INTO base {TEN}"
NEW = f"CREATE TABLE new {COLUMNS}; INSERT INTO new {TEN}"
RELOADS = {
    "truncate": (TABLE, f"TRUNCATE t; INSERT INTO t {TEN}"),
    "rewrite": (TABLE, "ALTER TABLE t ALTER id TYPE int USING id + 0"),
    "partition": (PARTED, RELOAD),
    "partition swap": (
        PARTED,
        f"{NEW}; DROP TABLE base; ALTER TABLE t ATTACH PARTITION new DEFAULT",
    ),
    "view": (f"{BASE}; CREATE VIEW t AS TABLE base", RELOAD),
    "view swap": (
        f"{BASE}; CREATE VIEW t AS TABLE base",
        f"{NEW}; CREATE OR REPLACE VIEW t AS TABLE new",
    ),
    "function": (
        f"""{BASE}; CREATE FUNCTION f() RETURNS SETOF base STABLE LANGUAGE sql AS 'TABLE base';
            CREATE VIEW t AS SELECT * FROM f()""",
        RELOAD,
    ),
    "refresh": (f"{BASE}; CREATE MATERIALIZED VIEW t AS TABLE base", "REFRESH MATERIALIZED VIEW t"),
}
SWAPS = [
    f"{NEW}; DROP TABLE t; ALTER TABLE new RENAME TO t",
    f"{NEW}; ALTER TABLE t RENAME TO old; ALTER TABLE new RENAME TO t; TRUNCATE old",
]


@pytest.fixture(scope="module")
def shared(server, fresh_name):
    with server.create_database(fresh_name(), "postgis") as connection:
        connection.execute("CREATE EXTENSION nvdd")
        yield connection.info.dbname


@pytest.fixture
def ours(server, shared, fresh_name):
    with server.connect(shared) as connection:
        schema = fresh_name()
        connection.execute(f"CREATE SCHEMA {schema}; SET search_path = {schema}, public")
        yield connection


@pytest.fixture
def beside(server, ours):
    """Runs a query of ours, which has to wait for another connection's change."""

    def outcome(change, query):
        ours.execute(query)  # so that its caches are warm, and parsing takes no lock
        with server.connect(ours.info.dbname) as other, ThreadPoolExecutor() as pool:
            other.execute(f"SET search_path = {one(ours, 'SHOW search_path')}; BEGIN; {change}")
            waiting = pool.submit(lambda: ours.execute(query).fetchall())
            while not one(other, "SELECT count(*) FROM pg_locks WHERE NOT granted"):
                assert not waiting.done(), waiting.result()
                time.sleep(0.005)
            other.execute("COMMIT")
            return waiting.result()

    return outcome


@pytest.mark.parametrize("reload", RELOADS)
def test_a_search_that_waits_for_a_reload_finds_its_rows(ours, beside, reload):
    set_up, change = RELOADS[reload]
    for search in SEARCHES.values():
        schema = one(ours, "SELECT current_schema()")
        ours.execute(f"DROP SCHEMA {schema} CASCADE; CREATE SCHEMA {schema}; {set_up}")
        assert beside(change, search) == ALL, search


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_a_fixed_snapshot_gives_what_the_plain_query_gives(ours, beside, level):
    ours.execute(f"{TABLE}; SET default_transaction_isolation = '{level}'")
    change = RELOADS["truncate"][1]
    assert beside(change, SEARCHES["near"]) == beside(change, PLAIN)


def test_a_new_snapshot_does_not_show_the_statement_its_own_rows(ours, beside):
    ours.execute(TABLE)
    ours.execute(f"{BASE}; CREATE VIEW v AS TABLE base UNION ALL TABLE t")
    copies = f"""INSERT INTO t SELECT (place).* FROM generate_series(1, 3) AS i,
                 nvdd_near(NULL::v, {ME}, 300 + i) RETURNING id"""
    assert len(beside(f"DELETE FROM t; {RELOAD}", copies)) == 30


def test_an_unchanged_table_is_read_as_of_the_statement(server, ours):
    ours.execute(TABLE)
    ours.execute(f"BEGIN; DECLARE c CURSOR FOR {SEARCHES['near']}")
    with server.connect(ours.info.dbname) as other:
        other.execute(f"DELETE FROM {one(ours, 'SELECT current_schema()')}.t")
    assert ours.execute("FETCH ALL c").fetchall() == ALL


@pytest.mark.parametrize("search", SEARCHES.values(), ids=SEARCHES)
@pytest.mark.parametrize("change", [*SWAPS, "ALTER TABLE t ALTER id TYPE bigint"])
def test_another_row_type_says_to_try_again(ours, beside, change, search):
    ours.execute(TABLE)
    with pytest.raises(psycopg.errors.SerializationFailure, match="Try the transaction again"):
        beside(change, search)
    assert ours.execute(search).fetchall() == ALL


def test_a_change_to_a_column_that_is_not_used_is_no_error(ours, beside):
    ours.execute(TABLE)
    assert beside("ALTER TABLE t ADD x float8 DEFAULT random()", SEARCHES["near"]) == ALL


def test_a_foreign_column_that_changes_type_does_not_crash(server, ours, beside, fresh_name):
    name = fresh_name()
    ours.execute(
        f"""{BASE}; ALTER TABLE base ADD code int DEFAULT 7;
            CREATE SERVER {name} FOREIGN DATA WRAPPER nvdd OPTIONS
                (host '{server.directory}', dbname '{ours.info.dbname}');
            CREATE USER MAPPING FOR CURRENT_USER SERVER {name} OPTIONS (user 'postgres');
            CREATE FOREIGN TABLE t (code text, geom geometry(Point, 4326)) SERVER {name}
                OPTIONS (table_name 'base')"""
    )
    search = f"SELECT DISTINCT code FROM nvdd_search(NULL::t, {ME}, 300)"
    with pytest.raises(psycopg.errors.SerializationFailure):
        beside("ALTER FOREIGN TABLE t ALTER code TYPE int", search)
    assert ours.execute(search).fetchall() == [(7,)]


@pytest.mark.parametrize("change", [*SWAPS, "ALTER TABLE t ALTER id TYPE bigint"])
def test_a_prepared_search_follows_the_name(ours, change):
    ours.execute(
        f"{TABLE}; PREPARE asked AS {SEARCHES['near']} AS s".replace(
            "(place).id", "(place).id::int"
        )
    )
    assert ours.execute("EXECUTE asked").fetchall() == ALL
    ours.execute(change)
    assert ours.execute("EXECUTE asked").fetchall() == ALL


MAP = f"SELECT ST_Expand({ME}, 1) AS cell"
LOOK_UP = f"SELECT ST_Area(nvdd_cell_in({ME}, 'map', otherwise => 500))"


@pytest.mark.parametrize(
    "change",
    [
        f"TRUNCATE map; INSERT INTO map {MAP}",
        f"CREATE TABLE new AS {MAP}; DROP TABLE map; ALTER TABLE new RENAME TO map",
    ],
)
def test_a_map_that_reloads_gives_its_cell_or_an_error(ours, beside, change):
    ours.execute(f"CREATE TABLE map AS {MAP}")
    assert beside(change, LOOK_UP) == [(pytest.approx(4),)]
    ours.execute("SET default_transaction_isolation = 'repeatable read'")
    with pytest.raises(psycopg.errors.SerializationFailure):
        beside(change, LOOK_UP)


@pytest.mark.parametrize("change", [RELOADS["truncate"][1], *SWAPS])
def test_a_census_that_reloads_is_counted(ours, beside, change):
    ours.execute(TABLE)
    assert beside(change, "SELECT sum(people) FROM nvdd_partition('t', 5)") == [(10,)]
