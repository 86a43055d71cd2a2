"""SQL, and the code on the protocol's page, give what the protocol's vectors say."""

import json
import math
import re
from itertools import takewhile

import pytest
from protocol_vectors import cases_of
from specified_route import zones_of

from harness.manual import DOCS, README, blocks
from harness.server import one

PAGE = DOCS / "protocol.md"
# Across ±180° a zone has two parts, and the one that ends at +180 comes first.
BOX_OF_ZONE = """
    SELECT ARRAY[ST_XMin(ST_GeometryN(z, 1)), ST_YMin(z),
                 ST_XMax(ST_GeometryN(z, ST_NumGeometries(z))), ST_YMax(z)], z::text
    FROM nvdd_cell(ST_Point(%s, %s, 4326), iota => %s, slack => %s, previous => %s::geometry)
         AS z"""


@pytest.fixture(scope="module")
def specified():
    names = {}
    exec("\n".join(blocks(PAGE, "python")), names)
    return names


def test_cells(database, specified):
    for case in cases_of("cells"):
        arguments = (*case["position"], case["iota"])
        assert one(database, BOX_OF_ZONE, (*arguments, 0, None)) == case["cell"], case["name"]
        assert specified["cell"](*arguments) == case["cell"], case["name"]


def test_zones(database, specified):
    """SQL knows no accuracy, and neither takes a zone that an app has stored."""
    cases = [case for case in cases_of("zones") if "previous" not in case["finder"]]
    assert len(cases) > 10
    for case in cases:
        iota, slack = case["finder"].get("iota", 500), case["finder"].get("slack", 60)
        kept = previous = None
        for fix in case["fixes"]:
            accuracy = fix.get("accuracy", 0)
            kept = specified["next_zone"](kept, *fix["position"], accuracy, iota, slack)
            assert specified["grown"](*kept) == fix["zone"], case["name"]
        for fix in takewhile(lambda fix: "accuracy" not in fix, case["fixes"]):
            arguments = (*fix["position"], iota, slack, previous)
            box, previous = database.execute(BOX_OF_ZONE, arguments).fetchone()
            assert box == fix["zone"], case["name"]


def test_every_query_is_understood_and_repeated(database):
    database.execute(
        """CREATE TABLE places (name text, category text, rating numeric, tags jsonb, g geography);
           INSERT INTO places VALUES ('', '', 0, '{}', 'POINT(24.944 60.171)')"""
    )
    serve = "SELECT * FROM nvdd_serve(NULL::places, %s, '{name,category,rating,tags}')"
    for case in cases_of("queries"):
        # The place has just the name that is asked for, so a misread escape loses it.
        match = case["search"].get("match", {})
        name = match.get("name", "")
        database.execute("UPDATE places SET name = %s", [name[1] if type(name) is list else name])
        for query in filter(None, (case["query"], case["finer"])):
            status, body = database.execute(serve, [query]).fetchone()
            assert (status, json.loads(body)["query"]) == (200, query), case["name"]
            assert "name" not in match or len(json.loads(body)["features"]) == 1, case["name"]


@pytest.mark.parametrize("case", cases_of("answers"), ids=lambda case: case["name"])
def test_answers(database, case):
    database.execute("CREATE TABLE places (id int, g geometry(Geometry, 4326))")
    rows = list(enumerate(map(json.dumps, case["places"])))
    database.cursor().executemany("INSERT INTO places VALUES (%s, ST_GeomFromGeoJSON(%s))", rows)
    serve = "SELECT body::json -> 'features' FROM nvdd_serve(NULL::places, %s, '{id}')"
    served = {feature["properties"]["id"] for feature in one(database, serve, [case["query"]])}
    near = """SELECT (place).id, distance
              FROM nvdd_near(NULL::places, ST_Point(%s, %s, 4326), r => %s, k => %s)"""
    for answer in case["answers"]:
        assert {index for index, _ in answer["found"] or []} <= served
        if answer["found"] is not None:
            arguments = (*answer["position"], case["search"].get("r"), case["search"].get("k"))
            expected = [(index, pytest.approx(d, abs=0.02)) for index, d in answer["found"]]
            assert database.execute(near, arguments).fetchall() == expected


def test_the_worked_example_has_the_numbers_of_the_vectors_and_the_servers_reply(database):
    example = PAGE.read_text("utf-8").split("## An example")[1].split("\n## ")[0]
    query = cases_of("queries")[0]["query"]
    numbers = [*cases_of("cells")[0]["cell"], *cases_of("zones")[0]["fixes"][0]["zone"]]
    numbers += [distance for _, distance in cases_of("answers")[0]["answers"][0]["found"]]
    assert query in example and set(map(str, numbers)) <= set(re.findall(r"\d+\.\d+", example))
    database.execute(blocks(README, "sql")[0].replace("CREATE EXTENSION nvdd CASCADE;", ""))
    serve = "SELECT body::json FROM nvdd_serve(NULL::places, %s, '{name,category}')"
    assert one(database, serve, [query]) == json.loads(blocks(PAGE, "json")[0])


@pytest.mark.parametrize("case", cases_of("routes"), ids=lambda case: case["name"])
def test_routes(specified, case):
    zones = zones_of(case["lines"], case["iota"], specified)
    rounding = [math.floor, math.floor, math.ceil, math.ceil]
    assert [[to(side * 1e6) / 1e6 for to, side in zip(rounding, zone)] for zone in zones] == [
        [float(side) for side in re.match("zone=([^&]*)", query)[1].split(",")]
        for query in case["queries"]
    ]
