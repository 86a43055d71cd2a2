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


def plain(user, r, table="truth"):
    place = "ST_Transform(geom, 4326)::geography"
    return f"SELECT number FROM {table} WHERE ST_Distance({place}, {user}) <= {r} ORDER BY 1"


def mirror(user, r=300, source="places"):
    return f"SELECT nvdd_mirror('{source}', 'nearby', nvdd_cell({user}), {r}, max_age => '0')"


@pytest.mark.parametrize("form, srid", FILES + SERVICES)
def test_the_mirror_is_exact(database, map_server, fresh_name, form, srid):
    set_up(database, map_server, fresh_name(), form, srid, features(srid))
    notices, logged = notices_of(database), len(map_server.log)
    for user in [ME] if srid == 3067 else [FIJI] if (form, srid) in SERVICES else [ME, FIJI]:
        database.execute(mirror(user, 900))
        found = database.execute(plain(user, 900, table="nearby")).fetchall()
        assert found == database.execute(plain(user, 900)).fetchall() != []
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
        database.execute(mirror(user))
        return map_server.log[logged:]

    corner = f"ST_PointN(ST_Boundary(ST_Expand(nvdd_cell({ME}), -1e-9)), {{}})"
    log = heard(corner.format(1))
    assert log == heard(corner.format(3)) != heard(f"ST_Translate({ME}, 0.2, 0)")
    assert sum(bool(re.search("bbox", request, re.I)) for request, _ in log) >= 1


def test_a_place_that_two_boxes_return_is_one_and_two_equal_rows_are_two(
    database, map_server, fresh_name
):
    def line(number, *parts):
        return feature(number, {"type": "MultiLineString", "coordinates": parts}, kind="road")

    across = line(1, [[179.9, -16.8], [180, -16.8]], [[-180, -16.8], [-179.9, -16.8]])
    # Its box meets both boxes of the search, and it only the second.
    aslant = line(2, [[179.99, -10], [179.999, -10]], [[-179.9999, -16.8], [-179.99, -16.8]])
    set_up(database, map_server, fresh_name(), "gpkg", 4326, [across, across, aslant])
    for side in (FIJI, "ST_Point(179.99, -13, 4326)"):
        database.execute(f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({side}), 300)")
        assert one(database, "SELECT array_agg(number ORDER BY number) FROM nearby") == [1, 1, 2]


@pytest.mark.parametrize("form, word", [("WFS", "GetFeature&"), ("OAPIF", "bbox")])
def test_a_service_that_fails_is_an_error(database, map_server, fresh_name, form, word):
    set_up(database, map_server, fresh_name(), form, 4326, features(4326)[:50])
    map_server.fails_on = word
    try:
        with pytest.raises(psycopg.DatabaseError, match="503"):
            database.execute(mirror(ME))
    finally:
        map_server.fails_on = None
    assert one(database, mirror(ME)) > 0


def test_a_search_of_a_service_is_refused_with_a_mirror_that_works(
    database, map_server, fresh_name
):
    set_up(database, map_server, fresh_name(), "OAPIF", 4326, features(4326))
    logged = len(map_server.log)
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState) as error:
        database.execute(f"SELECT FROM nvdd_near(NULL::places, {ME}, 300)")
    assert len(map_server.log) == logged
    cure = error.value.diag.message_hint.split(": ", 1)[1]
    database.execute(cure.replace("nvdd_cell(geom)", f"nvdd_cell({ME})"))
    found = f"SELECT (place).number FROM nvdd_near(NULL::places_nearby, {ME}, 300) ORDER BY 1"
    assert database.execute(found).fetchall() == database.execute(plain(ME, 300)).fetchall() != []


def test_a_view_that_hides_the_column_gets_a_warning(database, map_server, fresh_name):
    set_up(database, map_server, fresh_name(), "gpkg", 4326, features(4326))
    database.execute("CREATE VIEW round AS SELECT number, geom::geography(Point, 4326) FROM places")
    notices = notices_of(database)
    database.execute("DROP TABLE nearby; CREATE TABLE nearby (LIKE round)")
    database.execute(mirror(ME, source="round"))
    found = database.execute(plain(ME, 300, "nearby").replace("(geom,", "(geom::geometry,"))
    assert found.fetchall() == database.execute(plain(ME, 300)).fetchall()
    assert ["all its places" in message for message, _ in notices] == [True]
