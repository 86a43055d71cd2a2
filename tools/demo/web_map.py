"""`make map`: one page with the client, the places and their crowd cells inside it."""

import argparse
import json
import re
import sys
from typing import Any

import psycopg

from harness.places import BRUSSELS, GEONAMES_CREDIT, Place
from harness.places import build_crowd, central_place, fitting_radius
from harness.server import PROJECT, CommandError, Sandbox, one

from .csv_places import CsvError
from .inputs import add_input_options, check_inputs, load, path_of

BUILD = PROJECT / "build"
GEONAMES_CROWD = 500_000
# The edges of a projected cell are curves in degrees, so they get more vertices.
CELLS = """
    SELECT json_agg(json_build_object('geometry', ST_AsGeoJSON(in_degrees, 7)::json))
    FROM crowd, LATERAL (
        SELECT CASE WHEN ST_SRID(cell) = 4326 THEN cell
                    ELSE ST_Transform(ST_Segmentize(cell, ST_Perimeter(cell) / 64), 4326) END
    ) AS converted (in_degrees)"""


def usual_crowd(places: list[Place]) -> float:
    """As many as 20 of the places have. Without counts, each place is one."""
    total = sum(place.people for place in places)
    return min(total, float(f"{20 * total / len(places):.1g}"))


def world_of(ask: dict[str, Any]) -> dict[str, Any]:
    csv, crowd = ask["csv"], ask["crowd"]
    with Sandbox() as sandbox:
        database = sandbox.nvdd_server("map").create_database("map", "nvdd")
        places, counts = load(database, ask, may_count=True)
        has_people = crowd is not None or any(place.people != 1 for place in places)
        if crowd is None:
            crowd = usual_crowd(places) if csv else GEONAMES_CROWD
            build_crowd(database, places, crowd)
        own = places if csv else counts
        start = central_place(own) if own else BRUSSELS
        radius = fitting_radius(database, *start)
        cells = one(database, CELLS)
    return {
        # The largest first, since they are the first to get a label.
        "places": [[p.lon, p.lat, p.name] for p in sorted(places, key=lambda p: -p.people)],
        "credit": (csv.name if csv else GEONAMES_CREDIT)
        + (f" · People: {ask['counts'].name}" if counts else ""),
        "start": start,
        "radius": radius,
        "crowd": crowd,
        "counted": "people" if has_people else "places",
        "cells": cells,
    }


def page_of(world: dict[str, Any]) -> str:
    licences = "\n\n".join(
        (PROJECT / "node_modules" / name).read_text("utf-8")
        for name in (
            "leaflet/LICENSE",
            "geographiclib-geodesic/LICENSE.txt",
            "world-atlas/LICENSE",
            "topojson-client/LICENSE",
            "fflate/LICENSE",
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
    template = (PROJECT / "src" / "examples" / "map" / "index.html").read_text("utf-8")
    return re.sub("@(style|script|data)@", lambda found: parts[found[1]], template)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="make map",
        usage="make map [CSV=file [ENCODING=cp1252]] [CROWD=people [COUNTS=file]] [SRID=3879] "
        "[OUT=file]",
    )
    add_input_options(parser)
    parser.add_argument("--out", type=path_of, default="build/map.html")
    arguments = parser.parse_args()
    check_inputs(parser, arguments, "out")
    try:
        world = world_of(vars(arguments))
        arguments.out.write_text(page_of(world), "utf-8")
    except (CommandError, CsvError, OSError) as error:
        sys.exit(f"map: {error}")
    except (psycopg.DataError, psycopg.InternalError) as error:
        sys.exit(f"map: {error.diag.message_primary}. {error.diag.message_hint or ''}")
    print(f"Open {arguments.out} in a browser.")


if __name__ == "__main__":
    main()
