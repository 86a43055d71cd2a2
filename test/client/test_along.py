"""finder.along, against nvdd_near and nvdd-server."""

import json
import os
import random
from types import SimpleNamespace

import pytest
import web_stack
from gpx_files import Fix, gpx, route, straight, track
from protocol_vectors import cases_of
from random_routes import SHAPES, SITES, any_route, as_sql, fill_beside

from harness.manual import DOCS, README, block_with, blocks

FORMS = ["walk", "loop", "flight", "parts"]
TRIP = [[[24.944, 60.171], [25.01, 60.19], [25.1, 60.2]]]
SAME_CELLS_BACKWARDS = [[[25.1001, 60.2001], [25.0101, 60.1901], [24.9595, 60.169]]]


@pytest.fixture(scope="module")
def site(server, fresh_name):
    database = server.create_database(fresh_name(), "nvdd")
    fill_beside(database, 0, TRIP, 100)
    environment = {**server.environment(), "PGDATABASE": database.info.dbname}
    environment["PGOPTIONS"] = "-c statement_timeout=60s"
    tables = ["places:id", "bare=places:", "--max-age=0", "--allow-scan"]
    with web_stack.nvdd_server(environment, *tables) as port:
        yield SimpleNamespace(database=database, url=f"http://127.0.0.1:{port}/places")


def along(node, url, *searches):
    return json.loads(node("along.js", {"url": url, "searches": searches}))


def by_sql(site, lines, r):
    near = f"SELECT (place).id, distance FROM nvdd_near(NULL::places, {as_sql(lines)}, {r})"
    return dict(site.database.execute(near).fetchall())


def assert_same(result, expected):
    found = result["found"]
    assert {number: d for number, d, _ in found} == pytest.approx(expected, abs=0.02)
    assert len(found) == len(expected) > 4
    assert [row[2] for row in found] == sorted(row[2] for row in found)


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 20))))
def test_the_device_equals_sql(node, site, seed):
    chance = random.Random(seed)
    lines = any_route(chance, SITES[seed % 5], FORMS[seed % 4])
    r = 20 * 300 ** chance.random()
    fill_beside(site.database, seed, lines, r)
    search, expected = {"lines": lines, "wanted": {"r": r}}, by_sql(site, lines, r)
    (result,) = along(node, site.url, search)
    assert_same(result, expected)
    assert len(result["queries"]) <= 16
    (without_ids,) = along(node, site.url.replace("places", "bare"), search)
    assert len(without_ids["found"]) == len(expected)


def test_refusals_a_fetch_k_where_and_match(node, site):
    fill_beside(site.database, 1, TRIP, 300, "{}::geometry")
    search, expected = {"lines": TRIP, "wanted": {"r": 300}}, by_sql(site, TRIP, 300)
    apart = [number for number, distance in expected.items() if distance > 0]
    refused, boxes, tested, matched = along(
        node,
        site.url,
        {**search, "refusesWiderThan": 0.02},
        {**search, "asksForBoxes": True},
        {**search, "oneIn": 5, "wanted": {"r": 300, "k": 6}},
        {**search, "wanted": {"r": 300, "match": {"id": apart[:5]}}},
    )
    assert_same(refused, expected)
    assert_same(boxes, expected)
    assert_same(tested, dict([pair for pair in expected.items() if pair[0] % 5 == 0][:6]))
    assert_same(matched, {number: expected[number] for number in apart[:5]})
    assert len(refused["queries"]) > 16


def test_along_is_the_metres_to_the_first_pass(node, site):
    there_and_back = [[[24.9, 60.1], [25.3, 60.3], [24.9, 60.1]]]
    fill_beside(site.database, 2, there_and_back, 200, shapes=SHAPES[:1])
    (result,) = along(node, site.url, {"lines": there_and_back, "wanted": {"r": 200}})
    query = "SELECT id, ST_Distance(g, 'POINT(24.9 60.1)') FROM places"
    from_start = dict(site.database.execute(query))
    inner = [row for row in result["found"] if 0 < row[2] < 31_000]
    assert len(inner) > 50 and max(row[2] for row in result["found"]) < 31_500
    for number, distance, metres in inner:
        assert (metres**2 + distance**2) ** 0.5 == pytest.approx(from_start[number], abs=0.5)


@pytest.mark.parametrize(
    "more", [{}, {"refusesWiderThan": 0.02}, {"refusesWiderThan": -1}], ids=["none", "some", "all"]
)
def test_routes_in_the_same_cells_send_the_same_requests_whatever_is_refused(node, more):
    search = {"wanted": {"r": 300}, "options": {"maxRequests": 200}, **more}
    routes = [TRIP, SAME_CELLS_BACKWARDS, [TRIP[0][1:]]]
    there, back, other = along(node, None, *({**search, "lines": lines} for lines in routes))
    assert there == back and there["queries"] != other["queries"]
    if more.get("refusesWiderThan") == -1:
        assert (there["code"], len(there["queries"])) == ("54000", 200)


def test_the_protocols_vectors(node):
    cases = cases_of("routes")
    searches = [
        {"lines": case["lines"], "wanted": {"r": case["r"]}, "options": {"iota": case["iota"]}}
        for case in cases
    ]
    assert [r["queries"] for r in along(node, None, *searches)] == [c["queries"] for c in cases]


def test_a_mistake_sends_nothing(node):
    mistakes = [
        {"lines": TRIP, "wanted": {"k": 3}},
        {"lines": [[[24.9, 91], [25, 60]]], "wanted": {"r": 9}},
        {"lines": [[["24.9", 60], [25, 60]]], "wanted": {"r": 9}},
        {"lines": TRIP[0], "wanted": {"r": 9}},
        {"lines": TRIP, "wanted": {"r": 9, "radius": 9}},
        {"lines": TRIP, "wanted": {"r": 9}, "options": {"model": "II"}},
        {"lines": [[[0, 0], [180, 0]]], "wanted": {"r": 9}},
    ]
    codes = ["22004", "22003", "22003", "22023", "22023", "22023", "22023"]
    assert along(node, None, *mistakes) == [{"queries": [], "code": code} for code in codes]
    empty = {"lines": [[]], "wanted": {"r": 9}}
    assert along(node, None, empty) == [{"queries": [], "found": []}]


def test_the_recipe_for_a_gpx_file(node, app, server, database):
    database.execute(blocks(README, "sql")[0].replace("CREATE EXTENSION nvdd CASCADE;", ""))
    fixes = straight(24.96, 60.169, 0, 6, -0.005)
    files = [gpx(track([Fix(0, 0), *fixes[:3]], fixes[3:])), gpx(route(fixes[::-1]))]
    environment = {**server.environment(), "PGDATABASE": database.info.dbname}
    with web_stack.nvdd_server(environment) as port:
        recipe = block_with(DOCS / "routes.md", "js", "togeojson").split("\n", 1)
        (app / "gpx_route.js").write_text(
            f"""{recipe[0]} import {{ DOMParser }} from "@xmldom/xmldom";
                const nvdd = await (await import("nvdd")).load();
                const finder = nvdd.finder({{ url: "http://127.0.0.1:{port}/places" }});
                for (const text of {json.dumps(files)}) {{ {recipe[1]} }}"""
        )
        names = [line.split(" m ")[1] for line in node("gpx_route.js").splitlines()]
    assert names[:3] == names[:2:-1] == ["Harbour ATM", "Corner cafe", "Station ATM"]
