"""The package's redact against nvdd_redact."""

import json
import random

import pytest
from geojson_bits import wkb
from gpx_files import Fix, gpx, loop_with, track, with_a_pause
from random_rides import HOMES, ZONES, random_ride, wkb_of

from harness.manual import DOCS, block_with, examples
from harness.server import one

SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]]]}


def redacted(node, *calls):
    return json.loads(node("calls.js", {"calls": [["redact", *call] for call in calls]}))


def line(*fixes):
    return {"type": "LineString", "coordinates": fixes}


@pytest.mark.parametrize("shape", ZONES)
def test_tracks_equal_sqls_to_the_last_bit(node, database, shape):
    chance, calls, expected = random.Random(shape), [], []
    for home in HOMES:
        zone = f"(SELECT {ZONES[shape]} FROM ST_Point({home[0]}, {home[1]}, 4326) AS home)"
        geojson = one(database, f"SELECT ST_AsGeoJSON({zone}, 25)::json")
        for parts in range(8):
            runs = [random_ride(chance, home) for _ in range(parts)]
            for fix in (fix for run in runs[1:] for fix in run):
                fix[3] *= chance.random()  # with more than six decimals
            calls.append(({"type": "MultiLineString", "coordinates": runs}, geojson))
            query = f"SELECT ST_AsBinary(nvdd_redact(ST_GeomFromWKB(%s, 4326), {zone}))"
            expected.append(one(database, query, [wkb_of(runs)]))
    assert [wkb(track) for track in redacted(node, *calls)] == expected


def test_with_no_zone_tracks_equal_sqls_to_the_last_bit(node, database):
    chance = random.Random(1)
    rides = [[random_ride(chance, home) for _ in range(n)] for home in HOMES for n in range(8)]
    query = "SELECT ST_AsBinary(nvdd_redact(ST_GeomFromWKB(%s, 4326)))"
    results = redacted(node, *([{"type": "MultiLineString", "coordinates": r}] for r in rides))
    assert [wkb(track) for track in results] == [one(database, query, [wkb_of(r)]) for r in rides]
    assert sum(len(track["coordinates"]) for track in results) > len(rides)


@pytest.mark.parametrize("first_fixes", [[[0, 0]] * 3, [[23.76, 61.5], [23.7601, 61.5]]])
def test_false_first_fixes_do_not_uncover_the_door(node, first_fixes):
    ride = [[24.944 + i / 2000, 60.171] for i in range(150)]
    clean, spoilt = redacted(node, [line(*ride)], [line(*first_fixes, *ride)])
    assert spoilt == clean and clean["coordinates"][0][0][0] > 24.96


def test_a_result_has_only_the_coordinates_of_its_own_fixes(node):
    results = redacted(
        node,
        ({**line([5, 5], [12, 5], [14, 5]), "bbox": [5, 5, 14, 5]}, SQUARE),
        (line([5, 5, 1], [12, 5], [14, 5, 3]), SQUARE),
        (line([5, 5, 1, 100, 0], [12, 5, 2, 130, 778], [14, 5, 3, 135, 999]), SQUARE),
        (line([5, 5], [6, 6]), SQUARE),
    )
    assert results == [
        {"type": "MultiLineString", "coordinates": runs}
        for runs in (
            [[[12, 5], [14, 5]]],
            [[[12, 5], [14, 5, 3]]],
            [[[12, 5, 2, 0], [14, 5, 3, 5]]],
            [],
        )
    ]


def test_mistakes_are_errors(node):
    ride = line([12, 5], [14, 5])
    errors = redacted(
        node,
        (SQUARE, ride),
        ({"type": "Feature", "geometry": ride}, SQUARE),
        (line(12, 5), SQUARE),
        (ride, [5, 5]),
        (ride, None),
        (ride, {"type": "Polygon", "coordinates": []}),
        (line(["12", "5"], [14, 5]), SQUARE),
        (line([12, 5, 0, "08:00"], [14, 5, 0, "08:01"]), SQUARE),
    )
    assert [f"{error['code']} {error['message']}" for error in errors] == [
        *["22023 track must be a LineString or a MultiLineString"] * 3,
        *["22023 argument must be a polygon"] * 2,
        "22023 the zone is empty, so it would hide nothing",
        "22003 coordinates must be finite and at most 1e30",
        "22003 the track's M values must be finite",
    ]


def publishable(node, app, file):
    recipe = block_with(DOCS / "client.md", "js", "togeojson")
    (app / "ride.js").write_text(
        f"""import {{ DOMParser }} from "@xmldom/xmldom";
            import {{ load }} from "nvdd";
            {recipe}
            const nvdd = await load();
            const xml = new DOMParser().parseFromString({json.dumps(file)}, "text/xml");
            const zone = nvdd.cell([24.944, 60.171], {{ slack: 250 }});
            console.log(JSON.stringify(publishable(xml, zone)));"""
    )
    return json.loads(node("ride.js"))


def test_the_recipe_cuts_times_and_heart_rates_with_their_fixes(node, app):
    ride = loop_with(heart=lambda i: 100 + i, height=lambda i: i)
    hidden_detour = [ride[0]._replace(minute=-minute, heart=199) for minute in (9, 8, 7)]
    runs = publishable(node, app, gpx(track(ride)))
    assert runs == publishable(node, app, gpx(track([Fix(0, 0, -10), *hidden_detour], ride)))
    fixes = [fix for run in runs for fix in run]
    assert (len(runs), len(fixes), fixes[0]["seconds"], fixes[-1]["seconds"]) == (2, 30, 0, 1680)
    for fix in fixes:
        assert set(fix) == {"lon", "lat", "seconds", "height", "heart"}
        own = ride[fix["height"]]
        assert (fix["lon"], fix["heart"]) == (round(own.lon, 6), own.heart)
    untimed = publishable(node, app, gpx(track(loop_with(minute=lambda i: None))))
    assert [{fix["seconds"] for fix in run} for run in untimed] == [{0}, {0}]
    paused = [publishable(node, app, gpx(track(sum(with_a_pause(m), [])))) for m in (8, 14)]
    assert paused[0] == paused[1] != []


def test_the_pins_of_the_sql_recipe_are_the_clients(node, database):
    (table,) = [sql for sql, _ in examples(DOCS / "pins.md") if "CREATE TABLE members" in sql]
    database.execute(table.split("CREATE ROLE")[0])
    homes = [[24.944, 60.171], [24.951, 60.173]]
    zones = json.loads(node("calls.js", {"calls": [["cell", p, {"slack": 60}] for p in homes]}))
    calls = [["mask", zone, number] for number, zone in enumerate(zones, start=1)]
    pins = database.execute("SELECT ARRAY[ST_X(pin), ST_Y(pin)] FROM members ORDER BY id")
    assert json.loads(node("calls.js", {"calls": calls})) == [pin for (pin,) in pins]
