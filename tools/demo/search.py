"""`make demo`: one concealed search on real places, printed and drawn."""

import argparse
import io
import re
import sys
from typing import Any, NamedTuple, Optional

import psycopg

from harness.places import BRUSSELS, GEONAMES_CREDIT, central_place, fitting_radius
from harness.provider import queries_in, serve_remotely
from harness.server import CommandError, Connection, Sandbox, Server, one

from . import svg_map
from .csv_places import CsvError
from .inputs import add_input_options, check_inputs, load, path_of
from .provider import show_mirror, show_plain_query
from .scene import USER, is_random, scene_of

ROWS_SHOWN = 10
MAX_IOTA = 200_000

Ask = dict[str, Any]


class Result(NamedTuple):
    space: str  # hex EWKB, as is the zone
    zone: str
    fetched: int
    answer: list[int]
    provider_log: str


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="make demo",
        usage="make demo [LON=… LAT=…] [RADIUS=metres] [K=5] [IOTA=metres] [SERVERS=2] [SVG=file] "
        "[CSV=file [ENCODING=cp1252]] [CROWD=people [COUNTS=file]] [SRID=3879] [MODEL=II] [N=5]",
    )
    for name in ("--lon", "--lat", "--radius", "--iota"):
        parser.add_argument(name, type=float)
    for name in ("--n", "--k"):
        parser.add_argument(name, type=int)
    add_input_options(parser)
    parser.add_argument("--svg", type=path_of)
    parser.add_argument("--model")
    parser.add_argument("--servers", type=int, choices=(1, 2), default=1)
    parser.set_defaults(svg="build/demo.svg")
    arguments = parser.parse_args()
    if (arguments.lon is None) != (arguments.lat is None):
        parser.error("give both LON and LAT")
    if arguments.lon is not None and not (abs(arguments.lon) <= 180 and abs(arguments.lat) <= 90):
        parser.error("LON must be within ±180 and LAT within ±90; they may be swapped")
    check_inputs(parser, arguments, "svg")
    if arguments.crowd or arguments.k is not None:
        if arguments.model or arguments.n is not None:
            parser.error("MODEL and N are for nvdd_search, which takes no CROWD or K")
    else:
        arguments.model = (arguments.model or "cell").strip().lower()
        arguments.n = 5 if arguments.n is None else arguments.n
    return arguments


def run(
    database: Connection, provider: Optional[Server], query: str, ask: Ask
) -> tuple[list[int], str]:
    """The ids that a search of {places} gives, and what it leaves in the provider's log."""
    offset = provider.log.stat().st_size if provider else 0
    rows = database.execute(query.format(places="remote.places" if provider else "places"), ask)
    return [row[0] for row in rows], provider.log_since(offset) if provider else ""


def search_in_cell(database: Connection, provider: Optional[Server], ask: Ask) -> Result:
    cell = (
        f"nvdd_cell_in({USER}::geometry, 'crowd', otherwise => %(iota)s)"
        if ask["crowd"]
        else f"nvdd_cell({USER}::geometry, %(iota)s)"
    )
    near = f"nvdd_near(NULL::{{places}}, {USER}::geometry, %(radius)s, %(k)s, zone => {cell})"
    answer, log = run(database, provider, f"SELECT (place).id FROM {near}", ask)
    zone, space, fetched = database.execute(
        "SELECT zone, space, "
        "(SELECT count(*) FROM places WHERE ST_Intersects(geog::geometry, space)) "
        f"FROM {cell} AS zone, nvdd_cover(zone, %(radius)s) AS space",
        ask,
    ).fetchall()[0]
    return Result(space, zone, fetched, answer, log)


def search_in_space(database: Connection, provider: Optional[Server], ask: Ask) -> Result:
    """nvdd_search keeps its space to itself, so without a provider's log another one is shown."""
    search = f"nvdd_search(NULL::{{places}}, {USER}, %(radius)s, %(n)s, %(model)s, %(iota)s)"
    answer, log = run(database, provider, f"SELECT id FROM {search}", ask)
    draw = f"SELECT nvdd_conceal({USER}, %(n)s, %(radius)s, %(model)s, %(iota)s)"
    space = re.findall(r"'(0103[0-9a-f]+)'::geography", log)[0] if log else one(database, draw, ask)
    zone, fetched = database.execute(
        "SELECT nvdd_anonymity_zone(s, %(radius)s), "
        "(SELECT count(*) FROM nvdd_candidates(NULL::places, s)) "
        "FROM CAST(%(space)s AS geography) AS s",
        {**ask, "space": space},
    ).fetchall()[0]
    return Result(space, zone, fetched, answer, log)


def print_provider_view(database: Connection, ask: Ask, result: Result) -> None:
    area = "ST_Area({}::geography)" if ask["model"] else "ST_Area(ST_Transform({}::geometry, 6933))"
    text, space_area, zone_area = database.execute(
        f"SELECT ST_AsText(%(space)s::geometry, 5), {area.format('%(space)s')}, "
        + area.format("%(zone)s"),
        result._asdict(),
    ).fetchall()[0]
    if result.provider_log:
        print("\nThe queries in the provider's own log (stock PostGIS, log_statement = all):")
        print("".join(f"  {query}\n" for query in queries_in(result.provider_log)), end="")
    print(f"\nWhat the provider saw{'' if ask['k'] is None else ', at most'}:\n  {text}")
    print(f"  It covers {space_area / 1e6:,.5g} km² and {result.fetched:,} places.")
    print(f"  The provider can narrow that to a zone of {zone_area / 1e6:,.5g} km².")
    if not is_random(ask):
        print("  Everyone in that cell sends the same, so asking again tells no more.")
    elif ask["model"] != "uniform":
        print("  With a published model it can go further, to the zone's rim: see docs/paper.md.")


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


def choose_sizes(database: Connection, ask: Ask) -> None:
    radius = ask["radius"]
    if radius is None:
        ask["radius"] = radius = fitting_radius(database, ask["lon"], ask["lat"])
    if ask["iota"] is None and not is_random(ask):  # large enough to see beside the radius
        ask["iota"] = min(max(radius / 2, 1), MAX_IOTA)


def demonstrate(ask: Ask) -> None:
    credit = ask["csv"].name if ask["csv"] else GEONAMES_CREDIT
    print(f"Loading the places of {credit} into a throwaway server ...")
    with Sandbox() as sandbox:
        database = sandbox.nvdd_server("trusted").create_database("demo", "nvdd")
        places, counts = load(database, ask)
        if ask["lon"] is None:
            own = places if ask["csv"] else counts
            ask["lon"], ask["lat"] = central_place(own) if own else BRUSSELS
        choose_sizes(database, ask)
        print(f"Among {len(places):,} places, the user is at longitude {ask['lon']}, ", end="")
        print(f"latitude {ask['lat']}.")
        provider = serve_remotely(sandbox, database, places) if ask["servers"] == 2 else None
        search = search_in_space if ask["model"] else search_in_cell
        result = search(database, provider, ask)
        print_provider_view(database, ask, result)
        print_answer(database, ask, result.answer)

        plain = (
            f"SELECT id FROM places WHERE ST_DWithin(geog, {USER}, %(radius)s) "
            f"ORDER BY ST_Distance(geog, {USER}), id LIMIT %(k)s"
        )
        if [row[0] for row in database.execute(plain, ask)] != result.answer:
            sys.exit("The concealed answer differs from the plain search. This is a bug.")
        print("\nThe answer equals the plain search with ST_DWithin.")
        if provider:
            show_plain_query(database, provider, ask, plain)
            show_mirror(database, provider, ask, plain)
        scene = scene_of(database, ask, result.space, result.zone, set(result.answer), credit)
        ask["svg"].write_text(svg_map.render(scene), "utf-8")
    print(f"Map: {ask['svg']}")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # names can hold what the terminal cannot show
        sys.stdout.reconfigure(errors="replace")
    try:
        demonstrate(vars(parse_arguments()))
    except (CommandError, CsvError, OSError) as error:
        sys.exit(f"demo: {error}")
    except (psycopg.DataError, psycopg.InternalError) as error:
        sys.exit(f"demo: {error.diag.message_primary}. {error.diag.message_hint or ''}")


if __name__ == "__main__":
    main()
