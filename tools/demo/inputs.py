"""The files that `make demo` and `make map` read: places, and counts of people."""

import argparse
from pathlib import Path
from typing import Any

import psycopg

from harness.places import Place, build_crowd, load_places, read_geonames, transformed
from harness.server import Connection, one

from .csv_places import CsvError, read_csv


def path_of(text: str) -> Path:
    return Path(text).expanduser()


def add_input_options(parser: argparse.ArgumentParser) -> None:
    for name in ("--csv", "--counts"):
        parser.add_argument(name, type=path_of)
    parser.add_argument("--encoding")
    parser.add_argument("--crowd", type=float)
    parser.add_argument("--srid", type=int)


def check_inputs(parser: argparse.ArgumentParser, given: argparse.Namespace, output: str) -> None:
    """`output` names the option that has the file to write."""
    if given.crowd is not None and not given.crowd > 0:
        parser.error("CROWD must be above zero")
    if given.counts and not given.crowd:
        parser.error("COUNTS needs CROWD")
    if given.srid and not (given.counts or given.csv):
        parser.error("SRID is that of COUNTS, or else of CSV")
    written = getattr(given, output)
    for name, read in (("CSV", given.csv), ("COUNTS", given.counts)):
        if read and read.exists() and written.exists() and written.samefile(read):
            parser.error(f"{output.upper()} is the file of {name}, and would overwrite it")


def in_degrees(database: Connection, places: list[Place], srid: int) -> list[Place]:
    if srid == 4326:
        return places  # read_csv has checked their range.
    is_projected = one(
        database, "SELECT bool_or(srtext ~ '^PROJ') FROM spatial_ref_sys WHERE srid = %s", [srid]
    )
    if is_projected is None:
        raise CsvError(f"SRID={srid} is unknown. Give the EPSG code of the file's coordinates")
    if is_projected and all(abs(place.lon) <= 180 and abs(place.lat) <= 90 for place in places):
        raise CsvError(f"the file's coordinates look like degrees. Leave SRID={srid} out")
    advice = f"the file's coordinates do not fit SRID={srid}. Give their own EPSG code"
    try:
        moved = transformed(database, places, srid)
        back = transformed(database, moved, 4326, srid)
    except (psycopg.DataError, psycopg.InternalError):
        raise CsvError(advice) from None
    # PROJ does not refuse a point that is far off its map. Such a point comes back elsewhere.
    strays = (abs(a.lon - b.lon) + abs(a.lat - b.lat) for a, b in zip(places, back))
    if not all(stray < 100 for stray in strays) or not all(abs(p.lat) <= 90 for p in moved):
        raise CsvError(advice)
    return moved


def load(
    database: Connection, ask: dict[str, Any], may_count: bool = False
) -> tuple[list[Place], list[Place]]:
    """Fills the tables. Returns the places, and the counts if there is a file of them.

    With `may_count`, a column of people is read even without CROWD.
    """
    srid = ask["srid"] or 4326
    own_srid = 4326 if ask["counts"] else srid
    has_counts = not ask["counts"] if ask["crowd"] else (None if may_count else False)
    given = (
        read_csv(ask["csv"], ask["encoding"], own_srid != 4326, has_counts)
        if ask["csv"]
        else read_geonames()
    )
    places = in_degrees(database, given, own_srid)
    load_places(database, places)
    counts = read_csv(ask["counts"], ask["encoding"], srid != 4326, True) if ask["counts"] else []
    counts_in_degrees = in_degrees(database, counts, srid) if counts else []
    if ask["crowd"]:
        if (total := sum(place.people for place in counts or given)) < ask["crowd"]:
            raise CsvError(f"there are only {total:,.0f} people in all. Give a smaller CROWD")
        build_crowd(database, counts or given, ask["crowd"], srid)
        cells, people = database.execute("SELECT count(*), sum(people) FROM crowd").fetchall()[0]
        print(f"{people:,.0f} people make {cells:,} cells of at least {ask['crowd']:,.0f}.")
    return places, counts_in_degrees
