"""Places: from Debian's copy of GeoNames, and into tables."""

import csv
import os
import random
import statistics
from pathlib import Path
from typing import NamedTuple, Optional

from .server import PROJECT, Connection, one

BRUSSELS = (4.3517, 50.8466)
GEONAMES = Path("/usr/share/libtimezonemap/ui/cities15000.txt")
GEONAMES_CREDIT = "GeoNames (geonames.org), CC BY 4.0"


class Place(NamedTuple):
    name: str
    category: str
    lon: float
    lat: float
    people: float = 1


def real_data(name: str) -> Optional[Path]:
    """A CSV file of real data that the project does not hold, if NVDD_TEST_DATA has it."""
    path = Path(os.environ.get("NVDD_TEST_DATA", PROJECT.parent / "shared" / "data"), f"{name}.csv")
    return path if path.exists() else None


def read_geonames() -> list[Place]:
    """The towns of 15,000 people or more. The category is the country code."""
    with open(GEONAMES, encoding="utf-8") as lines:
        rows = [line.split("\t") for line in lines]
    return [Place(row[1], row[8], float(row[5]), float(row[4]), float(row[14])) for row in rows]


def load_places(connection: Connection, places: list[Place], table: str = "places") -> None:
    """Creates an indexed table (id, name, category, geog)."""
    connection.execute(
        f"CREATE TABLE {table} (id bigint, name text, category text, geog geography(Point, 4326))"
    )
    with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
        for number, place in enumerate(places, start=1):
            point = f"POINT({place.lon!r} {place.lat!r})"
            copy.write_row((number, place.name, place.category, point))
    connection.execute(f"CREATE INDEX ON {table} USING gist (geog); ANALYZE {table}")


def transformed(
    connection: Connection, places: list[Place], source: int, target: int = 4326
) -> list[Place]:
    """The same places, with the coordinates of another SRID."""
    moved = connection.execute(
        """
        SELECT ST_X(p), ST_Y(p)
        FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY AS given (x, y, number),
             ST_Transform(ST_Point(x, y, %s), %s::int) AS p ORDER BY number""",
        ([place.lon for place in places], [place.lat for place in places], source, target),
    )
    return [place._replace(lon=lon, lat=lat) for place, (lon, lat) in zip(places, moved)]


def residents(connection: Connection, count: int, seed: int) -> tuple[str, list[Place]]:
    """Points spread as the people of the Helsinki region are, or else over a made-up town.

    Returns the name of the region too. Each point is named by its number.
    """
    chance = random.Random(seed)
    path = real_data("helsinki_population")
    if path:
        with open(path) as file:
            squares = [tuple(map(float, row.values())) for row in csv.DictReader(file)]
    else:
        town = random.Random(0)
        squares = [(town.gauss(25497e3, 5e3), town.gauss(6677e3, 5e3), 1) for _ in range(6000)]
    drawn = chance.choices(squares, [people for _, _, people in squares], k=count)
    points = [
        Place(str(number), "", x + chance.uniform(-125, 125), y + chance.uniform(-125, 125))
        for number, (x, y, _) in enumerate(drawn)
    ]
    region = "the Helsinki region" if path else "a made-up town"
    return region, transformed(connection, points, 3879)


def build_crowd(connection: Connection, counts: list[Place], k: float, srid: int = 4326) -> None:
    """Creates the tables census (geom, people) and crowd (cell, people)."""
    connection.execute(f"CREATE TABLE census (geom geometry(Point, {srid}), people float8)")
    with connection.cursor().copy("COPY census FROM STDIN") as copy:
        for place in counts:
            copy.write_row((f"SRID={srid};POINT({place.lon!r} {place.lat!r})", place.people))
    connection.execute(
        "CREATE TABLE crowd AS SELECT * FROM nvdd_partition('census', %s, weight => 'people')", [k]
    )
    connection.execute("CREATE INDEX ON crowd USING gist (cell); ANALYZE crowd")


def central_place(places: list[Place]) -> tuple[float, float]:
    lon = statistics.median(place.lon for place in places)
    lat = statistics.median(place.lat for place in places)
    nearest = min(places, key=lambda place: abs(place.lon - lon) + abs(place.lat - lat))
    return nearest.lon, nearest.lat


def fitting_radius(connection: Connection, lon: float, lat: float) -> float:
    """A round radius that takes in about twenty rows of the table places."""
    reach = one(
        connection,
        "SELECT max(d) FROM (SELECT geog <-> ST_Point(%s, %s, 4326)::geography AS d FROM places "
        "ORDER BY 1 LIMIT 20) AS nearest",
        (lon, lat),
    )
    return float(f"{min(max(reach, 100), 200_000):.2g}")
