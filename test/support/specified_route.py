"""The zones of a route, written from the text of docs/protocol.md. It shares no code with nvdd."""

import math
from itertools import count, islice

import numpy as np


def cells_over(box, cell_at):
    """Each with the turns that bring it to the box."""
    west, lat, east, north = box
    while True:
        lon = west
        while lon == west or lon < east + 360 * (east < west):
            turn = 360 * math.floor((lon + 180) / 360)
            cell = cell_at(lon - turn, lat)
            yield cell, np.array([turn, 0, turn, 0])
            lon = cell[2] + turn
        if cell[3] >= north:
            return
        lat = math.nextafter(cell[3], north)


def slides_over(a, b, cell):
    gaps = [(a[i] - cell[i + 2], b[i] - cell[i + 2]) for i in (0, 1)]
    gaps += [(cell[i] - a[i + 2], cell[i] - b[i + 2]) for i in (0, 1)]
    if any(p > 0 and q > 0 for p, q in gaps):
        return False
    first = max([p / (p - q) for p, q in gaps if p > 0], default=0)
    return first <= min([p / (p - q) for p, q in gaps if q > 0], default=1)


def vector(lon, lat):
    lon, lat = math.radians(lon), math.radians(lat)
    return np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])


def middle_and_reach(cell):
    west, south, east, north = cell
    lat = math.copysign(90, south + north) if east - west == 360 else (south + north) / 2
    middle = vector((west + east) / 2, lat)
    return middle, max(np.linalg.norm(vector(x, y) - middle) for x in cell[::2] for y in cell[1::2])


def angle_to(cell, lon, lat):
    west, south, east, north = cell
    aside = max(0, abs((lon - (west + east) / 2 + 180) % 360 - 180) - (east - west) / 2)
    point = vector(aside, lat)
    facing = min(max(math.degrees(math.atan2(point[2], point[0])), south), north)
    chords = [np.linalg.norm(point - vector(0, y)) for y in (south, facing, north)]
    return 2 * math.asin(min(*chords, 2) / 2)


def cells_of_edge(a, b, allowance, cell_at, page):
    """Gives None if they are plainly too many."""
    a, b = np.array(a), np.array(b)
    b[::2] -= 360 * round((b[0] + b[2] - a[0] - a[2]) / 720)
    low, high = np.minimum(a, b)[:2], np.maximum(a, b)[2:]
    w, h = np.radians(high - low)
    if w * (2 * h + w * math.cos(math.radians(max(low[1], -high[1], 0)))) / 6 <= allowance:
        a, b = (c + 1e-6 * np.concatenate([c[2:] - c[:2], c[:2] - c[2:]]) for c in (a, b))
        box = [*np.minimum(a, b)[:2], *np.maximum(a, b)[2:]]
        cells = list(islice(cells_over(box, cell_at), 257))
        return {c for c, turn in cells if slides_over(a, b, c + turn)} if len(cells) < 257 else None
    (u, of_a), (v, of_b) = middle_and_reach(a), middle_and_reach(b)
    reach, found = max(of_a, of_b) + np.linalg.norm(v - u) / 128, set()
    for step in range(64):
        x, y, z = point = u + (step + 0.5) / 64 * (v - u)
        lon, lat = math.degrees(math.atan2(y, x)), math.degrees(math.atan2(z, math.hypot(x, y)))
        sine = reach / np.linalg.norm(point)
        angle = max(0, math.asin(sine) - allowance) if sine < 1 else 4
        box = page["grown"]([lon, lat] * 2, page["RADIUS"] * angle)
        cells = [cell for cell, _ in islice(cells_over(box, cell_at), 257)]
        found |= {cell for cell in cells if angle_to(cell, lon, lat) <= angle + 1e-12}
        if len(found) > 16:
            return None
    return found


def zones_of(lines, iota, page):
    """`page` has the functions of the protocol's page."""
    for coarser in count():

        def cell_at(lon, lat):
            return tuple(page["cell"](lon, lat, iota * 2 ** (coarser / 2)))

        cuts = math.floor(-math.log2((iota / page["RADIUS"]) ** 2 / 2)) - coarser
        size = math.sqrt(2 * math.pi / 2**cuts)
        allowance = size * min(max(8 * size, 1 / 128), 1 / 4)
        ends = [[cell_at(*vertex) for vertex in line] for line in lines]
        edges = {edge for line in ends for edge in zip(line[:1] + line, line)}
        found = [cells_of_edge(*edge, allowance, cell_at, page) for edge in edges]
        if None not in found and len(cells := set().union(*found)) <= 16:
            in_rows = sorted(cells, key=lambda cell: (cell[1], cell[0]))
            return [page["grown"](cell, allowance * page["RADIUS"]) for cell in in_rows]
