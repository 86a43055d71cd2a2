"""Pictures of single draws."""

import json
from typing import Any

from matplotlib.patches import Circle, Polygon

from .report import BLUE, GREEN, ORANGE, PURPLE, RED, Report, Row, panels

USER = "ST_Point(0, 0)"


def _draw(
    axes: Any, geojson: str, colour: str, label: str, fill: float = 0.0, **style: Any
) -> None:
    ring = json.loads(geojson)["coordinates"][0]
    axes.add_patch(Polygon(ring, facecolor=colour, alpha=fill, linewidth=0))
    axes.add_patch(Polygon(ring, fill=False, edgecolor=colour, label=label, **style))


def _finish(axes: Any, title: str, radius: float) -> None:
    axes.add_patch(Circle((0, 0), radius, fill=False, linestyle="--", label="search radius"))
    axes.plot(0, 0, "ko", label="user")
    axes.set(title=title, aspect="equal")
    axes.axis("off")


def _legend_below(figure: Any, all_axes: list[Any]) -> None:
    entries = {
        label: handle
        for axes in all_axes
        for handle, label in zip(*axes.get_legend_handles_labels())
    }
    figure.get_layout_engine().set(rect=(0, 0.08, 1, 0.92))
    figure.legend(entries.values(), entries, loc="lower center", ncol=len(entries))


def overview(report: Report) -> None:
    cases = [
        (
            "A public cell: the same for everyone in it",
            "nvdd_cover(ST_Translate(nvdd_cell(ST_Point(0.6, 1.3), 1), -0.6, -1.3), 1)",
            "nvdd_anonymity_zone(space, 1)",
        ),
        (
            "A fresh draw: anywhere in the zone, once",
            f"nvdd_conceal({USER}, 5, 1, seed => 3)",
            "nvdd_anonymity_zone(space, 1)",
        ),
        (
            "Published Model II: on this thin line",
            f"nvdd_conceal({USER}, 4, 1, 'II', seed => 10)",
            "nvdd_anonymity_zone(space, 1)",
        ),
    ]
    figure, all_axes = panels(1, 3, height=3.6)
    for axes, (title, space, possible) in zip(all_axes, cases):
        row = report.query(
            f"""
            SELECT ST_AsGeoJSON(space) AS space, ST_AsGeoJSON({possible}) AS possible,
                   ST_X(ST_Centroid(space)) AS x, ST_Y(ST_Centroid(space)) AS y
            FROM {space} AS space"""
        )[0]
        _draw(axes, row["space"], BLUE, "what the provider sees", 0.08)
        _draw(
            axes,
            row["possible"],
            ORANGE,
            "where it can tell that the user is",
            0 if "II" in title else 0.45,
            linewidth=2,
        )
        _finish(axes, title, radius=1)
        axes.set(xlim=(row["x"] - 2.8, row["x"] + 2.8), ylim=(row["y"] - 2.8, row["y"] + 2.8))
    _legend_below(figure, all_axes)
    report.save_plot("overview", figure)


def _vertices(model: str, layers: Row) -> list[Row]:
    return [
        {"model": model, "layer": layer, "x": float(x), "y": float(y)}
        for layer, geojson in layers.items()
        for x, y in json.loads(geojson)["coordinates"][0]
    ]


def layers(report: Report) -> None:
    figure, all_axes = panels(3, 3)
    models = ["I", "II", "III", "I_alpha", "II_alpha", "III_alpha", "alpha", "uniform"]
    vertices = []
    for seed, (axes, model) in enumerate(zip(all_axes, models), start=1):
        row = report.query(
            f"""
            SELECT ST_AsGeoJSON(delaunay) AS delaunay, ST_AsGeoJSON(voronoi) AS voronoi,
                   ST_AsGeoJSON(space) AS space, ST_AsGeoJSON(zone) AS zone
            FROM nvdd_construct({USER}, 6, 1.5, %(model)s, iota => 1, seed => %(seed)s)
            """,
            {"model": model, "seed": seed},
        )[0]
        vertices += _vertices(model, row)
        _draw(axes, row["space"], BLUE, "space", 0.08)
        _draw(axes, row["zone"], ORANGE, "zone", 0.3)
        _draw(axes, row["delaunay"], GREEN, "Delaunay polygon")
        _draw(axes, row["voronoi"], RED, "Voronoi polygon")
        _finish(axes, model, radius=1.5)

    axes = all_axes[-1]
    row = report.query(
        "SELECT ST_AsGeoJSON(space) AS space, ST_AsGeoJSON(zone) AS zone "
        f"FROM nvdd_construct_ncd({USER}, 6, 1.5, 1)"
    )[0]
    for disk in report.query(
        "SELECT ST_X(center) AS x, ST_Y(center) AS y, radius "
        f"FROM nvdd_conceal_ncd({USER}, 6, 1.5, 1)"
    ):
        axes.add_patch(
            Circle(
                (disk["x"], disk["y"]),
                disk["radius"],
                fill=False,
                color=PURPLE,
                linewidth=0.6,
                label="n-CD disks",
            )
        )
    _draw(axes, row["space"], BLUE, "space", 0.08)
    _draw(axes, row["zone"], ORANGE, "zone", 0.3)
    _finish(axes, "n-CD (our reconstruction)", radius=1.5)
    _legend_below(figure, all_axes)
    report.save_csv("layers", vertices)
    report.save_plot("layers", figure)
