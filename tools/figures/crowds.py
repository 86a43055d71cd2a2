"""How many people a zone hides, on Europe's towns and their populations."""

import math
from typing import Any

from matplotlib.patches import Rectangle

from harness.places import Place, build_crowd, transformed

from .report import BLUE, RED, Report, Row, panels

K, IOTA, R = 250_000, 18_000, 5000
# A ring of the public cell's area, whose hole has half its radius.
DONUT = math.sqrt(2**30 / 0.75 / math.pi)
ZONES = {
    f"public cell, iota = {IOTA // 1000} km": f"nvdd_cell(geom, {IOTA})",
    "donut mask of that area": f"""(
        SELECT ST_Difference(ST_Buffer(sent, {DONUT}, 32), ST_Buffer(sent, {DONUT / 2}, 32))
        FROM sqrt(0.251 + 0.748 * u) AS far,
             ST_Translate(geom, {DONUT} * far * cos(turn), {DONUT} * far * sin(turn)) AS sent)""",
    f"public cell, iota = {4 * IOTA // 1000} km": f"nvdd_cell(geom, {4 * IOTA})",
    f"crowd cell, k = {K:,}": "nvdd_cell_in(geom, 'crowd')",
}
VIEW = (3_740_000, 2_880_000, 4_180_000, 3_300_000)  # the Low Countries, in EPSG:3035


def _score(report: Report, label: str, zone: str) -> Row:
    space = (
        f"ST_Buffer(ST_ConvexHull(zone), {R}, 32)" if "donut" in label else f"nvdd_cover(zone, {R})"
    )
    return report.query(
        f"""
        WITH towns AS MATERIALIZED (SELECT people, {zone} AS zone FROM residents_of_towns),
        held AS (
            SELECT people, ST_Area({space}) AS cost,
                   (SELECT sum(people) FROM census WHERE ST_Intersects(zone, geom)) AS crowd
            FROM towns),
        ranked AS (
            SELECT *, sum(people) OVER (ORDER BY crowd) / sum(people) OVER () AS rank FROM held)
        SELECT %(label)s AS zone, min(crowd) AS least,
               min(crowd) FILTER (WHERE rank >= 0.5) AS median,
               sum(people) FILTER (WHERE crowd < {K}) / sum(people) AS under_k,
               sum(people * cost) / sum(people) / 1e6 AS cost
        FROM ranked""",
        {"label": label},
    )[0]


def _draw(report: Report, axes: Any, title: str, zone: str) -> None:
    for cell in report.query(
        f"""
        SELECT ST_XMin(zone) AS x, ST_YMin(zone) AS y, ST_XMax(zone) - ST_XMin(zone) AS width,
               ST_YMax(zone) - ST_YMin(zone) AS height, sum(people) AS people
        FROM census, {zone} AS zone GROUP BY zone ORDER BY 1, 2"""
    ):
        colour = BLUE if cell["people"] >= K else RED
        corner, size = (cell["x"], cell["y"]), (cell["width"], cell["height"])
        axes.add_patch(Rectangle(corner, *size, facecolor=colour + "30", edgecolor=colour, lw=0.6))
    towns = report.query("SELECT ST_X(geom) AS x, ST_Y(geom) AS y, people FROM census")
    x, y, people = ([town[name] for town in towns] for name in ("x", "y", "people"))
    axes.scatter(x, y, [count / 12000 for count in people], "black", linewidths=0)
    # A hidden axis still has its label "1e6", which would push a long title out of the picture.
    axes.set(title=title, aspect="equal", xlim=VIEW[::2], ylim=VIEW[1::2], xticks=[], yticks=[])
    axes.axis("off")


def compare(report: Report, places: list[Place]) -> None:
    europe = [p for p in places if -10 < p.lon < 30 and 36 < p.lat < 60 and p.people > 0]
    build_crowd(report.database, transformed(report.database, europe, 4326, 3035), K, 3035)
    report.database.execute(
        """
        SELECT setseed(0); CREATE INDEX ON census USING gist (geom); ANALYZE census;
        CREATE TABLE residents_of_towns AS
            SELECT *, random() AS u, 2 * pi() * random() AS turn FROM census"""
    )
    rows = report.save_csv("crowds", [_score(report, *entry) for entry in ZONES.items()])
    report.table(
        "crowds",
        [
            "Zone",
            "People in the emptiest zone",
            "People in the median resident's zone",
            f"Residents whose zone has under {K:,} people",
            "Mean area asked for, km²",
        ],
        [
            [
                row["zone"],
                f"{row['least']:,.0f}",
                f"{row['median']:,.0f}",
                f"{row['under_k'] or 0:.0%}",
                f"{row['cost']:,.0f}",
            ]
            for row in rows
        ],
    )
    figure, all_axes = panels(1, 2, height=3.7)
    public, *_, crowd = ZONES.values()
    _draw(report, all_axes[0], f"Public cells: orange ones hold under {K:,}", public)
    _draw(report, all_axes[1], f"Crowd cells of at least {K:,}", crowd)
    report.save_plot("crowds", figure)
