"""Each client as an app meets it: its README's example, its errors, and its toolchain's checks."""

import http.server
import platform
import re
import threading
from contextlib import contextmanager

import pytest
import web_stack
from callers import get
from native_clients import Kotlin, Swift
from protocol_vectors import cases_of, reply_with

from harness.manual import README, blocks
from demo.serve import create_role, environment_for

HERE = [24.9441, 60.1713]
FOUND = "146 m Station ATM\n634 m Harbour ATM\n"


@contextmanager
def cookie_setting_proxy(port, heard):
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            reply = get(port, self.path, headers={"Accept-Encoding": "identity"})
            heard.append((reply.status, self.path, self.headers))
            self.send_response(reply.status)
            self.send_header("Set-Cookie", "user=17; Path=/")
            self.send_header("Content-Length", len(reply.raw))
            self.end_headers()
            self.wfile.write(reply.raw)

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as proxy:
        threading.Thread(target=proxy.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_port}/places"
        finally:
            proxy.shutdown()


def test_the_readmes_example_asks_again_after_a_422_and_sends_no_cookie(client, npm, sandbox):
    server = sandbox.nvdd_server("app")
    with server.create_database("app") as database:
        database.execute(blocks(README, "sql")[0])
        # The rounded radius of 1,000 m takes this one in, which is one too many.
        database.execute("INSERT INTO places VALUES ('Far ATM', 'atm', 'POINT(24.944 60.184)')")
        create_role(database)
    heard = []
    endpoint = web_stack.nvdd_server(
        environment_for(server, "app"), "places:name,category", "--max-rows=2"
    )
    with endpoint as port, cookie_setting_proxy(port, heard) as url:
        assert client.run_example(url) == FOUND
        if client.name == "kotlin":
            assert client.run_java_example() == FOUND
    server.stop()
    search = {"position": [24.944, 60.171], "r": 800, "match": {"category": "atm"}}
    people = [{"finder": {}, "searches": [{**search, "accuracy": metres}]} for metres in (25, 0)]
    (widened,), (plain,) = npm.run(people)
    statuses = {widened["query"]: 422, plain["query"]: 422, plain["finer"]: 200}
    requests = {(status, f"/places?{query}") for query, status in statuses.items()}
    assert {(status, path) for status, path, _ in heard} == requests
    assert not any(name in headers for _, _, headers in heard for name in ("Cookie", "Referer"))


BAD_INPUT = [
    ({}, {"position": [60.1713, 124.9441]}, "22003", "longitude comes first"),
    ({}, {"position": [384.9441, 60.1713]}, "22003", "out of range"),
    ({}, {"position": [24.9441, "NaN"]}, "22003", "out of range"),
    ({}, {"position": ["Infinity", 60.1713]}, "22003", "out of range"),
    ({}, {"k": None}, "22004", "give r, k or both"),
    ({}, {"r": -1}, "22023", "r must not be negative"),
    ({}, {"r": "NaN"}, "22023", "r must not be negative"),
    ({}, {"k": 0}, "22023", "k must be from 1"),
    ({}, {"accuracy": -1}, "22023", "accuracy must be finite"),
    ({"iota": 0}, {}, "22023", "iota must be from"),
    ({"slack": -1}, {}, "22023", "slack must be from"),
    ({"margin": 1e6}, {}, "22023", "margin must be from"),
    ({"previous": [384000, 6671360, 385024, 6672384]}, {}, "22023", "previous must be a zone"),
    ({}, {"reply": "{]"}, "08000", "not JSON"),
    ({}, {"reply": reply_with("zone=0,0,1,1&k=1", [])}, "08000", "not for this request"),
]


def test_bad_input_gives_a_clear_error_that_holds_no_position(client):
    people = []
    for finder, change, _, _ in BAD_INPUT:
        search = {"position": HERE, "k": 1} | change
        given = {name: value for name, value in search.items() if value is not None}
        people.append({"finder": finder, "searches": [given]})
    for (*case, code, words), (result,) in zip(BAD_INPUT, client.run(people), strict=True):
        assert result["code"] == code and words in result["error"], case
        assert not re.search(r"9441|1713", result["error"]), case


def test_printing_a_finder_or_a_search_shows_no_position(client):
    query = cases_of("queries")[1]["query"]
    search = {"position": HERE, "k": 10, "reply": reply_with(query, [])}
    ((result,),) = client.run([{"finder": {}, "searches": [search]}])
    assert "Search" in result["printed"] and not re.search(r"9441|1713", result["printed"])


def test_a_poor_fix_is_answered_where_it_is_and_a_long_id_is_kept(client):
    searches = [{"position": HERE, "k": 10}, {"position": [24.965, 60.171], "k": 10}]
    searches[1]["accuracy"] = 100
    ((_, asked),) = client.run([{"finder": {}, "searches": searches}])
    reply = reply_with(asked["query"], [{"type": "Point", "coordinates": [24.962, 60.171]}])
    searches[1]["reply"] = web_stack.replaced(reply, '"id": 0', '"id": 617700169958293503')
    ((_, result),) = client.run([{"finder": {}, "searches": searches}])
    assert result["answers"] == [[[617700169958293503, pytest.approx(166.537, abs=0.02)]]]


def test_the_languages_own_linter_and_formatter_pass(client):
    client.lint()


# Android has had all of these since Android 2.3.
ANDROIDS_CLASSES = {
    "java.lang": """Boolean Byte Character CharSequence Class Comparable Double Enum Integer
        IllegalArgumentException Iterable Long Math NoSuchFieldError Number Object RuntimeException
        String StringBuilder Void""",
    "java.math": "BigDecimal MathContext RoundingMode",
    "java.net": "URLDecoder",
    "java.nio.charset": "Charset",
    "java.util": """ArrayList Collection Comparator Iterator List Locale Map NoSuchElementException
        Set""",
    "org.json": "JSONArray JSONException JSONObject",
}


def test_kotlin_uses_only_classes_that_android_has(client_of):
    client = client_of(Kotlin)
    listed = client.call("jdeps", "-verbose:class", "nvdd.jar")
    used = set(re.findall(r"-> ((?:java|org\.json)\.[\w.$]+) ", listed))
    known = {f"{p}.{name}" for p, names in ANDROIDS_CLASSES.items() for name in names.split()}
    assert "java.lang.Math" in used and used - known == set()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86's instructions")
def test_swift_fuses_no_multiplication_on_a_processor_that_can(client_of):
    client = client_of(Swift)
    source = "nvdd/src/clients/swift/Sources/Nvdd/Nvdd.swift"
    code = client.call("swiftc", "-O", "-parse-as-library", "-Xcc", "-march=haswell", "-S", source)
    assert "vmulsd" in code and not re.search(r"vfn?m(add|sub)", code)
