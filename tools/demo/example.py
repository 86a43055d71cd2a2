"""`make example`: the store finder of src/examples/finder, in front of a throwaway database."""

import argparse
import math
import random
import sys

from harness.places import Place, central_place, fitting_radius, load_places
from harness.server import PROJECT, Connection, Sandbox

from .csv_places import read_csv
from .serve import create_role, environment_for, relay, require_free_port, run_main

COMMAND = ["node", str(PROJECT / "build" / "finder" / "server.mjs")]
MIDDLE = (24.944, 60.171)
KINDS = ["cafe", "grocery", "pharmacy", "bakery", "cash machine"]
NAMES = ["Amber", "Birch", "Harbour", "Linden", "Market", "North", "Old Town", "Park", "Tower"]


def made_up_shops() -> list[Place]:
    chance = random.Random(1)
    shops = []
    for _ in range(2500):
        kind = chance.choice(KINDS)
        lon, lat = chance.gauss(MIDDLE[0], 0.04), chance.gauss(MIDDLE[1], 0.02)
        shops.append(Place(f"{chance.choice(NAMES)} {kind}", kind, round(lon, 7), round(lat, 7)))
    return shops


def start_of(database: Connection, lon: float, lat: float) -> str:
    """The zoom is that at which a phone shows the nearest places of this point, from 2 to 15."""
    metres_per_pixel = fitting_radius(database, lon, lat) / 150
    zoom = math.log2(max(1, 78_000 * math.cos(math.radians(lat)) / metres_per_pixel))
    return f"{lon},{lat},{min(15, max(2, round(zoom)))}"


def serve(arguments: argparse.Namespace) -> None:
    csv, tiles = arguments.csv, arguments.tiles
    if tiles is not None and not all(f"{{{axis}}}" in tiles for axis in "zxy"):
        sys.exit("example: TILES must be an address that has {z}, {x} and {y}")
    places = read_csv(csv, arguments.encoding) if csv else made_up_shops()
    require_free_port("example", arguments.port)
    with Sandbox() as sandbox:
        server = sandbox.nvdd_server("shops")
        database = server.create_database("example", "nvdd")
        load_places(database, places)
        database.execute("CREATE INDEX ON places USING gist ((geog::geometry))")
        create_role(database)
        environment = environment_for(server, "example")
        environment.pop("TILES", None)
        credit = f"Places: {csv.name if csv else 'made up'}"
        environment.update(
            PORT=str(arguments.port),
            START=start_of(database, *(central_place(places) if csv else MIDDLE)),
            CREDIT=f"{credit} · Tiles: {tiles.split('//')[-1].split('/')[0]}" if tiles else credit,
            **({"TILES": tiles} if tiles else {}),
        )
        relay(COMMAND, environment, lambda url: f"Open {url} in a browser. Press Ctrl-C to stop.\n")
    sys.exit("example: its server has ended")


def main() -> None:
    usage = "make example [CSV=file [ENCODING=cp1252]] [TILES=address] [PORT=8080]"
    parser = argparse.ArgumentParser(prog="make example", usage=usage)
    parser.add_argument("--tiles")
    run_main("example", parser, serve)


if __name__ == "__main__":
    main()
