"""The paper's evaluation, at its settings: users in a 10 km square, 1,000 draws a point."""

from .report import BLUE, DRAWS, PUBLISHED, Report, panels, plot_lines, where

MEANS = "avg(nvdd_concealing_cost(s)) AS cost, avg(nvdd_privacy_level(s)) AS privacy"
EACH_MODEL = "unnest(%(models)s::text[]) WITH ORDINALITY AS m (model, rank)"
PLACES_PER_KM2 = 100


def create_users(report: Report) -> None:
    """Each is 1 km from the square's sides, so the largest disk stays inside."""
    report.database.execute(
        f"""
        SELECT setseed(0);
        CREATE TABLE users AS
        SELECT id, ST_Point(1000 + 8000 * random(), 1000 + 8000 * random()) AS p
        FROM generate_series(1, {DRAWS}) AS id"""
    )


def areas(report: Report) -> None:
    by_r = report.measure(
        "areas_by_r",
        f"""
        SELECT n, r, {MEANS}
        FROM generate_series(3, 9, 2) AS n, generate_series(100, 1000, 100) AS r, users,
             nvdd_conceal(p, n, r, 'I', seed => id + {DRAWS} * r) AS s
        GROUP BY n, r ORDER BY n, r""",
    )
    by_n = report.measure(
        "areas_by_n",
        f"""
        SELECT model, n, {MEANS}, avg((nvdd_privacy_level(s) < pi())::int)::float8 AS under_iota
        FROM {EACH_MODEL}, generate_series(3, 10) AS n, users,
             nvdd_conceal(p, n, 1, model, seed => id) AS s
        GROUP BY rank, model, n ORDER BY rank, n""",
        {"models": PUBLISHED},
    )
    by_kappa = report.measure(
        "areas_by_kappa",
        f"""
        SELECT model, kappa::float8, {MEANS}
        FROM {EACH_MODEL}, generate_series(0, 0.1, 0.02) AS kappa, users,
             nvdd_conceal(p, 7, 1, model, kappa => kappa, seed => id) AS s
        GROUP BY rank, model, kappa ORDER BY rank, kappa""",
        {"models": PUBLISHED[3:]},
    )

    figure, axes = panels(2, 3)
    for row, (y, symbol) in enumerate([("cost", "Cost Ψ"), ("privacy", "Privacy Γ")]):
        left, middle, right = axes[3 * row : 3 * row + 3]
        plot_lines(left, [{**point, y: point[y] / 1e6} for point in by_r], "r", y, "n")
        left.set(title=f"{symbol} against r (Model I)", xlabel="r (m)", ylabel="km²")
        plot_lines(middle, by_n, "n", y, "model")
        middle.set(title=f"{symbol} against n (r = 1, kappa = 0.1)", ylim=0)
        plot_lines(right, by_kappa, "kappa", y, "model")
        right.set(title=f"{symbol} against kappa (r = 1, n = 7)")
        right.set_ylim(0, 1.15 * max(point[y] for point in by_kappa))
    for top in axes[:3]:
        top.legend()
    report.save_plot("areas", figure)
    report.table(
        "areas",
        ["Mean area, in units of r²", *(f"n = {n}" for n in range(3, 11))],
        [
            *(
                [
                    f"Model {model}: {what}",
                    *(f"{row[y]:.3g}" for row in where(by_n, model=model)),
                ]
                for model in PUBLISHED[:3]
                for y, what in (
                    ("cost", "cost Ψ"),
                    ("privacy", "privacy level Γ"),
                )
            ),
            [
                "Model II: draws with Γ under π·iota²",
                *(f"{row['under_iota']:.0%}" for row in where(by_n, model="II")),
            ],
        ],
    )


def centroids(report: Report) -> None:
    scatter = report.measure(
        "centroid_scatter",
        """
        SELECT n, ST_X(c) - ST_X(p) AS x, ST_Y(c) - ST_Y(p) AS y
        FROM (VALUES (5), (8)) AS sides (n), users,
             ST_Centroid((nvdd_construct(p, n, 1, 'II', seed => id)).voronoi) AS c
        ORDER BY n, id""",
    )
    by_n = report.measure(
        "centroids_by_n",
        f"""
        SELECT model, n, avg(ST_Distance(a, p)) AS distance,
               100 * avg((ST_Distance(p, ST_Centroid(ST_Collect(a, b)))
                   <= ST_Distance(a, b) / 2)::int)::float8
                   AS percent_in_circle
        FROM {EACH_MODEL}, generate_series(3, 10) AS n, users,
             nvdd_construct(p, n, 1, model, seed => id), ST_Centroid(space) AS a, ST_Centroid(zone)
                 AS b
        GROUP BY rank, model, n ORDER BY rank, n""",
        {"models": PUBLISHED},
    )

    figure, axes = panels(2, 2)
    for panel, n in zip(axes, (5, 8)):
        points = where(scatter, n=n)
        panel.scatter([row["x"] for row in points], [row["y"] for row in points], s=3, color=BLUE)
        panel.plot(0, 0, "ko")
        panel.set(title=f"Voronoi centroids about the user, n = {n}", aspect="equal")
    plot_lines(axes[2], by_n, "n", "distance", "model")
    axes[2].set(title="Mean distance, space's centroid to user", ylabel="in units of r", ylim=0)
    axes[2].legend()
    circle = [row for row in by_n if row["n"] >= 5]
    plot_lines(axes[3], circle, "n", "percent_in_circle", "model")
    axes[3].axhline(23, color="black", linestyle=":")
    axes[3].text(5, 21.3, "the paper's bound")
    axes[3].set(title="User in the two-centroid circle", ylabel="%", ylim=(0, 25))
    report.save_plot("centroids", figure)


def edge_distances(report: Report) -> None:
    rows = report.measure(
        "edge_distances",
        """
        SELECT floor(ST_Distance(edge.geom, p) * 20 + 0.5) / 20 AS distance, count(*) AS edges
        FROM users, nvdd_construct(p, 5, 1, 'I', seed => id), ST_DumpSegments(voronoi) AS edge
        GROUP BY 1 ORDER BY 1""",
    )
    figure, (axes,) = panels(1, 1)
    axes.bar([row["distance"] for row in rows], [row["edges"] for row in rows], 0.045, color=BLUE)
    axes.set(
        title="Voronoi edges of Model I, n = 5", xlabel="distance from the user", ylabel="edges"
    )
    report.save_plot("edge_distances", figure)


def baseline(report: Report) -> None:
    rows = report.measure(
        "baseline",
        f"""
        SELECT model, n, avg(cost) / 1e6 AS cost, avg(privacy) / 1e6 AS privacy,
               avg(cost) / avg(privacy) AS ratio,
               nvdd_upstream_bytes(n, CASE model WHEN 'n-CD' THEN 'ncd' ELSE 'vdd' END) AS upstream,
               avg(nvdd_downstream_bytes(round(cost / 1e6 * {PLACES_PER_KM2})::bigint))::float8
                   AS downstream
        FROM generate_series(3, 10) AS n, users, LATERAL (
            SELECT model, rank, nvdd_concealing_cost(s) AS cost, nvdd_privacy_level(s) AS privacy
            FROM {EACH_MODEL}, nvdd_conceal(p, n, 1000, model, kappa => 0.02, seed => id) AS s
            UNION ALL
            SELECT 'n-CD', 9, ST_Area(space), ST_Area(zone)
                FROM nvdd_construct_ncd(p, n, 1000, id)) AS d
        GROUP BY rank, model, n ORDER BY rank, n""",
        {"models": PUBLISHED[:3]},
    )

    figure, axes = panels(1, 3)
    for panel, y, title in zip(axes, ("cost", "privacy", "ratio"), ("Ψ (km²)", "Γ (km²)", "Ψ / Γ")):
        plot_lines(panel, rows, "n", y, "model")
        panel.set(title=title, yscale="linear" if y == "cost" else "log")
    axes[0].set_ylim(0)
    axes[0].legend()
    report.save_plot("baseline", figure)

    figure, axes = panels(1, 2)
    plot_lines(
        axes[0], where(rows, model="I") + where(rows, model="n-CD"), "n", "upstream", "model"
    )
    axes[0].set(title="Upstream bytes", ylim=0)
    axes[0].legend(["every n-VDD model", "n-CD"])
    plot_lines(axes[1], rows, "n", "downstream", "model")
    axes[1].set(title=f"Downstream bytes, {PLACES_PER_KM2} places a km²", ylim=0)
    axes[1].legend()
    report.save_plot("traffic", figure)
