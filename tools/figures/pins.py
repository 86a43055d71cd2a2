"""How far nvdd_mask moves a pin from the home that it stands for, and what that costs."""

from harness.places import load_places, residents

from .report import DRAWS, Report


def distances(report: Report) -> None:
    rows = report.measure(
        "pins",
        f"""
        SELECT iota, percentile_cont(0.05) WITHIN GROUP (ORDER BY moved) AS near,
               percentile_cont(0.5) WITHIN GROUP (ORDER BY moved) AS median,
               percentile_cont(0.95) WITHIN GROUP (ORDER BY moved) AS far
        FROM unnest('{{100,500,2000}}'::int[]) AS iota,
             (SELECT id, geog FROM places ORDER BY md5(id::text) LIMIT {10 * DRAWS}) AS homes,
             ST_Distance(geog, nvdd_mask(nvdd_cell(geog, iota, slack => 60), id::text)) AS moved
        GROUP BY iota ORDER BY iota""",
    )
    report.table(
        "pins",
        [
            "`iota`",
            "Median distance from home to pin",
            "1 pin in 20 is nearer than",
            "1 pin in 20 is farther than",
        ],
        [[f"{row[name]:,.0f} m" for name in ("iota", "median", "near", "far")] for row in rows],
    )


def people_near(report: Report) -> None:
    count = 20_000
    region, members = residents(report.database, count, seed=1)
    load_places(report.database, members, "members")
    rows = []
    for iota in (100, 500, 2000):
        report.database.execute(
            f"""CREATE TABLE pinned AS
                    SELECT id, geog AS home,
                           nvdd_mask(nvdd_cell(geog::geometry, {iota}, slack => 60), id::text)
                               ::geography AS pin
                    FROM members;
                CREATE INDEX ON pinned USING gist (pin); ANALYZE pinned"""
        )
        rows += report.query(
            f"""
            SELECT {iota} AS iota, avg(shown.shared)::float8 AS shared,
                   avg(shown.metres) AS shown_metres, avg(truth.metres) AS nearest_metres
            FROM members AS asker,
                 LATERAL (SELECT array_agg(id) AS ids, avg(metres) AS metres FROM (
                              SELECT id, ST_Distance(geog, asker.geog) AS metres FROM members
                              WHERE id <> asker.id ORDER BY geog <-> asker.geog LIMIT 10) AS ten
                         ) AS truth,
                 LATERAL (SELECT count(*) FILTER (WHERE id = ANY (truth.ids)) AS shared,
                                 avg(ST_Distance(home, asker.geog)) AS metres FROM (
                              SELECT id, home FROM pinned
                              WHERE id <> asker.id ORDER BY pin <-> asker.geog LIMIT 10) AS ten
                         ) AS shown
            WHERE asker.id <= 500"""
        )
        report.database.execute("DROP TABLE pinned")
    report.table(
        "people_near",
        [
            f"`iota`, for {count:,} members in {region}",
            "Of the ten nearest pins, those of the ten nearest people",
            "Distance to the homes behind those pins",
            "Distance to the ten nearest homes",
        ],
        [
            [f"{row['iota']:,} m", f"{row['shared']:.1f}"]
            + [f"{row[name]:,.0f} m" for name in ("shown_metres", "nearest_metres")]
            for row in report.save_csv("people_near", rows)
        ],
    )
