"""How the library behaves in a server process: randomness, memory, timeouts and logs."""

import re
from pathlib import Path

import psycopg
import pytest
from providers import HERE, LAT, LON, made_up_places, shows_position

from harness.places import load_places
from harness.server import one


def test_connections_differ_after_the_same_setseed(server, database):
    spaces = set()
    for _ in range(2):
        with server.connect(database.info.dbname) as connection:
            connection.execute("SELECT setseed(0.5)")
            spaces.add(one(connection, "SELECT nvdd_conceal('POINT(0 0)', 5, 1, 'uniform')"))
    assert len(spaces) == 2


@pytest.mark.parametrize("preload", [False, True])
def test_parallel_workers_never_share_a_stream(sandbox, fresh_name, preload):
    library = str(next(sandbox.staged_build().rglob("nvdd.so"))) if preload else ""
    server = sandbox.nvdd_server(fresh_name(), shared_preload_libraries=library)
    with server.create_database("app", "nvdd") as database:
        database.execute(
            """
            CREATE TABLE same AS SELECT ST_Point(0, 0, 3067) AS p FROM generate_series(1, 200000);
            SELECT nvdd_conceal('POINT(0 0)', 5, 1, 'uniform');
            CREATE FUNCTION in_worker(p geometry) RETURNS geometry PARALLEL SAFE LANGUAGE plpgsql
                AS 'BEGIN RETURN nvdd_conceal(p, 5, 1, ''uniform''); END';
            SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
            SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off"""
        )
        query = "SELECT md5(in_worker(p)::bytea) FROM same"
        assert "Workers Launched: 2" in str(database.execute(f"EXPLAIN ANALYZE {query}").fetchall())
        rows = database.execute(query).fetchall() + database.execute(query).fetchall()
    server.stop()
    assert len(set(rows)) == 400000


@pytest.mark.parametrize(
    "form",
    [
        "{draw} AS space JOIN points ON ST_Intersects(p, space)",
        "points JOIN (SELECT (SELECT {draw}) AS space) AS s ON ST_Intersects(p, space)",
    ],
)
def test_a_parallel_plan_draws_one_space(database, form):
    database.execute(
        """
        CREATE TABLE points AS SELECT ST_Point(i % 10, 0) AS p FROM generate_series(1, 200000) AS i;
        ANALYZE points; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
        SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off"""
    )
    source = form.format(draw="nvdd_conceal('POINT(0 0)', 5, 100, 'uniform')")
    query = f"SELECT count(DISTINCT space::bytea), count(*) FROM {source}"
    assert database.execute(query).fetchall() == [(1, 200000)]


@pytest.mark.parametrize(
    "srid, width", [(3067, 1024), (6697, 360 / 2**15), (4269, 360 / 2**15)]
)
def test_a_parallel_worker_can_look_a_system_up(database, srid, width):
    database.execute(
        f"""
        CREATE TABLE points AS SELECT ST_Point(1, 1, {srid}) AS p FROM generate_series(1, 9999);
        SET parallel_setup_cost = 0; SET min_parallel_table_scan_size = 0;
        SET parallel_leader_participation = off"""
    )
    query = "SELECT max(ST_XMax(nvdd_cell(p)) - ST_XMin(nvdd_cell(p))) FROM points"
    assert "Workers Launched: 2" in str(database.execute(f"EXPLAIN ANALYZE {query}").fetchall())
    assert one(database, query) == width


WORKLOAD = f"""
    DO $$ BEGIN
        PERFORM count(CASE WHEN i % 20 = 0 THEN nvdd_anonymity_zone(nvdd_conceal(p, 6, 1, 'IIa'))
                           WHEN i % 20 = 1 THEN nvdd_conceal_keyed(p, 5, 1, 1, 'sixteen-byte-key')
                           WHEN i % 2 = 0 THEN nvdd_conceal(p, 5, 1, 'uniform')
                           ELSE nvdd_conceal(p, 5, 1) END)
        FROM (SELECT generate_series(1, 500 * ROUNDS) AS i) AS s,
            LATERAL (SELECT ST_Point(i % 9, 0) AS p) AS q;
        FOR i IN 1..ROUNDS LOOP
            PERFORM nvdd_search(NULL::places, {HERE}, 30, iota => 30,
                                match => '{{"category": "atm"}}');
            PERFORM nvdd_near(NULL::places, {HERE}, k => 1 + i % 100, iota => 30,
                              columns => '{{id}}');
            FOR j IN 1..3 LOOP
                BEGIN PERFORM nvdd_conceal('POINT(0 0)', 2, 1);
                EXCEPTION WHEN invalid_parameter_value THEN END;
                BEGIN PERFORM nvdd_anonymity_zone('POLYGON((0 0,4 0,4 4,2 1,0 4,0 0))');
                EXCEPTION WHEN invalid_parameter_value THEN END;
                BEGIN PERFORM nvdd_conceal('POINT(0', 5, 1);
                EXCEPTION WHEN invalid_text_representation THEN END;
            END LOOP;
            BEGIN PERFORM nvdd_search(NULL::places, {HERE}, 30,
                match => '{{"id": ["1", "not a number"]}}');
            EXCEPTION WHEN invalid_text_representation THEN END;
        END LOOP;
    END $$"""


def test_memory_stays_flat_over_ten_million_calls(server, database):
    load_places(database, made_up_places())
    # A new backend: the memory that loading freed would soak a leak up.
    database = server.connect(database.info.dbname)
    status = Path(f"/proc/{database.info.backend_pid}/status")

    def kilobytes_after(rounds):
        database.execute(WORKLOAD.replace("ROUNDS", str(rounds)))
        return int(re.search(r"RssAnon:\s+(\d+)", status.read_text())[1])

    before = kilobytes_after(1000)
    # The smallest leak, 32 bytes in each of the rarest 20,000 calls, would be 625 kB.
    growth = kilobytes_after(20000) - before
    assert growth < 200


@pytest.mark.parametrize(
    "call",
    [
        f"nvdd_near(NULL::places, {HERE}, 50 + i % 2, iota => 50)",
        f"nvdd_near(NULL::places, {HERE}, k => 1 + i % 2, iota => 50)",
        f"nvdd_search(NULL::places, {HERE}, 50 + i % 2, iota => 50)",
        f"nvdd_candidates(NULL::places, nvdd_cell({HERE}, 50 + i % 2))",
        f"nvdd_candidates_near(NULL::places, nvdd_cell({HERE}, 50), k => 1 + i % 2)",
        # Each status, and a match that PostgreSQL refuses.
        """nvdd_serve(NULL::places, 'zone=24.94,60.17,24.941,60.171&'
               || ('{k=1,k=x,r=900,"k=1&match={"}'::text[])[1 + i % 4], '{name}', 50)""",
    ],
    ids=lambda call: call.split("(")[0],
)
def test_many_searches_in_one_statement_do_not_pile_up(database, call):
    load_places(database, made_up_places())
    sizes = database.execute(
        f"""
        SELECT (SELECT sum(total_bytes) FROM pg_get_backend_memory_contexts() WHERE found >= 0)
        FROM generate_series(1, 2000) AS i,
             LATERAL (SELECT count(*) AS found FROM {call}) AS s
        WHERE found >= 0"""
    ).fetchall()
    # A leak of 32 bytes in each call would be 60,800.
    assert sizes[-1][0] - sizes[100][0] < 50000


@pytest.mark.parametrize(
    "call",
    [
        "nvdd_audit(32, 1, trials => 1000000)",
        "nvdd_search(NULL::endless, 'SRID=3067;POINT(0 0)', 10)",
        "nvdd_near(NULL::endless, 'SRID=3067;POINT(0 0)', k => 1)",
        "nvdd_near(NULL::endless, 'SRID=3067;POINT(0 0)', 10, 1)",
        "generate_series(1, 1000) AS i, nvdd_anonymity_zone(ST_Buffer(ST_Point(i, 0), 1000, 2499))",
    ],
)
def test_long_calls_obey_statement_timeout(database, call):
    database.execute(
        """
        CREATE VIEW endless AS SELECT ST_Point(i % 1000000, 0, 3067)::geometry(Point, 3067) AS geom
                               FROM (SELECT generate_series(1, 1e11::bigint) AS i) AS s;
        SET statement_timeout = '100ms'"""
    )
    with pytest.raises(psycopg.errors.QueryCanceled):
        database.execute(f"SELECT * FROM {call}")
    database.execute("RESET statement_timeout")
    assert one(database, "SELECT count(*) FROM nvdd_audit(5, 1, trials => 1)") == 10


def test_bound_parameters_stay_out_of_the_trusted_servers_log(server, database):
    """Under the settings of docs/privacy.md, with everything else logged."""
    load_places(database, made_up_places())
    database.execute(
        """
        LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0;
        SET auto_explain.log_nested_statements = on; SET auto_explain.log_verbose = on;
        SET log_statement = 'all'; SET log_min_duration_statement = 0"""
    )

    def log_of_searches():
        offset = server.log.stat().st_size
        query = "SELECT id FROM nvdd_search(NULL::places, ST_Point(%s, %s, 4326), %s)"
        database.execute(query, (LON, LAT, 300))
        with pytest.raises(psycopg.DataError):
            database.execute(query, (LON, LAT, -1))
        return server.log_since(offset)

    assert shows_position(log_of_searches())
    database.execute("SET log_parameter_max_length = 0; SET log_parameter_max_length_on_error = 0")
    assert shows_position(log_of_searches())  # in the plan
    database.execute("SET auto_explain.log_min_duration = -1")
    log = log_of_searches()
    assert "nvdd_search" in log and not shows_position(log)


def test_postgis_can_be_dropped_and_installed_elsewhere_in_one_session(database):
    assert one(database, "SELECT nvdd_conceal('POINT(0 0)', 5, 1) IS NOT NULL")
    database.execute(
        "DROP EXTENSION postgis CASCADE; CREATE SCHEMA gis; "
        "CREATE EXTENSION postgis SCHEMA gis; CREATE EXTENSION nvdd"
    )
    assert (
        one(database, "SELECT nvdd_privacy_level(nvdd_conceal('SRID=4269;POINT(0 0)', 5, 1))") > 3
    )


def test_model_names_in_a_database_that_is_not_utf8(server, fresh_name):
    name = fresh_name()
    with server.connect() as connection:
        connection.execute(f"CREATE DATABASE {name} ENCODING 'ISO_8859_7' TEMPLATE template0")
    with server.connect(name) as database:
        database.execute("CREATE EXTENSION nvdd CASCADE")
        assert one(
            database,
            "SELECT nvdd_conceal('POINT(0 0)', 5, 1, 'IIα', seed => 1) = "
            "nvdd_conceal('POINT(0 0)', 5, 1, 'II_alpha', seed => 1)",
        )


def test_a_long_hint_is_whole(database):
    names = [f"{number}{'ä' * 29}" for number in range(30)]
    columns = ", ".join(f'"{name}" int' for name in names)
    database.execute(f"CREATE TABLE wide (geog geography, {columns})")
    with pytest.raises(psycopg.errors.UndefinedColumn) as raised:
        database.execute(f"SELECT FROM nvdd_near(NULL::wide, {HERE}, 1, columns => '{{x}}')")
    assert raised.value.diag.message_hint == f"The columns are: geog, {', '.join(names)}."
