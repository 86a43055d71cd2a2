"""Small shapes that are far from a zone take a path of their own, which must lose none of them."""

import json
import random

import pytest

from harness.server import one

CORNERS = [(139.7, 35.7), (-74, 40.7), (28, -26.2), (31, 59), (-155.1, -60.2), (-150, -55)]


@pytest.mark.parametrize("side", [0.01, 0.11])
def test_the_reply_has_the_nearest_for_each_user_and_few_others(database, side):
    database.execute(
        """SELECT setseed(0.5); CREATE TABLE buildings AS
           SELECT id, ST_Expand(ST_Point(24.9 + random() / 25, 60.15 + random() / 45, 4326),
                                4e-4 * random(), 2e-4 * random())::geography AS g
           FROM generate_series(1, 2500) AS id;
           CREATE INDEX ON buildings USING gist (g); ANALYZE buildings"""
    )
    chance = random.Random(1)
    serve = "SELECT body FROM nvdd_serve(NULL::buildings, %s, '{id}')"
    nearest = """SELECT id FROM buildings
                 ORDER BY ST_Distance(g, ST_Point(%s, %s)::geography) LIMIT 5"""
    for lon, lat in CORNERS:
        body = one(database, serve, [f"zone={lon},{lat},{lon + side},{lat + side}&k=5"])
        sent = {feature["properties"]["id"] for feature in json.loads(body)["features"]}
        spots = [(0, 0), (0, 1), (1, 0), (1, 1), (chance.random(), 0), (1, chance.random())]
        for x, y in spots:
            rows = database.execute(nearest, (lon + side * x, lat + side * y))
            assert {number for (number,) in rows} <= sent, (lon, lat)
        assert len(sent) < 30 or lat < -50
