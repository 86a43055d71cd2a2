"""Files and web services behind ogr_fdw: real GDAL, and a real MapServer."""

import random
import re

import psycopg
import pytest
from map_server import feature, write_layer
from providers import LAT, LON, made_up_places, notices_of

from harness.server import one

ME, FIJI = f"ST_Point({LON}, {LAT}, 4326)", "ST_Point(179.999, -16.8, 4326)"
PAGE = 900
KINDS = ["atm", "ATM", "cafe"]
FILES = [(form, srid) for form in ("gpkg", "fgb") for srid in (4326, 3067, 3857)]
SERVICES = [(form, srid) for form in ("WFS", "OAPIF") for srid in (4326, 3067)]


def features(srid):
    """With six decimals, which is what MapServer sends. Around ±180° too, where the map has it."""
    chance = random.Random(1)
    spots = [(place.lon, place.lat) for place in made_up_places(1500)]
    if srid != 3067:
        for _ in range(40):
            lon = (chance.uniform(-0.02, 0.02) % 360) - 180
            spots.append((lon, -16.8 + chance.uniform(-0.02, 0.02)))
    spots += spots[-2:]
    points = [{"type": "Point", "coordinates": [round(x, 6), round(y, 6)]} for x, y in spots]
    return [feature(i, point, kind=KINDS[i % 3]) for i, point in enumerate(points)]


def link(database, name, source, options=""):
    database.execute(
        f"""CREATE EXTENSION IF NOT EXISTS ogr_fdw; CREATE SCHEMA {name};
            CREATE SERVER {name} FOREIGN DATA WRAPPER ogr_fdw OPTIONS (datasource '{source}',
                {options});
            IMPORT FOREIGN SCHEMA ogr_all FROM SERVER {name} INTO {name}"""
    )
    table = one(
        database, "SELECT ftrelid::regclass::text FROM pg_foreign_table ORDER BY ftrelid DESC"
    )
    database.execute(f"CREATE VIEW {name} AS SELECT number, kind, geom FROM {table}")


def set_up(database, map_server, name, form, srid, given):
    """`places` is a view of the layer, and `truth` a local copy of its file."""
    suffix = form if form == "fgb" else "gpkg"
    file = write_layer(map_server.folder / f"{name}.{suffix}", given, srid)
    driver = "format 'FlatGeobuf'" if form == "fgb" else "format 'GPKG'"
    link(database, "file", file, driver)
    database.execute("CREATE TABLE truth AS TABLE file")
    url = map_server.publish(name, file, srid)
    source, options = {
        "WFS": (f"WFS:{url}", f"format 'WFS', config_options 'OGR_WFS_PAGE_SIZE={PAGE}'"),
        "OAPIF": (f"OAPIF:{url}/ogcapi", f"format 'OAPIF', open_options 'PAGE_SIZE={PAGE}'"),
    }.get(form, (file, driver))
    link(database, "places", source, options)
    database.execute("CREATE TABLE nearby (LIKE places)")


def plain(user, r=3e7, k="ALL", table="truth", where="true"):
    distance = f"ST_Distance(ST_Transform(geom, 4326)::geography, {user})"
    return (
        f"SELECT number FROM {table} WHERE {distance} <= {r} AND {where} "
        f"ORDER BY {distance}, 1 LIMIT {k}"
    )


def near(user, arguments):
    return f"SELECT (place).number FROM nvdd_near(NULL::places, {user}, {arguments})"


@pytest.mark.parametrize("form, srid", FILES + SERVICES)
def test_every_search_and_the_mirror_are_exact(database, map_server, fresh_name, form, srid):
    set_up(database, map_server, fresh_name(), form, srid, features(srid))
    notices, logged = notices_of(database), len(map_server.log)
    for user in [ME] if srid == 3067 else [FIJI] if (form, srid) in SERVICES else [ME, FIJI]:
        space = f"ST_Buffer({user}::geography, 900, 64)"
        database.execute(f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({user}), 900)")
        for query, expected in [
            (near(user, "900"), plain(user, 900)),
            (near(user, "k => 5"), plain(user, k=5)),
            (
                near(user, """2000, 3, match => '{"kind": {">": "ATM", "<": "b"}}'"""),
                plain(user, 2000, 3, where="kind = 'atm'"),
            ),
            (f"SELECT number FROM nvdd_search(NULL::places, {user}, 900)", plain(user, 900)),
            (
                f"SELECT number FROM nvdd_candidates(NULL::places, {space}) ORDER BY 1",
                "SELECT number FROM truth WHERE ST_Intersects(ST_Transform(geom, 4326), "
                f"{space}) ORDER BY 1",
            ),
            (plain(user, 900, table="nearby"), plain(user, 900)),
        ]:
            # In any order, since a service's rounding may swap two places.
            assert sorted(database.execute(query)) == sorted(database.execute(expected)) != []
    assert [message for message, _ in notices if "built against" not in message] == []  # GDAL's
    # Only GDAL's look at the first page, for the columns, has no box.
    for request, count in map_server.log[logged:]:
        is_first_page = re.search(r"items\?f=json&limit=\d+$", request)
        assert count == 0 or is_first_page or ("bbox" in request.lower() and count < PAGE)


@pytest.mark.parametrize("form", ["WFS", "OAPIF"])
def test_the_server_logs_the_same_from_anywhere_in_a_cell(database, map_server, fresh_name, form):
    set_up(database, map_server, fresh_name(), form, 4326, features(4326))

    def heard(user):
        logged = len(map_server.log)
        database.execute(
            f"""{near(user, "300")}; {near(user, "k => 5")};
                SELECT nvdd_mirror('places', 'nearby', nvdd_cell({user}), max_age => '0')"""
        )
        return map_server.log[logged:]

    corner = f"ST_PointN(ST_Boundary(ST_Expand(nvdd_cell({ME}), -1e-9)), {{}})"
    log = heard(corner.format(1))
    assert log == heard(corner.format(3)) != heard(f"ST_Translate({ME}, 0.02, 0)")
    assert sum(bool(re.search("bbox", request, re.I)) for request, _ in log) >= 3


def test_a_place_that_two_boxes_return_is_one_and_two_equal_rows_are_two(
    database, map_server, fresh_name
):
    def line(number, *parts):
        return feature(number, {"type": "MultiLineString", "coordinates": parts}, kind="road")

    across = line(1, [[179.9, -16.8], [180, -16.8]], [[-180, -16.8], [-179.9, -16.8]])
    # Its box meets both boxes of the search, and it only the second.
    aslant = line(2, [[179.99, -10], [179.999, -10]], [[-179.9999, -16.8], [-179.99, -16.8]])
    set_up(database, map_server, fresh_name(), "gpkg", 4326, [across, across, aslant])
    assert database.execute(near(FIJI, "300")).fetchall() == [(1,), (1,), (2,)]
    assert database.execute(near(FIJI, "k => 9")).fetchall() == [(1,), (1,), (2,)]
    for side in (FIJI, "ST_Point(179.99, -13, 4326)"):
        database.execute(f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({side}), 300)")
        assert one(database, "SELECT array_agg(number ORDER BY number) FROM nearby") == [1, 1, 2]


@pytest.mark.parametrize("form, word", [("WFS", "GetFeature&"), ("OAPIF", "bbox")])
def test_a_service_that_fails_is_an_error(database, map_server, fresh_name, form, word):
    set_up(database, map_server, fresh_name(), form, 4326, features(4326)[:50])
    mirror = f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({ME}))"
    map_server.fails_on = word
    try:
        for query in (near(ME, "300"), mirror):
            with pytest.raises(psycopg.DatabaseError, match="503"):
                database.execute(query)
    finally:
        map_server.fails_on = None
    assert one(database, mirror) > 0


def test_a_view_that_hides_the_column_gets_a_warning(database, map_server, fresh_name):
    set_up(database, map_server, fresh_name(), "gpkg", 4326, features(4326))
    database.execute("CREATE VIEW round AS SELECT number, geom::geography(Point, 4326) FROM places")
    notices = notices_of(database)
    found = database.execute(near(ME, "300").replace("::places", "::round")).fetchall()
    assert found == database.execute(plain(ME, 300)).fetchall()
    assert ["all its places" in message for message, _ in notices] == [True]
