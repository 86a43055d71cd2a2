"""Runs the examples of the README and the manual, and checks the output that the pages show."""

import json
import random
import re
import shutil

import pytest
from providers import geometries_in, made_up_places, shows_position, start_provider, watched

from harness.manual import DOCS, PAGES, README, blocks, examples, outputs, pointed_at
from harness.provider import link_provider
from harness.server import CommandError, one, run

# test/release/test_mirror_recipes.py runs these, with a web service.
WITH_A_SERVICE = {"mirror.md"}
# These pages make their own tables. The others go on from the README's.
SELF_CONTAINED = {"README.md", "install.md", "provider.md", "tutorial.md"}


@pytest.fixture(scope="module")
def servers(sandbox):
    """Servers of their own, since examples create roles and change settings."""
    provider = start_provider(sandbox, "docs-provider", made_up_places(300))
    return sandbox.nvdd_server("docs"), provider


def lines(output):
    """Of an error, the pages show only the first line."""
    if output.startswith("ERROR"):
        return output.splitlines()[:1]
    return [line.rstrip() for line in output.splitlines() if line.strip()]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if examples(page) and page.name not in WITH_A_SERVICE],
    ids=lambda page: page.name,
)
def test_examples(servers, fresh_name, page):
    trusted, provider = servers
    name = fresh_name()
    trusted.create_database(name).close()
    steps = ([] if page.name in SELF_CONTAINED else examples(README)[:1]) + examples(page)
    printed = outputs(trusted, name, [pointed_at(provider, step.sql) for step in steps])
    assert len(printed) == len(steps)
    for step, output in zip(steps, printed):
        if step.shown:
            assert lines(output) == lines(step.shown), step.sql
        else:
            assert "WARNING" not in output and "ERROR" not in output, step.sql


@pytest.mark.parametrize("is_private", [True, False], ids=["nvdd", "postgres_fdw"])
def test_the_readmes_search_tells_no_provider_the_position(servers, database, is_private):
    link_provider(database, "provider", servers[1], is_private)
    database.execute(
        "IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO public"
    )
    (search,) = [part for part in examples(README)[0].sql.split(";") if "candidates" in part]
    rows, log = watched(servers[1], database, search)
    assert rows and geometries_in(log) and not shows_position(log, 24.944, 60.171)


def test_each_wrong_call_in_the_troubleshooting_table_fails_and_its_fix_works(server, database):
    page = (DOCS / "troubleshooting.md").read_text("utf-8")
    pairs = re.findall(r"^\| `(nvdd_.*?)` \| `(nvdd_.*?)` \|", page, re.MULTILINE)
    database.execute("CREATE TABLE places AS SELECT ST_Point(24.944, 60.171, 4326) AS geom")
    calls = [f"SELECT {call} FROM places;\n" for pair in pairs for call in pair]
    printed = outputs(server, database.info.dbname, calls)
    assert len(pairs) > 5
    assert all(re.match(r"ERROR:  function nvdd_.* does not exist", out) for out in printed[::2])
    assert [output for output in printed[1::2] if "(1 row)" not in output] == []


def test_from_a_geotiff_to_a_map(server, database, tmp_path):
    chance = random.Random(1)
    counts = [[chance.choice([-99999, 0, 12.5, 70]) for _ in range(130)] for _ in range(40)]
    header = "ncols 130\nnrows 40\nxllcorner 24.5\nyllcorner 60\n"
    header += "cellsize 0.0083333333\nNODATA_value -99999\n"
    (tmp_path / "grid.asc").write_text(
        header + "\n".join(" ".join(map(str, row)) for row in counts)
    )
    run(["gdal_translate", "-a_srs", "EPSG:4326", "grid.asc", "population.tif"], cwd=tmp_path)
    environment = {**server.environment(), "PGDATABASE": database.info.dbname}
    run(
        ["bash", "-ec", *blocks(DOCS / "crowds.md", "sh")],
        cwd=tmp_path,
        env=environment,
    )

    cells = json.loads((tmp_path / "crowd.json").read_text())["features"]
    assert sum(cell["properties"]["people"] for cell in cells) == sum(
        max(0, n) for row in counts for n in row
    )
    assert {len(cell["geometry"]["coordinates"][0]) for cell in cells} == {5} and len(cells) > 50
    grouped = """SELECT sum(people) FROM pixels, nvdd_cell_in(ST_GeneratePoints(geom, 1, 1),
                  'crowd') AS zone
                 GROUP BY zone::bytea ORDER BY 1"""
    assert one(database, grouped) >= 1000


def test_a_users_own_pg_regress(server, tmp_path):
    (tmp_path / "sql").mkdir()
    (tmp_path / "sql" / "schema.sql").write_text(examples(README)[0].sql)
    (tmp_path / "sql" / "near.sql").write_text(examples(DOCS / "testing.md")[0].sql)
    command = ["bash", "-c", *blocks(DOCS / "testing.md", "sh")]
    with pytest.raises(CommandError, match="2 of 2 tests failed"):
        run(command, cwd=tmp_path, env=server.environment())
    assert " Corner cafe\n(1 row)" in (tmp_path / "results" / "near.out").read_text()
    shutil.copytree(tmp_path / "results", tmp_path / "expected", dirs_exist_ok=True)
    assert "All 2 tests passed" in run(command, cwd=tmp_path, env=server.environment())
