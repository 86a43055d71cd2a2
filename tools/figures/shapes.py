"""Pictures of single draws of the paper's models."""

import json
from typing import Any

from matplotlib.patches import Circle

from . import drawing
from .drawing import GREY
from .report import GREEN, PUBLISHED, PURPLE, RED, Report, Row, panels

USER = "ST_Point(0, 0)"
SIDES, RADIUS = 5, 1.3
TITLES = {
    "I": "Model I: Voronoi edges shifted",
    "II": "Model II: Delaunay vertices shifted",
    "III": "Model III: both shifted",
    "I_alpha": "Model Iα: Model I, with uneven angles",
    "II_alpha": "Model IIα: Model II, with uneven angles",
    "III_alpha": "Model IIIα: Model III, with uneven angles",
    "uniform": "uniform, the default of nvdd",
    "alpha": "Model α: only the angles shifted",
}


def _layers(report: Report, model: str, seed: int) -> Row:
    return report.query(
        f"""
        SELECT ST_AsGeoJSON(delaunay) AS delaunay, ST_AsGeoJSON(voronoi) AS voronoi,
               ST_AsGeoJSON(space) AS space, ST_AsGeoJSON(zone) AS zone
        FROM nvdd_construct({USER}, {SIDES}, {RADIUS}, %(model)s, seed => %(seed)s)
        """,
        {"model": model, "seed": seed},
    )[0]


def _duality(axes: Any, layers: Row) -> None:
    for x, y in json.loads(layers["delaunay"])["coordinates"][0]:
        axes.plot([0, x], [0, y], color=GREY, linewidth=0.7, label="rays")
    drawing.polygon(axes, layers["delaunay"], GREEN, "Delaunay polygon")
    drawing.polygon(axes, layers["voronoi"], RED, "Voronoi polygon")


def _one_draw(axes: Any, model: str, layers: Row) -> None:
    drawing.space(axes, layers["space"])
    drawing.zone(axes, layers["zone"])
    if model != "uniform":
        _duality(axes, layers)
    drawing.user(axes, RADIUS)
    drawing.frame(axes, TITLES[model])


def construction(report: Report) -> None:
    layers = _layers(report, "II", seed=5)
    figure, axes = panels(1, 3, height=3.7)
    _duality(axes[0], layers)
    drawing.user(axes[0])
    drawing.frame(axes[0], "1. Two polygons around the user")
    drawing.polygon(axes[1], layers["voronoi"], RED, "Voronoi polygon")
    drawing.space(axes[1], layers["space"])
    drawing.user(axes[1], RADIUS)
    drawing.frame(axes[1], "2. The Voronoi polygon, scaled up")
    drawing.space(axes[2], layers["space"])
    drawing.zone(axes[2], layers["zone"])
    curve = report.query(
        f"SELECT ST_AsGeoJSON(nvdd_anonymity_zone(ST_SetSRID(%(space)s::geometry, 0), {RADIUS})) "
        "AS curve",
        layers,
    )[0]["curve"]
    drawing.polygon(axes[2], curve, PURPLE, "the user is on this outline, if r is known", lw=2)
    drawing.user(axes[2])
    drawing.frame(axes[2], "3. What an observer infers")
    drawing.legend_below(figure, axes, 4)
    report.save_plot("construction", figure)


def six_models(report: Report) -> None:
    figure, all_axes = panels(2, 3, height=3.4)
    vertices = []
    for seed, (axes, model) in enumerate(zip(all_axes, PUBLISHED), start=1):
        layers = _layers(report, model, seed)
        _one_draw(axes, model, layers)
        vertices += [
            {"model": model, "layer": layer, "x": float(x), "y": float(y)}
            for layer, geojson in layers.items()
            for x, y in json.loads(geojson)["coordinates"][0]
        ]
    drawing.legend_below(figure, all_axes, 7)
    report.save_csv("models", vertices)
    report.save_plot("models", figure)


def other_models(report: Report) -> None:
    figure, all_axes = panels(1, 3, height=3.7)
    for axes, model in zip(all_axes, ("uniform", "alpha")):
        _one_draw(axes, model, _layers(report, model, seed=8))
    axes, draw = all_axes[-1], f"({USER}, {SIDES}, {RADIUS}, 1)"
    for disk in report.query(
        f"SELECT ST_X(center) AS x, ST_Y(center) AS y, radius FROM nvdd_conceal_ncd{draw}"
    ):
        centre = (disk["x"], disk["y"])
        axes.add_patch(
            Circle(centre, disk["radius"], fill=False, color=PURPLE, lw=0.6, label="n-CD disks")
        )
    (row,) = report.query(
        "SELECT ST_AsGeoJSON(space) AS space, ST_AsGeoJSON(zone) AS zone "
        f"FROM nvdd_construct_ncd{draw}"
    )
    drawing.space(axes, row["space"])
    drawing.zone(axes, row["zone"])
    drawing.user(axes, RADIUS)
    drawing.frame(axes, "n-CD, as reconstructed here")
    drawing.legend_below(figure, all_axes, 4)
    report.save_plot("other_models", figure)
