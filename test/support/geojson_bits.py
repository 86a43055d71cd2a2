"""What the tests need to compare the client's GeoJSON with SQL's results, bit for bit."""

import struct

from random_rides import wkb_of

EDGES = [(180, -16.8), (-180, 65), (179.999, 0), (0, 90), (45, -90), (-170, -89.999), (0, 0)]


def any_points(chance, count):
    def near(limit):
        return chance.choice([-1, 1]) * (limit - 10 ** chance.uniform(-9, 0))

    return EDGES + [
        (
            near(180) if chance.random() < 0.1 else chance.uniform(-180, 180),
            near(90) if chance.random() < 0.1 else chance.uniform(-90, 90),
        )
        for _ in range(count - len(EDGES))
    ]


def wkb(shape):
    def polygon(rings):
        return struct.pack("<BII", 1, 3, len(rings)) + b"".join(
            struct.pack(f"<I{2 * len(ring)}d", len(ring), *(float(v) for p in ring for v in p))
            for ring in rings
        )

    if isinstance(shape, list):
        return struct.pack("<BI2d", 1, 1, *map(float, shape))
    parts = shape["coordinates"]
    if shape["type"] == "MultiLineString":
        return wkb_of([[list(map(float, fix)) for fix in run] for run in parts])
    if shape["type"] == "Polygon":
        return polygon(parts)
    return struct.pack("<BII", 1, 6, len(parts)) + b"".join(map(polygon, parts))
