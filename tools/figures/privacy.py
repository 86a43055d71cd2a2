"""What the audit finds, and what the models that hold cost."""

from .report import DRAWS, PUBLISHED, Report, Row, where

AUDITED = [
    ("cell", 5),
    ("cell_previous", 4),
    *((model, 5) for model in ["uniform", *PUBLISHED, "alpha"]),
    ("II", 3),
    ("II", 4),
    ("II", 6),
]
REGIONS = ["known_radius", "likelihood", "repeat_10", "repeat_100", "gps_noise", "pairing"]


def percent(share: float) -> str:
    if share < 1e-5:
        return "0%"
    return f"{share:.0%}" if share >= 0.1 else f"{100 * share:.2g}%"


# For each table: the attack, the column of nvdd_audit, and the heading.
MANY_QUERIES = [
    ("repeat_100", "area_share", "Zone left after 100 queries from home"),
    ("gps_noise", "area_share", "The same with GPS noise"),
    ("pairing", "hit_rate", "User recognised at work among ten"),
]
TEN_QUERIES = ("repeat_10", "area_share", "Zone left after 10 queries")


def _shares(rows: list[Row], model: str, n: int, columns: list[tuple[str, str, str]]) -> list[str]:
    own = where(rows, model=model, n=n)
    return [percent(where(own, attack=attack)[0][column]) for attack, column, _ in columns]


def _one_query(rows: list[Row], model: str, n: int) -> list[str]:
    own = where(rows, model=model, n=n)
    regions = [where(own, attack=attack)[0] for attack in REGIONS[:2]]
    best = min(row["median_error"] for row in own if row["attack"] not in REGIONS[2:])
    return [
        *(f"{percent(row['hit_rate'])} in {percent(row['area_share'])}" for row in regions),
        f"{best:.2f}",
    ]


def audit(report: Report) -> None:
    rows = report.save_csv(
        "audit",
        [
            row
            for model, n in AUDITED
            for row in report.query(
                f"""
            SELECT %(model)s AS model, %(n)s AS n, attack, round(hit_rate::numeric, 4)::float8
                AS hit_rate,
                   round(area_share::numeric, 6)::float8 AS area_share,
                   round(median_error::numeric, 6)::float8 AS median_error
            FROM nvdd_audit(%(n)s, 1, %(model)s, iota => 1, trials => {10 * DRAWS}, seed => 1)
            """,
                {"model": model, "n": n},
            )
        ],
    )
    # The alpha forms differ little from their plain ones.
    shown = [(model, n) for model, n in AUDITED if not model.endswith("_alpha")]
    report.table(
        "one_query",
        [
            "Model",
            "n",
            "`known_radius`: users found, in what share of the zone",
            "`likelihood`: the same",
            "Median error of the best guess, in units of r",
        ],
        [[f"`{model}`", str(n), *_one_query(rows, model, n)] for model, n in shown],
    )
    columns = [TEN_QUERIES, *MANY_QUERIES]
    report.table(
        "many_queries",
        ["Model", "n", *(heading for _, _, heading in columns)],
        [[f"`{model}`", str(n), *_shares(rows, model, n, columns)] for model, n in shown],
    )


def cost(report: Report) -> None:
    rows = report.measure(
        "cost",
        """
        SELECT n, avg(nvdd_concealing_cost(nvdd_conceal(p, n, 1000, 'uniform', seed => id)))
                   / minimum AS uniform,
               avg(nvdd_concealing_cost(nvdd_conceal(globe, n, 300))
                   / (ST_Area(cell) + 300 * ST_Perimeter(cell) + pi() * 300 ^ 2)) AS cell
        FROM generate_series(3, 10) AS n, users,
             CAST(ST_Point(ST_X(p) * 0.045 - 225, asind(ST_Y(p) / 4000 - 1.25)) AS geography)
                 AS globe,
             nvdd_cell(globe) AS cell,
             CAST(pi() * 2000 ^ 2 AS float8) AS minimum
        GROUP BY n, minimum ORDER BY n""",
    )
    report.table(
        "cost",
        [
            "Mean area of a space, over the least possible",
            *(f"n = {row['n']}" for row in rows),
        ],
        [
            [label, *(f"{row[name]:.2f}" for row in rows)]
            for name, label in (
                ("cell", "`cell`, for `r` = 300 m and default cells around the globe"),
                ("uniform", "`uniform`, for `iota` = `r`"),
            )
        ],
    )
