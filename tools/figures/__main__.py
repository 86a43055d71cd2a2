import argparse
import time
from pathlib import Path
from typing import Callable

from harness.places import load_places, read_geonames
from harness.server import PROJECT, Sandbox

from . import crowds, paper, peers, pins, privacy, routes, shapes, tracks, tutorial
from .report import Report


def main() -> None:
    parser = argparse.ArgumentParser(prog="make figures", usage="[OUT=directory] [ONLY=word]")
    parser.add_argument("--out", type=Path, help="write here, and leave the docs as they are")
    parser.add_argument("--only", default="", help="run only the steps whose names have this word")
    options = parser.parse_args()
    out = options.out
    directory = out or PROJECT / "docs" / "figures"
    directory.mkdir(parents=True, exist_ok=True)
    start = time.monotonic()
    places = read_geonames()
    with Sandbox() as sandbox:
        # One process sums in one order, so the figures repeat to the last digit.
        server = sandbox.nvdd_server(
            "figures", max_parallel_workers_per_gather="0", work_mem="256MB"
        )
        report = Report(server.create_database("figures", "nvdd"), directory)
        load_places(report.database, places)
        paper.create_users(report)
        steps: dict[str, Callable[[Report], None]] = {
            "the tutorial": lambda report: tutorial.pictures(report, server),
            "how a model is built": shapes.construction,
            "the paper's six models": shapes.six_models,
            "the other models": shapes.other_models,
            "areas against r, n and kappa": paper.areas,
            "centroid attacks": paper.centroids,
            "edge distances": paper.edge_distances,
            "n-CD and traffic": paper.baseline,
            "the audit": privacy.audit,
            "the cost of a space": privacy.cost,
            "other ways to hide a point": peers.compare,
            "how far a pin moves": pins.distances,
            "people near me": pins.people_near,
            "homes behind tracks": tracks.attack,
            "what the cells of routes tell": routes.attack,
            "people in a zone": lambda report: crowds.compare(report, places),
        }
        steps = {name: step for name, step in steps.items() if options.only in name}
        for number, (name, step) in enumerate(steps.items(), start=1):
            print(
                f"[{number:2}/{len(steps)}] {time.monotonic() - start:3.0f} s  {name}", flush=True
            )
            step(report)
    if out is None:
        report.refresh_docs()
    print(f"Done in {time.monotonic() - start:.0f} s: {directory}")


main()
