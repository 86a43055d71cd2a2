"""A trusted server with nvdd, and a provider with stock PostGIS."""

import pytest
from providers import (
    HERE,
    TABLES,
    geometries_in,
    made_up_places,
    rows_sent,
    shows_position,
    start_provider,
    watched,
)

from harness.provider import link_provider, queries_in
from harness.server import one


def plain(provider, clause):
    with provider.connect("provider") as holder:
        return holder.execute(f"SELECT id FROM places {clause}").fetchall()


def within(radius):
    return f"WHERE ST_DWithin(geog, {HERE}, {radius}) ORDER BY ST_Distance(geog, {HERE})"


def test_the_log_check_catches_postgres_fdw(provider, database):
    link_provider(database, "provider", provider, is_private=False)
    database.execute(
        "IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO public"
    )
    _, log = watched(provider, database, f"SELECT FROM places {within(300)}")
    assert shows_position(log)
    assert shows_position(one(database, f"SELECT ST_AsText({HERE})"))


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
    assert len(queries_in(log)) == 2 and rows_sent(provider, log) < 1000
    assert not shows_position(log)


@pytest.mark.parametrize("table", TABLES)
def test_the_provider_can_use_its_index(provider, trusted, table):
    calls = ["nvdd_search({}, 200)", "nvdd_near({}, k => 5)", "nvdd_near({}, 200, iota => 100)"]
    log = "".join(
        watched(provider, trusted, "SELECT FROM " + call.format(f"NULL::{table}, {HERE}"))[1]
        for call in calls
    )
    statements = queries_in(log)
    assert len(statements) == 4
    with provider.connect("provider") as holder:
        for statement in statements:
            plan = str(holder.execute(f"EXPLAIN {statement}").fetchall())
            assert "Index" in plan and "Seq Scan" not in plan


def test_match_is_sent(provider, trusted):
    rows, log = watched(
        provider,
        trusted,
        f"""
        SELECT DISTINCT category FROM nvdd_search(NULL::places, {HERE}, 300,
                                                  match => '{{"category": ["atm", "bank"]}}')""",
    )
    assert sorted(rows) == [("atm",), ("bank",)]
    assert "category::text = ANY ('{atm,bank}'" in log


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
    assert len(queries_in(whole)) == 1
    assert watched(provider, trusted, outer.format(search=search, here=HERE))[1] == whole


def test_rows_from_outside_the_radius_are_dropped(sandbox, database):
    liar = start_provider(sandbox, "liar", made_up_places(2000))
    with liar.connect("provider") as holder:
        holder.execute(
            """CREATE OR REPLACE FUNCTION st_intersects(geog1 geography, geog2 geography)
                   RETURNS boolean RETURN true;
               UPDATE pg_operator SET oprcode = 'st_intersects(geography, geography)'::regprocedure
                   WHERE oprcode = 'geography_overlaps'::regproc;
               DROP INDEX places_geog_idx"""
        )
    link_provider(database, "liar", liar)
    database.execute("IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER liar INTO public")
    rows, log = watched(liar, database, f"SELECT id FROM nvdd_search(NULL::places, {HERE}, 300)")
    assert rows_sent(liar, log) > 2 * len(rows)
    assert rows == plain(liar, within(300))
