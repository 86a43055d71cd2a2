"""A finder on nvdd-server, for a user who walks or whose fixes are poor."""

import json
import math
import random
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
import web_stack

from demo.csv_places import read_csv
from demo.example import made_up_shops
from harness.places import load_places, real_data
from demo.serve import ROLE, create_role, environment_for
from harness.server import PROJECT, run

each_host = pytest.mark.parametrize("host", ["node", "chromium"])


@pytest.fixture(scope="module")
def town(sandbox, node):
    """Central Helsinki if its file is at hand, and else made-up shops. Each name is a number."""
    path = real_data("helsinki")
    places = read_csv(path, None) if path else made_up_shops()
    server = sandbox.nvdd_server("town")
    database = server.create_database("app", "nvdd")
    load_places(database, [place._replace(name=str(i)) for i, place in enumerate(places)])
    create_role(database)

    @contextmanager
    def serving(table, *options):
        with web_stack.nvdd_server(environment_for(server, "app"), table, *options) as port:
            url = f"http://127.0.0.1:{port}/{table.split(':')[0]}"
            yield lambda name, host="node", **more: json.loads(
                node("moving.js", {"url": url, "host": host, **more}, name)
            )

    with serving("places:name,category") as play:
        yield SimpleNamespace(**locals())


def assert_exact(database, position, wanted, found):
    plain = database.execute(
        """SELECT name, ST_Distance(geog, here)
           FROM places, CAST(ST_Point(%s, %s) AS geography) AS here
           WHERE ST_DWithin(geog, here, %s) AND name::int %% %s = 0 ORDER BY 2 LIMIT %s""",
        (*position, wanted.get("r", 3e7), wanted.get("oneIn") or 1, wanted.get("k")),
    ).fetchall()
    assert [d for _, d in found] == pytest.approx([d for _, d in plain], abs=1e-6), wanted
    last = plain[-1][1] - 1e-6 if len(plain) == wanted.get("k") else math.inf
    assert {name for name, d in plain if d < last} <= {name for name, _ in found}


def test_walkers_get_every_answer_at_any_accuracy_and_ask_only_on_the_timer(town):
    starts = [[place.lon, place.lat] for place in random.Random(1).sample(town.places, 6)]
    steps = town.play("walk", starts=starts)
    assert all(len(step["urls"]) == (step["second"] % 40 == 0) for step in steps)
    assert len({url for step in steps for url in step["urls"]}) > 4
    assert [step for step in steps if step["found"] is None] == []
    for step in steps:
        assert_exact(town.database, step["position"], step["wanted"], step["found"])


def test_under_2_percent_of_still_users_show_a_second_cell(town):
    result = town.play("noise")
    print(result)
    assert max(result["shares"]) < 0.02 and result["control"] > 0.6, result


@each_host
def test_peek_is_exact_or_undefined(town, host):
    results = town.play("peek", host)
    answered = [result for result in results if result["found"] is not None]
    assert all(result["isInside"] for result in answered)
    assert all(each in answered for each in results if each["isSame"] and each["isInside"])
    assert len(answered) > 150 and sum(each["isInside"] for each in results) > len(answered) + 20
    for result in answered:
        assert_exact(town.database, result["position"], result["wanted"], result["found"])


@each_host
def test_a_poor_fix_widens_the_zone_for_good_and_is_answered_where_it_is(town, host):
    result = town.play("poorFix", host)
    first, poor, better = result["heard"]
    assert first != poor == better
    assert_exact(town.database, result["outside"], {"k": 3}, result["found"])


def test_a_stored_zone_that_is_smaller_than_todays_cell_is_dropped(town):
    zones = town.play("previous")
    assert zones["raised"] == zones["lowered"] == zones["large"] != zones["small"]


def test_after_a_422_it_asks_once_more_with_a_finer_step(town):
    with town.serving("places:name", "--max-rows=90") as play:
        result = play("finerStep")
    assert [url.split("&")[-1] for url in result["heard"]] == [
        f"k={k}" for k in (100, 51, 200, 160, 200)
    ]
    found, *refusals = result["outcomes"]
    assert found == 51 and all(
        each["code"] == "54000" and "iota" in each["hint"] for each in refusals
    )


def test_mistakes_are_named(town):
    errors = town.play("mistakes")
    codes = ["22003", "22023", "22023", "22003", "22023", "22023", "22023"]
    assert [error["code"] for error in errors] == codes
    assert errors[0]["hint"].startswith("Give the finder an iota")
    assert [error["message"] for error in errors[4:6]] == [
        'finder has no option "otherwise"',
        'near has no option "offset"',
    ]


@each_host
def test_a_long_id_arrives_as_a_string_with_every_digit(town, host):
    town.database.execute(
        f"""CREATE OR REPLACE VIEW ids AS
            SELECT 617700169958293503 AS id, ARRAY[-9007199254740993, 9007199254740991] AS more,
                   '": 617700169958293503 \\' AS name, geog FROM places;
            GRANT SELECT ON ids TO {ROLE}"""
    )
    with town.serving("ids:id,more,name") as play:
        assert play("ids", host) == {
            "id": "617700169958293503",
            "more": ["-9007199254740993", 9007199254740991],
            "name": '": 617700169958293503 \\',
        }


def grid(xs, ys):
    return [f"14/{x}/{y}" for y in ys for x in xs]


@each_host
def test_only_a_search_loads_tiles_and_a_missing_one_is_read_coarser(town, host):
    """At zoom 14 the zone runs over columns 9326.95 to 9328.05, and rows 4741.8 to 4742.6."""
    result = town.play("tiles", host)
    assert result["early"] == [None] * 5
    assert result["set"][-9:] == grid(range(9326, 9329), range(4741, 4744))
    assert {tile.split("/")[0] for tile in result["set"][:-9]} == {"11"}
    fine = "14/9327/4742"
    assert result["read"] == [fine, fine, "11/1165/592", "11/1166/592", None]
    assert result["retried"] == [result["readAgain"][2]] == ["14/9326/4741"]
    assert result["moved"] == grid([9329], range(4741, 4744))
    assert {t.split("/")[1] for t in result["seam"] if t[:2] == "14"} == {"16382", "16383", "0"}


def test_the_types_suit_geojsons_own(app):
    (app / "node_modules" / "@types").mkdir(exist_ok=True)
    (app / "node_modules/@types/geojson").symlink_to(PROJECT / "node_modules/@types/geojson")
    (app / "typed.ts").write_text(
        """import type { Feature, Point } from "geojson";
           import { load, type TileSource } from "nvdd";
           type Shop = Feature<Point, { name: string }>;
           const nvdd = await load();
           const own = nvdd.finder<Shop>({ url: "/places", margin: 60, clip: true });
           const adapted = nvdd.finder<Shop>({ url: "/places", transport: fetch });
           const [{ place }] = await adapted.near([0, 0], { k: 1, accuracy: 25 });
           export const name: string = own.peek([0, 0], { r: 5 })?.[0].place.properties.name ?? "";
           // @ts-expect-error a shop has no price
           export const price = place.properties.price;
           export const tile: TileSource<Blob> =
             own.tiles({ load: async () => new Blob(), viewport: [1, 1] });"""
    )
    options = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022"]
    assert run([PROJECT / "node_modules/.bin/tsc", *options, "typed.ts"], cwd=app) == ""
