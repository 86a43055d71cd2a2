"""nvdd-server in service. Each test runs on a primary, behind PgBouncer and on a standby."""

import signal
import subprocess
import time
from urllib.parse import quote

import pytest
from callers import get, reply_to, send, send_ahead, wait_until

from demo.serve import COMMAND, ROLE
from harness.server import one

ZONE = "zone=24.94,60.168,24.948,60.173"
NEAREST = f"/places?{ZONE}&k=3"


def gated(number):
    return f"/gated?{ZONE}&r={number}"


def test_a_reply_is_nvdd_serves_and_is_kept_compressed(site):
    port = site.serve("places:name,category", "gated:name")
    first, again = get(port, NEAREST), get(port, NEAREST)
    plain = get(port, NEAREST, headers={"Accept-Encoding": "gzip;q=0, identity"})
    assert site.searches() == 1
    assert first.raw == again.raw and first.headers["Content-Encoding"] == "gzip"
    with site.cluster.serving.connect(site.name) as database:
        call = "SELECT body FROM nvdd_serve(NULL::places, %s, '{name,category}')"
        assert plain.raw.decode() == one(database, call, [first.json()["query"]])
    assert len(first.names()) > 20 and len(first.raw) < len(plain.raw) / 4
    other_table = get(port, NEAREST.replace("places", "gated")).json()["features"][0]
    assert list(other_table["properties"]) == ["name"]


def test_the_cache_keeps_to_its_size_and_drops_the_least_recently_used(site):
    port = site.serve("places:name", "--cache-size=1")
    paths = [f"/places?zone=24,60,25,61&r={number}" for number in range(200)]
    sizes = [len(get(port, path).raw) for path in paths]
    assert sum(sizes) > 2**20 > sum(sizes[-20:])
    get(port, paths[-20])
    assert site.searches() == len(paths)
    get(port, paths[0])
    assert site.searches() == len(paths) + 1


def test_callers_who_wait_for_one_reply_share_one_search_however_they_write_it(site):
    site.set_on_role("statement_timeout = '60s'")
    port = site.serve("gated:name")
    match = '{"name": {"like": "%1"}}'
    spellings = [
        f"/gated?{ZONE}&k=3&match={quote(match)}",
        f"/gated?match={quote(match, safe='{}:').replace('%20', '+')}&&k=3&{ZONE}",
        f"/gated?{quote(ZONE, safe='=').lower()}&%6B=%33&match={quote(match)}",
    ]
    with site.gate_closed() as waiting:
        callers = [send(port, path) for path in spellings * 10]
        wait_until(lambda: waiting() == 1)
        # The search must go on for the others when its first caller hangs up.
        callers.pop(0).close()
        assert get(port, "/other").status == 404
    replies = [reply_to(caller) for caller in callers]
    assert len({reply.raw for reply in replies}) == 1 and len(replies[0].names()) > 3
    assert site.searches() == 1


@pytest.mark.parametrize(
    "one_way, another", [('"a+b"', '"a%2Bb"'), ('"a%26b"', '"a&b"'), ('"%2531"', '"%31"')]
)
def test_queries_that_differ_in_meaning_share_no_reply(site, one_way, another):
    port = site.serve()
    first, second = (get(port, f'{NEAREST}&match={{"name":{v}}}') for v in (one_way, another))
    assert first.json() != second.json() and site.searches() == 2


def test_age_etag_and_vary_let_no_reply_outlive_max_age(site):
    port = site.serve("places:name", "--max-age=3")
    first = get(port, NEAREST)
    assert first.headers["Cache-Control"] == "public, max-age=3"
    assert first.headers["Vary"] == "Accept-Encoding"
    known = {"If-None-Match": f'"other", {first.headers["ETag"]}'}
    unchanged = get(port, NEAREST, headers=known)
    assert (unchanged.status, unchanged.raw) == (304, b"")

    site.change("UPDATE places SET name = 'new'")
    changed = time.monotonic()
    while True:
        waited = time.monotonic() - changed
        reply = get(port, NEAREST, headers=known)
        if reply.status == 200:
            break
        assert waited <= int(reply.headers["Age"]) <= 3
        time.sleep(0.2)
    assert set(reply.names()) == {"new"}


def test_only_200_and_422_are_kept_so_junk_pushes_nothing_out(site):
    port = site.serve("places:name", "--cache-size=1", "--max-rows=100")
    kept = [NEAREST, "/places?zone=24,60,25,61&r=0"]
    assert [get(port, path).status for path in kept] == [200, 422]
    junk = [get(port, f"/places?junk={number}{'x' * 3000}") for number in [*range(400), 0]]
    junk += [get(port, "/other"), get(port, "/places"), get(port, "/places?k=%zz")]
    assert {(reply.status, reply.headers["Cache-Control"]) for reply in junk} == {
        (400, "no-store"),
        (404, "no-store"),
    }
    assert site.searches() == 2 + 403
    assert all("public" in get(port, path).headers["Cache-Control"] for path in kept)
    assert site.searches() == 2 + 403


@pytest.mark.parametrize("is_one_connection", [False, True], ids=["many", "pipelined"])
def test_a_search_is_cancelled_when_its_callers_hang_up(site, is_one_connection):
    site.set_on_role("statement_timeout = '60s'")
    port = site.serve("places:name", "gated:name")
    paths = [gated(number) for number in range(60)]
    with site.gate_closed() as waiting:
        callers = [send_ahead(port, paths)] if is_one_connection else [send(port, p) for p in paths]
        wait_until(lambda: waiting() == 4)
        for caller in reversed(callers):
            caller.close()
        wait_until(lambda: waiting() == 0)
        # The gate is still closed, so this is answered only if no search is left running.
        assert [get(port, f"{NEAREST}&r={number}").status for number in range(8)] == [200] * 8
        assert waiting() == 0
    assert "canceling statement due to user request" in site.database_log()
    assert "failed" not in site.log.read_text()


def test_beyond_a_short_queue_the_answer_is_503_and_the_cache_still_answers(site):
    site.set_on_role("statement_timeout = '60s'")
    port = site.serve("places:name", "gated:name", "--connections=1")
    get(port, NEAREST)
    with site.gate_closed() as waiting:
        running = send(port, gated(0))
        wait_until(lambda: waiting() == 1)
        refused = [reply_to(caller) for caller in [send(port, gated(n)) for n in range(1, 30)]]
        assert get(port, NEAREST).status == 200
    assert {
        (reply.status, reply.headers["Retry-After"], reply.headers["Cache-Control"])
        for reply in refused
    } == {(503, "1", "no-store")}
    assert reply_to(running).status == 200 and site.searches() == 2
    assert get(port, gated(1)).status == 200


@pytest.mark.parametrize(
    "own, expected",
    [
        ([], "2s 16MB"),
        (["statement_timeout = '7s'"], "7s 16MB"),
        (["statement_timeout = '7s'", "nvdd.max_reply_size = '64MB'"], "7s 64MB"),
    ],
)
def test_it_sets_the_limits_that_the_role_lacks(site, own, expected):
    for setting in own:
        site.set_on_role(setting)
    assert set(get(site.serve("limits:name"), f"/limits?{ZONE}&k=1").names()) == {expected}
    # Behind PgBouncer, this gets one of the connections that the server has used.
    shown = ["psql", "-XAtc", "SHOW statement_timeout"]
    assert subprocess.check_output(shown, env=site.environment) == (b"7s\n" if own else b"0\n")


def test_a_search_that_takes_too_long_is_a_503(site):
    site.set_on_role("statement_timeout = '1s'")
    port = site.serve("gated:name")
    with site.gate_closed():
        assert get(port, gated(1)).json()["code"] == "57014"
    assert get(port, gated(1)).status == 200


def test_only_get_and_head_reach_the_database(site):
    port = site.serve()
    asked = {"Origin": "https://app.example", "Access-Control-Request-Headers": "x-api-key"}
    preflight, post = get(port, NEAREST, "OPTIONS", asked), get(port, NEAREST, "POST")
    assert (preflight.status, preflight.headers["Access-Control-Allow-Origin"]) == (204, "*")
    assert (post.status, post.headers["Allow"]) == (405, "GET, HEAD, OPTIONS")
    assert site.searches() == 0
    head, whole = get(port, NEAREST, "HEAD"), get(port, NEAREST)
    assert (head.status, head.raw, int(head.headers["Content-Length"])) == (
        200,
        b"",
        len(whole.raw),
    )


def test_no_cookie_or_token_is_read_and_no_request_is_logged(site):
    port = site.serve("places:name", "failing:name", "gated:name")
    secrets = {"Cookie": "user=secret", "Authorization": "Bearer secret", "Referer": "/secret"}
    known, stranger = get(port, NEAREST, headers=secrets), get(port, NEAREST)
    assert known.raw == stranger.raw and site.searches() == 1 and "Set-Cookie" not in known.headers
    failed = get(port, f"/failing?{ZONE}&k=1", headers=secrets)
    assert failed.status == 500 and b"secret" not in failed.raw
    assert get(port, f"{NEAREST}&secret", headers=secrets).status == 400
    with send_ahead(port, [f"{NEAREST} secret"]) as malformed:
        assert b"400" in malformed.recv(100)
    with site.gate_closed():
        assert get(port, gated(1), headers=secrets).status == 503
    assert site.log.read_text().splitlines()[3:] == [
        "nvdd-server: failing: a search failed with the code 22P02. PostgreSQL's log says why",
        "nvdd-server: gated: the search took too long",
    ]
    assert "24.94" not in site.database_log()


@pytest.mark.parametrize(
    "fault",
    [
        "DROP EXTENSION nvdd",
        f"REVOKE SELECT (category) ON places FROM {ROLE}",
        "DROP INDEX places_geog_idx",
    ],
)
def test_a_start_that_fails_prints_a_cure_that_works(site, fault):
    site.change(fault)
    command = [*COMMAND, "places:name,category", "--port=0"]
    failed = subprocess.run(
        command, env=site.environment, capture_output=True, text=True, timeout=30
    )
    assert (failed.returncode, failed.stdout) == (1, "")
    site.change(failed.stderr.splitlines()[1].split(": ", 1)[1])
    assert get(site.serve(), NEAREST).status == 200


def test_a_missing_column_stops_the_start(site):
    command = [*COMMAND, "places:name", "gated:nmae", "--port=0"]
    failed = subprocess.run(
        command, env=site.environment, capture_output=True, text=True, timeout=30
    )
    assert failed.returncode == 1 and failed.stderr.endswith("The columns are: name, geog.\n")


def test_it_outlives_a_restart_of_the_database(site):
    port = site.serve()
    for caller in [send(port, f"{NEAREST}&r={number}") for number in range(8)]:
        assert reply_to(caller).status == 200
    site.cluster.serving.stop("fast")
    try:
        assert get(port, NEAREST).status == get(port, "/healthz").status == 503
        assert get(port, f"{NEAREST}&r=1").status == 200
    finally:
        site.cluster.serving.start()
    wait_until(lambda: get(port, "/healthz").status == 200)
    assert {get(port, f"{NEAREST}&r={number}").status for number in range(10, 20)} == {200}
    # This time no request comes in between, so the server has not yet tried its connections.
    site.cluster.serving.stop("fast")
    site.cluster.serving.start()
    assert {get(port, f"{NEAREST}&r={number}").status for number in range(20, 30)} == {200}


def test_on_sigterm_it_finishes_the_running_request(site):
    site.set_on_role("statement_timeout = '60s'")
    command = [*COMMAND, "gated:name", "--port=0"]
    with subprocess.Popen(command, env=site.environment, stdout=subprocess.PIPE, text=True) as node:
        try:
            host, port = node.stdout.readline().split("/")[2].split(":")
            with site.gate_closed() as waiting:
                running = send(port, gated(1))
                wait_until(lambda: waiting() == 1)
                node.send_signal(signal.SIGTERM)
                time.sleep(0.2)
            assert (host, running.getresponse().status) == ("127.0.0.1", 200)
            assert node.wait(30) == 0
        finally:
            node.kill()
