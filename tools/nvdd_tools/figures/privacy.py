"""What the audit finds, and what the models that hold cost."""

from .report import DRAWS, PUBLISHED, Report, Row, where

AUDITED = [
    ("cell", 4),
    ("cell_previous", 4),
    *((model, 5) for model in ["uniform", "keyed", *PUBLISHED, "alpha"]),
    ("II", 3),
    ("II", 4),
    ("II", 6),
]
REGIONS = ["known_radius", "likelihood", "repeat_10", "repeat_100", "gps_noise", "pairing"]


def percent(share: float) -> str:
    if share < 1e-5:
        return "0%"
    return f"{share:.0%}" if share >= 0.1 else f"{100 * share:.2g}%"


def _score(rows: list[Row], attack: str) -> str:
    row = where(rows, attack=attack)[0]
    return f"{percent(row['hit_rate'])} in {percent(row['area_share'])}"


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
            FROM nvdd_audit(%(n)s, 1, %(model)s, trials => {10 * DRAWS}, seed => 1)
            """,
                {"model": model, "n": n},
            )
        ],
    )
    lines = []
    for model, n in AUDITED:
        if model.endswith("_alpha"):  # they differ little from their plain forms
            continue
        own = where(rows, model=model, n=n)
        best = min(row["median_error"] for row in own if row["attack"] not in REGIONS[2:])
        lines.append(
            [f"`{model}`", str(n), *(_score(own, attack) for attack in REGIONS), f"{best:.2f}"]
        )
    report.table(
        "audit", ["Model", "n", *(f"`{name}`" for name in REGIONS), "Best guess, in r"], lines
    )
    report.table(
        "headline",
        ["Method", "100 queries from home", "The same with GPS noise", "Home paired with work"],
        [
            [
                label,
                *(
                    f"{percent(where(rows, model=model, n=n, attack=attack)[0][column])}{words}"
                    for attack, column, words in (
                        ("repeat_100", "area_share", " of the zone left"),
                        ("gps_noise", "area_share", ""),
                        ("pairing", "hit_rate", ""),
                    )
                ),
            ]
            for model, n, label in (
                ("cell", 4, "`nvdd_near`"),
                ("cell_previous", 4, "with `slack` and `previous`"),
                ("keyed", 5, "a key for each user"),
                ("uniform", 5, "a fresh `nvdd_conceal`"),
                ("II", 5, "the paper's Model II"),
            )
        ],
    )


def cost(report: Report) -> None:
    rows = report.measure(
        "cost",
        """
        SELECT n, avg(nvdd_concealing_cost(nvdd_conceal(p, n, 1000, seed => id))) / minimum
            AS uniform,
               avg(nvdd_concealing_cost(nvdd_conceal_keyed(p, n, 1000, 1000, key))) / minimum
                   AS keyed,
               avg(nvdd_concealing_cost(nvdd_conceal_keyed(globe, n, 1000, 1000, key))) / minimum
                   AS keyed_globe
        FROM generate_series(3, 10) AS n, users, sha256(id::text::bytea) AS key,
             CAST(ST_Point(ST_X(p) * 0.045 - 225, asind(ST_Y(p) / 4000 - 1.25)) AS geography)
                 AS globe,
             CAST(pi() * 2000 ^ 2 AS float8) AS minimum
        GROUP BY n, minimum ORDER BY n""",
    )
    report.table(
        "cost",
        ["n", *(str(row["n"]) for row in rows)],
        [
            [label, *(f"{row[name]:.2f}" for row in rows)]
            for name, label in (
                ("uniform", "`uniform`"),
                ("keyed", "keyed, plane"),
                ("keyed_globe", "keyed, globe"),
            )
        ],
    )
