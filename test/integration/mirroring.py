"""What the tests of the mirror share. Its source is `places`, and its target `nearby`."""

import time

from providers import HERE

from harness.provider import link_provider
from harness.server import one

LEDGER = "nvdd_internal.nvdd_mirror_ledger"
FAR = f"ST_Project({HERE}, 3000, 4.7)"
ELSEWHERE = f"ST_Project({HERE}, 30000, 1)"
ADD_ELSEWHERE = f"INSERT INTO places VALUES (9, 'far', {ELSEWHERE})"
NOW = ", max_age => '0'"
TILES = "SELECT tile::text, fetched FROM nvdd_mirror_tiles('nearby')"
KEYS = ["", "ALTER TABLE nearby ADD PRIMARY KEY (id)"]


def mirror(user=HERE, more="", source="places"):
    return f"SELECT nvdd_mirror('{source}', 'nearby', nvdd_cell({user}), 300{more})"


def ids(connection, table="nearby"):
    return [row[0] for row in connection.execute(f"SELECT id FROM {table} ORDER BY id")]


def within(connection, table, user=HERE):
    query = f"SELECT id FROM {table} WHERE ST_DWithin(geog, {user}, 300) ORDER BY id"
    return connection.execute(query).fetchall()


def assert_fetches_and_is_exact(connection, user=HERE):
    assert one(connection, mirror(user)) > 0
    assert within(connection, "nearby", user) == within(connection, "places", user) != []
    assert one(connection, mirror(user)) == 0


def set_up(connection, provider):
    link_provider(connection, "provider", provider)
    connection.execute(
        """IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO public;
           CREATE TABLE nearby (id bigint, geog geography(Point, 4326));
           CREATE INDEX ON nearby USING gist (geog)"""
    )
    return connection


def wait_for_a_lock(connection, waiters=1):
    while one(connection, "SELECT count(*) FROM pg_locks WHERE NOT granted") < waiters:
        time.sleep(0.01)
