import subprocess
import sys
from pathlib import Path
from subprocess import PIPE
from xml.etree import ElementTree

import pytest

from demo.csv_places import CsvError, read_csv
from harness.places import Place
from harness.server import sandbox_prefix

PLACES = [Place('Café, "Nord"', "cafe", 24.944, 60.171), Place("Süd", "atm", -0.5, -33.25)]
PLAIN = 'id,name,category,lon,lat\n1,"Café, ""Nord""",cafe,24.944,60.171\n2,Süd,atm,-0.5,-33.25\n'
EUROPEAN = (
    'Name;Category;Latitude;lng\n"Café, ""Nord""";cafe;60,171;24,944\n' "Süd;atm;−33,25;-0,5\n"
)


def read(tmp_path, raw, encoding=None):
    (tmp_path / "places.csv").write_bytes(raw)
    return read_csv(tmp_path / "places.csv", encoding)


@pytest.mark.parametrize(
    "raw",
    [
        PLAIN.encode(),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.encode("utf-32"),
        PLAIN.replace("\n", "\r\n").encode(),
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.replace("\n", "\n\n,,,,\n").encode(),
        PLAIN.rstrip().encode(),
        EUROPEAN.encode(),
        ("sep=;\nMy places\n\n" + EUROPEAN).encode(),
        EUROPEAN.replace(";", "\t").encode("utf-16"),
        PLAIN.replace("lon,lat", "Longitude (deg), LAT ").encode(),
    ],
    ids=lambda raw: repr(raw[:24]),
)
def test_files_as_people_save_them(tmp_path, raw):
    assert read(tmp_path, raw) == PLACES


def test_a_code_page_is_named_and_not_guessed(tmp_path):
    with pytest.raises(CsvError, match="line 2 is not UTF-8.*ENCODING="):
        read(tmp_path, PLAIN.encode("cp1252"))
    assert read(tmp_path, PLAIN.encode("cp1252"), "cp1252") == PLACES


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "no header row"),
        ("a,b\n1,2\n", "no header row"),
        ("lon,lat\n", "no rows"),
        ("lon,lng,lat\n1,1,1\n", "both 'lon' and 'lng'"),
        ("lon,lat\n1,2\n24,944,60,171\n", "line 3 has 4 fields"),
        ("lon,lat,name\n1,2\n", "line 2 has 2 fields"),
        ("lon,lat\n35.7,139.7\n", "line 2: the latitude.*swapped"),
        ("x,y\n385000,6672000\n", "line 2: the longitude 385000 is not within"),
        ("lon,lat\nNaN,1\n", "line 2: the longitude 'NaN'"),
        ("lon,lat\n1,\n", "line 2: the latitude ''"),
        ('lon,lat,name\n1,2,"open\n3,4,b\n', "line 2: .*quotes"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, cause):
    with pytest.raises(CsvError, match=cause):
        read(tmp_path, text.encode())


def demo(*arguments):
    command = [sys.executable, "-m", "demo.search", *arguments]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE, text=True) as process:
        output = process.communicate()
    # Other tests make and remove their own sandboxes meanwhile.
    assert list(Path("/tmp").glob(sandbox_prefix(process.pid) + "*")) == []
    return subprocess.CompletedProcess(command, process.returncode, *output)


@pytest.mark.parametrize("servers", ["1", "2"])
def test_the_demo_on_geonames(tmp_path, servers):
    output = demo(f"--servers={servers}", f"--svg={tmp_path / 'map.svg'}").stdout
    assert "POLYGON((" in output and "Brussels" in output and "equals the plain search" in output
    assert ("FROM public.places" in output) == (servers == "2")
    assert ("heard only a box around the user's cell:\n  SELECT" in output) == (servers == "2")
    assert ("second call: 0 tiles fetched, 0 queries" in output) == (servers == "2")
    # The space, the cell, and at least its eight neighbours.
    assert len(ElementTree.parse(tmp_path / "map.svg").findall("{*}polygon")) >= 10


@pytest.mark.parametrize("servers", ["1", "2"])
def test_the_demo_of_a_drawn_space(tmp_path, servers):
    output = demo(f"--servers={servers}", "--model=II", f"--svg={tmp_path / 'map.svg'}").stdout
    assert "equals the plain search" in output and ("ST_Intersects" in output) == (servers == "2")
    assert len(ElementTree.parse(tmp_path / "map.svg").findall("{*}polygon")) == 2


def test_the_demo_of_crowd_cells(tmp_path):
    svg = f"--svg={tmp_path / 'map.svg'}"
    assert "cells of at least 1,000" in demo("--crowd=1000", "--k=3", svg).stdout
    rows = "".join(f"{385125 + 250 * (i % 4)};{6672125 + 250 * (i // 4)};500\n" for i in range(16))
    (tmp_path / "counts.csv").write_text(f"x;y;People\n{rows}")
    output = demo("--crowd=1000", f"--csv={tmp_path / 'counts.csv'}", "--srid=3067", svg).stdout
    assert "8,000 people make 8 cells" in output and "equals the plain search" in output
    assert len(ElementTree.parse(tmp_path / "map.svg").findall("{*}polygon")) == 2 + 8


@pytest.mark.parametrize(
    "count, outcome",
    [("12", 12), ("1 234", 1234), ("2,5", 2.5), ("", 0), ("1,234", "thousands"), ("-1", "plain")],
)
def test_counts(tmp_path, count, outcome):
    (tmp_path / "counts.csv").write_text(f"lon;lat;population\n1;2;{count}\n")
    if isinstance(outcome, str):
        with pytest.raises(CsvError, match=f"line 2: .*{outcome}"):
            read_csv(tmp_path / "counts.csv", counts=True)
    else:
        assert read_csv(tmp_path / "counts.csv", counts=True)[0].people == outcome


def test_place_names_stay_text(tmp_path):
    name = "</text><script>alert(1)</script> & \x1b[31m"
    (tmp_path / "odd.csv").write_text(f"name,lon,lat\n{name},180,-16.8\nB,-179.999,-16.8\n")
    done = demo(f"--csv={tmp_path / 'odd.csv'}", f"--svg={tmp_path / 'map.svg'}", "--radius=500")
    assert "2 places within 500 m" in done.stdout and "\x1b" not in done.stdout
    picture = ElementTree.parse(tmp_path / "map.svg")
    assert not picture.findall(".//{*}script")
    assert name.replace("\x1b", " ") in [title.text for title in picture.findall(".//{*}title")]


def test_bad_options_get_a_message_and_no_traceback():
    done = demo("--radius=300000", "--n=5")
    assert done.returncode == 1 and done.stderr.startswith("demo: r must be at most 200000 metres")


@pytest.mark.parametrize(
    "x, y, options, advice",
    [
        (
            25497000,
            6677000,
            ["--crowd=11", "--srid=3879"],
            "10 people in all. Give a smaller CROWD",
        ),
        (25497000, 6677000, ["--crowd=5", "--srid=999"], "SRID=999 is unknown"),
        (25497000, 6677000, ["--crowd=5", "--srid=3067"], "do not fit SRID=3067"),
        (25497000, 6677000, ["--crowd=5", "--srid=3857"], "do not fit SRID=3857"),
        (25497000, 6677000, ["--crowd=5", "--srid=4258"], "do not fit SRID=4258"),
        (24.9, 60.2, ["--crowd=5", "--srid=3879"], "Leave SRID=3879 out"),
    ],
)
def test_an_error_names_the_option_to_change(tmp_path, x, y, options, advice):
    """The demo reads its files with the same code as the map."""
    (tmp_path / "own.csv").write_text(f"x,y,people\n{x},{y},10\n")
    files = [f"--csv={tmp_path / 'own.csv'}", f"--out={tmp_path / 'map.html'}"]
    command = [sys.executable, "-m", "demo.web_map", *files, *options]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and advice in done.stderr
