"""One partitioned table over two providers, searched on a primary and on its standby."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from providers import (
    HERE,
    LON,
    geometries_in,
    made_up_places,
    rows_sent,
    shows_position,
    start_provider,
)

from harness.places import load_places
from harness.provider import link_provider
from harness.server import one


@pytest.fixture(scope="module")
def shards(sandbox):
    places = [
        place._replace(category="west" if place.lon < LON else "east") for place in made_up_places()
    ]
    providers = {
        side: start_provider(sandbox, side, [p for p in places if p.category == side])
        for side in ("west", "east")
    }
    primary = sandbox.nvdd_server("primary")
    with primary.create_database("app", "nvdd") as database:
        load_places(database, places, "truth")
        database.execute("CREATE TABLE places (LIKE truth) PARTITION BY LIST (category)")
        for side, provider in providers.items():
            link_provider(database, side, provider)
            database.execute(
                f"""
                CREATE FOREIGN TABLE {side} PARTITION OF places FOR VALUES IN ('{side}')
                    SERVER {side} OPTIONS (table_name 'places')"""
            )
    return providers, {"primary": primary, "standby": sandbox.standby("standby", primary)}


@pytest.mark.parametrize("role", ["primary", "standby"])
@pytest.mark.parametrize(
    "call, plain",
    [
        (
            f"nvdd_search(NULL::places, {HERE}, 300)",
            f"WHERE ST_DWithin(geog, {HERE}, 300) ORDER BY 2",
        ),
        (
            f"nvdd_near(NULL::places, ST_Transform({HERE}::geometry, 3067), k => 5) AS n, "
            "LATERAL (SELECT (n.place).*) AS p",
            "ORDER BY 2 LIMIT 5",
        ),
        (
            f"nvdd_near(NULL::places, {HERE}, 300) AS n, LATERAL (SELECT (n.place).*) AS p",
            f"WHERE ST_DWithin(geog, {HERE}, 300) ORDER BY 2",
        ),
        (
            f"nvdd_near(NULL::places, {HERE}, k => 9, iota => 200) AS n, "
            "LATERAL (SELECT (n.place).*) AS p",
            "ORDER BY 2 LIMIT 9",
        ),
    ],
    ids=["search", "nearest in another SRID", "near within r", "near by k"],
)
def test_every_provider_is_asked_and_none_is_told(shards, role, call, plain):
    providers, servers = shards
    offsets = {side: provider.log.stat().st_size for side, provider in providers.items()}
    with servers[role].connect("app") as database:
        assert one(database, "SELECT pg_is_in_recovery()") == (role == "standby")
        columns = f"name, ST_Distance(geog, {HERE})"
        rows = database.execute(f"SELECT {columns} FROM {call}").fetchall()
        assert rows == database.execute(f"SELECT {columns} FROM truth {plain}").fetchall()
    logs = [provider.log_since(offsets[side]) for side, provider in providers.items()]
    assert geometries_in(logs[0])[0] == geometries_in(logs[1])[0]
    for provider, log in zip(providers.values(), logs):
        assert not shows_position(log) and rows_sent(provider, log) < 1000


def test_match_on_the_partition_key_leaves_other_providers_out(shards):
    providers, servers = shards
    offset = providers["west"].log.stat().st_size
    with servers["primary"].connect("app") as database:
        assert (
            one(
                database,
                f"""SELECT count(*) FROM nvdd_search(NULL::places, {HERE}, 300,
                                                    match => '{{"category": "east"}}')""",
            )
            > 0
        )
    assert providers["west"].log_since(offset) == ""


@pytest.mark.parametrize(
    "clause", [f"WHERE ST_DWithin(geog, {HERE}, 300)", f"ORDER BY geog <-> {HERE} LIMIT 9"]
)
def test_a_plain_query_asks_all_partitions_at_the_same_time(shards, clause):
    providers, servers = shards
    holders = [provider.connect("provider") for provider in providers.values()]
    for holder in holders:
        holder.execute("BEGIN; LOCK places")
    with servers["primary"].connect("app") as database, ThreadPoolExecutor() as pool:
        database.execute("SET statement_timeout = '20s'")
        search = pool.submit(database.execute, f"SELECT name FROM places {clause}")
        for holder in holders:
            while not one(holder, "SELECT count(*) FROM pg_locks WHERE NOT granted"):
                assert not search.done()
        for holder in holders:
            holder.close()
        found = sorted(search.result())
        assert found == sorted(database.execute(f"SELECT name FROM truth {clause}")) != []
