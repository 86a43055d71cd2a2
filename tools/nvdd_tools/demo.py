"""`make demo`: one concealed search on real places, printed and drawn."""

import argparse
import io
import re
import statistics
import sys
from pathlib import Path
from typing import Any, NamedTuple

import psycopg

from . import svg_map
from .csv_places import CsvError, read_csv
from .places import GEONAMES_CREDIT, Place, load_places, read_geonames
from .provider import serve_remotely
from .server import Connection, Sandbox, one

BRUSSELS = (4.3517, 50.8466)
ROWS_SHOWN = 10
USER = "ST_Point(%(lon)s, %(lat)s, 4326)::geography"
SEARCH = (
    f"SELECT id FROM nvdd_search(NULL::places, {USER}, %(radius)s, "
    "n => %(n)s, model => %(model)s, iota => %(iota)s)"
)

Ask = dict[str, Any]


class Result(NamedTuple):
    space: str  # hex EWKB
    answer: list[int]
    provider_log: str = ""


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="make demo",
        usage="make demo [LON=… LAT=…] [RADIUS=metres] [IOTA=metres] [N=5] "
        "[MODEL=uniform] [CSV=file [ENCODING=cp1252]] [SERVERS=2] [SVG=file]",
    )
    for name in ("--lon", "--lat", "--radius", "--iota"):
        parser.add_argument(name, type=float)
    parser.add_argument("--n", type=int, default=5)
    parser.add_argument("--model", default="uniform")
    parser.add_argument("--csv", type=lambda path: Path(path).expanduser())
    parser.add_argument("--encoding")
    parser.add_argument("--servers", type=int, choices=(1, 2), default=1)
    parser.add_argument(
        "--svg", type=lambda path: Path(path).expanduser(), default="build/demo.svg"
    )
    arguments = parser.parse_args()
    if (arguments.lon is None) != (arguments.lat is None):
        parser.error("give both LON and LAT")
    if arguments.lon is not None and not (abs(arguments.lon) <= 180 and abs(arguments.lat) <= 90):
        parser.error("LON must be within ±180 and LAT within ±90; they may be swapped")
    return arguments


def central_place(places: list[Place]) -> tuple[float, float]:
    lon = statistics.median(place.lon for place in places)
    lat = statistics.median(place.lat for place in places)
    nearest = min(places, key=lambda place: abs(place.lon - lon) + abs(place.lat - lat))
    return nearest.lon, nearest.lat


def fitting_radius(holder: Connection, ask: Ask) -> float:
    """A round radius that takes in about twenty places."""
    reach = one(
        holder,
        f"SELECT max(d) FROM (SELECT geog <-> {USER} AS d FROM places "
        "ORDER BY 1 LIMIT 20) AS nearest",
        ask,
    )
    return float(f"{min(max(reach, 100), 200_000):.2g}")


def search_in_two_halves(database: Connection, ask: Ask) -> Result:
    """nvdd_search keeps its space to itself, so its steps are taken here one by one."""
    space = one(
        database, f"SELECT nvdd_conceal({USER}, %(n)s, %(radius)s, %(model)s, %(iota)s)", ask
    )
    rows = database.execute(
        "SELECT id FROM nvdd_candidates(NULL::places, %(space)s::geography) "
        f"WHERE ST_DWithin(geog, {USER}, %(radius)s) ORDER BY ST_Distance(geog, {USER}), id",
        {**ask, "space": space},
    )
    return Result(space, [row[0] for row in rows])


def search_across_servers(
    sandbox: Sandbox, places: list[Place], database: Connection, ask: Ask
) -> Result:
    provider = serve_remotely(sandbox, database, places)
    offset = provider.log.stat().st_size
    rows = database.execute(SEARCH.replace("NULL::places", "NULL::remote.places"), ask).fetchall()
    log = provider.log_since(offset)
    return Result(re.findall(r"'(0103[0-9A-F]+)'", log)[0], [row[0] for row in rows], log)


def print_provider_view(database: Connection, ask: Ask, result: Result) -> None:
    text, space_area, zone_area, fetched = database.execute(
        "SELECT ST_AsText(s, 5), nvdd_concealing_cost(s), nvdd_privacy_level(s, %(radius)s), "
        "(SELECT count(*) FROM nvdd_candidates(NULL::places, s)) "
        "FROM CAST(%(space)s AS geography) AS s",
        {**ask, "space": result.space},
    ).fetchall()[0]
    if result.provider_log:
        print("\nThe provider's own log (stock PostGIS, log_statement = all):")
        print("".join(f"  {line.strip()}\n" for line in result.provider_log.splitlines()), end="")
    print(f"\nWhat the provider saw:\n  {text}")
    print(f"  It covers {space_area / 1e6:,.5g} km² and {fetched:,} places.")
    print(
        f"  Knowing the radius, the provider can narrow that to a zone of "
        f"{zone_area / 1e6:,.5g} km²."
    )
    if ask["model"].strip().lower() != "uniform":
        print("  With a published model it can go further, to the zone's rim: see docs/privacy.md.")


def print_answer(database: Connection, ask: Ask, answer: list[int]) -> None:
    print(f"\nThe answer, {len(answer):,} places within {ask['radius']:,.0f} m:")
    for name, category, metres in database.execute(
        f"SELECT name, category, ST_Distance(geog, {USER}) FROM places "
        "JOIN unnest(%(ids)s::bigint[]) WITH ORDINALITY AS answer (id, rank) USING (id) "
        "ORDER BY rank",
        {**ask, "ids": answer[:ROWS_SHOWN]},
    ):
        label = (name or "(no name)") + (f"  [{category}]" if category else "")
        print(f"  {metres:9,.0f} m  {svg_map.printable(label)}")
    if len(answer) > ROWS_SHOWN:
        print(f"  … and {len(answer) - ROWS_SHOWN:,} more")


def scene_of(database: Connection, ask: Ask, result: Result, credit: str) -> svg_map.Scene:
    values = {**ask, "space": result.space}
    space = "%(space)s::geography"

    def offset_of(point: str) -> str:
        azimuth = f"coalesce(ST_Azimuth({USER}, {point}), 0)"
        return ", ".join(f"ST_Distance({USER}, {point}) * {f}({azimuth})" for f in ("sin", "cos"))

    def ring(polygon: str) -> list[svg_map.Point]:
        return [
            (x, y)
            for x, y in database.execute(
                f"SELECT {offset_of('geom::geography')} FROM ST_DumpPoints({polygon}::geometry)",
                values,
            )
        ]

    answer = set(result.answer)
    dots = [
        svg_map.Dot(
            (x, y),
            name,
            svg_map.ANSWER if number in answer else svg_map.FETCHED if fetched else svg_map.OTHER,
        )
        for number, name, x, y, fetched in database.execute(
            f"SELECT id, name, {offset_of('geog')}, ST_Intersects(geog, {space}) FROM places "
            f"WHERE ST_DWithin(geog, {space}, ST_Perimeter({space}) / 4) ORDER BY geog <-> {USER}",
            values,
        )
    ]
    zone = ring(f"nvdd_anonymity_zone({space}, %(radius)s)")
    return svg_map.Scene(ring(space), zone, ask["radius"], dots, credit)


def demonstrate(arguments: argparse.Namespace) -> None:
    places = read_csv(arguments.csv, arguments.encoding) if arguments.csv else read_geonames()
    credit = arguments.csv.name if arguments.csv else GEONAMES_CREDIT
    ask = dict(vars(arguments))
    if ask["lon"] is None:
        ask["lon"], ask["lat"] = central_place(places) if arguments.csv else BRUSSELS
    print(f"Loading {len(places):,} places from {credit} into a throwaway server ...")
    with Sandbox() as sandbox:
        database = sandbox.nvdd_server("trusted").create_database("demo", "nvdd")
        load_places(database, places)
        if ask["radius"] is None:
            ask["radius"] = fitting_radius(database, ask)
        print(f"The user is at longitude {ask['lon']}, latitude {ask['lat']}.")
        result = (
            search_across_servers(sandbox, places, database, ask)
            if arguments.servers == 2
            else search_in_two_halves(database, ask)
        )
        print_provider_view(database, ask, result)
        print_answer(database, ask, result.answer)

        plain = f"SELECT id FROM places WHERE ST_DWithin(geog, {USER}, %(radius)s)"
        for query in (plain, SEARCH):
            if sorted(row[0] for row in database.execute(query, ask)) != sorted(result.answer):
                sys.exit("The concealed answer differs from the plain search. This is a bug.")
        print("\nThe answer equals the plain search with ST_DWithin.")
        arguments.svg.write_text(svg_map.render(scene_of(database, ask, result, credit)), "utf-8")
    print(f"Map: {arguments.svg}")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # names can hold what the terminal cannot show
        sys.stdout.reconfigure(errors="replace")
    try:
        demonstrate(parse_arguments())
    except (CsvError, OSError) as error:
        sys.exit(f"demo: {error}")
    except psycopg.DataError as error:
        sys.exit(f"demo: {error.diag.message_primary}. {error.diag.message_hint or ''}")


if __name__ == "__main__":
    main()
