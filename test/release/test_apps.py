"""The npm package in real Expo, Hermes and Next.js."""

import csv
import json
import os
import random
import shutil
import socket
import subprocess
import time
import urllib.request

import pytest
from data_files import data_file
from geojson_bits import any_points, wkb
from npm_package import install_into
from random_rides import HOMES, random_ride, wkb_of

from harness.server import PROJECT, one, run

SOURCES, FRAMEWORKS = PROJECT / "test" / "release" / "apps", PROJECT / "build" / "apps"
BIN = FRAMEWORKS / "node_modules" / ".bin"
HERMES = FRAMEWORKS / "node_modules" / "hermes-engine-cli" / "linux64-bin" / "hermes"
OFFLINE = {
    **os.environ,
    "CI": "1",
    "EXPO_OFFLINE": "1",
    "EXPO_NO_TELEMETRY": "1",
    "NEXT_TELEMETRY_DISABLED": "1",
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The frameworks' folder, with the package and the apps' sources, and no configuration."""
    target = FRAMEWORKS / "node_modules" / "nvdd"
    shutil.rmtree(target, ignore_errors=True)
    shutil.copytree(install_into(tmp_path_factory.mktemp("package")), target)
    for source in SOURCES.glob("*.js"):
        shutil.copy(source, FRAMEWORKS)
    return FRAMEWORKS


def exported(project, entry, out, *options):
    manifest = json.loads((SOURCES / "package.json").read_text())
    (project / "package.json").write_text(json.dumps({**manifest, "main": entry}))
    run([BIN / "expo", "export", "--output-dir", out, *options], cwd=project, env=OFFLINE)
    return sorted((project / out).glob("_expo/static/js/*/*"))


def test_an_expo_app_is_exported_for_android_and_ios(project):
    bundles = exported(project, "app.js", "phones", "--platform=android", "--platform=ios")
    assert [(path.parent.name, path.suffix) for path in bundles] == [
        ("android", ".hbc"),
        ("ios", ".hbc"),
    ]
    assert all(b"conceal needs a source" in path.read_bytes() for path in bundles)


def test_on_hermes_the_answers_and_errors_are_those_of_sql_and_node(project, database):
    with open(data_file("helsinki"), encoding="utf-8") as file:
        spots = [[float(row["lon"]), float(row["lat"])] for row in csv.DictReader(file)]
    places = [
        {"id": number, "geometry": {"type": "Point", "coordinates": spot}}
        for number, spot in enumerate(spots)
    ]
    chance, calls, expected = random.Random(1), [], []
    for x, y in any_points(chance, 300):
        iota, slack, r = 2e5 ** chance.random(), chance.choice([0, 60.5]), 2e7 ** chance.random()
        label = chance.choice(["", "päivä 😀", "x" * 300])
        cell, *shapes = database.execute(
            """SELECT ST_AsGeoJSON(cell, 25)::json, ST_AsBinary(cell),
                      ST_AsBinary(nvdd_cover(cell, %s)), ST_AsBinary(nvdd_mask(cell, %s))
               FROM nvdd_cell(ST_Point(%s, %s, 4326), %s, %s) AS cell""",
            (r, label, x, y, iota, slack),
        ).fetchone()
        calls += [["cell", [x, y], {"iota": iota, "slack": slack}]]
        calls += [["cover", cell, r], ["mask", cell, label]]
        expected += shapes
    for home in HOMES:
        ride = random_ride(chance, home)
        zone, track = database.execute(
            """SELECT ST_AsGeoJSON(zone, 25)::json,
                      ST_AsBinary(nvdd_redact(ST_GeomFromWKB(%s, 4326), zone))
               FROM nvdd_cell(ST_Point(%s, %s, 4326), slack => 250) AS zone""",
            (wkb_of([ride]), *home),
        ).fetchone()
        calls += [["redact", {"type": "LineString", "coordinates": ride}, zone]]
        calls += [["redact", {"type": "LineString", "coordinates": ride}]]
        ends = "SELECT ST_AsBinary(nvdd_redact(ST_GeomFromWKB(%s, 4326)))"
        expected += [track, one(database, ends, [wkb_of([ride])])]
    concave = {"type": "Polygon", "coordinates": [[[0, 0], [4, 0], [4, 4], [2, 1], [0, 4], [0, 0]]]}
    mistakes = [["cell", [0, 91]], ["cell", [0, 0], {"iota": 0}], ["anonymityZone", concave]]
    mistakes += [["cover", concave, -1], ["cellIn", [9, 9], []], ["mask", concave, "\ud800"]]
    (project / "given.json").write_text(json.dumps({"calls": calls + mistakes, "places": places}))

    (bundle,) = exported(project, "on_hermes.js", "bare", "--platform=android", "--no-bytecode")
    hermes = json.loads(run([HERMES, "-w", "-O", bundle]))
    shutil.copy(project / "scenario.js", project / "scenario.mjs")
    script = """import { play } from "./scenario.mjs"; import { readFileSync } from "node:fs";
                console.log(await play(JSON.parse(readFileSync("given.json"))));"""
    node = json.loads(run(["node", "--input-type=module", "-e", script], cwd=project))

    assert [wkb(result) for result in hermes["results"][: len(calls)]] == expected
    for part in ("results", "searches", "served", "spaces", "moving"):
        assert hermes[part] == node[part], part
    codes = [result["code"] for result in hermes["results"][len(calls) : -1]]
    assert codes == ["22003", "22023", "22023", "22023", "22003"]
    assert len(hermes["searches"]["found"][0]) == 364
    assert (hermes["searches"]["stopped"], hermes["searches"]["failed"]["code"]) == (
        "AbortError",
        "08000",
    )
    served = hermes["served"]
    within = hermes["searches"]["found"][0]
    assert served["nearest"] == served["restarted"] == served["refined"] == within[:10]
    assert served["even"] == [number for number in within if number % 2 == 0][:10]
    assert served["concealed"] == within and served["urls"][0] == served["urls"][1]
    assert "?space=" in served["urls"][-1]
    assert (hermes["withoutEntropy"]["code"], node["withoutEntropy"]) == ("55000", "Polygon")
    moving = hermes["moving"]
    assert moving["sent"].endswith("&k=10&clip=true omit") and len(moving["loaded"]) == 9
    # The zone and its margin end 0.0072 degrees west of the start.
    assert [each is None for each in moving["peeked"]] == [False] * 8 + [True] * 2
    assert moving["peeked"][0] == moving["nearest"]
    times = "".join(
        f"{call}: Hermes {hermes[name]} ms, Node {node[name]} ms\n"
        for call, name in (("near", "milliseconds"), ("peek", "peekMilliseconds"))
    )
    (PROJECT / "build" / "search-times.txt").write_text(times)


def test_the_edge_runtime_of_next_js(project):
    site = project / "site"
    shutil.rmtree(site, ignore_errors=True)
    (site / "app").mkdir(parents=True)
    shutil.copy(SOURCES / "edge_route.js", site / "app" / "route.js")
    (site / "next.config.js").write_text("module.exports = {eslint: {ignoreDuringBuilds: true}};")
    run([BIN / "next", "build"], cwd=site, env=OFFLINE)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    command = [BIN / "next", "start", "--hostname", "127.0.0.1", "--port", port]
    with subprocess.Popen(command, cwd=site, env=OFFLINE) as server:
        try:
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            for _ in range(600):
                try:
                    socket.create_connection(("127.0.0.1", int(port))).close()
                    break
                except ConnectionRefusedError:
                    time.sleep(0.1)
            reply = json.load(direct.open(f"http://127.0.0.1:{port}/"))
        finally:
            server.terminate()
    assert reply == {"runtime": "string", "metres": 111}
