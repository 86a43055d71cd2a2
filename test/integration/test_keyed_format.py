"""The tilings, written again from docs/superseded.md with Python's own BLAKE2b."""

import hashlib
import math
import struct

import pytest

from harness.server import one

KEYS = [bytes(range(16)), bytes(range(64)), bytes(range(100))]
RADIUS = 6335439


def fractions(key, iota, part):
    key = key if len(key) <= 64 else hashlib.blake2b(key).digest()
    digest = hashlib.blake2b(
        key=key, digest_size=32, salt=struct.pack("<dq", iota, part), person=b"nvdd tiling 1"
    ).digest()
    return [(word >> 11) / 2**53 for word in struct.unpack("<4Q", digest)]


@pytest.mark.parametrize("key", KEYS)
def test_the_plane(database, key):
    point, iota = complex(385000, 6672000), 500
    turn, *shift, _ = fractions(key, iota, -1)
    step = math.sqrt(math.pi) * iota * complex(math.cos(math.tau * turn), math.sin(math.tau * turn))
    grid = point / step - complex(*shift)
    centre = step * (
        complex(math.floor(grid.real) + 0.5, math.floor(grid.imag) + 0.5) + complex(*shift)
    )
    assert (
        one(
            database,
            "SELECT ST_Distance(ST_Centroid(nvdd_keyed_cell(ST_Point(%s, %s), %s, %s)), "
            "ST_Point(%s, %s))",
            (point.real, point.imag, iota, key, centre.real, centre.imag),
        )
        < 1e-6
    )


@pytest.mark.parametrize("key", KEYS)
def test_the_globe(database, key):
    lon, lat, iota = 24.944, 60.171, 500
    radius = math.degrees(iota / RADIUS)
    height = math.sqrt(math.pi) * radius
    first = -90 + radius + height * fractions(key, iota, -2)[0]
    band = math.floor((lat - first) / height)
    south = first + band * height
    band_area = math.tau * (math.sin(math.radians(south + height)) - math.sin(math.radians(south)))
    width = 360 / math.floor(band_area / math.radians(height) ** 2)
    shift = fractions(key, iota, band)[0]
    west = (math.floor((lon + 180) / width - shift) + shift) * width - 180
    box = database.execute(
        "SELECT ST_XMin(c), ST_YMin(c), ST_XMax(c), ST_YMax(c) "
        "FROM nvdd_keyed_cell(ST_Point(%s, %s, 4326), %s, %s) AS c",
        (lon, lat, iota, key),
    ).fetchone()
    assert box == pytest.approx((west, south, west + width, south + height), abs=1e-10)
