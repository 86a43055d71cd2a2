"""nvdd_serve, as the internet and a careful owner use it."""

import json
import os
import random
from urllib.parse import quote

import psycopg
import pytest
from oracle import System, distances
from providers import HERE, LAT, LON, made_up_places
from random_places import SITES, Maker, systems_for
from random_tables import fill

from harness.places import load_places
from harness.server import one

ZONE = "zone=24.94,60.168,24.948,60.173"
MODELS = ["I", "II", "III", "I_alpha", "II_alpha", "III_alpha", "uniform"]


def serve(database, query, table="places", columns="{id,name,category}"):
    status, body = database.execute(
        f"SELECT * FROM nvdd_serve(NULL::{table}, %s, %s)", (query, columns)
    ).fetchone()
    return status, json.loads(body)


def ids_in(reply):
    status, body = reply
    assert status == 200, body
    return sorted(feature["properties"]["id"] for feature in body["features"])


def ids_of(database, call):
    return sorted(row[0] for row in database.execute(f"SELECT id FROM {call}"))


@pytest.fixture
def places(database):
    load_places(database, made_up_places(3000))
    return database


def test_a_reply_has_the_candidates_with_every_digit(places):
    reply = serve(places, f"{ZONE}&r=300&match=" + quote('{"category":"atm"}'))
    zone = "ST_MakeEnvelope(24.94, 60.168, 24.948, 60.173, 4326)"
    rows = places.execute(
        f"""SELECT id, name, ST_X(geog::geometry), ST_Y(geog::geometry)
            FROM nvdd_candidates_near(NULL::places, {zone}, 300,
                                      match => '{{"category": "atm"}}')"""
    ).fetchall()
    served = [
        (each["properties"]["id"], each["properties"]["name"], *each["geometry"]["coordinates"])
        for each in reply[1]["features"]
    ]
    assert sorted(served) == sorted(rows) and len(rows) > 10


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("column", ["geog", "geog::geometry", "ST_Transform(geog::geometry, 3857)"])
@pytest.mark.parametrize("lon", [LON, 179.999])
def test_a_space_of_each_model_gives_the_rows_of_nvdd_candidates(places, model, column, lon):
    places.execute(
        f"""CREATE TABLE moved AS SELECT id, {column} AS g FROM (
                SELECT id, ST_WrapX(ST_Translate(geog::geometry, {lon - LON}, 0), 180, -360)
                    ::geography AS geog FROM places) AS shifted"""
    )
    for seed, n in enumerate([3, 5, 8, 32]):
        # The polygon is drawn far from the antimeridian, so that it comes in one piece.
        drawn = f"nvdd_conceal(ST_Point(0, {LAT}, 4326), {n}, 300, '{model}', seed => {seed})"
        ring = one(places, f"SELECT ST_AsGeoJSON(ST_Translate({drawn}, {lon}, 0), 17)::json")
        space = ",".join(repr(value) for vertex in ring["coordinates"][0] for value in vertex)
        polygon = f"ST_WrapX(ST_GeomFromGeoJSON('{json.dumps(ring)}'), 180, -360)"
        expected = ids_of(places, f"nvdd_candidates(NULL::moved, {polygon})")
        assert ids_in(serve(places, f"space={space}", "moved", "{id}")) == expected != []


# The last two draw a polygon round a pole, with a hole.
@pytest.mark.parametrize("seed", sorted({*range(int(os.environ.get("NVDD_SEEDS", 10))), 68, 95}))
def test_shapes_of_any_system_are_as_far_away_in_the_reply_as_in_the_table(database, seed):
    chance = random.Random(seed)
    site = chance.choice(SITES)
    stored = chance.choice(systems_for(site)[1:])
    maker = Maker(chance, stored, site, with_curves=True)
    shapes = [maker.point()] + [maker.anything() for _ in range(12)]
    fill(database, stored, shapes, "", None)
    _, body = serve(database, "zone=-180,-90,180,90&r=0", columns="{id}")
    database.execute("CREATE TABLE served (id int, g geometry)")
    for each in body["features"]:
        row = (each["properties"]["id"], json.dumps(each["geometry"]))
        database.execute("INSERT INTO served VALUES (%s, ST_GeomFromGeoJSON(%s))", row)
    user = f"ST_Point({site[0]}, {site[1]}, 4326)"
    measured = dict(
        database.execute(f"SELECT (place).id, distance FROM nvdd_near(NULL::served, {user}, 3e7)")
    )
    truth = distances(shapes, stored, System("geography", 4326), site)
    assert set(measured) == {number for number, shape in enumerate(shapes) if shape.edges}
    for number, distance in measured.items():
        # PostGIS picks the nearest point of a shape on the sphere.
        assert truth[number] - 0.5 <= distance <= truth[number] * 1.011 + 0.5, shapes[number].wkt


def test_the_same_rows_give_the_same_bytes(database):
    database.execute(
        f"""CREATE TABLE odd AS
            SELECT id, '2026-01-01 12:00Z'::timestamptz AS seen, 0.1::float8 + 0.2 AS share,
                   '1 day'::interval AS lasts, '\\x01'::bytea AS raw,
                   '[2026-01-01,2026-02-01)'::daterange AS season, {HERE} AS g
            FROM generate_series(1, 20) AS id;
            CREATE TABLE reversed AS TABLE odd ORDER BY id DESC"""
    )
    call = "SELECT body FROM nvdd_serve(NULL::{}, %s, '{{id,seen,share,lasts,raw,season}}')"
    first = one(database, call.format("odd"), [f"{ZONE}&k=1"])
    database.execute(
        """SET TimeZone = 'Asia/Tokyo'; SET extra_float_digits = -3; SET DateStyle = German;
           SET IntervalStyle = sql_standard; SET bytea_output = escape"""
    )
    assert one(database, call.format("reversed"), [f"{ZONE}&k=1"]) == first
    assert json.loads(first)["features"][0]["properties"] == {
        "id": 1,
        "seen": "2026-01-01T12:00:00+00:00",
        "share": 0.1 + 0.2,
        "lasts": "P1D",
        "raw": "\\x01",
        "season": "[2026-01-01,2026-02-01)",
    }
    assert one(database, "SHOW TimeZone") == "Asia/Tokyo"


@pytest.mark.parametrize(
    "match",
    [
        {"seen": "2026-03-04T12:00"},
        {"seen": "2026-03-04 07:00 EST"},
        {"day": "03/04/2026"},
        {"lasts": "-1 2:00:00"},
    ],
)
def test_match_means_the_same_on_every_server(database, match):
    database.execute(
        f"""CREATE TABLE events AS SELECT 1 AS id, timestamptz '2026-03-04 12:00Z' AS seen,
                date '2026-03-04' AS day, interval '-1 day +2 hours' AS lasts, {HERE} AS g;
            SET TimeZone = 'Asia/Tokyo'; SET timezone_abbreviations = 'Australia';
            SET DateStyle = 'SQL, DMY'; SET IntervalStyle = sql_standard"""
    )
    query = f"{ZONE}&r=0&match=" + quote(json.dumps(match))
    assert ids_in(serve(database, query, "events", "{id,seen,day,lasts}")) == [1]


@pytest.mark.parametrize("encoding", ["UTF8", "LATIN1", "SQL_ASCII"])
def test_text_stays_text(server, fresh_name, encoding):
    name = fresh_name()
    with server.connect() as maker:
        maker.execute(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING '{encoding}'")
    texts = ["'); DROP TABLE t; --", '"},{"a":"', "\\", "\x01\n\t", "</script>", "Päivä", "$1 %s"]
    with server.connect(name) as database:
        database.execute("SET client_encoding = UTF8; CREATE EXTENSION nvdd CASCADE")
        database.execute('CREATE TABLE t (id int, "a""; --" text, g geography)')
        for number, text in enumerate(texts):
            database.execute(f"INSERT INTO t VALUES (%s, %s, {HERE})", (number, text))
        columns = ["id", 'a"; --']
        for number, text in enumerate(texts):
            query = f"{ZONE}&k=9&match=" + quote(json.dumps({columns[1]: text}, ensure_ascii=False))
            status, body = serve(database, query, "t", columns)
            assert (status, body["query"]) == (200, query)
            assert [each["properties"] for each in body["features"]] == [
                {"id": number, columns[1]: text}
            ]
        for bytes_ in ("%ff", "%c3", "%f0%9f%98%80"):
            status, _ = serve(database, f'{ZONE}&k=9&match={{"id":"{bytes_}"}}', "t", columns)
            assert status == 400


def any_value(chance, depth=0):
    plain = [None, True, 1, -1e30, 2.5, "", "atm", "%a\\", "[1,", "POINT(", "{", "\0", "1" * 40]
    kind = chance.choice(["plain"] * 3 + (["list", "object"] if depth < 3 else []))
    if kind == "list":
        return [any_value(chance, depth + 1) for _ in range(chance.randrange(3))]
    if kind == "object":
        operators = ["=", "<>", "<", ">=", "like", "ilike", "@>", "&&", "?", "x"]
        return {chance.choice(operators): any_value(chance, depth + 1)}
    return chance.choice(plain)


def test_no_request_is_an_error_or_leaves_a_line_in_the_log(sandbox):
    server = sandbox.nvdd_server("quiet")
    database = server.create_database("app", "nvdd")
    database.execute(
        f"""CREATE EXTENSION hstore; CREATE EXTENSION citext; CREATE TYPE kind AS ENUM ('atm');
            CREATE TABLE places AS
            SELECT 1 AS id, 'atm' AS name, 'atm'::kind AS kind, 'atm'::citext AS label,
                   '{{}}'::jsonb AS props, '{{}}'::json AS raw, ARRAY['{{}}'::json] AS raws,
                   'a=>b'::hstore AS tags, '{{atm}}'::text[] AS foods, int4range(1, 5) AS hours,
                   now() AS seen, 1.5 AS price, point(1, 2) AS spot, {HERE} AS g"""
    )
    columns = "id name kind label props raw raws tags foods hours seen price spot".split()
    chance = random.Random(1)
    offset = server.log.stat().st_size
    statuses = []
    for _ in range(3000):
        match = {chance.choice(columns): any_value(chance, chance.randrange(2))}
        x, y = chance.choice([(LON, LAT), (180, 90), (-180, -90), (0, 0), (-1e-300, 89.99999)])
        size = chance.choice([0, 1e-12, 1e-3, 40, 170])
        query = chance.choice(
            [
                f"{ZONE}&k=3&match={quote(json.dumps(match))}",
                f"{ZONE}&k=3&match={quote(json.dumps(match))}",
                f"zone={x},{max(-90, y - size)},{(x + size + 180) % 360 - 180},{y}&k=1&r={size}",
                f"zone={x},{max(-90, y - size)},{(x + size + 180) % 360 - 180},{y}&k=1",
                f"space={x},{y},{x + size},{y},{x},{max(-90, y - size)}",
            ]
        )
        if chance.random() < 0.2:
            at = chance.randrange(len(query))
            query = query[:at] + chr(chance.randrange(1, 256)) + query[at + chance.randrange(2) :]
        status, body = serve(database, query, columns=columns)
        assert set(body) in ({"type", "query", "features"}, {"code", "message", "hint"})
        statuses.append(status)
    assert serve(database, f"{ZONE}&k=1&match=" + "[" * 4000, columns=columns)[0] == 400
    assert statuses.count(200) > 500 and statuses.count(400) > 500
    assert server.log_since(offset) == ""


def test_both_functions_work_on_a_standby_for_a_role_with_few_columns(sandbox):
    primary = sandbox.nvdd_server("serving")
    with primary.create_database("app", "nvdd") as owner:
        load_places(owner, made_up_places(500))
        owner.execute(
            """CREATE TABLE grid AS SELECT id, name, category,
                   ST_Transform(geog::geometry, 3067) AS geog FROM places;
               CREATE ROLE web; GRANT SELECT (name, geog) ON places, grid TO web"""
        )
        zone = f"nvdd_cell({HERE})"
        calls = [
            call.replace("TABLE", table)
            for table in ("places", "grid")
            for call in (
                f"SELECT * FROM nvdd_serve(NULL::TABLE, '{ZONE}&k=3', '{{name}}')",
                f"""SELECT * FROM nvdd_serve(NULL::TABLE,
                        '{ZONE}&r=900&match={{"name":{{"like":"%251"}}}}', '{{name}}')""",
                f"""SELECT * FROM nvdd_candidates_near(NULL::TABLE, {zone}, k => 3,
                        columns => '{{name,geog}}') ORDER BY name""",
            )
        ]
        expected = [owner.execute(call).fetchall() for call in calls]
    assert all("place" in str(rows) for rows in expected)
    for server in (primary, sandbox.standby("serving-standby", primary)):
        with server.connect("app") as web:
            web.execute("SET ROLE web; SET default_transaction_read_only = on")
            assert [web.execute(call).fetchall() for call in calls] == expected
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                serve(web, f"{ZONE}&k=3", columns="{name,category}")


def test_a_foreign_table_is_served(trusted):
    local = "CREATE TABLE here AS TABLE places LIMIT 6000; CREATE INDEX ON here USING gist (geog)"
    trusted.execute(local)
    for query in (f"{ZONE}&k=5", f"{ZONE}&r=100", "space=24.94,60.17,24.95,60.17,24.94,60.175"):
        assert serve(trusted, query) == serve(trusted, query, "here")
        assert len(ids_in(serve(trusted, query))) > 10
