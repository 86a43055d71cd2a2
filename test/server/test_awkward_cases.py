"""nvdd-server with callers, tables and databases that do not behave."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest
import web_stack
from callers import get, reply_to, send, send_ahead, wait_until

from demo.serve import COMMAND, ROLE
from harness.server import one

pytestmark = pytest.mark.parametrize("cluster", ["primary"], indirect=True)

ZONE = "zone=24.94,60.168,24.948,60.173"
NEAREST = f"/places?{ZONE}&k=3"


def add_table(site, name, query):
    site.change(
        f"""CREATE TABLE {name} AS {query}; CREATE INDEX ON {name} USING gist (g);
            GRANT SELECT ON {name} TO {ROLE}"""
    )


@contextmanager
def backends_frozen(site):
    """To the server, this is the same as a NAT that has dropped its connections."""
    with site.cluster.serving.connect() as watcher:
        query = "SELECT array_agg(pid) FROM pg_stat_activity WHERE datname = %s AND usename = %s"
        pids = one(watcher, query, [site.name, ROLE])
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in pids:
            os.kill(pid, signal.SIGCONT)


def test_callers_who_read_nothing_or_hang_up_take_no_more_than_the_stated_memory(site):
    site.set_on_role("statement_timeout = '60s'")
    add_table(site, "country", "SELECT ST_Buffer(ST_Point(25, 62, 4326), 2, 75000) AS g")
    port = site.serve("country:", "--cache-size=16")
    paths = [f"/country?zone=25,62,25.01,62.0{number}&r=0" for number in range(10, 22)]
    with send_ahead(port, paths[:1] * 100):
        assert len(get(port, paths[0]).raw) > 3e6
        for first in range(0, len(paths), 3):
            for caller in [send_ahead(port, [path]) for path in paths[first : first + 3]]:
                assert caller.recv(12) == b"HTTP/1.1 200"
                caller.close()
        assert web_stack.peak_megabytes(port) < 16 + 500


def test_a_request_is_shown_though_its_caller_hangs_up(site):
    """curl hangs up at the last byte, which may be before the server has ended the response."""
    site.set_on_role("statement_timeout = '60s'")
    add_table(site, "country", "SELECT ST_Buffer(ST_Point(25, 62, 4326), 2, 75000) AS g")
    port = site.serve("country:", "gated:name", "--show-requests")
    large, waits = "/country?zone=25,62,25.01,62.01&r=0", f"/gated?{ZONE}&k=1"
    with send_ahead(port, [large]) as caller:
        assert caller.recv(12) == b"HTTP/1.1 200"
    wait_until(lambda: f"GET {large} -> 200" in site.log.read_text())
    with site.gate_closed() as waiting:
        with send_ahead(port, [waits]):
            wait_until(lambda: waiting() == 1)
        wait_until(lambda: f"GET {waits} -> no reply" in site.log.read_text())


def test_a_dense_city_is_answered_and_a_refusal_is_logged_without_its_zone(site):
    points = "ST_Point(24.94 + i % 200 / 25000.0, 60.168 + i / 200 / 33000.0, 4326)"
    add_table(site, "city", f"SELECT {points} AS g FROM generate_series(0, 32999) AS i")
    site.set_on_role("statement_timeout = '60s'")
    assert len(get(site.serve("city:"), f"/city?{ZONE}&k=1").json()["features"]) == 33_000
    assert get(site.serve("city:", "--max-rows=9"), f"/city?{ZONE}&k=1").status == 422
    assert "city: a reply was refused as too large" in site.log.read_text()
    assert "24.9" not in site.log.read_text()


def test_a_locked_table_does_not_stop_another(site):
    site.set_on_role("statement_timeout = '60s'")
    port = site.serve("places:name", "gated:name")
    with site.gate_closed() as waiting:
        callers = [send(port, f"/gated?{ZONE}&r={number}") for number in range(80)]
        wait_until(lambda: waiting() == 4)
        assert get(port, NEAREST).status == 200
    for caller in callers:
        caller.close()


def test_age_does_not_tell_when_a_cell_was_first_asked_for(site):
    asked_before, fresh = site.serve(), site.serve()
    get(asked_before, NEAREST)
    time.sleep(2.1)
    ages = [int(get(port, NEAREST).headers["Age"]) for port in (fresh, asked_before, fresh)]
    assert ages == sorted(ages) and ages[0] > 1000


def test_a_long_timeout_of_the_database_does_not_lift_the_limit(site):
    site.change(f"ALTER DATABASE {site.name} SET statement_timeout = '1h'")
    assert set(get(site.serve("limits:name"), f"/limits?{ZONE}&k=1").names()) == {"2s 16MB"}


def test_a_view_that_is_too_slow_to_try_out_does_not_stop_the_start(site):
    site.set_on_role("statement_timeout = '1s'")
    site.change(
        f"""CREATE VIEW slow AS SELECT name, geog FROM places WHERE pg_sleep(0.2) IS NOT NULL;
            GRANT SELECT ON slow TO {ROLE}"""
    )
    assert get(site.serve("places:name", "slow:name", "--allow-scan"), NEAREST).status == 200


def test_a_lock_timeout_is_a_503(site):
    site.set_on_role("lock_timeout = '50ms'")
    port = site.serve("gated:name")
    with site.gate_closed():
        reply = get(port, f"/gated?{ZONE}&k=1")
    assert (reply.status, reply.json()["code"]) == (503, "55P03")


def test_the_health_check_fails_once_a_grant_is_lost(site):
    port = site.serve()
    assert get(port, "/healthz").status == 200
    site.change(f"REVOKE SELECT (category) ON places FROM {ROLE}")
    wait_until(lambda: get(port, "/healthz").status == 500)


def test_idle_connections_that_were_dropped_cost_no_caller_an_answer(site):
    site.set_on_role("statement_timeout = '60s'")
    port = site.serve("places:name", "gated:name")
    with site.gate_closed() as waiting:
        callers = [send(port, f"/gated?{ZONE}&r={number}") for number in range(4)]
        wait_until(lambda: waiting() == 4)
    assert [reply_to(caller).status for caller in callers] == [200] * 4
    with backends_frozen(site):
        time.sleep(1.1)
        assert [get(port, f"{NEAREST}&r={number}").status for number in range(4)] == [200] * 4


def test_sigterm_ends_the_server_beside_a_frozen_backend(site):
    command = [*COMMAND, "places:name", "--port=0"]
    with subprocess.Popen(command, env=site.environment, stdout=subprocess.PIPE, text=True) as node:
        try:
            assert "Serving" in node.stdout.readline()
            with backends_frozen(site):
                node.send_signal(signal.SIGTERM)
                assert node.wait(60) == 0
        finally:
            node.kill()


def test_each_table_can_name_its_path_and_its_column(site):
    site.change(f"CREATE SCHEMA old; GRANT USAGE ON SCHEMA old TO {ROLE}")
    both = "SELECT 'old' AS name, geog AS g, ST_Point(0, 0, 4326) AS depot FROM places LIMIT 1"
    add_table(site, "old.places", both)
    port = site.serve("places:name", "archive=old.places:name@g")
    assert get(port, f"/archive?{ZONE}&k=1").names() == ["old"]
    assert len(get(port, NEAREST).names()) > 20


def test_a_connection_is_kept_for_longer_than_a_load_balancer_keeps_it(site):
    assert int(get(site.serve(), NEAREST).headers["Keep-Alive"].split("=")[1]) > 900
