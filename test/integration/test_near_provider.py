"""What a provider hears of nvdd_near, and of the statements around any search."""

import psycopg
import pytest
from providers import (
    HERE,
    LAT,
    LON,
    TABLES,
    geometries_in,
    made_up_places,
    notices_of,
    rows_sent,
    shows_position,
    watched,
)

from harness.provider import serve_remotely
from harness.server import one


def users_of_the_cell(trusted):
    """Points all over HERE's cell and in its corners, as geometry and as geography."""
    rows = trusted.execute(
        f"""
        SELECT geom FROM ST_Buffer(nvdd_cell({HERE}::geometry), -1e-9, 'join=mitre') AS cell,
                         ST_DumpPoints(ST_Collect(ST_GeneratePoints(cell, 3, 1), cell)) LIMIT 7"""
    )
    return [f"'{row[0]}'::{['geometry', 'geography'][i % 2]}" for i, row in enumerate(rows)]


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("wanted", ["r => 300", "k => 5", "r => 300, k => 5", "r => 30, k => 500"])
def test_users_of_one_cell_leave_identical_logs(provider, trusted, table, wanted):
    def ask(user, zone=""):
        call = f"nvdd_near(NULL::{table}, {user}, {wanted}{zone.format(user)})"
        return watched(provider, trusted, f"SELECT (place).id FROM {call}")

    trusted.execute("SELECT FROM places LIMIT 1")  # opens the connection
    users = users_of_the_cell(trusted)
    answers, logs = zip(*map(ask, users))
    assert len(set(logs)) == 1 and "DECLARE" in logs[0]
    assert len(set(map(tuple, answers))) > 1
    assert not shows_position(ask(HERE)[1])
    assert ask(f"ST_Project({HERE}, 1500, 0)")[1] != logs[0]
    assert {ask(user, ", zone => nvdd_cell({})")[1] for user in users} == {logs[0]}
    assert len({ask(user, ", zone => nvdd_cell({}, slack => 60)")[1] for user in users}) == 1


@pytest.mark.parametrize("table", ["places", "lonlat"])
def test_the_box_that_is_sent_has_the_cell_as_its_zone(provider, trusted, table):
    _, log = watched(provider, trusted, f"SELECT FROM nvdd_near(NULL::{table}, {HERE}, 300)")
    assert one(
        trusted,
        f"""
        SELECT ST_Covers(zone, cell) AND ST_Area(zone) < 1.002 * ST_Area(cell)
        FROM nvdd_anonymity_zone(%s::geometry, 300) AS zone, nvdd_cell({HERE}::geometry) AS cell""",
        [[value for value in geometries_in(log) if value.startswith("0103")][-1]],
    )


@pytest.mark.parametrize(
    "arguments",
    [
        f"300, zone => nvdd_cell(ST_Project({HERE}, 5000, 0))",
        f"300, zone => {HERE}",
        f"300, iota => 500, zone => nvdd_cell({HERE})",
        "iota => 500",
        """300, match => '{"id": {"~": 1}}'""",
        "300, columns => '{nope}'",
    ],
)
def test_bad_arguments_are_refused_before_the_provider_hears(provider, trusted, arguments):
    offset = provider.log.stat().st_size
    with pytest.raises((psycopg.DataError, psycopg.ProgrammingError)) as error:
        trusted.execute(f"SELECT FROM nvdd_near(NULL::places, {HERE}, {arguments})")
    assert provider.log_since(offset) == "" and not shows_position(str(error.value))


def test_only_the_columns_asked_for_are_fetched(provider, trusted):
    call = f"nvdd_near(NULL::places, {HERE}, 300, columns => '{{id}}')"
    _, log = watched(provider, trusted, f"SELECT FROM {call}")
    assert "SELECT id, geog FROM" in log


NEAR = f"(SELECT (place).id FROM nvdd_near(NULL::places, {HERE}, k => 3))"
SEARCH = f"(SELECT id FROM nvdd_search(NULL::places, {HERE}, 100))"
OTHER_USES = [
    "SELECT FROM {search} AS s JOIN lonlat USING (id) LIMIT 1",
    "WITH d AS MATERIALIZED (TABLE lonlat) SELECT FROM {search} AS s JOIN d USING (id) LIMIT 1",
    "SELECT FROM {search} AS s JOIN viewed USING (id)",
    "SELECT FROM {search} AS s WHERE id IN (SELECT id FROM grid)",
    "UPDATE lonlat SET id = id WHERE id IN {search} AND id < 0",
    "INSERT INTO routed SELECT id FROM {search} AS s WHERE id < 0",
    "SELECT FROM {search} AS s, nvdd_candidates(NULL::grid, nvdd_cell(ST_Point(s.id, 0, 3067)))",
    "SELECT FROM wrapped() AS s (id) JOIN lonlat USING (id) LIMIT 1",
]


def prepare_other_uses(trusted, search):
    trusted.execute(
        f"""
        CREATE VIEW viewed AS TABLE lonlat;
        CREATE TABLE routed (id bigint) PARTITION BY LIST (id);
        CREATE FOREIGN TABLE routed_away PARTITION OF routed DEFAULT
            SERVER provider OPTIONS (table_name 'lonlat');
        CREATE FUNCTION wrapped() RETURNS SETOF bigint LANGUAGE plpgsql
            AS $$ BEGIN RETURN QUERY {search}; END $$"""
    )


@pytest.mark.parametrize("statement", OTHER_USES)
def test_near_refuses_any_other_use_of_a_provider(provider, trusted, statement):
    prepare_other_uses(trusted, NEAR)
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState) as error:
        trusted.execute(statement.format(search=NEAR))
    assert "view on the provider" in error.value.diag.message_hint
    assert "public.places" not in provider.log_since(offset)


@pytest.mark.parametrize("statement", OTHER_USES)
def test_released_searches_run_it_with_a_warning(trusted, statement):
    prepare_other_uses(trusted, SEARCH)
    notices = notices_of(trusted)
    trusted.execute(statement.format(search=SEARCH))
    assert len(notices) == 1 and "depend on the answer" in notices[0][1]


def test_a_local_search_does_not_hand_its_answer_to_a_provider(trusted):
    trusted.execute("CREATE TABLE copy AS TABLE places")
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="send the answer back"):
        trusted.execute(OTHER_USES[0].format(search=NEAR.replace("places", "copy")))


def test_the_ways_out_that_the_hint_gives_work(provider, trusted):
    with provider.connect("provider") as holder:
        holder.execute(
            "CREATE OR REPLACE VIEW joined AS "
            "SELECT id, geog, ST_X(geom) AS east FROM places JOIN grid USING (id)"
        )
    trusted.execute(
        """IMPORT FOREIGN SCHEMA public LIMIT TO (joined) FROM SERVER provider INTO public;
           CREATE MATERIALIZED VIEW copy AS SELECT id, ST_X(geom) AS east FROM grid"""
    )
    notices = notices_of(trusted)
    there = trusted.execute(f"SELECT (place).east FROM nvdd_near(NULL::joined, {HERE}, k => 3)")
    here = trusted.execute(f"SELECT east FROM {NEAR} AS s JOIN copy USING (id)")
    assert len(set(there) & set(here)) == 3 and notices == []


def test_nearest_takes_at_most_eleven_round_trips_and_no_row_twice(sandbox, database):
    """A dense quarter with empty land around it, so that the first box is too small."""
    places = [
        p._replace(lon=LON + (p.lon - LON) / 7, lat=LAT + (p.lat - LAT) / 5)
        for p in made_up_places(1600)
    ]
    provider = serve_remotely(sandbox, database, places, "dense")
    database.execute("SELECT FROM remote.places LIMIT 1")
    trips = []
    for place in places[:30]:
        call = f"nvdd_near(NULL::remote.places, ST_Point({place.lon}, {place.lat}, 4326), k => 5)"
        _, log = watched(provider, database, f"SELECT FROM {call}")
        trips.append(log.count("LOG:"))
        assert rows_sent(provider, log) <= len(places) + 5
    assert max(trips) == 11
