"""The package against the SQL functions, and against a real provider."""

import json
import math
import random
import re
import shutil

import psycopg
import pytest
from geojson_bits import EDGES, any_points, wkb
from manual_links import broken_links

from harness.places import Place, build_crowd, read_geonames
from harness.provider import DATABASE, start_provider
from harness.server import PROJECT, one

POINT = "ST_Point(%s, %s, 4326)"


def called(node, calls, cells=None):
    return json.loads(node("calls.js", {"calls": calls, "cells": cells}))


def test_cells_and_covers_equal_sqls_to_the_last_bit(node, database):
    chance = random.Random(1)
    cases = [
        (*point, 2e5 ** chance.random(), chance.choice([0, 60.5]), 2e7 ** chance.random())
        for point in any_points(chance, 10_000)
    ]
    cells = called(node, [["cell", [x, y], {"iota": i, "slack": s}] for x, y, i, s, _ in cases])
    covers = called(node, [["cover", cell, case[4]] for cell, case in zip(cells, cases)])
    for case, cell, cover in zip(cases, cells, covers):
        assert (wkb(cell), wkb(cover)) == database.execute(
            "SELECT ST_AsBinary(c), ST_AsBinary(nvdd_cover(c, %s)) "
            f"FROM nvdd_cell({POINT}, %s, %s) c",
            (case[4], *case[:4]),
        ).fetchone()


def test_default_spaces_and_their_zones_equal_sqls_to_the_last_bit(node, database):
    chance = random.Random(3)
    points = [point for point in any_points(chance, 600) if abs(point[1]) < 85]
    cases = [(*point, chance.randint(3, 12), 5000 ** chance.random()) for point in points]
    spaces = called(node, [["conceal", [x, y], {"n": n, "r": r}] for x, y, n, r in cases])
    zones = called(node, [["anonymityZone", space] for space in spaces])
    query = f"""SELECT ST_AsBinary(space), ST_AsBinary(nvdd_anonymity_zone(space))
                FROM nvdd_conceal({POINT}, %s, %s) AS space"""
    for case, space, zone in zip(cases, spaces, zones, strict=True):
        assert (wkb(space), wkb(zone)) == database.execute(query, case).fetchone()


def test_previous_counts_only_if_it_holds_a_cell_of_the_size_asked_for(node):
    here = [24.944, 60.171]
    small, large = called(node, [["cell", here, {"iota": iota}] for iota in (500, 2000)])
    raised = ["cell", here, {"iota": 2000, "previous": small}]
    assert called(node, [raised, ["cell", here, {"previous": large}]]) == [large, large]


def test_cells_of_a_map_equal_sqls(node, database):
    build_crowd(database, read_geonames(), 5e6)
    database.execute("INSERT INTO crowd SELECT nvdd_cover(cell, 5e4) FROM crowd LIMIT 40")
    shapes = one(database, "SELECT json_agg(ST_AsGeoJSON(cell, 20)::json) FROM crowd")
    corners = [shape["coordinates"][0][0] for shape in shapes if shape["type"] == "Polygon"]
    cases = [(*p, i % 2 * 60) for i, p in enumerate(any_points(random.Random(2), 400) + corners)]
    zones = called(
        node,
        [["cellIn", [x, y], "CELLS", {"slack": s, "otherwise": 500}] for x, y, s in cases],
        {"features": [{"geometry": shape} for shape in reversed(shapes)]},
    )
    query = f"SELECT ST_AsBinary(nvdd_cell_in({POINT}, 'crowd', %s, otherwise => 500))"
    assert [wkb(zone) for zone in zones] == [one(database, query, case) for case in cases]


def test_masks_equal_sqls_to_the_last_bit(node, database):
    chance = random.Random(4)
    points = any_points(chance, 1000)
    zones = called(
        node, [["cell", p, {"iota": 1e5 ** chance.random(), "slack": 60}] for p in points]
    )
    calls = []
    for number, zone in enumerate(zones):
        ring = (zone["coordinates"] if zone["type"] == "Polygon" else zone["coordinates"][0])[0]
        ring = [[float(x), float(y)] for x, y in ring]
        # A sliver, so that some need more draws than one block of the stream has.
        tip = [ring[1][0], ring[1][1] + (ring[2][1] - ring[1][1]) / 50]
        land = {"type": "Polygon", "coordinates": [[ring[0], ring[1], tip, ring[0]]]}
        parts = [land, {"type": "Point", "coordinates": [0, 0]}]
        within = [{"type": "GeometryCollection", "geometries": parts}] if number % 2 else []
        calls.append(
            ["mask", zone, chance.choice(["", "päivä 😀", str(number), "x" * 300]), *within]
        )
    for (_, zone, label, *within), pin in zip(calls, called(node, calls)):
        land = [json.dumps(shape) for shape in within]
        query = f"nvdd_mask(ST_GeomFromWKB(%s, 4326), %s{', ST_GeomFromGeoJSON(%s)' * len(land)})"
        assert one(database, f"SELECT ST_AsBinary({query})", (wkb(zone), label, *land)) == wkb(pin)


def test_a_map_of_hexagons_gives_sqls_cells(node, database):
    database.execute(
        """CREATE TABLE census AS SELECT geom FROM ST_HexagonGrid(0.01, ST_MakeEnvelope(179.8, 9,
            180.2, 9.2, 4326));
           CREATE TABLE crowd AS SELECT * FROM nvdd_partition('census', 9)"""
    )
    shapes = one(database, "SELECT json_agg(ST_AsGeoJSON(cell, 20)::json) FROM crowd")
    points = database.execute(
        """SELECT ST_X(p), ST_Y(p) FROM census, ST_Dump(ST_GeneratePoints(census.geom, 2, 1)) AS d,
                CAST(d.geom::geography AS geometry) AS p"""
    ).fetchall()
    zones = called(
        node, [["cellIn", p, "CELLS"] for p in points], [{"geometry": shape} for shape in shapes]
    )
    query = f"SELECT ST_AsBinary(nvdd_cell_in({POINT}, 'crowd'))"
    assert [wkb(zone) for zone in zones] == [one(database, query, point) for point in points]


def test_errors_are_sqls(node, database):
    ring = [[0, 0], [4, 0], [4, 4], [2, 1], [0, 4], [0, 0]]
    concave = {"type": "Polygon", "coordinates": [ring]}
    point = "ST_Point(0, 0, 4326)"
    cases = [
        (["cell", [0, 91]], "nvdd_cell(ST_Point(0, 91, 4326))"),
        (["cell", [0, 0], {"iota": 0}], f"nvdd_cell({point}, 0)"),
        (["cell", [0, 0], {"slack": -1}], f"nvdd_cell({point}, slack => -1)"),
        (["cover", {"type": "Point", "coordinates": [0, 0]}, 1], f"nvdd_cover({point}, 1)"),
        (["conceal", [0, 0], {"r": 1, "n": 2}], f"nvdd_conceal({point}, 2, 1)"),
        (["conceal", [0, 0], {"r": 1, "model": "x"}], f"nvdd_conceal({point}, 5, 1, 'x')"),
        (["conceal", [0, 90], {"r": 1}], "nvdd_conceal(ST_Point(0, 90, 4326), 5, 1)"),
        (["anonymityZone", concave], f"nvdd_anonymity_zone('{json.dumps(concave)}')"),
    ]
    for (_, sql), error in zip(cases, called(node, [call for call, _ in cases])):
        with pytest.raises(psycopg.DataError) as raised:
            database.execute(f"SELECT {sql}")
        told = raised.value.diag
        assert error["code"] == told.sqlstate
        assert error["message"] == told.message_primary.replace("zone must", "argument must")
        # A hint that shows a call is written for its own language.
        assert error["hint"] == (told.message_hint or "") or "nvdd_" in told.message_hint


@pytest.mark.parametrize(
    "case",
    re.findall(r"^  async (\w+)", (PROJECT / "test/client/finder.js").read_text(), re.MULTILINE),
)
def test_the_finder(node, case):
    node("finder.js", None, case)


@pytest.fixture(scope="module")
def provider(sandbox):
    edges = [Place("edge", "", x, y) for x, y in EDGES + [(-179.99, -16.8), (90, 89.999)]]
    server = start_provider(sandbox, "provider", read_geonames() + edges)
    with server.connect(DATABASE) as holder:
        holder.execute("CREATE INDEX ON places USING gist ((geog::geometry))")
    return server


def searched(node, provider, searches):
    environment = {**provider.environment(), "PGDATABASE": DATABASE}
    return json.loads(node("searches.js", searches, env=environment))


def test_answers_equal_postgis(node, provider):
    chance = random.Random(3)
    towns = [(p.lon + 0.01, p.lat) for p in chance.sample(read_geonames(), 20) if p.lon < 179]
    searches = []
    for point in any_points(chance, 20) + towns:
        r, k = 1e3 * 5e3 ** chance.random(), chance.choice([1, 5, 50])
        searches += [{"point": point, "wanted": w} for w in ({"r": r}, {"k": k}, {"r": r, "k": k})]
    found = 0
    with provider.connect(DATABASE) as holder:
        for search, result in zip(searches, searched(node, provider, searches)):
            plain = holder.execute(
                f"""SELECT id, ST_Distance(geog, here) FROM places, CAST({POINT} AS geography) here
                    WHERE ST_DWithin(geog, here, %s) ORDER BY 2 LIMIT %s""",
                (*search["point"], search["wanted"].get("r", 3e7), search["wanted"].get("k")),
            ).fetchall()
            assert [d for _, d in result["found"]] == pytest.approx([d for _, d in plain], abs=1e-6)
            last = plain[-1][1] - 1e-6 if len(plain) == search["wanted"].get("k") else math.inf
            assert {n for n, d in plain if d < last} <= {n for n, _ in result["found"]}
            found += len(plain)
    assert found > 2000


@pytest.mark.parametrize("wanted", [{"r": 9000}, {"k": 5}, {"r": 9000, "k": 5}])
def test_users_of_one_cell_ask_for_the_same(node, provider, wanted):
    (cell,) = called(node, [["cell", [4.3517, 50.8466]]])
    (west, south), _, (east, north) = cell["coordinates"][0][:3]
    points = [(x, y) for x in (west, east - 1e-9) for y in (south, north - 1e-9)]
    results = searched(node, provider, [{"point": p, "wanted": wanted} for p in points + [(4, 50)]])
    spaces = [json.dumps(result["spaces"]) for result in results]
    assert len(set(spaces[:4])) == 1 and spaces[4] != spaces[0]
    assert len({json.dumps(result["found"]) for result in results}) == 5


def test_the_example_tells_the_provider_no_position(node, app, provider):
    shutil.copy(app / "node_modules/nvdd/example/near.js", app)
    lon, lat = 4.3517123, 50.8466123
    offset = provider.log.stat().st_size
    environment = {**provider.environment(), "PGDATABASE": DATABASE}
    output = node("near.js", None, str(lon), str(lat), "20000", "2", env=environment)
    log = provider.log_since(offset)
    with provider.connect(DATABASE) as holder:
        plain = holder.execute(
            f"SELECT ST_Distance(geog, {POINT}), name FROM places ORDER BY 1 LIMIT 2", (lon, lat)
        )
        assert output.splitlines() == [f"{metres:.0f} m  {name}" for metres, name in plain]
    numbers = [float(text) for text in re.findall(r"\d+\.\d+", log)]
    assert numbers and not re.search(r"[0-9A-Fa-f]{24}", log)
    # Not as a corner, and not as the middle of two.
    middles = [(a + b) / 2 for a in numbers for b in numbers]
    assert min(abs(middle - value) for middle in middles for value in (lon, lat)) > 1e-4


def test_the_links_in_the_package_lead_somewhere(app):
    pages = list((app / "node_modules" / "nvdd").rglob("*.md"))
    assert len(pages) > 10
    assert {page.name: links for page in pages if (links := broken_links(page))} == {}
