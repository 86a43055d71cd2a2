"""A reply of nvdd_serve depends only on the rows that a view publishes."""

import json
import os
import random
from urllib.parse import quote

import psycopg
import pytest
from providers import LAT, LON

ZONE = "zone=24.94,60.168,24.948,60.173"
TYPES = """
    CREATE EXTENSION hstore; CREATE EXTENSION citext; CREATE EXTENSION ltree;
    CREATE TYPE kind AS ENUM ('cafe', 'shelter'); CREATE TYPE pair AS (n int, doc json);
    CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);

    -- This stands in for an extension's type whose operator fails on some values, as pgvector's
    -- do on a vector of another length.
    CREATE TYPE fragile AS ENUM ('cafe', 'shelter');
    CREATE FUNCTION meet(a fragile, b fragile) RETURNS bool LANGUAGE plpgsql IMMUTABLE COST 1
        AS $$ BEGIN RETURN 1 / (a <= b)::int = 1; END $$;
    CREATE OPERATOR && (LEFTARG = fragile, RIGHTARG = fragile, FUNCTION = meet);
    ALTER EXTENSION ltree ADD TYPE fragile;
    ALTER EXTENSION ltree ADD OPERATOR && (fragile, fragile);

    -- The planner tests a costly condition after the caller's.
    CREATE FUNCTION is_listed(word text) RETURNS bool LANGUAGE plpgsql IMMUTABLE COST 100000
        AS $$ BEGIN RETURN word = 'cafe'; END $$"""
# Each column, and values for it that fit the published rows, the hidden ones, or neither.
# As a pattern, the last word fits the hidden rows but not itself, so only a real check refuses it.
WORDS = ["cafe", "shelter", "zz", "%", "caf\\", "shel\\", "%r\\", "_\\\\", "zz\\", "\\shel\\"]
COLUMNS = {
    "name": ("word", WORDS),
    "code": ("word::char(9)", WORDS),
    "short": ("word::varchar(9)", WORDS),
    "ident": ("word::name", WORDS),
    "label": ("word::citext", WORDS),
    "blind": ("word COLLATE blind", WORDS),
    "kind": ("word::kind", WORDS),
    "fragile": ("word::fragile", ["cafe", "shelter"]),
    "path": ("word::ltree", WORDS),
    "terms": ("word::tsquery", WORDS),
    "foods": ("ARRAY[word]", [["cafe"], ["shelter"], [], [None]]),
    "raws": ("ARRAY[to_json(word)]", [["1"], []]),
    "pairs": ("ARRAY[(1, to_json(word))::pair]", [["(1,1)"], []]),
    "props": ("jsonb_build_object(word, 1)", ["cafe", {"shelter": 1}, {}, [1]]),
    "tags": ("hstore(word, '1')", ["shelter", {"cafe": "1"}, {"shelter": None}]),
    "size": ("length(word)", [4, 7, 4.5, 1e30, "x"]),
    "price": ("length(word) / 3.0", [1, 2, "NaN"]),
    "hours": ("int4range(1, length(word))", [2, 5, "[5,6)", "empty"]),
    "seen": ("to_timestamp(length(word))", ["1970-01-01T00:00:05", "infinity"]),
    "net": ("'10.0.0.0'::inet + length(word)", ["10.0.0.4/31", "10.0.0.7", "::1"]),
    "door": ("ST_Point(length(word), 0, 4326)", ["POINT(4 0)", "SRID=3067;POINT(7 0)"]),
}
# The view computes this column with a cast that fails on the rows that it hides.
VALUES = {"floor": [1, 2], **{name: values for name, (_, values) in COLUMNS.items()}}
OPERATORS = ["=", "<>", "<", ">=", "like", "ilike", "@>", "&&", "?"]
POINT = f"ST_Point({LON} + 0.1 * random() - 0.05, {LAT} + 0.05 * random() - 0.025, 4326)"
SHAPES = {
    "points": f"{POINT}::geography(Point, 4326)",
    # Half of the hidden rows are in another system, which <-> refuses to compare.
    "lines": f"""CASE WHEN word = 'shelter' AND id % 2 = 0 THEN ST_SetSRID({POINT}, 4258)
                      ELSE ST_MakeLine({POINT}, {POINT}) END""",
}


@pytest.fixture(scope="module")
def quiet(sandbox):
    return sandbox.nvdd_server("quiet", log_line_prefix="", log_min_error_statement="panic")


def publish(server, name, shapes, options, hidden_rows):
    database = server.create_database(name, "nvdd")
    listed = ", ".join(f"{value} AS {column}" for column, (value, _) in COLUMNS.items())
    database.execute(
        f"""{TYPES}; SELECT setseed(0);
            CREATE TABLE sites AS
            SELECT id, {listed}, replace(word, 'cafe', '1') AS level, {SHAPES[shapes]} AS g
            FROM (SELECT id, CASE WHEN id <= 300 THEN 'cafe' ELSE 'shelter' END AS word
                  FROM generate_series(1, {300 + hidden_rows}) AS id) AS rows;
            CREATE INDEX ON sites USING gist (g); CREATE INDEX ON sites (name); ANALYZE sites;
            CREATE VIEW listed {options} AS
            SELECT id, {", ".join(COLUMNS)}, level::int AS floor, g
            FROM sites WHERE is_listed(name)"""
    )
    return database


def any_request(chance):
    match = {}
    for column in chance.sample(sorted(VALUES), chance.choice([0, 0, 1, 1, 2])):
        match[column] = {chance.choice(OPERATORS): chance.choice(VALUES[column])}
    x, y = chance.choice([(LON, LAT)] * 5 + [(25.3, 60.3), (139, 35)])
    x, y = x + chance.uniform(-0.05, 0.05), y + chance.uniform(-0.03, 0.03)
    wanted = chance.choice(["r=0", "r=300", "k=1", "k=5", "k=5&r=900", "k=1&clip=true"])
    query = f"zone={x:.4f},{y:.4f},{x + 0.01:.4f},{y + 0.005:.4f}&{wanted}"
    return query + ("&match=" + quote(json.dumps(match)) if match else "")


def every_condition():
    for column, values in VALUES.items():
        for operator in OPERATORS:
            for value in values:
                yield f"{ZONE}&r=0&match=" + quote(json.dumps({column: {operator: value}}))


def trace(server, database, query):
    offset = server.log.stat().st_size
    try:
        call = "SELECT * FROM nvdd_serve(NULL::listed, %s, %s, 60, 'g')"
        reply = database.execute(call, (query, ["id", *VALUES])).fetchone()
    except psycopg.Error as error:
        reply = (error.sqlstate, str(error))
    return *reply, server.log_since(offset)


@pytest.mark.parametrize("options", ["", "WITH (security_barrier)"], ids=["plain", "barrier"])
@pytest.mark.parametrize("shapes", SHAPES)
def test_hidden_rows_change_no_status_body_or_line_of_the_log(quiet, fresh_name, shapes, options):
    chance = random.Random(shapes)
    count = int(os.environ.get("NVDD_SEEDS", 100 if options else 400))
    queries = [any_request(chance) for _ in range(count)]
    if (shapes, options) == ("points", ""):
        queries += every_condition()
    without = publish(quiet, fresh_name(), shapes, options, 0)
    hiding = publish(quiet, fresh_name(), shapes, options, 3000)
    outcomes = []
    for query in queries:
        status, body, log = trace(quiet, without, query)
        assert trace(quiet, hiding, query) == (status, body, log), query
        assert status in (200, 400, 422) and log == "", query
        outcomes.append("places" if '"features":[{' in body else status)
    assert min(outcomes.count("places"), outcomes.count(400)) > count / 10


@pytest.mark.parametrize("match", ["{}", '{"name":"a"}', '{"floor":1}'])
def test_a_bad_cast_in_a_view_is_the_owners_error(database, match):
    database.execute(
        f"""CREATE TABLE sites AS SELECT 'a' AS name, ST_Point({LON}, {LAT}, 4326) AS g;
            CREATE VIEW floors AS SELECT name, name::int AS floor, g FROM sites"""
    )
    with pytest.raises(psycopg.errors.InvalidTextRepresentation):
        database.execute(
            f"SELECT nvdd_serve(NULL::floors, '{ZONE}&r=0&match={match}', '{{name,floor}}')"
        )
