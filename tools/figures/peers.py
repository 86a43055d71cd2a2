"""nvdd beside what a PostGIS user would do instead, on real places.

Every method is set so that the smallest region holding the user 90% of the time has the area
0.9 pi iota^2.
"""

import math
from typing import NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray

from .privacy import MANY_QUERIES, percent
from .report import BLUE, DRAWS, ORANGE, Report, Row, panels

R = 20_000.0
# That of a public cell, 2^30 square metres, so that all the zones are of one size.
IOTA = math.floor(math.sqrt(2**30 / math.pi))
# As in nvdd_audit: 15 m of noise and 60 m of slack, for an iota of 500 m.
NOISE, SLACK = 0.03 * IOTA, 0.12 * IOTA
REPEATS, REPEATING_USERS, LINE_UP = 100, 200, 10
SQUARE = math.sqrt(math.pi) * IOTA
# A ring whose hole has half its radius.
DONUT = IOTA / math.sqrt(0.75)
# Planar Laplace noise moves by under x / epsilon with chance 1 - (1 + x) exp(-x).
LAPLACE_90, LAPLACE_99 = 3.88972, 6.63835
EPSILON = LAPLACE_90 / (math.sqrt(0.9) * IOTA)


class Method(NamedTuple):
    """SQL over a user `p`, their `id` and `kept` zone, and a `draw` with uniform u, v and w."""

    label: str
    sent: str
    reach: float  # the provider returns the places this near to what is sent
    possible: Optional[str]  # where the user can be, given `sent`; None if anywhere


def _moved(distance: str) -> str:
    return f"ST_Translate(p, {distance} * cos(2 * pi() * u), {distance} * sin(2 * pi() * u))"


def _disk(radius: float) -> str:
    return f"ST_Buffer(sent, {radius}, 32)"


KEY = "sha256(id::text::bytea)"
LAPLACE = _moved(f"(-ln((1 - v) * (1 - w)) / {EPSILON})")
CELL = f"nvdd_cell(p, {IOTA})"
METHODS = [
    Method("nvdd public cell", f"nvdd_cover({CELL}, {R})", 0, CELL),
    Method("nvdd cell, `slack` and `previous`", f"nvdd_cover(kept, {R})", 0, "kept"),
    Method(
        "nvdd `uniform`, n = 5",
        f"nvdd_conceal(p, 5, {R}, 'uniform', seed => id * {REPEATS} + draw)",
        0,
        f"nvdd_anonymity_zone(sent, {R})",
    ),
    Method(
        "nvdd keyed, n = 4",
        f"nvdd_conceal_keyed(p, 4, {R}, {IOTA}, {KEY})",
        0,
        f"nvdd_keyed_cell(p, {IOTA}, {KEY})",
    ),
    Method("jittered point, wider radius", _moved(f"{IOTA} * sqrt(v)"), R + IOTA, _disk(IOTA)),
    Method(
        "donut mask, wider radius",
        _moved(f"{DONUT} * sqrt(0.25 + 0.75 * v)"),
        R + DONUT,
        f"ST_Difference({_disk(DONUT)}, {_disk(DONUT / 2)})",
    ),
    Method("planar Laplace, widened for 90%", LAPLACE, R + LAPLACE_90 / EPSILON, None),
    Method("planar Laplace, widened for 99%", LAPLACE, R + LAPLACE_99 / EPSILON, None),
    Method("snapped grid cell", f"ST_Expand(ST_SnapToGrid(p, {SQUARE}), {SQUARE / 2})", R, "sent"),
]


def _set_up(report: Report) -> None:
    report.database.execute(
        f"""
        SELECT setseed(0);
        CREATE TABLE towns AS SELECT id, ST_Transform(geog::geometry, 3035) AS geom FROM places
            WHERE geog::geometry && ST_MakeEnvelope(-10, 36, 30, 60, 4326) ORDER BY id;
        CREATE INDEX ON towns USING gist (geom);
        CREATE TABLE residents AS
            SELECT row_number() OVER () AS id,
                   ST_Translate(geom, 1e4 * (random() - 0.5), 1e4 * (random() - 0.5)) AS p
            FROM (SELECT geom FROM towns ORDER BY md5(id::text) LIMIT {DRAWS}) AS chosen;
        CREATE TABLE tries AS
            SELECT id, p AS home, draw, random() AS u, random() AS v, random() AS w,
                   {NOISE} * sqrt(-2 * ln(1 - random())) AS noise, 2 * pi() * random() AS turn
            FROM residents, generate_series(1, {REPEATS}) AS draw;
        CREATE FUNCTION next_zone(previous geometry, p geometry) RETURNS geometry
            RETURN nvdd_cell(p, {IOTA}, {SLACK}, previous);
        CREATE AGGREGATE last_zone(geometry) (sfunc = next_zone, stype = geometry);
        CREATE TABLE draws AS SELECT *, home AS p, next_zone(NULL, home) AS kept FROM tries;
        CREATE TABLE fixes AS SELECT *, last_zone(p) OVER (PARTITION BY id ORDER BY draw) AS kept
            FROM tries, ST_Translate(home, noise * cos(turn), noise * sin(turn)) AS p;
        CREATE TABLE commutes AS SELECT tries.*, p, next_zone(NULL, p) AS kept
            FROM tries, CAST((draw - 1) * 3e5 AS float8) AS far,
                 ST_Translate(home, far * cos(turn), far * sin(turn)) AS p
            WHERE draw <= 2;
        CREATE FUNCTION meet(a geometry, b geometry) RETURNS geometry STRICT
            RETURN ST_Intersection(a, b);
        CREATE AGGREGATE common_part(geometry) (sfunc = meet, stype = geometry);
        ANALYZE towns, draws"""
    )


def _geometric_medians(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The likeliest origin of each row of Laplace draws, by Weiszfeld's iteration."""
    guess = points.mean(axis=1, keepdims=True)
    for _ in range(100):
        weights = 1 / np.maximum(np.linalg.norm(points - guess, axis=2, keepdims=True), 1e-6)
        guess = (weights * points).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return np.asarray(guess[:, 0])


def _left_after_repeats(report: Report, method: Method, table: str, allowance: float) -> float:
    """The area of the 90% region after all repeats, over that after one query."""
    source = f"{table}, LATERAL (SELECT {method.sent} AS sent OFFSET 0) AS s"
    if method.possible:
        return float(
            report.query(
                f"""
            SELECT avg(share) AS share FROM (
                SELECT ST_Area(common_part(zone ORDER BY draw))
                       / ST_Area((array_agg(zone ORDER BY draw))[1]) AS share
                FROM {source}, ST_Buffer({method.possible}, {allowance}, 'join=mitre') AS zone
                WHERE id <= {REPEATING_USERS} GROUP BY id) AS users"""
            )[0]["share"]
        )
    offsets = report.database.execute(
        f"SELECT ST_X(sent) - ST_X(home), ST_Y(sent) - ST_Y(home) FROM {source} ORDER BY id, draw"
    ).fetchall()
    errors = np.linalg.norm(_geometric_medians(np.reshape(offsets, (-1, REPEATS, 2))), axis=1)
    return float(np.quantile(errors, 0.9) ** 2 / (0.9 * IOTA**2))


def _paired(report: Report, method: Method) -> float:
    """How often the query from work that is turned most like one from home is the same user's."""
    return float(
        report.query(
            f"""
        WITH seen AS MATERIALIZED (
            SELECT id, draw, (ST_NPoints(sent) - 1) * coalesce(
                ST_Azimuth(ST_PointN(ring, 1), ST_PointN(ring, 2)), 0) AS bearing
            FROM commutes, {method.sent} AS sent, ST_ExteriorRing(sent) AS ring)
        SELECT avg((picked = id)::int) AS share FROM seen AS home, LATERAL (
            SELECT work.id AS picked FROM seen AS work
            WHERE work.draw = 2 AND (work.id - 1) / {LINE_UP} = (home.id - 1) / {LINE_UP}
            ORDER BY cos(work.bearing - home.bearing) DESC, work.id LIMIT 1) AS best
        WHERE draw = 1"""
        )[0]["share"]
    )


def _score(report: Report, method: Method) -> Row:
    row = report.query(
        f"""
        SELECT avg(ST_Area(ST_Buffer(sent, {method.reach}, 64))) / (pi() * {R + IOTA} ^ 2) AS area,
               avg(fetched)::float8 AS fetched, avg(wanted)::float8 AS wanted,
               (sum(lost) / sum(wanted))::float8 AS lost
        FROM draws, {method.sent} AS sent,
             LATERAL (SELECT count(*) AS fetched
                 FROM towns WHERE ST_DWithin(geom, sent, {method.reach})) AS a,
             LATERAL (SELECT count(*) AS wanted,
                             count(*) FILTER (WHERE NOT ST_DWithin(geom, sent, {method.reach}))
                                 AS lost
                      FROM towns WHERE ST_DWithin(geom, p, {R})) AS b
        WHERE draw <= 5"""
    )[0]
    return {
        "method": method.label.replace("`", ""),
        **row,
        "left": _left_after_repeats(report, method, "draws", 0),
        "left_with_noise": _left_after_repeats(report, method, "fixes", 4 * NOISE),
        "paired": _paired(report, method),
    }


def compare(report: Report) -> None:
    _set_up(report)
    rows = report.save_csv("peers", [_score(report, method) for method in METHODS])
    report.table(
        "peers",
        [
            "Method",
            "Area asked for, over the least possible",
            f"Rows fetched, for {rows[0]['wanted']:.1f} in the answer",
            "Results lost",
            *(heading for _, _, heading in MANY_QUERIES),
        ],
        [
            [
                method.label,
                f"{row['area']:.2f}",
                f"{row['fetched']:.1f}",
                percent(row["lost"]),
                *(percent(row[name]) for name in ("left", "left_with_noise", "paired")),
            ]
            for method, row in zip(METHODS, rows)
        ],
    )

    figure, axes = panels(1, 4)
    labels = [row["method"] for row in rows]
    colours = [BLUE if label.startswith("nvdd") else ORANGE for label in labels]
    for panel, name, title in zip(
        axes,
        ("fetched", "lost", "left_with_noise", "paired"),
        (
            "Rows fetched\n(less is better)",
            "Results lost\n(less is better)",
            "Zone left after 100 noisy queries\n(more is better)",
            "User recognised at work\n(less is better; 10% is chance)",
        ),
    ):
        values = [row[name] for row in rows]
        bars = panel.barh(labels, values, color=colours)
        panel.bar_label(
            bars, [f"{v:.1f}" if name == "fetched" else percent(v) for v in values], padding=2
        )
        panel.set(title=title, xticks=[], xlim=(0, 1.2 * max(values)))
        panel.tick_params(labelleft=panel is axes[0], left=False)
        panel.spines["bottom"].set_visible(False)
        panel.invert_yaxis()
    report.save_plot("peers", figure)
