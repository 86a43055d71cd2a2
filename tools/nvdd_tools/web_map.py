"""`make map`: one page with the client, the places and their crowd cells inside it."""

import argparse
import json
import re
import sys
from pathlib import Path
from typing import Any, Optional

import psycopg

from .csv_places import CsvError, read_csv
from .places import (
    BRUSSELS,
    GEONAMES_CREDIT,
    build_crowd,
    central_place,
    fitting_radius,
    load_places,
    read_geonames,
)
from .server import PROJECT, CommandError, Sandbox, one

BUILD = PROJECT / "build"
GEONAMES_CROWD = 500_000


def world_of(csv: Optional[Path], encoding: Optional[str], crowd: Optional[int]) -> dict[str, Any]:
    places = read_csv(csv, encoding, counts=crowd is not None) if csv else read_geonames()
    # Without counts, each of a file's places is one.
    crowd = crowd or (min(20, len(places)) if csv else GEONAMES_CROWD)
    start = central_place(places) if csv else BRUSSELS
    with Sandbox() as sandbox:
        database = sandbox.nvdd_server("map").create_database("map", "nvdd")
        load_places(database, places)
        build_crowd(database, places, crowd)
        radius = fitting_radius(database, *start)
        cells = one(
            database,
            "SELECT json_agg(json_build_object('geometry', ST_AsGeoJSON(cell, 6)::json)) "
            "FROM crowd",
        )
    return {
        # The largest first, since they are the first to get a label.
        "places": [[p.lon, p.lat, p.name] for p in sorted(places, key=lambda p: -p.people)],
        "credit": csv.name if csv else GEONAMES_CREDIT,
        "start": start,
        "radius": radius,
        "crowd": crowd,
        "cells": cells,
    }


def page_of(world: dict[str, Any]) -> str:
    licences = "\n\n".join(
        (PROJECT / "node_modules" / name).read_text("utf-8")
        for name in (
            "leaflet/LICENSE",
            "geographiclib-geodesic/LICENSE.txt",
            "@noble/hashes/LICENSE",
            "@noble/ciphers/LICENSE",
        )
    )
    parts = {
        "style": (BUILD / "map" / "style.css").read_text("utf-8"),
        "script": (BUILD / "map" / "main.js").read_text("utf-8") + f"/*\n{licences}*/",
        # No name may end the element that holds it.
        "data": json.dumps(world, ensure_ascii=False, separators=(",", ":")).replace(
            "<", r"\u003c"
        ),
    }
    template = (PROJECT / "src" / "web" / "map" / "index.html").read_text("utf-8")
    return re.sub("@(style|script|data)@", lambda found: parts[found[1]], template)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="make map", usage="make map [CSV=file [ENCODING=cp1252]] [CROWD=people] [OUT=file]"
    )
    parser.add_argument("--csv", type=lambda path: Path(path).expanduser())
    parser.add_argument("--encoding")
    parser.add_argument("--crowd", type=int)
    parser.add_argument(
        "--out", type=lambda path: Path(path).expanduser(), default="build/map.html"
    )
    arguments = parser.parse_args()
    try:
        world = world_of(arguments.csv, arguments.encoding, arguments.crowd)
        arguments.out.write_text(page_of(world), "utf-8")
    except (CommandError, CsvError, OSError, psycopg.DataError) as error:
        sys.exit(f"map: {error}")
    print(f"Open {arguments.out} in a browser.")


if __name__ == "__main__":
    main()
