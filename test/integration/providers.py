"""Providers for the tests with several servers, and what their logs give away."""

import random
import re
import struct

from harness import provider as stock
from harness.places import Place

LON, LAT = 24.9441237, 60.1712345
HERE = f"'SRID=4326;POINT({LON} {LAT})'::geography"
TABLES = ["places", "lonlat", "grid"]


def made_up_places(count=6000):
    chance = random.Random(1)
    return [
        Place(
            f"place {number}",
            ["atm", "cafe", "bank"][number % 3],
            LON + chance.uniform(-0.06, 0.06),
            LAT + chance.uniform(-0.03, 0.03),
        )
        for number in range(count)
    ]


def start_provider(sandbox, name, places):
    """A provider with `places` in three kinds of column."""
    provider = stock.start_provider(sandbox, name, places)
    with provider.connect(stock.DATABASE) as holder:
        holder.execute(
            """
            CREATE TABLE lonlat AS SELECT id, geog::geometry(Point, 4326) AS geom FROM places;
            CREATE TABLE grid AS
                SELECT id, ST_Transform(geom, 3067)::geometry(Point, 3067) AS geom FROM lonlat;
            CREATE INDEX ON lonlat USING gist (geom);
            CREATE INDEX ON grid USING gist (geom);
            ANALYZE"""
        )
    return provider


def watched(provider, database, query):
    """The rows of a query, and what it left in the provider's log."""
    offset = provider.log.stat().st_size
    rows = database.execute(query).fetchall()
    return rows, provider.log_since(offset)


def rows_sent(provider, log):
    """How many rows the logged queries return."""
    with provider.connect(stock.DATABASE) as holder:
        return sum(len(holder.execute(query).fetchall()) for query in stock.queries_in(log))


def users_of_the_cell(connection, user=HERE):
    """Points all over the user's cell and in its corners, as hex."""
    rows = connection.execute(
        f"""
        SELECT geom FROM ST_Buffer(nvdd_cell({user}::geometry), -1e-7, 'join=mitre') AS cell,
                         ST_DumpPoints(ST_Collect(ST_GeneratePoints(cell, 3, 1), cell)) LIMIT 7"""
    )
    return [row[0] for row in rows]


def notices_of(connection):
    """A list that gathers the connection's warnings from now on, as (message, hint)."""
    notices = []
    connection.add_notice_handler(
        lambda notice: notices.append((notice.message_primary, notice.message_hint))
    )
    return notices


def geometries_in(log):
    return re.findall(r"'(01(?:0[1-7])0000[0-9A-Fa-f]+)'", log)


def shows_position(log, x=LON, y=LAT, tolerance=2e-8):
    """Whether both coordinates are in the log, in decimal or as doubles at any offset of hex."""
    numbers = [float(text) for text in re.findall(r"\d+\.\d+(?:e[+-]?\d+)?", log)]
    for digits in re.findall(r"[0-9A-Fa-f]{16,}", log):
        for start in range(len(digits) - 15):
            raw = bytes.fromhex(digits[start : start + 16])
            numbers += [struct.unpack(order, raw)[0] for order in ("<d", ">d")]
    return all(any(abs(number - value) <= tolerance for number in numbers) for value in (x, y))
