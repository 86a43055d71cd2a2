"""Each client gives what the protocol's vectors say. test/integration holds SQL to them too."""

import json

import pytest
from protocol_vectors import cases_of, reply_with

from harness.server import PROJECT


def check_cells(client):
    cases = cases_of("cells")
    people = [
        {"finder": {"iota": c["iota"], "slack": 0}, "searches": [{**position_of(c), "k": 1}]}
        for c in cases
    ]
    for case, (result,) in zip(cases, client.run(people), strict=True):
        assert result["zone"] == case["cell"], case["name"]


def position_of(case):
    return {name: case[name] for name in ("position", "accuracy") if name in case}


def check_zones(client):
    cases = cases_of("zones")
    people = [
        {"finder": c["finder"], "searches": [{**position_of(fix), "k": 1} for fix in c["fixes"]]}
        for c in cases
    ]
    for case, results in zip(cases, client.run(people), strict=True):
        assert [r["zone"] for r in results] == [fix["zone"] for fix in case["fixes"]], case["name"]


def check_queries(client):
    cases = cases_of("queries")
    people = [{"finder": c["finder"], "searches": [c["search"]]} for c in cases]
    for case, (result,) in zip(cases, client.run(people), strict=True):
        assert (result["query"], result["finer"]) == (case["query"], case["finer"]), case["name"]


def check_replies(client):
    search = json.loads((PROJECT / "test/vectors/replies.json").read_text())["search"]
    cases = cases_of("replies")
    people = [
        {"finder": {}, "searches": [{**search, "reply": c["body"], "status": c["status"]}]}
        for c in cases
    ]
    for case, (result,) in zip(cases, client.run(people), strict=True):
        if "refusal" in case:
            assert result["code"] == case["refusal"], case["name"]
            assert json.loads(case["body"])["message"] in result["error"], case["name"]
        elif case["found"] is None:
            assert "error" in result, case["name"]
            assert client.name == "npm" or result["code"] == "08000", case["name"]
        else:
            assert [number for number, _ in result["answers"][0]] == case["found"], case["name"]
        assert not any(str(number) in result.get("error", "") for number in search["position"])


def check_answers(client):
    cases = cases_of("answers")
    people = []
    for case in cases:
        near = [each["position"] for each in case["answers"][1:]]
        search = {**case["search"], "reply": reply_with(case["query"], case["places"])}
        people.append({"finder": case["finder"], "searches": [{**search, "near": near}]})
    for case, (result,) in zip(cases, client.run(people), strict=True):
        expected = [
            each["found"] and [[index, pytest.approx(d, abs=0.02)] for index, d in each["found"]]
            for each in case["answers"]
        ]
        assert result["answers"] == expected, case["name"]


each_step = pytest.mark.parametrize(
    "check", [check_cells, check_zones, check_queries, check_replies, check_answers]
)


@each_step
def test_the_npm_package(npm, check):
    check(npm)


@each_step
def test_a_native_client(client, check):
    check(client)
