"""From end to end: PostgreSQL, PgBouncer, nvdd-server or Python, nginx, and the device."""

import json
import math
import random
import re
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import web_stack
from geojson_bits import any_points

from harness.manual import README, blocks
from harness.places import Place, load_places, read_geonames
from demo.serve import PAGE, create_role, environment_for

TABLE = "places:name,category"
HERE = [24.944, 60.171]
KINDS = ["atm", "cafe", 'it\'s "ä" & 100%+', "bank"]
MODELS = ["uniform", "I", "II", "III", "I_alpha", "II_alpha", "III_alpha"]


def places_of_the_world():
    """The towns of GeoNames, a city, and a village on the antimeridian. Each name is a number."""
    chance = random.Random(1)
    spots = [(place.lon, place.lat) for place in read_geonames()]
    spots += [(chance.gauss(HERE[0], 0.04), chance.gauss(HERE[1], 0.02)) for _ in range(12000)]
    spots += [(chance.gauss(0, 0.01) % 360 - 180, chance.gauss(-16.8, 0.01)) for _ in range(300)]
    return [Place(str(i), chance.choice(KINDS), *spot) for i, spot in enumerate(spots)]


@pytest.fixture(scope="module")
def stack(sandbox, tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack")
    server = sandbox.nvdd_server("endpoint", log_line_prefix="")
    database = server.create_database("app", "nvdd")
    load_places(database, places_of_the_world())
    create_role(database)
    database.execute("ALTER ROLE places_api SET log_statement = 'all'")
    with ExitStack() as running:
        pooler = running.enter_context(web_stack.pgbouncer(server))
        environment = environment_for(server, "app")
        environment.update(PGHOST="127.0.0.1", PGPORT=str(pooler))
        starts = {
            "node": lambda: web_stack.nvdd_server(environment, TABLE, "--max-rows=10000"),
            "python": lambda: web_stack.python_endpoint(folder, environment),
        }

        def behind_nginx(name, language="node", **options):
            """Each call starts an endpoint of its own, whose cache is empty."""
            endpoint = running.enter_context(starts[language]())
            port = running.enter_context(web_stack.nginx(folder / name, endpoint, **options))
            return f"http://127.0.0.1:{port}/places"

        urls = {language: behind_nginx(language, language) for language in starts}
        yield SimpleNamespace(**locals())


def searched(node, url, searches, host="node"):
    return json.loads(node("device.js", {"url": url, "searches": searches, "host": host}))


def assert_exact(database, search, result):
    wanted = search["wanted"]
    plain = database.execute(
        """SELECT name::int, ST_Distance(geog, here)
           FROM places, CAST(ST_Point(%s, %s) AS geography) AS here
           WHERE ST_DWithin(geog, here, %s) AND category = coalesce(%s, category)
             AND name::int %% %s = 0 ORDER BY 2 LIMIT %s""",
        (
            *search["point"],
            wanted.get("r", 3e7),
            wanted.get("match", {}).get("category"),
            search.get("oneIn", 1),
            wanted.get("k"),
        ),
    ).fetchall()
    assert "found" in result, (search, result)
    for found in (result["found"], result["again"]):
        assert [d for _, d in found] == pytest.approx([d for _, d in plain], abs=1e-6), search
        last = plain[-1][1] - 1e-6 if len(plain) == wanted.get("k") else math.inf
        assert {n for n, d in plain if d < last} <= {n for n, _ in found}
    return len(plain)


def users(chance, anywhere, in_town):
    town = [[chance.gauss(HERE[0], 0.1), chance.gauss(HERE[1], 0.05)] for _ in range(in_town)]
    return [*any_points(chance, anywhere), [179.9999, -16.8], [-179.9999, -16.8], *town]


@pytest.mark.parametrize("language, host", [("node", "chromium"), ("python", "node")])
def test_one_request_gives_the_exact_answer_anywhere_on_earth(node, stack, language, host):
    chance = random.Random(language)
    searches = []
    for point in users(chance, 12, 8):
        r, k = 2000 ** chance.random(), chance.choice([1, 3, 10, 40])
        wanted = chance.choice([{"r": r}, {"k": k}, {"k": k}, {"r": 1e3 * r, "k": k}])
        match = chance.choice([{}, {"category": chance.choice(KINDS)}])
        options = chance.choice([{}, {"slack": 60}, {"iota": 100}])
        searches.append({"point": point, "wanted": {**wanted, "match": match}, "options": options})
    results = searched(node, stack.urls[language], searches, host)
    assert sum(assert_exact(stack.database, *pair) for pair in zip(searches, results)) > 100
    assert {len(result["urls"]) for result in results} == {1}


@pytest.mark.parametrize("host", ["node", "chromium"])
def test_where_is_applied_before_the_nearest_are_chosen(node, stack, host):
    chance = random.Random(host)
    searches = [
        {"point": point, "wanted": wanted, "oneIn": one_in, "asksForBoxes": asks_for_boxes}
        for point in [HERE, [179.9999, -16.8], [25.4, 60.3], [130, -25], *users(chance, 0, 3)[-3:]]
        for wanted, one_in, asks_for_boxes in [
            ({"k": 10}, 2, False),
            ({"k": 5}, 40, False),
            ({"k": 5, "r": 700}, 40, False),
            ({"k": 3, "r": 2500}, 7, True),
        ]
    ]
    results = searched(node, stack.urls["node"], searches, host)
    assert sum(assert_exact(stack.database, *pair) for pair in zip(searches, results)) > 100
    assert 1 < max(len(result["urls"]) for result in results) <= 6


def corners_and_middle(zone):
    (west, south), _, (east, north) = zone["coordinates"][0][:3]
    corners = [[x, y] for x in (west, east - 1e-9) for y in (south, north - 1e-9)]
    return [*corners, [(west + east) / 2, (south + north) / 2]]


@pytest.mark.parametrize("asks_for_boxes", [False, True])
def test_with_where_everyone_in_a_cell_still_asks_the_same(node, stack, asks_for_boxes):
    search = {"wanted": {"k": 5}, "oneIn": 60, "asksForBoxes": asks_for_boxes}
    (first,) = searched(node, stack.urls["node"], [{**search, "point": [25.02, 60.2]}])
    points = corners_and_middle(first["zone"])
    results = searched(node, stack.urls["node"], [{**search, "point": point} for point in points])
    assert all(result["urls"] == first["urls"] for result in results) and len(first["urls"]) > 1
    assert len({json.dumps(result["found"]) for result in results}) == 5


@pytest.mark.parametrize("host", ["node", "chromium"])
def test_the_papers_system_runs_from_end_to_end(node, stack, host):
    searches = [
        {"point": point, "wanted": {"r": 300}, "options": {"model": model, "n": n}}
        for model, n in zip(MODELS, [5, 3, 4, 32, 5, 6, 7])
        for point in (HERE, HERE, [179.9999, -16.8])
    ]
    results = searched(node, stack.urls["node"], searches, host)
    assert all(assert_exact(stack.database, *pair) > 3 for pair in zip(searches, results))
    urls = [url for result in results for url in result["urls"]]
    assert len(set(urls)) == len(searches)
    for search, url in zip(searches, urls):
        assert len(url.split("?space=")[1].split(",")) == 2 * search["options"]["n"]


@pytest.mark.parametrize("host", ["node", "chromium"])
def test_a_stored_zone_outlasts_a_restart(node, stack, host):
    search = {"wanted": {"k": 1}, "options": {"slack": 60}}
    (cell,) = searched(node, stack.urls["node"], [{"point": HERE, "wanted": {"k": 1}}])
    beyond = [corners_and_middle(cell["zone"])[0][0] - 0.0003, HERE[1]]
    searches = [{"point": HERE}, {"point": beyond, "isRestarted": True}, {"point": beyond}]
    first, restarted, forgetful = searched(
        node, stack.urls["node"], [{**search, **each} for each in searches], host
    )
    assert first["urls"] == restarted["urls"] != forgetful["urls"]
    assert restarted["found"] == forgetful["found"]


def lines_after(path, offset, count):
    """nginx writes its line only after it has sent the reply."""
    for _ in range(100):
        lines = path.read_bytes()[offset:].decode().splitlines()
        if len(lines) >= count:
            break
        time.sleep(0.05)
    return lines


@pytest.mark.parametrize("language", ["node", "python"])
def test_two_users_in_one_cell_leave_the_same_lines_in_every_log(node, stack, language):
    """Each user has a cache of their own, so that both reach the database."""

    def with_log(site):
        return web_stack.replaced(web_stack.without_tls_or_limits(site), "access_log off;", "")

    (cell,) = searched(node, stack.urls["node"], [{"point": HERE, "wanted": {"k": 1}}])
    one, _, _, other, _ = corners_and_middle(cell["zone"])
    traces, answers = [], []
    for number, (point, r) in enumerate([(one, 310), (other, 480), ([25, 60.2], 310)]):
        name = f"{language}-user-{number}"
        url = stack.behind_nginx(name, language, change=with_log)
        offset = stack.server.log.stat().st_size
        wanted = {"r": r, "k": 7, "match": {"category": "atm"}}
        answers += searched(node, url, [{"point": point, "wanted": wanted}], "chromium")
        (line,) = lines_after(stack.folder / name / "access.log", 0, 1)
        # The time differs, and so does the port of the page that the test serves.
        line = re.sub(r"\[.*?\]|//127.0.0.1:\d+", "", line)
        statements = re.sub(r".*statement: SET .*\n", "", stack.server.log_since(offset))
        assert "zone=" in line and "zone=" in statements
        traces.append((line, statements))
    assert traces[0] == traces[1]
    assert traces[0][0] != traces[2][0] and traces[0][1] != traces[2][1]
    assert answers[0]["found"] != answers[1]["found"]


@pytest.mark.parametrize("language, host", [("node", "node"), ("python", "chromium")])
def test_refusals_reach_the_app_with_their_codes(node, stack, language, host):
    searches = [
        {"point": HERE, "wanted": {"r": 1e5}},
        {"point": HERE, "wanted": {"k": 1, "match": {"id": 7}}},
    ]
    too_many, unpublished = searched(node, stack.urls[language], searches, host)
    assert too_many["code"] == "54000" and "more than 10000 places" in too_many["message"]
    assert (unpublished["code"], unpublished["hint"][-15:]) == ("42703", "name, category.")


def test_a_cache_that_ignores_the_query_string_is_noticed(node, stack):
    def without_query(site):
        return web_stack.with_cache(site, "proxy_cache_key $uri;")

    url = stack.behind_nginx("careless", change=without_query)
    searches = [{"point": point, "wanted": {"k": 3}} for point in (HERE, [25, 60.2])]
    first, second = searched(node, url, searches)
    assert len(first["found"]) == 3
    assert second["code"] == "08000" and "not for this request" in second["message"]


@pytest.mark.parametrize("language, status", [("node", "500"), ("python", "503")])
def test_a_failure_reaches_the_app_and_is_not_cached(node, stack, language, status):
    search = [{"point": [10, 50], "wanted": {"k": 3}}]
    url = stack.behind_nginx(f"failing-{language}", language, change=web_stack.with_cache)
    stack.database.execute("ALTER TABLE places RENAME TO moved")
    try:
        (failed,) = searched(node, url, search)
    finally:
        stack.database.execute("ALTER TABLE moved RENAME TO places")
    assert failed["code"] == "08000" and status in failed["message"]
    assert len(searched(node, url, search)[0]["found"]) == 3


PRINT_FOUND = "found.map((f) => console.log(Math.round(f.distance), 'm', f.place.properties.name))"


@pytest.mark.parametrize("page, ending", [(PAGE, ""), (README, PRINT_FOUND)], ids=["own", "README"])
def test_the_devices_example(node, app, stack, page, ending):
    source = re.sub(r"https://\S*example\.org/places", stack.urls["node"], blocks(page, "js")[0])
    (app / "example.js").write_text(source + ending)
    plain = stack.database.execute(
        """SELECT round(d)::int || ' m ' || name
           FROM places, ST_Distance(geog, ST_Point(%s, %s)::geography) AS d
           WHERE category = 'atm' ORDER BY d LIMIT 10""",
        HERE,
    )
    assert node("example.js").splitlines() == [line for (line,) in plain]
