"""What the cells of a route tell about it, and about its two ends."""

import re
from collections import defaultdict
from typing import Iterator

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.patches import Polygon
from scipy.sparse.csgraph import dijkstra

from . import drawing
from .report import BLUE, ORANGE, RED, Report, panels
from .streets import SRID, Floats, Streets, load_streets

ROUTES, KNOWN_STARTS, KNOWN_FOR_EACH = 200, 1000, 20
LENGTHS = {"under 3 km": (0, 3e3), "3 to 10 km": (3e3, 1e4), "over 10 km": (1e4, np.inf)}
# EXPLAIN shows what the wrapper would send, and connects to nobody.
SET_UP = """CREATE SERVER unused FOREIGN DATA WRAPPER nvdd;
            CREATE FOREIGN TABLE fuel (g geography(Point, 4326)) SERVER unused"""

Cells = frozenset[str]


def shortest_ways(
    streets: Streets, chance: np.random.Generator, starts: int, for_each: int
) -> Iterator[Floats]:
    graph = streets.graph(streets.lengths)
    for door in chance.choice(streets.doors, starts):
        _, before = dijkstra(graph, indices=door, return_predecessors=True)
        for goal in chance.choice(streets.doors[streets.doors != door], for_each):
            path = [goal]
            while path[-1] != door:
                path.append(before[path[-1]])
            yield streets.nodes[path]


def cells_of(report: Report, route: Floats) -> Cells:
    """The boxes in the statement that a provider would hear, as hex."""
    header = np.array([2, len(route)], "<u4").tobytes()
    wkb = "01" + (header + route.astype("<f8").tobytes()).hex()
    line = f"ST_Transform(ST_SetSRID('{wkb}'::geometry, {SRID}), 4326)::geography"
    plan = report.query(f"EXPLAIN SELECT FROM fuel WHERE ST_DWithin(g, {line}, 0)")
    (statement,) = [row["QUERY PLAN"] for row in plan if "Remote SQL" in row["QUERY PLAN"]]
    return frozenset(re.findall(r"'(\w+)'::geometry", statement))


def ends_of(route: Floats) -> Floats:
    """The southern end comes first, since the cells do not tell which way a route runs."""
    ends = route[[0, -1]]
    return np.asarray(ends[np.argsort(ends[:, 1])])


def guessed_ends(cells: Cells, known: dict[Cells, list[Floats]]) -> Floats:
    """Of the routes with the most similar cells, the pair of ends that is nearest to the others."""
    likeness = {other: len(cells & other) / len(cells | other) for other in known}
    best = max(likeness.values())
    ends = np.array([pair for other in known if likeness[other] == best for pair in known[other]])
    spread = np.linalg.norm(ends[:, None] - ends[None], axis=-1).sum(axis=1)
    return np.asarray(ends[spread.argmin(axis=0), [0, 1]])


def picture(report: Report, streets: Streets, route: Floats, cells: Cells, guess: Floats) -> None:
    figure, (axes,) = panels(1, 1)
    figure.set_size_inches(6, 6.5)
    axes.add_collection(LineCollection(streets.nodes[streets.ends], colors="#dcdcdc", linewidths=1))
    for cell in sorted(cells):
        corners = report.query(
            f"""SELECT ST_X(geom) AS x, ST_Y(geom) AS y
                FROM ST_DumpPoints(ST_Transform('{cell}'::geometry, {SRID}))"""
        )
        ring = [(corner["x"], corner["y"]) for corner in corners]
        axes.add_patch(Polygon(ring, color=ORANGE, alpha=0.25, label="cell", zorder=2))
    axes.plot(*route.T, color=BLUE, label="route", zorder=3)
    axes.plot(*guess.T, "o", color=RED, markersize=11, mfc="none", label="guessed end", zorder=4)
    low, high = route.min(axis=0), route.max(axis=0)
    title = f"A route of {length_of(route) / 1000:.0f} km, and its {len(cells)} cells"
    drawing.frame(axes, title, 0.5 * (high - low).max() + 1800, ((low + high) / 2).tolist())
    drawing.legend_below(figure, [axes])
    figure.text(0.995, 0.055, f"{streets.name}. {streets.credit}", ha="right", fontsize=7)
    report.save_plot("routes", figure)


def length_of(route: Floats) -> float:
    return float(np.hypot(*np.diff(route, axis=0).T).sum())


def attack(report: Report) -> None:
    streets, chance = load_streets(report.database), np.random.default_rng(1)
    report.database.execute(SET_UP)
    known: dict[Cells, list[Floats]] = defaultdict(list)
    for route in shortest_ways(streets, chance, KNOWN_STARTS, KNOWN_FOR_EACH):
        known[cells_of(report, route)].append(ends_of(route))
    rows, is_drawn = [], False
    for route in shortest_ways(streets, chance, ROUTES, 1):
        cells = cells_of(report, route)
        guess = guessed_ends(cells, known)
        (area,) = report.query(
            "SELECT ST_Area(ST_Union(%(cells)s::text[]::geometry[])::geography) / 1e6 AS km2",
            {"cells": sorted(cells)},
        )
        misses = np.linalg.norm(guess - ends_of(route), axis=1)
        rows.append([length_of(route), len(cells), area["km2"], *misses])
        if not is_drawn and length_of(route) > 8000:
            picture(report, streets, route, cells, guess)
            is_drawn = True

    table, measured = [], np.array(rows)
    for label, (least, most) in LENGTHS.items():
        some = measured[(least <= measured[:, 0]) & (measured[:, 0] < most)]
        if len(some) > 0:
            count, area = np.median(some[:, 1:3], axis=0)
            miss, near = np.median(some[:, 3:]), np.mean(some[:, 3:] <= 100)
            figures = [f"{count:.0f}", f"{area:.0f} km²", f"{miss:.0f} m", f"{near:.0%}"]
            table.append([label, str(len(some)), *figures])
    header = ["Routes", "Cells", "Their area", "From an end to its guess", "Ends within 100 m"]
    report.table("routes", [f"Length, in {streets.name}", *header], table)
