"""Crowd cells on a real census, and at size."""

import csv
import math
import re
from pathlib import Path

import numpy as np
import psycopg
import pytest
from data_files import data_file

from harness.server import one

COSTS = {10: math.inf, 100: 1.05, 1000: 2.98, 10_000: 17.4, 100_000: math.inf}


@pytest.fixture(scope="module")
def census(server, fresh_name):
    with open(data_file("helsinki_population")) as file:
        rows = [tuple(map(float, row)) for row in list(csv.reader(file))[1:]]
    with server.create_database(fresh_name(), "nvdd") as database:
        database.execute("CREATE TABLE census (geom geometry(Point, 3879), people float8)")
        database.cursor().executemany(
            "INSERT INTO census VALUES (ST_Point(%s, %s, 3879), %s)", rows
        )
        yield database, np.array(rows)


@pytest.mark.parametrize("k", COSTS)
def test_helsinki(census, k):
    database, squares = census
    database.execute(
        f"""
        DROP TABLE IF EXISTS crowd;
        CREATE TABLE crowd AS SELECT * FROM nvdd_partition('census', {k}, weight => 'people');
        CREATE INDEX ON crowd USING gist (cell)"""
    )
    cells = database.execute(
        "SELECT ST_XMin(cell), ST_YMin(cell), ST_XMax(cell), ST_YMax(cell), people FROM crowd"
    ).fetchall()
    x, y, people = squares.T
    origin = np.array([x.min(), y.min()]) - 125
    paint = np.zeros((np.ptp(squares[:, :2], axis=0) / 250 + 1).astype(int), int)
    cost = 0
    for west, south, east, north, stated in cells:
        held = people[(west < x) & (x < east) & (south < y) & (y < north)].sum()
        assert stated == held >= k
        cost += held * (east - west + 600) * (north - south + 600) / people.sum() / 1e6
        (i, j), (m, n) = ((np.array([[west, south], [east, north]]) - origin) / 250).astype(int)
        assert min(i, j) >= 0 and m <= paint.shape[0] and n <= paint.shape[1]
        paint[i:m, j:n] += 1
    assert (paint == 1).all() and cost <= COSTS[k]

    for point in ("geom", "ST_Transform(geom, 4326)", "ST_Transform(geom, 4326)::geography"):
        zones = database.execute(
            f"""
            SELECT sum(people), bool_and(ST_Covers(zone, p))
            FROM (SELECT people, {point} AS p FROM census) AS c, nvdd_cell_in(p, 'crowd') AS zone
            GROUP BY zone::bytea"""
        ).fetchall()
        assert sorted(zones) == sorted((cell[4], True) for cell in cells)


def people_view(rows):
    return f"""CREATE OR REPLACE VIEW people AS
               SELECT ST_Point(i % 9973, i % 7919, 3067)::geometry(Point, 3067) AS geom
               FROM (SELECT generate_series(1, {rows}::bigint) AS i) AS s"""


def test_memory_follows_the_squares_and_not_the_rows(server, database):
    def peak_kilobytes(rows):
        database.execute(people_view(rows))
        assert one(database, "SELECT sum(people) FROM nvdd_partition('people', 1000)") == rows
        status = Path(f"/proc/{database.info.backend_pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1])

    database = server.connect(database.info.dbname)
    few = peak_kilobytes(100_000)
    assert peak_kilobytes(2_000_000) - few < 2000  # a byte a row


def test_it_can_be_cancelled(database):
    database.execute(people_view(10**11))
    database.execute("SET statement_timeout = '200ms'")
    with pytest.raises(psycopg.errors.QueryCanceled):
        database.execute("SELECT FROM nvdd_partition('people', 1000)")


def test_a_policy_cannot_take_the_look_up_to_a_provider(provider, trusted):
    trusted.execute(
        """
        CREATE TABLE map AS
            SELECT 1 AS id, ST_MakeEnvelope(0, 0, 9, 9, 3067)::geometry(Polygon, 3067);
        ALTER TABLE map ENABLE ROW LEVEL SECURITY;
        CREATE POLICY listed ON map USING (id IN (SELECT id FROM places LIMIT 9));
        CREATE USER MAPPING FOR PUBLIC SERVER provider
            OPTIONS (user 'postgres', password_required 'false');
        GRANT SELECT ON map, places TO PUBLIC; SET ROLE pg_monitor"""
    )
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.WrongObjectType, match="foreign table"):
        trusted.execute("SELECT nvdd_cell_in(ST_Point(1, 1, 3067), 'map')")
    assert provider.log_since(offset) == ""
