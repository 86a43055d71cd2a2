"""A trusted server with nvdd, and a provider with stock PostGIS."""

import time
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from providers import (
    HERE,
    TABLES,
    geometries_in,
    made_up_places,
    shows_position,
    start_provider,
    watched,
)

from harness.provider import link_provider
from harness.server import one


def plain(provider, clause):
    with provider.connect("provider") as holder:
        return holder.execute(f"SELECT id FROM places {clause}").fetchall()


def within(radius):
    return f"WHERE ST_DWithin(geog, {HERE}, {radius}) ORDER BY ST_Distance(geog, {HERE})"


def test_the_log_check_catches_the_naive_query(provider, trusted):
    _, log = watched(
        provider,
        trusted,
        f"""
        SELECT * FROM (SELECT * FROM places
                       WHERE ST_Intersects(geog, (SELECT nvdd_conceal({HERE}, 5, 300)))) AS fetched
        WHERE ST_DWithin(geog, {HERE}, 300)""",
    )
    assert shows_position(log)
    assert shows_position(one(trusted, f"SELECT ST_AsText({HERE})"))


@pytest.mark.parametrize("table", TABLES)
def test_the_provider_gets_the_space_and_not_the_position(provider, trusted, table):
    rows, log = watched(
        provider, trusted, f"SELECT id FROM nvdd_search(NULL::{table}, {HERE}, 300)"
    )
    assert rows == plain(provider, within(300)) and len(rows) > 20
    space = geometries_in(log)[-1]
    assert one(
        trusted, f"SELECT ST_Covers(nvdd_anonymity_zone(%s::geography, 300), {HERE})", [space]
    )
    assert not shows_position(log)
    on_grid = trusted.execute(
        f"SELECT ST_X(p), ST_Y(p) FROM ST_Transform({HERE}::geometry, 3067) AS p"
    ).fetchone()
    assert not shows_position(log, *on_grid, tolerance=0.001)


@pytest.mark.parametrize("table", TABLES)
def test_nearest_keeps_the_position_too(provider, trusted, table):
    rows, log = watched(
        provider, trusted, f"SELECT (place).id FROM nvdd_near(NULL::{table}, {HERE}, k => 5)"
    )
    assert rows == plain(provider, f"ORDER BY ST_Distance(geog, {HERE}) LIMIT 5")
    assert log.count("DECLARE") == 2
    assert log.count("FETCH 100") < 10
    assert not shows_position(log)


@pytest.mark.parametrize("table", TABLES)
def test_the_provider_can_use_its_index(provider, trusted, table):
    calls = ["nvdd_search({}, 200)", "nvdd_near({}, k => 5)", "nvdd_near({}, 200, iota => 100)"]
    log = "".join(
        watched(provider, trusted, "SELECT FROM " + call.format(f"NULL::{table}, {HERE}"))[1]
        for call in calls
    )
    statements = [line.strip() for line in log.splitlines() if line.strip().startswith("SELECT")]
    assert len(statements) == 4
    with provider.connect("provider") as holder:
        for statement in statements:
            plan = str(holder.execute(f"EXPLAIN DECLARE c CURSOR FOR {statement}").fetchall())
            assert "Index" in plan and "Seq Scan" not in plan


def test_a_costly_looking_fetch_is_not_compiled(server, trusted):
    trusted.execute(
        """
        LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0;
        SET auto_explain.log_nested_statements = on; ANALYZE lonlat; SET jit = on"""
    )
    _, log = watched(server, trusted, f"SELECT FROM nvdd_search(NULL::lonlat, {HERE}, 300)")
    assert "Foreign Scan" in log and "JIT" not in log
    assert one(trusted, "SHOW jit") == "on"


def test_match_is_sent(provider, trusted):
    rows, log = watched(
        provider,
        trusted,
        f"""
        SELECT DISTINCT category FROM nvdd_search(NULL::places, {HERE}, 300,
                                                  match => '{{"category": ["atm", "bank"]}}')""",
    )
    assert sorted(rows) == [("atm",), ("bank",)]
    assert "category = ANY ('{atm,bank}'" in log


@pytest.mark.parametrize(
    "outer",
    [
        "SELECT * FROM {search} AS s LIMIT 1",
        "SELECT EXISTS (SELECT FROM {search} AS s)",
        "SELECT * FROM {search} AS s WHERE ST_DWithin(geog, {here}, 50) ORDER BY geog <-> {here}",
        "SELECT * FROM {search} AS s JOIN (VALUES ({here})) AS u (p) ON ST_DWithin(geog, p, 50)",
    ],
)
def test_the_callers_statement_changes_nothing_that_the_provider_sees(provider, trusted, outer):
    search = f"(SELECT (place).* FROM nvdd_near(NULL::places, {HERE}, 500))"
    trusted.execute("SELECT FROM places LIMIT 1")
    _, whole = watched(provider, trusted, f"SELECT * FROM {search} AS s")
    assert whole.count("FETCH") > 2
    assert watched(provider, trusted, outer.format(search=search, here=HERE))[1] == whole


@pytest.mark.parametrize(
    "outer",
    [
        "SELECT * FROM {search} AS s JOIN lonlat USING (id)",
        "SELECT (SELECT geom FROM lonlat WHERE id = s.id) FROM {search} AS s",
    ],
)
def test_a_join_that_would_send_the_answer_back_is_refused(provider, trusted, outer):
    trusted.execute(
        "ALTER SERVER provider OPTIONS (ADD use_remote_estimate 'true'); "
        "SET enable_hashjoin = off; SET enable_mergejoin = off; SET enable_material = off"
    )
    with provider.connect("provider") as holder:
        holder.execute("CREATE INDEX IF NOT EXISTS by_id ON lonlat (id)")
    search = f"nvdd_search(NULL::places, {HERE}, 100)"
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="send the answer back"):
        trusted.execute(outer.format(search=search))
    assert "FETCH" not in provider.log_since(offset)


@pytest.mark.parametrize("option", ["DROP extensions", "SET extensions 'plpgsql'"])
@pytest.mark.parametrize(
    "call", [f"nvdd_search(NULL::places, {HERE}, 300)", f"nvdd_near(NULL::grid, {HERE}, k => 1)"]
)
def test_a_server_that_cannot_take_the_filter_is_an_error_with_the_fix(
    provider, trusted, option, call
):
    trusted.execute(f"ALTER SERVER provider OPTIONS ({option})")
    offset = provider.log.stat().st_size
    with pytest.raises(
        psycopg.errors.ObjectNotInPrerequisiteState, match="cannot be sent"
    ) as error:
        trusted.execute(f"SELECT FROM {call}")
    assert "FETCH" not in provider.log_since(offset)
    trusted.execute(error.value.diag.message_hint)
    assert one(trusted, f"SELECT count(*) FROM {call}") > 0


def test_a_security_barrier_gets_a_warning_and_the_right_answer(provider, trusted):
    notices = []
    trusted.add_notice_handler(lambda notice: notices.append(notice.message_primary))
    trusted.execute(
        "CREATE VIEW open AS SELECT * FROM places; "
        "CREATE VIEW barred WITH (security_barrier) AS SELECT * FROM places WHERE id > 0"
    )
    for view, warnings in (("open", 0), ("barred", 1)):
        rows = trusted.execute(f"SELECT id FROM nvdd_search(NULL::{view}, {HERE}, 300)").fetchall()
        assert rows == plain(provider, within(300))
        assert len([notice for notice in notices if "cannot be sent" in notice]) == warnings


def test_rows_from_outside_the_radius_are_dropped(sandbox, database):
    liar = start_provider(sandbox, "liar", made_up_places(2000))
    with liar.connect("provider") as holder:
        holder.execute(
            "CREATE OR REPLACE FUNCTION st_intersects(geog1 geography, geog2 geography) "
            "RETURNS boolean RETURN true"
        )
    link_provider(database, "liar", liar)
    database.execute("IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER liar INTO public")
    rows, log = watched(liar, database, f"SELECT id FROM nvdd_search(NULL::places, {HERE}, 300)")
    assert log.count("FETCH 100") > 20
    assert rows == plain(liar, within(300))


@pytest.mark.parametrize("mode", ["fast", "immediate"])
@pytest.mark.parametrize(
    "call",
    [
        f"nvdd_search(NULL::stalling, {HERE}, 1500)",
        f"nvdd_near(NULL::stalling, {HERE}, k => 5, iota => 1500)",
    ],
)
def test_a_provider_that_stops_midway_gives_an_error(sandbox, database, fresh_name, mode, call):
    doomed = start_provider(sandbox, fresh_name(), made_up_places(2000))
    holder = doomed.connect("provider")
    holder.execute(
        """
        CREATE SEQUENCE sent;
        CREATE FUNCTION stall() RETURNS int LANGUAGE plpgsql STABLE AS $$
            BEGIN PERFORM pg_advisory_lock(1) WHERE nextval('public.sent') = 250; RETURN 1; END $$;
        CREATE VIEW stalling AS SELECT id, geog, stall() FROM places;
        SELECT pg_advisory_lock(1)"""
    )
    link_provider(database, "doomed", doomed)
    database.execute(
        "IMPORT FOREIGN SCHEMA public LIMIT TO (stalling) FROM SERVER doomed INTO public"
    )
    with ThreadPoolExecutor() as pool:
        search = pool.submit(database.execute, f"SELECT * FROM {call}")
        while not search.done() and not one(
            holder, "SELECT count(*) FROM pg_locks WHERE NOT granted"
        ):
            time.sleep(0.01)
        doomed.stop(mode)
        with pytest.raises(psycopg.Error) as error:
            search.result()
    assert doomed.log.read_text().count("FETCH 100") >= 3
    assert not shows_position(str(error.value))
    assert one(database, "SELECT 1") == 1
