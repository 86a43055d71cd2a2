"""The work of nvdd_serve is in proportion to its reply, and the reply is bounded."""

import json
import os
import random

import numpy as np
import psycopg
import pytest
from costly_requests import COLUMNS, costliest, load_country, own_megabytes
from oracle import crs
from rows_read import rows_read

from harness.server import one

KINDS = {
    "geography": "p::geography(Point, 4326)",
    "degrees": "p::geometry(Point, 4326)",
    "projected": "ST_Transform(p, 3067)::geometry(Point, 3067)",
    "lines": "ST_MakeLine(p, ST_Translate(p, 0.004, 0.001))::geometry(LineString, 4326)",
}
ROWS = 100_000
ZONE = "zone=24.94,60.168,24.948,60.173"


@pytest.fixture(scope="module", params=KINDS)
def country(request, server, fresh_name):
    with server.create_database(fresh_name(), "nvdd") as database:
        load_country(database, "kept", ROWS, KINDS[request.param])
        yield database


def served(database, query, columns="{id}", table="kept"):
    call = f"SELECT * FROM nvdd_serve(NULL::{table}, %s, %s, geom_column => 'g')"
    return database.execute(call, (query, columns)).fetchone()


@pytest.mark.parametrize("user", [(139.7, 35.7), (-74, 40.7), (18.4, -33.9), (-155, -64), (12, 42)])
def test_from_another_continent_only_the_near_edge_is_read(country, user):
    near = f"SELECT distance FROM nvdd_near(NULL::kept, ST_Point{(*user, 4326)}, k => 10)"
    distances, read = rows_read(country, near)
    assert read < ROWS / 8
    zone = f"zone={user[0]},{user[1]},{user[0] + 0.01},{user[1] + 0.01}&k=10"
    ((body,),), read = rows_read(
        country, f"SELECT body FROM nvdd_serve(NULL::kept, '{zone}', '{{id}}')"
    )
    sent = [feature["properties"]["id"] for feature in json.loads(body)["features"]]
    assert read < ROWS / 8 and len(sent) < 20

    # From so far, a short line's nearest point is one of its ends, or all but as far.
    vertices = """SELECT id, ST_X(geom), ST_Y(geom)
                  FROM kept, ST_DumpPoints(ST_Transform(g::geometry, 4326))"""
    ids, lons, lats = np.array(country.execute(vertices).fetchall()).T
    away = crs(4326).get_geod().inv(*(np.full_like(lons, at) for at in user), lons, lats)[2]
    nearest = {}
    for index in np.argsort(away)[:40]:
        nearest.setdefault(int(ids[index]), away[index])
    assert set(list(nearest)[:10]) <= set(sent)
    assert [d for (d,) in distances] == pytest.approx(list(nearest.values())[:10], abs=2)


def test_no_request_without_match_reads_most_of_the_table(country):
    statuses = set()

    def rows_for(query):
        call = f"SELECT status FROM nvdd_serve(NULL::kept, '{query}', '{{id}}', max_rows => 200)"
        ((status,),), read = rows_read(country, call)
        statuses.add(status)
        return read

    # A zone that runs along the table's whole edge takes some 35,000 rows of probes.
    # The timeout is only a cap, which is far above what any of these takes.
    country.execute("SET statement_timeout = '60s'")
    tries = int(os.environ.get("NVDD_SEEDS", 60))
    most, query = costliest(random.Random(1), rows_for, tries, has_match=False)
    assert most < ROWS / 2 and {200, 422} <= statuses, query


def test_no_match_of_4096_bytes_takes_much_memory(server, database):
    load_country(database, "kept", 50, KINDS["geography"])
    statuses = set()

    def megabytes_for(query):
        statuses.add(served(database, query, COLUMNS)[0])
        return own_megabytes(database)

    database.execute("SET statement_timeout = '60s'")
    before = megabytes_for(f"{ZONE}&k=1")
    huge = f'{ZONE}&r=0&match={{"name":[{"1e131071," * 439}1]}}'
    assert served(database, huge, COLUMNS)[0] == 400
    most, query = costliest(random.Random(1), megabytes_for, 600, has_match=True)
    assert most - before < 20 and statuses == {200, 400}, query


TABLES = {
    "many rows": "id, p AS g",
    "wide rows": "repeat(md5(id::text), 40) AS id, p AS g",
    "large shapes": "id, ST_Buffer(p, 1e-6, 20) AS g",
}


@pytest.mark.parametrize("wanted", ["r=10", "k=1"])
@pytest.mark.parametrize("table", TABLES)
def test_a_reply_that_is_too_large_is_refused_before_its_rows_are_read(database, table, wanted):
    database.execute(
        f"""CREATE TABLE kept AS SELECT {TABLES[table]} FROM generate_series(0, 8999) AS id,
                ST_Point(25 + id % 100 / 1e4, 60 + id / 100 / 1e4, 4326) AS p;
            CREATE INDEX ON kept USING gist (g); SET enable_seqscan = off;
            SET nvdd.max_reply_size = '16kB'"""
    )
    call = f"SELECT * FROM nvdd_serve(NULL::kept, 'zone=25,60,25.01,60.01&{wanted}', '{{id}}')"
    ((status, body),), read = rows_read(database, call)
    assert (status, json.loads(body)["code"]) == (422, "54000") and "16 kB" in body
    assert read < 300


def test_the_limit_on_size_is_exact(database):
    database.execute(
        """CREATE TABLE kept AS SELECT repeat('a', 3900) AS id, ST_Point(24.944, 60.171, 4326) AS g
           FROM generate_series(1, 2); SET nvdd.max_reply_size = '8kB'"""
    )
    spare = 8192 - len(served(database, f"{ZONE}&r=0")[1])
    status, body = served(database, f"{ZONE}&r=0" + "&" * spare)
    assert (status, len(body)) == (200, 8192)
    assert served(database, f"{ZONE}&r=0" + "&" * (spare + 1))[0] == 422


def test_a_huge_value_is_refused_without_being_read(server, database):
    database.execute(
        """CREATE TABLE kept AS
           SELECT repeat('a', 100000000) AS id, ST_Point(24.944, 60.171, 4326) AS g"""
    )
    with server.connect(database.info.dbname) as fresh:
        assert served(fresh, f"{ZONE}&r=0")[0] == 422 and own_megabytes(fresh) < 60


def test_long_lines_make_a_small_reply(database):
    database.execute(
        """CREATE TABLE kept AS
           SELECT id, ST_MakeLine(ST_Point(8.5, 50), ST_Point(70 + id / 2.0, id % 40))::geography
               AS g FROM generate_series(1, 100) AS id"""
    )
    at_hub = "zone=8.49,49.99,8.51,50.01&k=1"
    assert len(json.loads(served(database, at_hub)[1])["features"]) == 100
    assert len(served(database, at_hub)[1]) < 1e6
    assert len(served(database, f"{at_hub}&clip=true")[1]) < 1e5
    assert json.loads(served(database, "zone=40,20,40.01,20.01&r=100")[1])["features"] == []


@pytest.mark.parametrize("column", ["g", "g::geography", "ST_Transform(g, 3067)"])
def test_a_diagonal_road_is_a_candidate_only_near_its_edges(database, column):
    database.execute(
        f"""CREATE TABLE kept AS SELECT id, {column} AS g FROM generate_series(-200, 200) AS id,
                ST_MakeLine(ST_Point(24.4 + id / 250.0, 59.7, 4326),
                            ST_Point(25.4 + id / 250.0, 60.7, 4326)) AS g;
            CREATE INDEX ON kept USING gist (g)"""
    )
    zone = "ST_MakeEnvelope(24.94, 60.168, 24.96, 60.176, 4326)"
    count = f"SELECT count(*) FROM nvdd_candidates_near(NULL::kept, {zone}, {{}}, max_rows => 20)"
    # The zone is 0.028 degrees wide along the roads, which are 0.004 degrees or 200 m apart.
    assert 7 <= one(database, count.format("r => 100")) <= 9
    assert 7 <= one(database, count.format("k => 1")) <= 9


@pytest.mark.parametrize(
    "wkt, expected",
    [
        ("CIRCULARSTRING(0 0,1 1,2 0)", "LineString"),
        ("TIN(((0 0 0,0 1 0,1 0 0,0 0 0)))", "Polygon"),
        ("LINESTRING(0 0,NaN 1)", None),
        ("POINT(1 2)", "Point"),
    ],
)
def test_a_published_second_geometry_is_always_json(database, wkt, expected):
    database.execute(
        f"""CREATE TABLE kept AS
            SELECT '{wkt}'::geometry AS door, ST_Point(24.944, 60.171, 4326) AS g"""
    )
    (feature,) = json.loads(served(database, f"{ZONE}&r=0", "{door}")[1])["features"]
    assert (feature["properties"]["door"] or {}).get("type") == expected


def test_a_value_that_json_cannot_hold_gets_its_cure(database):
    database.execute(
        """CREATE TABLE kept AS SELECT ARRAY['CIRCULARSTRING(0 0,1 1,2 0)'::geometry] AS doors,
               ST_Point(24.944, 60.171, 4326) AS g"""
    )
    with pytest.raises(psycopg.errors.InvalidParameterValue, match='casts "doors" to text'):
        served(database, f"{ZONE}&r=0", "{doors}")
