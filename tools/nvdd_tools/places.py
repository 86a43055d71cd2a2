"""Places: from Debian's copy of GeoNames, and into a table."""

from pathlib import Path
from typing import NamedTuple

from .server import Connection

GEONAMES = Path("/usr/share/libtimezonemap/ui/cities15000.txt")
GEONAMES_CREDIT = "GeoNames (geonames.org), CC BY 4.0"


class Place(NamedTuple):
    name: str
    category: str
    lon: float
    lat: float


def read_geonames() -> list[Place]:
    """The towns of 15,000 people or more. The category is the country code."""
    with open(GEONAMES, encoding="utf-8") as lines:
        rows = [line.split("\t") for line in lines]
    return [Place(row[1], row[8], float(row[5]), float(row[4])) for row in rows]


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
