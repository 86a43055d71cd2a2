"""Brute-force distances that share no code with the search: NumPy, and PROJ through pyproj.

A place is a list of edges and a list of polygons. Each edge is sampled in its own system, ever more
finely about its nearest sample.
"""

import functools
from typing import NamedTuple

import numpy as np
from pyproj import CRS, Transformer

STRAIGHT, GREAT_CIRCLE, ARC = range(3)


class System(NamedTuple):
    kind: str
    srid: int

    @property
    def on_earth(self):
        return crs(self.srid).is_geographic


class Shape(NamedTuple):
    wkt: str
    edges: list  # (kind, x0, y0, x1, y1); an arc is (kind, x, y, radius, turn)
    areas: list  # each a list of rings, or a circle (x, y, radius)


@functools.cache
def crs(srid):
    return CRS.from_epsg(srid)


@functools.cache
def _transformer(source, target):
    return Transformer.from_crs(source, target, always_xy=True)


def transform(source, target, x, y):
    return (x, y) if source == target else _transformer(source, target).transform(x, y)


def _on_the_map(source, target, x, y):
    """Infinite for a point that the target's projection cannot take there and back."""
    there = transform(source.srid, target.srid, x, y)
    if target.on_earth:
        return there
    back = transform(target.srid, source.srid, *there)
    if source.on_earth:
        drift = crs(source.srid).get_geod().inv(x, y, *back)[2]
    else:
        drift = np.hypot(back[0] - x, back[1] - y)
    return np.where(drift < 100, there, np.inf)


def _vectors(lon, lat):
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)


def _along(edges, share):
    kind, a, b, c, d = (edges[:, [column]] for column in range(5))
    v = _vectors(a, b) * (1 - share[..., None]) + _vectors(c, d) * share[..., None]
    lon = np.degrees(np.arctan2(v[..., 1], v[..., 0]))
    lat = np.degrees(np.arctan2(v[..., 2], np.hypot(v[..., 0], v[..., 1])))
    kinds = [kind == STRAIGHT, kind == GREAT_CIRCLE, kind == ARC]
    return (
        np.select(kinds, [a + share * (c - a), lon, a - c * np.cos(share * d)]),
        np.select(kinds, [b + share * (d - b), lat, b + c * np.sin(share * d)]),
    )


def _edge_distances(edges, stored, frame, user):
    low, high = np.zeros((len(edges), 1)), np.ones((len(edges), 1))
    rows = np.arange(len(edges))
    for steps in (96, *[8] * 11):
        share = low + (high - low) * np.linspace(0, 1, steps + 1)
        x, y = _on_the_map(stored, frame, *_along(edges, share))
        if frame.on_earth:
            ends = [np.full(x.shape, value) for value in user]
            distance = crs(frame.srid).get_geod().inv(*ends, x, y)[2]
        else:
            distance = np.hypot(x - user[0], y - user[1])
        distance = np.where(np.isfinite(distance), distance, np.inf)
        best = distance.argmin(axis=1)
        low = share[rows, np.maximum(best - 1, 0), None]
        high = share[rows, np.minimum(best + 1, steps), None]
    return distance.min(axis=1)


def _crossings(ring, x, y):
    return sum(
        (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0)
        for (x0, y0), (x1, y1) in zip(ring, ring[1:])
    )


def _holds(area, stored, x, y):
    if stored.kind == "geography":
        rings = [_vectors(*np.transpose(ring)) for ring in area]
        up = rings[0].sum(axis=0)
        east = np.cross(up, [0.3, 0.5, 0.7])
        basis = np.array([east, np.cross(up, east), up]).T
        point = _vectors(x, y) @ basis
        flat = [(ring @ basis)[:, :2] / (ring @ basis)[:, 2:] for ring in rings]
        return point[2] > 0 and sum(_crossings(r, *(point[:2] / point[2])) for r in flat) % 2 == 1
    xs = [x - 360, x, x + 360] if stored.on_earth else [x]
    if isinstance(area, tuple):
        return any(np.hypot(x - area[0], y - area[1]) <= area[2] for x in xs)
    return any(sum(_crossings(ring, x, y) for ring in area) % 2 == 1 for x in xs)


def distances(shapes, stored, frame, user):
    """From `user` to each shape; infinity for one that is empty or off the frame's map."""
    edges = np.array([edge for shape in shapes for edge in shape.edges], dtype=float)
    each = iter(_edge_distances(edges, stored, frame, user))
    nearest = [min([next(each) for _ in shape.edges], default=np.inf) for shape in shapes]
    x, y = _on_the_map(frame, stored, *user)
    if not np.isfinite(x + y):
        return nearest
    return [
        0 if any(_holds(area, stored, x, y) for area in shape.areas) else distance
        for shape, distance in zip(shapes, nearest)
    ]
