"""nvdd_redact's promise on random rides."""

import random

import pytest
from random_rides import HOMES, ZONES, random_ride, wkb_of

from harness.server import one

RIDES = 6
TRACK = "ST_GeomFromWKB(%s, 4326)"
# From longitude and latitude to each kind of value. The projection keeps the home in one piece.
SYSTEMS = {
    "geometry": "{}",
    "geography": "({})::geography",
    "projected": "ST_SetSRID(ST_Transform({}, '+proj=aeqd +lon_0={lon} +lat_0={lat}'), 0)",
}


class Scene:
    """One zone in one system. PostGIS says what touches it, and never nvdd."""

    def __init__(self, database, home, zone, system):
        self.database = database
        self.cast = lambda sql: SYSTEMS[system].format(sql, lon=home[0], lat=home[1])
        # PostGIS would take a step of geometry across the antimeridian the long way round.
        self.is_split = system == "geometry" and abs(home[0]) > 90
        database.execute(
            f"""DROP TABLE IF EXISTS hidden;
                CREATE TABLE hidden AS SELECT {self.cast(zone)} AS zone
                FROM ST_Point({home[0]}, {home[1]}, 4326) AS home"""
        )

    def redacted(self, ride):
        query = f"SELECT nvdd_redact({self.cast(TRACK)}, zone)::bytea FROM hidden"
        return one(self.database, query, [wkb_of([ride])])

    def touch(self, piece, ride):
        """Whether `piece`, which is SQL for fix i or the step from it, touches the zone."""
        shape, part = self.cast(piece), "part.geom"
        if self.is_split:
            shape = f"ST_ShiftLongitude({shape})"
            part = f"ST_Translate({part}, 360 * (ST_XMax({part}) < 0)::int, 0)"
        rows = self.database.execute(
            f"""SELECT EXISTS (SELECT FROM ST_Dump(zone::geometry) AS part
                               WHERE ST_Intersects({shape}, {part}))
                FROM hidden, ST_GeometryN({TRACK}, 1) AS line,
                     generate_series(1, ST_NPoints(line)) AS i ORDER BY i""",
            [wkb_of([ride])],
        )
        return [touches for (touches,) in rows]

    def fixes_inside(self, ride):
        return self.touch("ST_PointN(line, i)", ride)

    def steps_touching(self, ride):
        step = "ST_MakeLine(ST_PointN(line, i), ST_PointN(line, least(i + 1, ST_NPoints(line))))"
        # GEOS takes a line of no length for no shape at all, so its fix is tested as well.
        return [a or b for a, b in zip(self.touch(step, ride), self.fixes_inside(ride))][:-1]

    def as_bytes(self, runs):
        return one(self.database, f"SELECT ({self.cast(TRACK)})::bytea", [wkb_of(runs)])


def runs_by_brute_force(ride, touching):
    runs, microseconds = [], 0
    for i, is_cut in enumerate(touching):
        if is_cut:
            continue
        if i == 0 or touching[i - 1]:
            runs.append([[*ride[i][:3], microseconds / 1e6]])
        microseconds += round(ride[i + 1][3] * 1e6) - round(ride[i][3] * 1e6)
        runs[-1].append([*ride[i + 1][:3], microseconds / 1e6])
    return runs


def changed_inside(chance, ride, inside, touching, spots):
    """Each visit goes to other spots, and takes another time. A jump over the zone stops there."""
    changed, delay = [], 0

    def visit():
        nonlocal delay
        delay += chance.randrange(10**10) / 1e6
        count = chance.randint(1, 5)
        changed.extend([*chance.choice(spots), chance.random(), delay] for _ in range(count))

    visit()
    for fix, is_inside, is_cut in zip(ride, inside, [*touching, True]):
        if not is_inside:
            changed.append([*fix[:3], round(fix[3] + delay, 6)])
        if is_cut:
            visit()
    return changed


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("zone", ZONES)
def test_the_result_is_the_runs_outside_whatever_happened_inside(database, zone, system):
    chance, jumps, parts = random.Random(zone + system), 0, 0
    for home in HOMES:
        scene = Scene(database, home, ZONES[zone], system)
        rides = [random_ride(chance, home) for _ in range(RIDES)]
        insides = [scene.fixes_inside(ride) for ride in rides]
        spots = [fix[:2] for pair in zip(rides, insides) for fix, is_in in zip(*pair) if is_in]
        for ride, inside in zip(rides, insides):
            touching = scene.steps_touching(ride)
            runs = runs_by_brute_force(ride, touching)
            result = scene.redacted(ride)
            assert result == scene.as_bytes(runs)
            assert scene.redacted(changed_inside(chance, ride, inside, touching, spots)) == result
            jumps += sum(cut and not (a or b) for cut, a, b in zip(touching, inside, inside[1:]))
            parts += len(runs)
    assert jumps > 10 and parts > 3 * RIDES * len(HOMES)
