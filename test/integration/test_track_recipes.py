"""The recipe of docs/tracks.md, run from the page's own text, with real ogr2ogr."""

import json

import pytest
from gpx_files import LOOP, Fix, gpx, loop_with, route, straight, track, with_a_pause

from harness.manual import DOCS, blocks, examples
from harness.server import CommandError, one, run

PAGE = DOCS / "tracks.md"
TABLES, FUNCTION, _, VIEW = (example.sql for example in examples(PAGE))
UPLOAD, EXPORT = blocks(PAGE, "sh")
HOME = "ST_Point(24.944, 60.171, 4326)"
ROLLOVER = 1024 * 7 * 24 * 60
PLAIN = (2, 4947, 1680, 0)
UNTIMED = (2, 4947, None, 0)
TWO_LEGS = straight(24.944, 60.171, 0, 11), straight(25.2, 60.25, 70, 11)
DOOR = '<wpt lat="60.171" lon="24.944"><name>Door</name></wpt>'


@pytest.fixture
def shell(server, database, tmp_path):
    """Runs a command of the page, as a role that owns the tables and is no superuser."""
    role = database.info.dbname
    database.execute(f"CREATE ROLE {role} LOGIN; GRANT CREATE ON SCHEMA public TO {role}")
    database.execute(f"SET ROLE {role}; {TABLES} {FUNCTION} {VIEW}")
    environment = {**server.environment(), "PGDATABASE": role, "PGUSER": role}

    def run_command(command, file=None):
        if file:
            (tmp_path / "ride.gpx").write_bytes(file.encode() if isinstance(file, str) else file)
        return run(["bash", "-ec", command], cwd=tmp_path, env=environment)

    return run_command


def published(database):
    figures = "ST_NumGeometries(track), metres, seconds, climb"
    return database.execute(f"SELECT {figures} FROM public_rides ORDER BY id").fetchall()


def metres_from_home(database, home=HOME):
    return one(database, f"SELECT min(ST_Distance(track::geography, {home})) FROM public_rides")


# The figures with both ends hidden and with the home's zone alone, if those differ.
FILES = {
    "plain": (gpx(track(LOOP)), PLAIN, None),
    "segments": (gpx(track(*TWO_LEGS)), (2, 3603, 780, 0), (2, 4157, 900, 0)),
    "two tracks": (gpx(*map(track, TWO_LEGS)), (2, 3603, 780, 0), (2, 4157, 900, 0)),
    "a pause of 8 minutes": (gpx(track(*with_a_pause(8))), (2, 555, 120, 0), (2, 2776, 600, 0)),
    "a pause of 14 minutes": (gpx(track(*with_a_pause(14))), (2, 555, 120, 0), (2, 2776, 600, 0)),
    "8 minutes in one segment": (gpx(track(sum(with_a_pause(8), []))), (1, 561, 180, 0), None),
    "14 minutes in one segment": (gpx(track(sum(with_a_pause(14), []))), (1, 561, 180, 0), None),
    "no times": (gpx(track(loop_with(minute=lambda i: None))), UNTIMED, None),
    "few times": (gpx(track(loop_with(minute=lambda i: None if i % 10 else i))), UNTIMED, None),
    "one time missing": (
        gpx(track(loop_with(minute=lambda i: None if i == 9 else i))),
        (2, 4947, 1680 - 2 * 60, 0),
        None,
    ),
    # Of the second half, fixes 22 to 38 are outside the zone.
    "times on the second half": (
        gpx(track(loop_with(minute=lambda i: i if i >= 20 else None))),
        (2, 4947, 16 * 60, 0),
        None,
    ),
    "a route": (gpx(DOOR, route(loop_with(minute=lambda i: None))), UNTIMED, None),
    "a route and its track": (gpx(route(LOOP), track(LOOP)), PLAIN, None),
    "some heights": (gpx(track(loop_with(height=lambda i: 400 if i % 5 else None))), PLAIN, None),
    "a hill": (gpx(track(loop_with(height=lambda i: 100 * i))), (2, 4947, 1680, 2800), None),
    "rollover": (
        gpx(track(loop_with(minute=lambda i: i + ROLLOVER * (i in (8, 12))))),
        PLAIN,
        None,
    ),
    "null island": (gpx(track([Fix(0, 0, -i) for i in (3, 2, 1)] + LOOP)), PLAIN, None),
    "empty and lone segments": (gpx(track([], LOOP[:1], LOOP)), PLAIN, None),
    "from Windows": (
        b"\xef\xbb\xbf" + gpx(track(LOOP)).replace("><", ">\r\n<").encode(),
        PLAIN,
        None,
    ),
}


def test_each_kind_of_file_is_read_rightly_and_is_a_ride_of_its_own(database, shell):
    for file, _, _ in FILES.values():
        shell(UPLOAD, file)
    assert dict(zip(FILES, published(database))) == {name: FILES[name][1] for name in FILES}
    assert metres_from_home(database) > 250

    only_home = FUNCTION.replace("nvdd_redact(nvdd_redact(track),", "nvdd_redact(track,")
    database.execute(f"TRUNCATE rides; DROP FUNCTION add_ride; {only_home}")
    differing = {name: figures for name, (_, _, figures) in FILES.items() if figures}
    for name in differing:
        shell(UPLOAD, FILES[name][0])
    assert dict(zip(differing, published(database))) == differing


@pytest.mark.parametrize("file", [gpx(track(LOOP))[:3000], gpx(DOOR), "lon,lat\n24.944,60.171"])
def test_a_file_with_no_whole_ride_adds_nothing(database, shell, file):
    with pytest.raises(CommandError) as failure:
        shell(UPLOAD, file)
    assert published(database) == [] and "24.94" not in str(failure.value)
    shell(UPLOAD, gpx(track(LOOP)))
    assert published(database) == [PLAIN]


def test_a_stale_first_fix_does_not_uncover_the_home(database, shell):
    shell(UPLOAD, gpx(track([Fix(24.8, 60.22, -2), *LOOP[:11]])))
    assert metres_from_home(database) > 250


def test_a_rider_who_moves_uncovers_no_ride_from_the_old_home(database, shell):
    shell(UPLOAD, gpx(track(LOOP)))
    database.execute("UPDATE riders SET zone = nvdd_cell(ST_Point(23.8, 61.5, 4326), slack => 250)")
    shell(UPLOAD, gpx(track(LOOP)))
    assert published(database) == [PLAIN, PLAIN]


def test_swapped_axes_still_hide_the_door(database, shell):
    shell(UPLOAD, gpx(track([fix._replace(lon=fix.lat, lat=fix.lon) for fix in LOOP])))
    assert metres_from_home(database, "ST_Point(60.171, 24.944, 4326)") > 250


def test_nothing_that_is_stored_depends_on_where_in_its_cell_the_door_is(server, database, shell):
    """So neither statistics nor an index can give the door away."""
    dumps = []
    for door in [(24.944, 60.171), (24.955, 60.175)]:
        rider = TABLES.split(";")[2].replace("24.944, 60.171", "{}, {}".format(*door))
        database.execute(f"TRUNCATE riders, rides RESTART IDENTITY; {rider}")
        shell(UPLOAD, gpx(track([Fix(*door, -1), *LOOP, Fix(*door, 41)])))
        database.execute("ANALYZE riders, rides")
        dumps.append([line for line in shell("pg_dump --data-only").splitlines() if "\t" in line])
    assert dumps[0] == dumps[1] and len(dumps[0]) == 2


def test_the_export_has_only_the_redacted_ride(database, shell, tmp_path):
    shell(UPLOAD, gpx(track(LOOP)))
    shell(EXPORT)
    (feature,) = json.loads((tmp_path / "public.geojson").read_text())["features"]
    assert set(feature["properties"]) == {"id", "metres", "seconds", "climb"}
    is_clear = """SELECT NOT ST_Intersects(track, zone) AND ST_NumGeometries(track) = 2
                  FROM riders, ST_GeomFromGeoJSON(%s::text) AS track"""
    assert one(database, is_clear, [json.dumps(feature["geometry"])])
