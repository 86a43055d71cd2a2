"""What a provider hears of nvdd_near, and of the statements around any search."""

import itertools

import psycopg
import pytest
from providers import (
    HERE,
    LAT,
    LON,
    TABLES,
    geometries_in,
    made_up_places,
    rows_sent,
    shows_position,
    users_of_the_cell,
    watched,
)

from harness.provider import queries_in, serve_remotely
from harness.server import one


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize("wanted", ["r => 300", "k => 5", "r => 300, k => 5", "r => 30, k => 500"])
def test_users_of_one_cell_leave_identical_logs(provider, trusted, table, wanted):
    def ask(user, zone=""):
        call = f"nvdd_near(NULL::{table}, {user}, {wanted}{zone.format(user)})"
        return watched(provider, trusted, f"SELECT (place).id FROM {call}")

    types = itertools.cycle(["geometry", "geography"])
    users = [f"'{user}'::{next(types)}" for user in users_of_the_cell(trusted)]
    answers, logs = zip(*map(ask, users))
    assert len(set(logs)) == 1 and queries_in(logs[0])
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
        SELECT ST_Covers(zone, cell) AND ST_Area(zone) < 1.02 * ST_Area(cell)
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


def test_nearest_takes_at_most_three_round_trips(sandbox, database):
    """A dense quarter with empty land around it, so that the first box is too small."""
    places = [
        p._replace(lon=LON + (p.lon - LON) / 7, lat=LAT + (p.lat - LAT) / 5)
        for p in made_up_places(1600)
    ]
    provider = serve_remotely(sandbox, database, places, "dense")
    trips = []
    for place in places[:30]:
        call = f"nvdd_near(NULL::remote.places, ST_Point({place.lon}, {place.lat}, 4326), k => 5)"
        _, log = watched(provider, database, f"SELECT FROM {call}")
        trips.append(len(queries_in(log)))
        assert rows_sent(provider, log) <= 2 * len(places)
    assert set(trips) == {2, 3}
