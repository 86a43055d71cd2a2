"""Draws polygons, points and legends, in the same colours in every picture."""

import json
from typing import Any, Sequence

from matplotlib.patches import Circle, Polygon

from .report import BLUE, ORANGE

GREY = "#b8b8b8"


def polygon(
    axes: Any, geojson: str, colour: str, label: str, fill: float = 0.0, **style: Any
) -> None:
    ring = json.loads(geojson)["coordinates"][0]
    axes.add_patch(Polygon(ring, facecolor=colour, alpha=fill, linewidth=0))
    axes.add_patch(Polygon(ring, fill=False, edgecolor=colour, label=label, **style))


def space(axes: Any, geojson: str, label: str = "concealing space") -> None:
    polygon(axes, geojson, BLUE, label, 0.08)


def zone(axes: Any, geojson: str, label: str = "anonymity zone") -> None:
    polygon(axes, geojson, ORANGE, label, 0.3, linewidth=1.5)


def points(axes: Any, xy: Sequence[Sequence[float]], colour: str, label: str, size: float) -> None:
    x, y = zip(*xy)
    axes.scatter(x, y, size, colour, label=label, linewidths=0, zorder=3)


def user(axes: Any, radius: float = 0) -> None:
    """The user is at the origin of every picture."""
    if radius:
        axes.add_patch(Circle((0, 0), radius, fill=False, linestyle="--", label="search radius"))
    axes.plot(0, 0, "k*", markersize=9, label="user", zorder=4)


def frame(axes: Any, title: str, reach: float = 0, centre: Sequence[float] = (0, 0)) -> None:
    """Shows all that is within `reach` of the centre, or else all that was drawn."""
    axes.set(title=title, aspect="equal")
    axes.axis("off")
    if reach:
        x, y = centre
        axes.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach))


def legend_below(figure: Any, all_axes: list[Any], columns: int = 6) -> None:
    entries = {
        label: handle
        for axes in all_axes
        for handle, label in zip(*axes.get_legend_handles_labels())
    }
    lines = -(-len(entries) // columns)
    height = (0.1 + 0.2 * lines) / figure.get_figheight()
    figure.get_layout_engine().set(rect=(0, height, 1, 1 - height))
    figure.legend(entries.values(), entries, loc="lower center", ncol=columns)
