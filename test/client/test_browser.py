"""The map in headless Chromium. Screenshots go to build/screenshots."""

import sys

import pytest

from nvdd_tools.server import PROJECT, run

SHOTS = PROJECT / "build" / "screenshots"


def built_map(path, *options):
    run([sys.executable, "-m", "nvdd_tools.web_map", f"--out={path}", *options])
    return path.as_uri()


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return built_map(tmp_path_factory.mktemp("map") / "map.html")


@pytest.mark.parametrize("case", ["methods", "moving", "keyboardOnAPhone"])
def test_the_map(node, page, case):
    node("browser.js", None, case, page, SHOTS)


def test_names_stay_text(node, tmp_path):
    (tmp_path / "odd.csv").write_text(
        "name,lon,lat\n<img src=x onerror=alert(1)>,10,50\n</script><!-- @script@,10.0005,50\n"
    )
    page = built_map(tmp_path / "map.html", f"--csv={tmp_path / 'odd.csv'}")
    node("browser.js", None, "namesStayText", page)
