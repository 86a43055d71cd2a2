"""The map in headless Chromium and Firefox. Screenshots go to build/screenshots."""

import random
import sys

import pytest

from harness.places import read_geonames, real_data
from harness.server import PROJECT, CommandError, run

SHOTS = PROJECT / "build" / "screenshots"
CASES = ["methods", "moving", "keyboardOnAPhone", "controls", "oneCellHasOneArea"]
CASES += ["theFarNorth", "anErrorStandsAlone", "aWalkerIsRemembered", "aBadAddressIsReported"]
CASES += ["withReducedMotionOnlyTheEndIsDrawn", "aRunThatBreaksOffKeepsWhatWasHeard"]


def built_map(path, *options):
    run([sys.executable, "-m", "demo.web_map", f"--out={path}", *options])
    return path.as_uri()


@pytest.fixture(params=["chromium", "firefox"])
def drive(request, node):
    shots = SHOTS if request.param == "chromium" else SHOTS / request.param
    return lambda case, page: node("browser.js", None, request.param, case, page, shots)


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return built_map(tmp_path_factory.mktemp("map") / "map.html")


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    """The airports, or else the towns from west to east, with six places around ±180°."""
    folder = tmp_path_factory.mktemp("world")
    csv = real_data("world_airports")
    if csv is None:
        spots = sorted((p.lon, p.lat) for p in read_geonames() if abs(p.lon) < 178)
        spots += [(x, -16.8) for x in (179.4, 179.6, 179.8, -179.8, -179.6, -179.4)]
        csv = folder / "towns.csv"
        csv.write_text("lon,lat\n" + "".join(f"{x},{y}\n" for x, y in spots))
    return built_map(folder / "map.html", f"--csv={csv}")


@pytest.mark.parametrize("case", CASES)
def test_the_map(drive, page, case):
    drive(case, page)


@pytest.mark.parametrize("case", ["everywhereOnEarth", "acrossTheAntimeridian", "theWholeWorld"])
def test_a_map_of_the_world(drive, world, case):
    drive(case, world)


def test_names_stay_text(drive, tmp_path):
    (tmp_path / "odd.csv").write_text(
        "name,lon,lat\n<img src=x onerror=alert(1)>,10,50\n</script><!-- @script@,10.0005,50\n"
        f",10.0001,50\n{'Long' * 30},10.0002,50\n"
    )
    drive("namesStayText", built_map(tmp_path / "map.html", f"--csv={tmp_path / 'odd.csv'}"))


def test_a_column_of_people_counts_without_crowd(tmp_path):
    rows = [f"{10 + i**0.5 / 9},{50 + i % 7 / 13},{100 + i}" for i in range(90)]
    (tmp_path / "towns.csv").write_text("\n".join(["lon,lat,population", *rows]))
    built_map(tmp_path / "map.html", f"--csv={tmp_path / 'towns.csv'}")
    assert '"crowd":3000.0,"counted":"people"' in (tmp_path / "map.html").read_text("utf-8")


def test_a_census_in_a_national_grid(drive, tmp_path):
    chance = random.Random(1)
    squares = [(chance.gauss(25497e3, 4e3), chance.gauss(6677e3, 4e3)) for _ in range(2000)]
    counts, out = tmp_path / "people.csv", tmp_path / "map.html"
    counts.write_text("x,y,people\n" + "".join(f"{x:.0f},{y:.0f},50\n" for x, y in squares))
    run(
        ["make", "-sC", PROJECT, "map", "CROWD=1000", f"COUNTS={counts}", "SRID=3879", f"OUT={out}"]
    )
    drive("aCensus", out.as_uri())


@pytest.mark.parametrize("tool, output", [("web_map", "--out"), ("search", "--svg")])
@pytest.mark.parametrize("option", ["--csv", "--counts"])
def test_no_input_is_overwritten(tmp_path, tool, output, option):
    own, text = tmp_path / "own.csv", "lon,lat,people\n10,50,5\n"
    own.write_text(text)
    (tmp_path / "link").symlink_to(own)
    options = [f"{option}={own}", "--crowd=1", f"{output}={tmp_path / 'link'}"]
    with pytest.raises(CommandError, match="would overwrite it"):
        run([sys.executable, "-m", f"demo.{tool}", *options])
    assert own.read_text() == text


def test_a_crowd_of_nobody_is_refused(tmp_path):
    with pytest.raises(CommandError, match="CROWD must be above zero"):
        built_map(tmp_path / "map.html", "--crowd=0")
