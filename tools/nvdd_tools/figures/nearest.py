"""How many rows nvdd_nearest fetches, counted from a real provider's log."""

import statistics

from ..places import Place
from ..provider import DATABASE, serve_remotely
from ..server import Sandbox, one
from .report import Report, where

USERS = 200
IOTAS, KS = (1000, 10_000, 50_000), (1, 5, 50)


def rows_fetched(report: Report, sandbox: Sandbox, places: list[Place]) -> None:
    provider = serve_remotely(sandbox, report.database, places)
    holder = provider.connect(DATABASE)
    rows = []
    for iota in IOTAS:
        for k in KS:
            offset = provider.log.stat().st_size
            report.database.execute(
                f"""
                SELECT
                FROM (SELECT id, geog FROM places ORDER BY md5(id::text) LIMIT {USERS}) AS town,
                     nvdd_nearest(NULL::remote.places, ST_Project(town.geog, 3000, town.id),
                                  {k}, {iota}, key => sha256(town.id::text::bytea))"""
            )
            counts = [
                one(holder, f"SELECT count(*) FROM ({line}) AS second_round")
                for line in provider.log_since(offset).splitlines()
                if "st_dwithin" in line
            ]
            rows.append(
                {
                    "iota": iota,
                    "k": k,
                    "median": statistics.median(counts),
                    "mean": statistics.fmean(counts),
                }
            )
    report.save_csv("nearest", rows)
    report.table(
        "nearest",
        ["iota", *(f"k = {k}" for k in KS)],
        [
            [
                f"{iota // 1000} km",
                *(f"{row['median']:.0f} ({row['mean']:.1f})" for row in where(rows, iota=iota)),
            ]
            for iota in IOTAS
        ],
    )
