"""A provider that fails gives the right answer or a clear error, and nothing is left behind."""

import math
import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest
from mirroring import wait_for_a_lock
from providers import HERE, made_up_places, shows_position, start_provider
from relay import Relay
from web_stack import free_port, pgbouncer

from harness.provider import DATABASE, link_provider
from harness.server import one, run

WITHIN = f"SELECT count(*) FROM places WHERE ST_DWithin(geog, {HERE}, 300)"
QUERIES = [
    WITHIN,
    f"SELECT id FROM places ORDER BY geog <-> {HERE} LIMIT 1",
    f"SELECT count(*) FROM nvdd_near(NULL::places, {HERE}, k => 5)",
]
IMPORT = "IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO public"


def right(provider, query):
    with provider.connect(DATABASE) as holder:
        return 5 if "nvdd_near" in query else one(holder, query)


def descriptors(connection):
    return len(os.listdir(f"/proc/{connection.info.backend_pid}/fd"))


def kilobytes(connection, measure):
    status = Path(f"/proc/{connection.info.backend_pid}/status").read_text()
    return int(re.findall(rf"{measure}:\s+(\d+)", status)[0])


def test_no_transaction_stays_open_and_only_a_later_connection_is_kept(
    sandbox, server, provider, trusted, fresh_name
):
    relay = Relay(sandbox, fresh_name(), provider).put_before(trusted)
    with server.connect(trusted.info.dbname) as fresh, provider.connect(DATABASE) as holder:
        fresh.execute(f"BEGIN; {WITHIN}")
        relay.wait_until_closed()
        fresh.execute(f"COMMIT; BEGIN; {WITHIN}")
        busy = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'nvdd' AND "
        assert relay.open_connections == 1 and one(holder, f"{busy} xact_start IS NOT NULL") == 0
        trips = relay.round_trips
        fresh.execute(f"COMMIT; {WITHIN}")
        assert (relay.connections, relay.round_trips) == (2, trips + 1)
    relay.wait_until_closed()


def test_a_provider_that_restarts(sandbox, database):
    provider = start_provider(sandbox, "restarting", made_up_places(2000))
    link_provider(database, "provider", provider)
    database.execute(IMPORT)
    expected = one(database, WITHIN)
    for mode in ("fast", "immediate"):
        provider.stop(mode)
        provider.start()
        assert one(database, WITHIN) == expected > 0
    holder = provider.connect(DATABASE)
    holder.execute("BEGIN; LOCK places")
    with ThreadPoolExecutor() as pool:
        search = pool.submit(database.execute, WITHIN)
        wait_for_a_lock(holder)
        provider.stop()
        with pytest.raises(psycopg.OperationalError, match='provider "provider" failed'):
            search.result()
    with pytest.raises(psycopg.errors.SqlclientUnableToEstablishSqlconnection):
        database.execute(WITHIN)
    provider.start()
    assert one(database, WITHIN) == expected


@pytest.mark.parametrize("query", QUERIES)
def test_a_provider_that_stalls_can_be_cancelled(provider, trusted, relay, query):
    with provider.connect(DATABASE) as holder:
        holder.execute("BEGIN; LOCK places")
        trusted.execute("SET statement_timeout = '200ms'")
        with pytest.raises(psycopg.errors.QueryCanceled):
            trusted.execute(query)
        relay.wait_until_closed()
    trusted.execute("RESET statement_timeout")
    assert one(trusted, query) == right(provider, query)


def test_connect_timeout(provider, trusted, relay):
    trusted.execute("ALTER SERVER provider OPTIONS (ADD connect_timeout '1')")
    relay.delay = 3
    with pytest.raises(psycopg.OperationalError, match="did not accept a connection"):
        trusted.execute(WITHIN)


@pytest.mark.parametrize("query", QUERIES)
def test_a_reply_that_is_broken_off_anywhere(provider, trusted, relay, query):
    expected = right(provider, query)
    assert one(trusted, query) == expected
    before, failures = descriptors(trusted), 0
    for size in [int(1.5**power) for power in range(29)]:
        relay.bytes_until_break = size
        try:
            assert one(trusted, query) == expected
        except psycopg.OperationalError as error:
            assert error.sqlstate[:2] == "08" and not shows_position(str(error))
            failures += 1
        relay.bytes_until_break = math.inf
        assert one(trusted, query) == expected
    relay.wait_until_closed(still_open=1)
    assert 10 < failures < 29 and descriptors(trusted) <= before


@pytest.mark.parametrize(
    "columns, state",
    [
        ("'seven' AS id, geog", "22P02"),
        ("id, ST_Buffer(geog, 9) AS geog", "22023"),
        ("id, 7 AS geog", "42846"),
        ("geog", "42703"),
        ("1 / (id - id) AS id, geog", "22012"),
    ],
)
def test_a_wrong_type_is_an_error_that_names_the_provider(trusted, relay, columns, state):
    trusted.execute(
        f"""CREATE FOREIGN TABLE odd (id bigint, geog geography(Point, 4326)) SERVER provider
            OPTIONS (query $$SELECT {columns} FROM places WHERE id < 500$$)"""
    )
    with pytest.raises(psycopg.DatabaseError, match="provider") as error:
        trusted.execute(f"SELECT id FROM odd WHERE ST_DWithin(geog, {HERE}, 300)")
    assert error.value.sqlstate == state
    relay.wait_until_closed()
    assert one(trusted, WITHIN) > 0


def test_a_flood_spills_to_disk_and_takes_little_memory(trusted):
    trusted.execute(
        """CREATE FOREIGN TABLE flood (filler text, geog geography(Point, 4326)) SERVER provider
           OPTIONS (query $$SELECT repeat('x', 5000) AS filler, geog
                            FROM places, generate_series(1, 5)$$)"""
    )
    one(trusted, WITHIN)
    before = kilobytes(trusted, "VmHWM"), descriptors(trusted)
    query = f"SELECT sum(length(filler)) FROM flood WHERE ST_DWithin(geog, {HERE}, 9000)"
    assert one(trusted, query) == 150_000_000
    assert kilobytes(trusted, "VmHWM") < before[0] + 30_000
    assert descriptors(trusted) <= before[1] + 2


def test_searches_and_failures_leak_no_memory(trusted):
    def work(count):
        trusted.execute(
            f"""DO $$ BEGIN FOR i IN 1..{count} LOOP
                    EXECUTE $q${QUERIES[0]}$q$; EXECUTE $q${QUERIES[1]}$q$;
                    BEGIN PERFORM FROM places; EXCEPTION WHEN OTHERS THEN END;
                    BEGIN PERFORM FROM odd LIMIT 9 * (i % 9 = 0)::int;
                    EXCEPTION WHEN invalid_text_representation THEN END;
                END LOOP; END $$"""
        )
        return kilobytes(trusted, "RssAnon")

    trusted.execute(
        "CREATE FOREIGN TABLE odd (name int) SERVER provider OPTIONS (query 'TABLE places')"
    )
    assert work(300) + 1000 > work(300)


def test_behind_pgbouncer(provider, trusted):
    with pgbouncer(provider, pool_size=1, role="postgres") as port:
        trusted.execute(f"ALTER SERVER provider OPTIONS (SET host '127.0.0.1', SET port '{port}')")
        for query in QUERIES * 2:
            assert one(trusted, query) == right(provider, query)
        # The pool's one connection is free, and has none of the wrapper's settings.
        address = {"host": "127.0.0.1", "port": port, "user": "postgres", "dbname": DATABASE}
        with psycopg.connect(**address) as other:
            assert one(other, "SHOW search_path") == '"$user", public'


def test_behind_tls(sandbox, database):
    provider, port = start_provider(sandbox, "tls", made_up_places(2000)), free_port()
    link_provider(database, "provider", provider)
    database.execute(IMPORT)
    expected = one(database, WITHIN)
    key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    files = ["-keyout", "server.key", "-out", "server.crt"]
    run(["openssl", "req", "-x509", *key, "-subj", "/CN=127.0.0.1", *files], cwd=provider.data)
    for name in ("server.key", "server.crt"):
        os.chown(provider.data / name, provider.data.stat().st_uid, -1)
    provider.stop("fast")
    provider.configure({"ssl": "on", "listen_addresses": "127.0.0.1", "port": str(port)})
    provider.start()
    database.execute(
        f"""ALTER SERVER provider OPTIONS (SET host '127.0.0.1', SET port '{port}',
            ADD sslmode 'verify-full', ADD sslrootcert '{provider.data}/server.crt')"""
    )
    assert one(database, WITHIN) == one(database, WITHIN) == expected > 0
    database.execute("ALTER SERVER provider OPTIONS (SET host 'other', ADD hostaddr '127.0.0.1')")
    with pytest.raises(psycopg.OperationalError, match="does not match host name"):
        database.execute(WITHIN)
