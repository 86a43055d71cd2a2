"""`make serve`: nvdd-server on loopback, in front of a throwaway database."""

import argparse
import socket
import subprocess
import sys
from typing import Callable

from harness.manual import DOCS, blocks
from harness.places import BRUSSELS, GEONAMES_CREDIT, central_place, load_places, read_geonames
from harness.server import PROJECT, CommandError, Connection, Sandbox, Server, one

from .csv_places import CsvError, read_csv
from .inputs import path_of

PAGE = DOCS / "serve.md"
ROLE = "places_api"
COMMAND = ["node", str(PROJECT / "build" / "server" / "dist" / "main.js")]


def environment_for(server: Server, database: str) -> dict[str, str]:
    """DATABASE_URL would send nvdd-server to one of the caller's own databases."""
    others = {name: value for name, value in server.environment().items() if name != "DATABASE_URL"}
    return {**others, "PGDATABASE": database, "PGUSER": ROLE}


def create_role(database: Connection) -> None:
    """Runs the manual's own statements."""
    database.execute(blocks(PAGE, "sql")[0])


def query_to_try(database: Connection, lon: float, lat: float) -> str:
    box = one(
        database,
        "SELECT ARRAY[ST_XMin(c), ST_YMin(c), ST_XMax(c), ST_YMax(c)] "
        "FROM nvdd_cell(ST_Point(%s, %s, 4326)) AS c",
        (lon, lat),
    )
    return "zone=" + ",".join(f"{side:.6f}" for side in box) + "&k=2"


def welcome(url: str, query: str, count: int) -> str:
    return (
        f"Serving {count:,} places. In another terminal, try:\n\n  curl '{url}?{query}'\n\n"
        f'An app takes it as finder({{ url: "{url}" }}). See docs/serve.md.\n'
        "Each request is shown below. Press Ctrl-C to stop.\n\n"
    )


def require_free_port(task: str, port: int) -> None:
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except (OSError, OverflowError) as error:
        sys.exit(f"{task}: cannot listen on port {port}: {error}. Pick another with PORT=")


def relay(command: list[str], environment: dict[str, str], greet: Callable[[str], str]) -> None:
    """Runs a server and prints its lines. `greet` turns its address into the first of them."""
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as node:
        try:
            for line in node.stdout or []:
                is_first = line.startswith("Serving ")
                print(greet(line.split()[1]) if is_first else line, end="", flush=True)
        finally:
            node.terminate()


def serve(arguments: argparse.Namespace) -> None:
    csv = arguments.csv
    places = read_csv(csv, arguments.encoding) if csv else read_geonames()
    require_free_port("serve", arguments.port)
    print(f"Loading the places of {csv.name if csv else GEONAMES_CREDIT} ...", flush=True)
    with Sandbox() as sandbox:
        server = sandbox.nvdd_server("places")
        database = server.create_database("demo", "nvdd")
        load_places(database, places)
        create_role(database)
        query = query_to_try(database, *(central_place(places) if csv else BRUSSELS))
        command = [*COMMAND, "places:name,category", f"--port={arguments.port}", "--show-requests"]
        relay(
            command, environment_for(server, "demo"), lambda url: welcome(url, query, len(places))
        )
    sys.exit("serve: nvdd-server has ended")


def run_main(
    task: str, parser: argparse.ArgumentParser, work: Callable[[argparse.Namespace], None]
) -> None:
    parser.add_argument("--csv", type=path_of)
    parser.add_argument("--encoding")
    parser.add_argument("--port", type=int, default=8080)
    try:
        work(parser.parse_args())
    except (CommandError, CsvError, OSError) as error:
        sys.exit(f"{task}: {error}")
    except KeyboardInterrupt:
        print("\nStopped. The database has been removed.")


def main() -> None:
    usage = "make serve [CSV=file [ENCODING=cp1252]] [PORT=8080]"
    run_main("serve", argparse.ArgumentParser(prog="make serve", usage=usage), serve)


if __name__ == "__main__":
    main()
