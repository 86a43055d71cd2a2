"""Seeded random rides around a home, and zones of many shapes, for the tests of nvdd_redact."""

import math
import struct

HOMES = [(24.944, 60.171), (179.9999, -16.8), (-180, 65), (0, 0), (-70.6, -33.4)]
# Each is in longitude and latitude, and is made from `home`.
ZONES = {
    "a cell": "nvdd_cell(home, slack => 250)",
    "home and work": """(SELECT ST_Collect(part.geom)
                         FROM unnest(ARRAY[home, ST_Translate(home, 0, 0.012)]) AS place,
                              ST_Dump(nvdd_cell(place, 200)) AS part)""",
    "a ring of many vertices": """ST_Difference(ST_Buffer(home, 0.008, 100),
                                                ST_Buffer(ST_Translate(home, 0.002, 0), 0.004))""",
}


def random_ride(chance, home, fixes=120):
    """[lon, lat, height, time] for each fix. It keeps coming back, and some steps are long."""
    x, y, ride, time = 0, 0, [], 1.8e9
    for _ in range(fixes):
        angle, step = chance.uniform(0, math.tau), chance.choice([0, 0.001, 0.003, 0.003, 0.02])
        pull = 0.95 if step else 1
        x, y = pull * x + step * math.cos(angle), pull * y + step * math.sin(angle)
        time = round(time + chance.uniform(0.1, 30), 6)
        ride.append([(home[0] + x + 180) % 360 - 180, home[1] + y, chance.uniform(0, 99), time])
    return ride


def wkb_of(runs):
    """A MULTILINESTRING ZM, as ST_AsBinary writes it."""
    return struct.pack("<BII", 1, 3005, len(runs)) + b"".join(
        struct.pack(f"<BII{4 * len(run)}d", 1, 3002, len(run), *(v for fix in run for v in fix))
        for run in runs
    )
