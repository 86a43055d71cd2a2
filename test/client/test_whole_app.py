"""The example app and the recipes of docs/app.md. Users of one cell must leave the same trace."""

import gzip
import json
import random
import re
import signal
import statistics
import subprocess
import sys
from contextlib import contextmanager

import pytest
import web_stack
from callers import get
from data_files import data_file

from harness.manual import DOCS, README, block_with, blocks
from demo.serve import ROLE, create_role, environment_for
from harness.server import PROJECT, one, run

PAGE = DOCS / "app.md"
WEST, SOUTH, EAST, NORTH = 24.93897, 60.16857, 24.96093, 60.17559
USERS = [
    [WEST + (EAST - WEST) * x / 4, SOUTH + (NORTH - SOUTH) * y / 3]
    for x in range(5)
    for y in range(4)
]
CORNERS = [USERS[index] for index in (0, 3, 19)]


def recipe(language, word):
    return block_with(PAGE, language, word)


@contextmanager
def example(*options):
    command = [sys.executable, "-m", "demo.example", "--port=0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"Open (\S+)", process.stdout.readline())[1]
        finally:
            process.send_signal(signal.SIGINT)


@pytest.fixture(scope="module")
def url():
    with example() as address:
        yield address


@pytest.fixture(scope="module")
def drive(node, url):
    source = str(PROJECT / "src" / "examples" / "finder")
    given = {"url": url, "source": source, "middle": [(WEST + EAST) / 2, (SOUTH + NORTH) / 2]}
    return lambda name, **more: json.loads(node("whole_app.js", {**given, **more}, name))


def private_part(result):
    return [line for line in result["heard"] if re.search("/places|/tiles", line[0])]


def traces(results):
    """The order of the page's own files is the browser's choice."""
    return {
        json.dumps([private_part(result), sorted({url for url, _ in result["heard"]})])
        for result in results
    }


def assert_anonymous(result):
    private = private_part(result)
    assert len(private) > 10 and not any({"cookie", "referer"} & set(each) for _, each in private)
    assert result["heard"][0][1]["cookie"] == "login=secret"


def test_twenty_users_of_the_example_send_the_same_requests(drive):
    results = drive("example", users=USERS)
    assert len(traces(results)) == 1 and len({result["first"] for result in results}) > 15
    assert_anonymous(results[0])
    control = drive("example", users=CORNERS, isControl=True)
    assert len(traces(control)) == len(CORNERS)
    assert results[0]["atFirst"] <= 4 * statistics.mean(result["atFirst"] for result in control)


def test_twenty_users_of_the_leaflet_recipe_send_the_same_requests(drive):
    source = recipe("js", "margin: 60") + recipe("js", "GridLayer")
    results = drive("leaflet", users=USERS, recipe=source)
    assert len(traces(results)) == 1 and {result["blank"] for result in results} == {0}
    assert_anonymous(results[0])
    opened = "(({ load }) => (...tile) => void load(...tile).catch(() => 0))("
    plain = web_stack.replaced(source, "finder.tiles(", opened)
    assert len(traces(drive("leaflet", users=CORNERS, recipe=plain))) == len(CORNERS)


def test_the_leaflet_recipe_fills_a_large_window(drive):
    source = recipe("js", "margin: 60") + recipe("js", "GridLayer")
    viewport = {"width": 1920, "height": 950}
    assert drive("leaflet", users=USERS[:1], recipe=source, viewport=viewport)[0]["blank"] == 0


def test_no_adapter_sends_a_cookie_or_more_of_the_pages_address_than_its_origin(drive):
    heard = drive("referrers")
    assert len({url.split("/")[4].split("?")[0] for url, _ in heard}) == 5
    for url, headers in heard:
        assert headers.get("referer") == (None if "/api/url" in url else url.split("api/")[0])
        assert "cookie" not in headers


def test_the_example_when_things_go_wrong(node, url):
    assert len(node("app_states.js", {"url": url, "users": [USERS[9]]}).splitlines()) == 10


def test_the_example_in_use(drive):
    """The script waits for each message of the app, and works the kinds and the map by keyboard."""
    seen = drive("use", users=[USERS[9]], screenshots=str(PROJECT / "build" / "screenshots"))
    assert not any(state["isTooWide"] for state in seen.values())
    assert min(seen[name]["listHeight"] for name in ("phone", "sideways")) > 130
    assert seen["denied"]["rows"] == [] and seen["desktop"]["rows"] == seen["phone"]["rows"]
    assert {len(seen[name]["rows"]) for name in seen if name != "denied"} == {10}
    assert len({row.split("\n")[2] for row in seen["kind"]["rows"]}) == 1
    assert not {*seen["area"]["rows"]} & {*seen["kind"]["rows"]}


def test_a_server_cannot_hold_a_reply_until_the_examples_next_search(drive):
    """The user picks a kind of place after 38 seconds, and another after 45."""
    events = drive("heldReplies", users=[USERS[9]])
    assert [second for event, second in events if event == "start"] == [0, 38, 45, 85]
    assert [second for event, second in events if event == "end"] == [15, 45, 60]


def test_the_example_takes_a_csv_file_and_a_source_of_tiles(tmp_path):
    (tmp_path / "own.csv").write_text(
        "name;category;lat;lon\nCafé;cafe;48,1;11,5\nFar;bar;48,2;11,6\n"
    )
    tiles = "https://tiles.example.org/{z}/{x}/{y}.pbf"
    with example(f"--csv={tmp_path / 'own.csv'}", f"--tiles={tiles}") as url:
        port = int(url.split(":")[2].strip("/"))
        settings = get(port, "/settings.json").json()
        assert (settings["kinds"], settings["tiles"]) == (["bar", "cafe"], tiles)
        assert get(port, "/places?zone=11,48,11.1,48.1&k=1").names() == ["Café"]


def test_the_short_recipes(sandbox, node, app):
    server = sandbox.nvdd_server("recipes")
    database = server.create_database("app")
    database.execute(blocks(README, "sql")[0])
    create_role(database)
    database.execute(";".join(blocks(PAGE, "sql")))
    database.execute(f"GRANT SELECT ON warnings, stations, facilities TO {ROLE}")
    tables = [
        "places:name",
        "warnings:name",
        "stations:name",
        "facilities:name,has_toilets,is_public",
    ]
    with web_stack.nvdd_server(environment_for(server, "app"), *tables) as port:

        def shown_by(source):
            (app / "short_recipe.js").write_text(
                f"""const nvdd = await (await import("nvdd")).load();
                    const [position, accuracy, realFetch] = [[24.944, 60.171], 10, fetch];
                    globalThis.fetch = (path, options) => (console.log("request"),
                        realFetch("http://127.0.0.1:{port}" + path, options));
                    const show = (found) =>
                        console.log(found.map(({{ place }}) => place.properties.name).join());
                    const [showProblem, setInterval] = [console.error, (work) => work()];
                    {source}"""
            )
            return node("short_recipe.js").splitlines()

        first = recipe("js", "margin: 60")
        area = recipe("js", "/warnings") + "show(found);"
        assert shown_by(area) == ["request", "storm"]
        assert shown_by(recipe("js", "/facilities") + "show(found);") == ["request", "Park,Library"]
        stations = first.replace("/places", "/stations") + "show(found);"
        assert shown_by(stations) == ["request", "Central,University"]
        moving = first + recipe("js", "setInterval") + "onFix();"
        assert shown_by(moving) == ["request"] * 2 + ["Corner cafe,Station ATM,Harbour ATM"]
        typing = first + recipe("js", "onInput") + "onInput('at'); onInput('HARB');"
        assert shown_by(typing) == ["request"] * 2 + ["Station ATM,Harbour ATM", "Harbour ATM"]


@pytest.mark.parametrize("shape", ["point", "ST_Expand(point, 125)"])
def test_helsinkis_crowd_cells_fit_in_30_kb_and_leave_no_gap(
    server, database, node, app, tmp_path, shape
):
    database.execute("CREATE TABLE counts (x float8, y float8, people int)")
    with database.cursor().copy("COPY counts FROM STDIN (FORMAT csv, HEADER)") as copy:
        copy.write(data_file("helsinki_population").read_bytes())
    database.execute(
        f"""CREATE VIEW census AS SELECT {shape} AS g, people
                FROM counts, ST_Point(x, y, 3879) AS point;
            CREATE TABLE crowd AS
                SELECT * FROM nvdd_partition('census', 1000, weight => 'people')"""
    )
    environment = {**server.environment(), "PGDATABASE": database.info.dbname}
    run(["bash", "-ec", recipe("sh", "crowd.json")], cwd=tmp_path, env=environment)
    exported = (tmp_path / "crowd.json").read_bytes()
    print(f"{len(gzip.compress(exported, 6))} bytes")
    assert len(gzip.compress(exported, 6)) < 30_000

    database.execute(
        """CREATE TABLE sent AS SELECT ST_GeomFromGeoJSON(feature -> 'geometry') AS g
           FROM jsonb_array_elements(%s::jsonb) AS feature""",
        [exported.decode()],
    )
    whole = "SELECT ST_NRings(ST_Union(g)), sum(ST_Area(g)) / ST_Area(ST_Union(g)) FROM sent"
    assert database.execute(whole).fetchone() == (1, pytest.approx(1, abs=1e-9))
    homes = database.execute(
        """SELECT ST_X(p), ST_Y(p), people
           FROM counts, ST_Transform(ST_Point(x, y, 3879), 4326) AS p
           WHERE ST_Intersects(p, (SELECT ST_Buffer(ST_Union(g), -1e-4) FROM sent))"""
    ).fetchall()
    sample = random.Random(1).sample(homes, 100)
    (app / "crowd_cells.js").write_text(
        f"""const nvdd = await (await import("nvdd")).load();
            const cells = {exported.decode()};
            for (const home of {json.dumps(sample)}) {{
              const finder = nvdd.finder({{ url: "/places", slack: 0, cells }});
              await finder.near(home, {{ k: 0 }});
              console.log(JSON.stringify(finder.zone));
            }}"""
    )
    people_in = """SELECT sum(people) FROM counts WHERE ST_DWithin(ST_Point(x, y, 3879),
                       (SELECT ST_Transform(ST_GeomFromGeoJSON(%s), 3879)), 20)"""
    assert min(one(database, people_in, [zone]) for zone in node("crowd_cells.js").split()) >= 1000
