"""`make serve`: the manual's Python endpoint on loopback, in front of a throwaway database."""

import argparse
import os
import sys
from socketserver import ThreadingMixIn
from typing import Any, Union
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer

from .csv_places import CsvError, read_csv
from .inputs import path_of
from .manual import DOCS, blocks
from .places import BRUSSELS, GEONAMES_CREDIT, central_place, load_places, read_geonames
from .server import CommandError, Connection, Sandbox, one

PAGE = DOCS / "serve.md"
ROLE = "places_api"


class Listener(ThreadingMixIn, WSGIServer):
    daemon_threads = True


class Handler(WSGIRequestHandler):
    def log_request(self, code: Union[int, str] = "-", size: Union[int, str] = "-") -> None:
        # ascii() keeps a request from sending control characters to the terminal.
        print(f"{ascii(self.requestline)[1:-1]} -> {code}, {size} bytes", flush=True)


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


def serve(arguments: argparse.Namespace) -> None:
    csv = arguments.csv
    places = read_csv(csv, arguments.encoding) if csv else read_geonames()
    try:
        listener = Listener(("127.0.0.1", arguments.port), Handler)
    except (OSError, OverflowError) as error:
        sys.exit(f"serve: cannot listen on port {arguments.port}: {error}. Pick another with PORT=")
    print(f"Loading the places of {csv.name if csv else GEONAMES_CREDIT} ...", flush=True)
    with listener, Sandbox() as sandbox:
        server = sandbox.nvdd_server("places")
        database = server.create_database("demo", "nvdd")
        load_places(database, places)
        create_role(database)
        os.environ.update(server.environment(), PGDATABASE="demo", PGUSER=ROLE)
        endpoint: dict[str, Any] = {}
        exec(blocks(PAGE, "python")[0], endpoint)
        listener.set_app(endpoint["app"])
        url = f"http://127.0.0.1:{listener.server_port}/places"
        query = query_to_try(database, *(central_place(places) if csv else BRUSSELS))
        print(f"Serving {len(places):,} places. In another terminal, try:\n")
        print(f"  curl '{url}?{query}'\n")
        print(f'An app takes it as nvddServer("{url}"). See docs/serve.md.')
        print("Each request is shown below. Press Ctrl-C to stop.\n", flush=True)
        with endpoint["pool"]:
            listener.serve_forever()


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="make serve", usage="make serve [CSV=file [ENCODING=cp1252]] [PORT=8080]"
    )
    parser.add_argument("--csv", type=path_of)
    parser.add_argument("--encoding")
    parser.add_argument("--port", type=int, default=8080)
    try:
        serve(parser.parse_args())
    except (CommandError, CsvError, OSError) as error:
        sys.exit(f"serve: {error}")
    except KeyboardInterrupt:
        print("\nStopped. The database has been removed.")


if __name__ == "__main__":
    main()
