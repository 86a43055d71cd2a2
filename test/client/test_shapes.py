"""Lines and polygons from nvdd_serve are as far away on the device as nvdd_near says."""

import os

import pytest
from device_answers import assert_device_agrees, load_table


# 21 seeds give each site with geography, with degrees, and with a projection.
@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 21))))
def test_whole_and_clipped_shapes_of_any_system_from_anywhere(node, database, seed):
    results = assert_device_agrees(node, database, load_table(database, seed, has_clip=True))
    assert sum(len(result["found"]) for result in results) > 20


@pytest.mark.parametrize("column", ["g", "g::geography", "ST_Transform(g, 3067)"])
def test_the_area_that_i_am_in_takes_a_few_hundred_bytes(node, database, column):
    database.execute(
        f"""CREATE TABLE searched AS SELECT 1 AS id, {column} AS g
            FROM ST_Buffer(ST_Point(25, 62, 4326), 2, 5000) AS g"""
    )
    searches = [
        {"point": point, "wanted": wanted, "options": {"clip": True}}
        for point, wanted in [([25, 62], {"r": 0}), ([25, 62], {"k": 1}), ([30, 62], {"k": 1})]
    ]
    *inside, outside = assert_device_agrees(node, database, searches)
    assert all(result["found"] == [[1, 0]] and result["bytes"] < 500 for result in inside)
    assert outside["bytes"] < 5000


@pytest.mark.parametrize(
    "wkt, point",
    [
        (
            "POLYGON((-180 -90.00000000000001,180 -90.00000000000001,180 -70,-180 -70,"
            "-180 -90.00000000000001))",
            [10, -80],
        ),
        ("POLYGON((0 80,20 80,20 95,0 95,0 80))", [10, 89]),
        ("POINT(0 90.00000000000001)", [0, 90]),
        ("LINESTRING(25 60,385000 60)", [26, 60]),
        ("LINESTRING(25 60,25.1 60,25.2 1e30)", [25.05, 60]),
    ],
)
@pytest.mark.parametrize("options", [{}, {"clip": True}], ids=["whole", "clipped"])
def test_the_part_of_a_bad_row_that_is_on_the_map_is_found(node, database, wkt, point, options):
    database.execute(
        f"""CREATE TABLE searched (id int, g geometry(Geometry, 4326));
            CREATE INDEX ON searched USING gist (g); SET enable_seqscan = off;
            INSERT INTO searched VALUES (1, 'SRID=4326;{wkt}'), (2, 'SRID=4326;POINT(25 61)'),
                (3, 'SRID=4326;POINT(385000 60)'),
                (4, 'SRID=4326;LINESTRING(25 60,26 60,NaN 60,9 9)')"""
    )
    searches = [{"point": point, "wanted": {"k": k}, "options": options} for k in (1, 5)]
    one, all_of_them = assert_device_agrees(node, database, searches)
    assert one["found"] == [[1, pytest.approx(0, abs=0.02)]]
    assert [number for number, _ in all_of_them["found"]] == [1, 2]
