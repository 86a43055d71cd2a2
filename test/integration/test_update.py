"""ALTER EXTENSION nvdd UPDATE, on the frozen scripts of releases beside today's library.

test/release/test_released_databases.py does the same with the libraries of those releases.
"""

import psycopg
import pytest
from providers import HERE
from releases import frozen_version, restored

from harness.server import PROJECT, one

UPDATE = "ALTER EXTENSION nvdd UPDATE"
RELEASES = sorted(path.stem.removeprefix("nvdd--") for path in PROJECT.glob("test/released/*.sql"))
PLACES = f"""CREATE TABLE places AS SELECT id, ST_Project({HERE}, 100 * id, id) AS geog
             FROM generate_series(1, 9) AS id"""
NEAR = f"SELECT (place).id FROM nvdd_near(NULL::places, {HERE}, k => 2, geom_column => 'geog')"
SEARCH = f"SELECT id FROM nvdd_search(NULL::places, {HERE}, 350, 4, 'II', geom_column => 'geog')"


@pytest.fixture
def old(server, sandbox, fresh_name, request):
    """A database of the release that the test names, or else of the last."""
    version = frozen_version(sandbox, getattr(request, "param", RELEASES[-1]))
    with server.create_database(fresh_name()) as database:
        database.execute(f"CREATE EXTENSION nvdd VERSION '{version}' CASCADE; {PLACES}")
        yield database


def definitions(connection):
    return connection.execute(
        """
        SELECT pg_get_functiondef(oid), obj_description(oid, 'pg_proc') FROM pg_proc
        WHERE proname LIKE '%nvdd%'
        UNION ALL
        SELECT format('%s %s %s', pg_class.oid::regclass, attname, atttypid::regtype),
               format('%s %s %s %s', attnum, attnotnull, relpersistence, relrowsecurity)
        FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid WHERE relname LIKE 'nvdd%'
        UNION ALL
        SELECT pg_describe_object(classid, objid, 0), '' FROM pg_depend
        WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'nvdd')
        ORDER BY 1"""
    ).fetchall()


@pytest.mark.parametrize("old", RELEASES, indirect=True)
def test_a_release_updates_to_a_fresh_install(old, database):
    old.execute(UPDATE)
    assert definitions(old) == definitions(database)


@pytest.mark.parametrize("version", ["1.2.0", "1.3.0", "1.5.0"])
@pytest.mark.parametrize("old", ["1.0.0"], indirect=True)
def test_before_the_update_a_changed_function_says_to_update(old, version):
    old.execute(
        f"""{UPDATE} TO '{version}'; CREATE EXTENSION file_fdw;
            CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
            CREATE FOREIGN TABLE far (id int, geog geography) SERVER files
                OPTIONS (filename '/dev/null')"""
    )
    for call in [
        f"nvdd_near(NULL::places, {HERE}, 300, max_age => '1 hour')",
        f"nvdd_near(NULL::places, {HERE}, 300, geom_column => 'geog')",
        f"nvdd_search(NULL::places, {HERE}, 300, iota => 500, key => 'sixteen-byte-key')",
        f"nvdd_nearest(NULL::places, {HERE}, 1, 500)",
        f"nvdd_mirror('far', 'places', nvdd_cell({HERE}))",
        "nvdd_cache_stats()",
        "nvdd_cache_reset()",
    ]:
        with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState) as raised:
            old.execute(f"SELECT * FROM {call}")
        assert UPDATE in raised.value.diag.message_hint, call
    assert one(old, f"SELECT ST_Covers(nvdd_keyed_cell({HERE}, 300, 'sixteen-byte-key'), {HERE})")


def test_what_calls_a_search_survives_with_its_options_and_grants(
    server, old, fresh_name, tmp_path
):
    old.execute(
        f"""CREATE VIEW nearest WITH (security_barrier) AS {NEAR};
            CREATE VIEW above AS TABLE nearest UNION ALL {SEARCH};
            CREATE MATERIALIZED VIEW "Kept" AS {NEAR} WITH NO DATA;
            CREATE UNIQUE INDEX ON "Kept" (id);
            CREATE FUNCTION found() RETURNS SETOF int BEGIN ATOMIC {SEARCH}; END;
            REVOKE EXECUTE ON ALL FUNCTIONS IN SCHEMA public FROM PUBLIC;
            GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA public TO pg_monitor; {UPDATE};
            REFRESH MATERIALIZED VIEW "Kept"; REFRESH MATERIALIZED VIEW CONCURRENTLY "Kept\""""
    )
    rows = """SELECT ARRAY(TABLE above), ARRAY(TABLE "Kept"), ARRAY(SELECT found()),
                     (SELECT reloptions FROM pg_class WHERE relname = 'nearest')"""
    allowed = """SELECT array_agg(DISTINCT grantee::text) FROM information_schema.routine_privileges
                 WHERE routine_name IN ('nvdd_near', 'nvdd_search')"""
    with restored(server, old.info.dbname, fresh_name(), tmp_path) as copy:
        for database in (old, copy):
            assert database.execute(rows).fetchall() == [
                ([1, 2, 1, 2, 3], [1, 2], [1, 2, 3], ["security_barrier=true"])
            ]
            assert one(database, allowed) == ["pg_monitor", "postgres"]


@pytest.mark.parametrize(
    "kind, call",
    [
        ("view", f"nvdd_near(NULL::places, {HERE}, 300, max_age => '1 hour')"),
        ("view", f"nvdd_search(NULL::places, {HERE}, 300, 5, 'uniform', 500, NULL, 'a long key')"),
        ("view", "nvdd_cache_stats()"),
        ("materialized view", f"nvdd_nearest(NULL::places, {HERE}, 1, 500)"),
    ],
    ids=lambda text: text[:17],
)
def test_a_view_of_something_removed_is_named_and_nothing_changes(old, kind, call):
    unfilled = "WITH NO DATA" * (kind != "view")
    old.execute(f"CREATE VIEW sound AS {NEAR}")
    old.execute(f"CREATE {kind} stuck AS SELECT FROM {call} {unfilled}")
    before = definitions(old)
    with pytest.raises(psycopg.errors.DependentObjectsStillExist) as raised:
        old.execute(UPDATE)
    assert raised.value.diag.message_primary == f"nvdd cannot be updated, because of {kind} stuck"
    assert definitions(old) == before
    old.execute(f"DROP {kind} stuck; {UPDATE}")
    assert one(old, "SELECT ARRAY(TABLE sound)") == [1, 2]


def test_an_index_on_a_corrected_default_is_rebuilt(old):
    old.execute(
        """CREATE TABLE homes AS SELECT ST_Point(1420000 + 900 * i, 590000, 2248) AS home
               FROM generate_series(1, 50) AS i;
           CREATE FUNCTION own(p geometry) RETURNS geometry IMMUTABLE LANGUAGE plpgsql
               AS 'BEGIN RETURN public.NVDD_CELL(p); END';
           CREATE INDEX ON homes USING gist (nvdd_cell(home));
           CREATE INDEX ON homes USING gist (own(home));
           CREATE UNIQUE INDEX one_in_a_cell ON homes (nvdd_cell(home))
               WHERE ST_X(home)::int % 1800 = 1600"""
    )
    with pytest.raises(psycopg.errors.DependentObjectsStillExist, match="index one_in_a_cell"):
        old.execute(UPDATE)
    old.execute(f"DROP INDEX one_in_a_cell; {UPDATE}; SET enable_seqscan = off")
    for cell in ("nvdd_cell", "own"):
        same = f"{cell}(a.home) ~= {cell}(b.home)"
        query = f"SELECT count(DISTINCT b.home) FROM homes AS a, homes AS b WHERE {same}"
        assert one(old, query) == 50 and "Index" in str(old.execute(f"EXPLAIN {query}").fetchall())
