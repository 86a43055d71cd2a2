"""The adapters against real servers and stand-ins, and the finder against PostGIS at random."""

import csv
import json
import math
import os
import random

import pytest
import qgis_server
import stand_ins
import web_stack
from data_files import data_file
from map_server import feature, write_layer

from harness.manual import DOCS, block_with, blocks

HERE = [24.944, 60.171]
KINDS = ["cafe", 'it\'s "x" OR 1=1 --', "a&limit=1,b.(c)%*+ä\\", "];out;\n", None]
DISTANCE = "ST_Distance(ST_Segmentize(geom, 0.005)::geography, ST_Point(%s, %s, 4326)::geography)"


def point(x, y):
    return {"type": "Point", "coordinates": [round(x, 6), round(y, 6)]}


def town(count=120):
    chance = random.Random(1)
    spots = [
        (HERE[0] + chance.gauss(0, 0.01), HERE[1] + chance.gauss(0, 0.005)) for _ in range(count)
    ]
    spots += [
        (chance.uniform(-0.01, 0.01) % 360 - 180, chance.uniform(-0.01, 0.01)) for _ in range(15)
    ]
    return [feature(i, point(*spot), kind=KINDS[i % 5]) for i, spot in enumerate(spots + spots[:2])]


def helsinki():
    with open(data_file("helsinki"), encoding="utf-8") as file:
        rows = enumerate(csv.DictReader(file))
        return [feature(i, point(float(row["lon"]), float(row["lat"])), kind="") for i, row in rows]


@pytest.fixture(scope="module")
def shared(server, fresh_name):
    with server.create_database(fresh_name(), "postgis") as database:
        yield database


def load(database, features):
    database.execute(
        """DROP TABLE IF EXISTS places; CREATE TABLE places (number int, kind text,
               geom geometry(Geometry, 4326), geog geography GENERATED ALWAYS
                   AS (geom::geography) STORED)"""
    )
    rows = [(*f["properties"].values(), json.dumps(f["geometry"])) for f in features]
    database.cursor().executemany(
        "INSERT INTO places VALUES (%s, %s, ST_GeomFromGeoJSON(%s))", rows
    )


def assert_exact(database, search, found, tolerance=1e-3):
    wanted = search["wanted"]
    kind = wanted.get("match", {}).get("kind", "any")
    plain = database.execute(
        f"""SELECT number, d FROM places, {DISTANCE} AS d
            WHERE d <= %s AND (%s::text = 'any' OR kind IS NOT DISTINCT FROM %s::text)
                ORDER BY d LIMIT %s""",
        (*search["point"], wanted.get("r", 3e7), kind, kind, wanted.get("k")),
    ).fetchall()
    assert [d for _, d in found] == pytest.approx([d for _, d in plain], abs=tolerance, rel=1e-7)
    last = plain[-1][1] - 2 * tolerance if len(plain) == wanted.get("k") else math.inf
    numbers = [number for number, _ in found]
    assert {number for number, d in plain if d < last} <= set(numbers) and len(set(numbers)) == len(
        found
    )
    return len(plain)


def searches(*kinds):
    return [
        {"point": HERE, "wanted": {"r": 300}},
        {"point": [179.9999, 0], "wanted": {"r": 900}},
        {"point": HERE, "wanted": {"k": 3}},
        *({"point": HERE, "wanted": {"r": 500, "match": {"kind": kind}}} for kind in kinds),
    ]


def check(node, database, asked, tolerance=1e-3, **job):
    answers = json.loads(node("adapters.js", {"searches": asked, **job}).splitlines()[-1])
    for search, found in zip(asked, answers, strict=True):
        assert assert_exact(database, search, found, tolerance) > 0
    return answers


@pytest.mark.parametrize("host", ["node", "chromium"])
@pytest.mark.parametrize("page", [10, 200, 10_000])
def test_ogc_features_on_mapserver(node, shared, map_server, fresh_name, page, host):
    name, places = fresh_name(), town(60 if page == 10 else 400)
    load(shared, places)
    url = map_server.publish(
        name, write_layer(map_server.folder / f"{name}.gpkg", places), page=page
    )
    asked = searches(*(KINDS[2:3] if page == 10 else KINDS[:-1]))  # it sends a null as ""
    check(
        node,
        shared,
        asked,
        adapter="ogcFeatures",
        url=f"{url}/ogcapi/collections/places",
        host=host,
    )


@pytest.mark.parametrize("page, most", [(1000, 8), (10, 500)])
def test_helsinki_on_mapserver(node, shared, map_server, fresh_name, page, most):
    name, places = fresh_name(), helsinki()
    load(shared, places)
    url = map_server.publish(
        name, write_layer(map_server.folder / f"{name}.gpkg", places), page=page
    )
    logged = len(map_server.log)
    (found,) = check(
        node, shared, searches()[:1], adapter="ogcFeatures", url=f"{url}/ogcapi/collections/places"
    )
    print(len(map_server.log) - logged, "requests")
    assert (len(found), round(found[0][1])) == (364, 26) and len(map_server.log) - logged <= most


@pytest.mark.parametrize("cap, options", [(25, {}), (25, {"limit": 500}), (10_000, {})])
def test_ogc_features_on_qgis_server(node, shared, tmp_path, cap, options):
    load(shared, town())
    with qgis_server.serving(write_layer(tmp_path / "places.gpkg", town()), cap) as url:
        check(node, shared, searches(*KINDS), adapter="ogcFeatures", url=url, options=options)


@pytest.mark.parametrize("cap", [40, 2000])
def test_arcgis_on_koop(node, shared, cap):
    load(shared, town())
    check(node, shared, searches(*KINDS), adapter="arcgis", koop={"features": town(), "cap": cap})


@pytest.mark.parametrize(
    "adapter, stand_in, options",
    [
        ("postgrest", stand_ins.postgrest, {}),
        ("postgrest", stand_ins.postgrest, {"column": "geog"}),
        ("ogcFeatures", stand_ins.featureserv, {}),
        ("ogcFeatures", stand_ins.featureserv, {"limit": 10}),
        ("ogcFeatures", stand_ins.tipg, {}),
    ],
)
def test_a_stand_in_with_a_cap_of_ten(node, shared, adapter, stand_in, options):
    load(shared, town())
    with stand_ins.serving(stand_in(shared, 10)) as url:
        check(node, shared, searches(*KINDS), adapter=adapter, url=url, options=options)


def error_of(node, url, **options):
    job = {"searches": searches()[:1], "adapter": "postgrest", "url": url, "options": options}
    with pytest.raises(AssertionError, match="22023") as failure:
        node("adapters.js", job)
    return str(failure.value)


def test_postgrest_with_several_spatial_columns_or_a_projected_one(node, shared):
    load(shared, town())
    shared.execute(
        """ALTER TABLE places ADD depot geometry DEFAULT ST_Point(24.944, 60.171, 4326);
           ALTER TABLE places ADD grid geometry;
           UPDATE places SET grid = ST_Transform(geom, 3857)"""
    )
    with stand_ins.serving(stand_ins.postgrest(shared, 50, "depot, geom, geog")) as url:
        check(node, shared, searches(), adapter="postgrest", url=url)
        assert "another column" in error_of(node, url, column="geog")
    with stand_ins.serving(stand_ins.postgrest(shared, 50, "grid")) as url:
        assert "seems to be projected" in error_of(node, url, column="grid")


def round_places(database, decimals):
    """The truth is what the server says, so it is rounded once the server is done."""
    database.execute(f"UPDATE places SET geom = ST_AsEWKT(geom, {decimals})::geometry")


@pytest.mark.parametrize("decimals", [3, 4])
@pytest.mark.parametrize("storage", ["OGC/1.3/CRS84", "EPSG/0/3067"])
def test_a_capped_server_that_rounds(node, shared, decimals, storage):
    """For a projected collection the adapter asks for larger boxes, which overlap."""
    load(shared, helsinki())
    job = {"searches": searches()[:1], "adapter": "ogcFeatures", "options": {"limit": 20}}
    description = {"storageCrs": f"http://www.opengis.net/def/crs/{storage}"}
    server = stand_ins.featureserv(shared, 20, decimals=decimals, description=description)
    with stand_ins.serving(server) as url:
        (found,) = json.loads(node("adapters.js", {**job, "url": url}))
    round_places(shared, decimals)
    assert assert_exact(shared, job["searches"][0], found) > 350


PROJECTIONS = {
    "{}::geography": [HERE, (140, -70), (179, 45)],
    "ST_Transform({}, 3067)": [HERE, (29, 68)],
    "ST_Transform({}, 3035)": [HERE, (-8, 40)],
    "ST_Transform({}, 3413)": [(-45, 75)],
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 12))))
def test_the_adapter_equals_postgis_on_servers_that_round_and_project(node, shared, seed):
    """Places on the rim of the search are those that a side which bends would lose."""
    chance = random.Random(seed)
    stored = list(PROJECTIONS)[seed % len(PROJECTIONS)]
    user, r = list(chance.choice(PROJECTIONS[stored])), 3e5 * 0.1 ** chance.random()
    cap, decimals = chance.choice([40, 5000]), chance.choice([4, 6, 9])
    load(shared, [])
    shared.execute(
        f"""SELECT setseed({seed / 1e6});
            INSERT INTO places
            SELECT i, NULL, ST_Project(ST_Point({user[0]}, {user[1]})::geography,
                       {r} * CASE WHEN i <= 72 THEN 0.9995 ELSE 1.5 * random() END,
                       radians(i % 72 * 5))::geometry
            FROM generate_series(1, 200) AS i"""
    )
    asked = [{"point": user, "wanted": wanted} for wanted in ({"r": r}, {"k": 30})]
    with stand_ins.serving(stand_ins.featureserv(shared, cap, stored, decimals)) as url:
        job = {"searches": asked, "adapter": "ogcFeatures", "url": url, "options": {"limit": cap}}
        answers = json.loads(node("adapters.js", job))
    round_places(shared, decimals)
    for search, found in zip(asked, answers, strict=True):
        assert_exact(shared, search, found)


def test_a_silent_server_with_few_places_is_not_taken_for_cut(node, shared):
    load(shared, town()[:1])
    with stand_ins.serving(stand_ins.featureserv(shared, 10)) as url:
        check(node, shared, [{"point": HERE, "wanted": {"k": 3}}], adapter="ogcFeatures", url=url)


def test_overpass_on_a_stand_in(node, shared):
    load(shared, town())
    here = f"ST_Point({HERE[0]}, {HERE[1]}, 4326)"
    shared.execute(
        f"""INSERT INTO places VALUES (901, 'cafe', ST_Expand({here}, 0.5)),
                (902, 'cafe', ST_Difference(ST_Expand({here}, 0.4), ST_Expand({here}, 0.001))),
                (903, 'cafe', ST_MakeLine(ST_Translate({here}, -1, 0.002), ST_Translate({here}, 1,
                    0.002))),
                (904, 'cafe', ST_Difference(ST_Expand({here}, 0.3),
                                            ST_Expand(ST_Translate({here}, 0, 0.2), 0.001)))"""
    )
    asked = searches(*KINDS)
    with stand_ins.serving(stand_ins.overpass(shared, 20)) as url:
        answers = check(node, shared, asked[3:] + asked[1:2], 0.02, adapter="overpass", url=url)
    assert {901, 902, 903, 904} <= {number for number, _ in answers[0]}


SHAPES = [
    "p",
    "p",
    "p",
    "ST_MakeLine(p, ST_Translate(p, s, s * (random() - 0.5)))",
    "ST_Difference(ST_Buffer(p, s, 2), ST_Buffer(p, s / 2, 1))",
    "ST_Collect(p, ST_Translate(p, s, 0))",
    "ST_Collect(ST_Expand(p, s / 9), ST_Translate(p, 0, -s))",
    "NULL",
]


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 25))))
def test_the_finder_equals_postgis(node, server, shared, seed):
    chance = random.Random(seed)
    x, y = chance.choice(
        [
            HERE,
            (180, -16.8),
            (0, 0),
            (-60, -89.7),
            (chance.uniform(-180, 180), chance.uniform(-80, 80)),
        ]
    )
    spread = 0.2 * 0.02 ** chance.random()
    load(shared, [])
    shared.execute(
        f"""SELECT setseed({seed / 1e6});
            INSERT INTO places SELECT i, NULL, ST_WrapX(ST_WrapX(
                       (ARRAY[{", ".join(SHAPES)}])[1 + i % {len(SHAPES)}], 180, -360), -180, 360)
            FROM (SELECT i, {spread / 8} * random() AS s,
                         ST_Point({x} + {spread} * (2 * random() - 1),
                             {y} + {spread} * (2 * random() - 1), 4326) AS p
                  FROM generate_series(1, 200) AS i) AS spots;
            INSERT INTO places SELECT number + 1000, kind, geom FROM places WHERE number % 9 = 0"""
    )
    provider = {
        "cap": chance.choice([15, 50, 1000]),
        "sign": chance.choice(["limit", "count", "link"]),
        "repeats": chance.random() < 0.5,
    }
    asked = []
    for number in range(6):
        user = [
            (x + chance.uniform(-spread, spread) + 180) % 360 - 180,
            y + chance.uniform(-spread, spread),
        ]
        if number == 0:
            user = [chance.uniform(-180, 180), chance.uniform(-90, 90)]
        r, k = 3e4 * 0.003 ** chance.random(), chance.choice([1, 4, 30])
        asked.append(
            {"point": user, "wanted": chance.choice([{"r": r}, {"k": k}, {"r": r, "k": k}])}
        )
    environment = {**server.environment(), "PGDATABASE": shared.info.dbname}
    results = json.loads(
        node("capped.js", {"provider": provider, "searches": asked}, env=environment)
    )
    for search, result in zip(asked, results, strict=True):
        assert_exact(shared, search, result["found"], 0.05)
        assert result["requests"] == result["requestsOfANeighbour"] != []


def recipe(word):
    return block_with(DOCS / "client.md", "js", word)


def run_recipe(node, app, shared, source, condition="true"):
    """Each prints the distance and the name of what it finds within 300 m of HERE."""
    (app / "recipe.js").write_text(source)
    plain = shared.execute(
        f"SELECT round(d)::int || ' m ' || kind FROM places, {DISTANCE} AS d WHERE d <= 300 "
        f"AND {condition} ORDER BY d",
        HERE,
    )
    assert node("recipe.js").splitlines() == [line for (line,) in plain] != []


def named(count):
    return [
        feature(i, place["geometry"], name=f"place {i}") for i, place in enumerate(town(count)[:-2])
    ]


def test_the_first_example_of_the_docs(node, app, shared, map_server, fresh_name):
    name = fresh_name()
    load(shared, named(100))
    url = map_server.publish(
        name, write_layer(map_server.folder / f"{name}.gpkg", named(100)), page=50
    )
    source = recipe("ogcFeatures(")
    assert len(source.splitlines()) <= 10
    run_recipe(node, app, shared, source.replace("https://example.org", f"{url}/ogcapi"))


def test_the_recipe_for_a_managed_postgresql(node, app, server, shared, tmp_path):
    """The box has more cash machines than one reply may hold."""
    load(shared, named(12000))
    shared.execute(
        """ALTER TABLE places ADD name text, ADD category text;
           UPDATE places SET name = kind, category = (ARRAY['atm', 'cafe'])[1 + number % 2];
           CREATE INDEX ON places USING gist (geom)"""
    )
    environment = {**server.environment(), "PGDATABASE": shared.info.dbname}
    endpoint, device = blocks(web_stack.OTHER_WAYS, "js")
    with web_stack.node_endpoint(tmp_path, environment, endpoint) as port:
        source = device.replace("https://example.org", f"http://127.0.0.1:{port}")
        run_recipe(node, app, shared, source, "category = 'atm'")
        listed = web_stack.replaced(source, '"atm"', '["atm", "cafe", null]')
        run_recipe(node, app, shared, listed, "true")
        for refused in ('number: "1"', 'category: { "<>": "cafe" }', "category: 1"):
            (app / "recipe.js").write_text(web_stack.replaced(source, 'category: "atm"', refused))
            with pytest.raises(AssertionError, match="(?s)HTTP 400.*match takes only text"):
                node("recipe.js")


@pytest.mark.parametrize(
    "word, result, names",
    [
        ("isOpen", "open", "open 2"),
        ("localStorage", "found", "closed 1,open 2"),
        ('model: "II"', "found", "closed 1,open 2"),
        ("askMyServer", "found", "closed 1,open 2"),
    ],
)
def test_the_short_recipes_of_the_docs(node, app, word, result, names):
    """The endpoint is a stand-in here. test_endpoint.py has each option with the real one."""
    (app / "recipe.js").write_text(
        f"""import {{ load }} from "nvdd";
            const [nvdd, position, endpoint] = [await load(), {HERE}, "https://example.org"];
            const features = [["closed 1", 0], ["open 2", 24]].map(([name, closes], i) => ({{
              geometry: {{ type: "Point", coordinates: [24.944, 60.172 + i / 1e3] }},
              properties: {{ name, opens: 0, closes }} }}));
            globalThis.fetch = async (url, {{ credentials }}) => {{
              if (credentials !== "omit") throw new Error("The recipe would send cookies.");
              return Response.json({{ query: url.split("?")[1], features }});
            }};
            const askMyServer = () => features;
            const localStorage = {{ getItem: () => null, setItem() {{}} }};
            const finder = nvdd.finder({{ url: endpoint }});
            {{ {recipe(word)}
               console.log({result}.map(({{ place }}) => place.properties.name).join()); }}"""
    )
    assert node("recipe.js").strip() == names


def test_the_recipe_for_a_flatgeobuf_file(node, app, shared, map_server, fresh_name):
    places = named(100) + [feature(900 + i, point(i / 999, 9), name="far") for i in range(40_000)]
    file, log = write_layer(map_server.folder / f"{fresh_name()}.fgb", places), []
    load(shared, places[:115])
    with stand_ins.serving(stand_ins.static_file(file, log)) as url:
        run_recipe(node, app, shared, recipe("flatgeobuf").replace("https://example.org", url))
    assert sum(last - first for first, last in log) < file.stat().st_size / 4
