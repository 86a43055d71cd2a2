"""How many rows a search for the k nearest fetches, counted from a real provider's log."""

import re
import statistics

from ..places import Place
from ..provider import DATABASE, serve_remotely
from ..server import Sandbox, Server, one
from .report import Report, Row, where

USERS = 200
IOTAS, KS = (1000, 10_000, 50_000), (1, 5, 50)
CALLS = {
    "nvdd_near": "k => {k}, iota => {iota}",
    "nvdd_nearest": "{k}, {iota}, key => sha256(%(id)s::text::bytea)",
}


def _fetched(report: Report, provider: Server, call: str, iota: int, k: int) -> Row:
    counts, rounds = [], []
    with provider.connect(DATABASE) as holder:
        for town in report.query(
            f"SELECT id, geog FROM places ORDER BY md5(id::text) LIMIT {USERS}"
        ):
            offset = provider.log.stat().st_size
            report.query(
                f"SELECT FROM {call}(NULL::remote.places, ST_Project(%(geog)s::geography, 3000, "
                f"%(id)s), {CALLS[call].format(k=k, iota=iota)})",
                town,
            )
            sent = re.findall(r"^\s+(SELECT .*)", provider.log_since(offset), re.MULTILINE)
            counts.append(sum(one(holder, f"SELECT count(*) FROM ({line}) AS s") for line in sent))
            rounds.append(len(sent))
    return {
        "call": call,
        "iota": iota,
        "k": k,
        "median": statistics.median(counts),
        "mean": statistics.fmean(counts),
        "statements": statistics.fmean(rounds),
    }


def rows_fetched(report: Report, sandbox: Sandbox, places: list[Place]) -> None:
    provider = serve_remotely(sandbox, report.database, places)
    rows = []
    for iota in IOTAS:
        for k in KS:
            rows += [_fetched(report, provider, call, iota, k) for call in CALLS]
    report.save_csv("nearest", rows)
    report.table(
        "nearest",
        [
            "Search",
            "`iota`",
            *(f"Rows fetched for k = {k}" for k in KS),
            "Statements sent",
        ],
        [
            [
                f"`{call}`",
                f"{iota // 1000} km",
                *(f"{row['median']:.0f} ({row['mean']:.1f})" for row in own),
                f"{statistics.fmean(row['statements'] for row in own):.2f}",
            ]
            for call in CALLS
            for iota in IOTAS
            for own in [where(rows, call=call, iota=iota)]
        ],
    )
