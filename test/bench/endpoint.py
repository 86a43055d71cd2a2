"""The endpoint and the nginx of docs/serve.md under load, beside an endpoint that is told where the
user is."""

import json
import random
import statistics
import tempfile
import time
from pathlib import Path

import web_stack
from timing import print_header, print_row

from nvdd_tools.places import Place, load_places, residents
from nvdd_tools.serve import create_role
from nvdd_tools.server import PROJECT, run

SEARCHES, UNCACHED_SEARCHES = 100_000, 20_000
CONNECTIONS = 16
OPEN_QUERY = """
    SELECT 200 AS status,
           json_build_object('type', 'FeatureCollection',
                             'features', json_agg(ST_AsGeoJSON(found.*, 'geog', 15)::json))::text
               AS body
    FROM (SELECT name, category, geog FROM places
          ORDER BY geog <-> ST_Point(split_part($1, ',', 1)::float8,
                                     split_part($1, ',', 2)::float8)::geography
          LIMIT 10) AS found"""
# wrk asks for each path in turn, and ends after as many replies.
SCRIPT = """
    local paths, sent, received = {}, 0, 0
    for line in io.lines("PATHS") do paths[#paths + 1] = line end
    wrk.headers["Accept-Encoding"] = "gzip"
    function request() sent = sent + 1; return wrk.format(nil, paths[(sent - 1) % #paths + 1]) end
    function response() received = received + 1; if received == #paths then os.exit(0) end end"""


def places_among_people(database, chance, count):
    """With seven decimals, as OpenStreetMap has."""
    kinds = ["cafe", "atm", "pharmacy", "school", "bus stop"]
    return [
        Place(f"Place {spot.name}", chance.choice(kinds), round(spot.lon, 7), round(spot.lat, 7))
        for spot in residents(database, count, seed=2)[1]
    ]


def private_paths(users, wanted):
    searches = [[user.lon, user.lat, wanted()] for user in users]
    script = PROJECT / "test" / "bench" / "endpoint_urls.js"
    return run(["node", script], input=json.dumps(searches)).splitlines()


def without_cache(site):
    return web_stack.replaced(site, "proxy_cache places;", "")


def under_load(folder, endpoint_port, paths, has_cache):
    """Searches a second, the share that reached the database, and the mean bytes of a reply."""
    own = Path(tempfile.mkdtemp(dir=folder))
    (own / "paths").write_text("\n".join(paths) + "\n")
    (own / "script.lua").write_text(SCRIPT.replace("PATHS", str(own / "paths")))
    change = (lambda site: site) if has_cache else without_cache
    with web_stack.nginx(own / "nginx", endpoint_port, change, "outcome") as port:
        options = [
            "-t1",
            f"-c{CONNECTIONS}",
            "-d600s",
            "--timeout",
            "60s",
            "-s",
            own / "script.lua",
        ]
        start = time.perf_counter()
        run(["wrk", *options, f"http://127.0.0.1:{port}"])
        seconds = time.perf_counter() - start
    log = (own / "nginx" / "access.log").read_text().splitlines()
    replies = [line.split() for line in log[: len(paths) - CONNECTIONS]]
    assert {status for status, _, _ in replies} == {"200"}
    return (
        len(paths) / seconds,
        statistics.mean(outcome != "HIT" for _, outcome, _ in replies),
        statistics.mean(int(size) for _, _, size in replies),
    )


def endpoint_table(sandbox):
    server = sandbox.nvdd_server("endpoint", shared_buffers="512MB")
    database = server.create_database("app", "nvdd")
    chance = random.Random(1)
    region, users = residents(database, SEARCHES, seed=1)
    nearest = private_paths(users, lambda: {"k": 10})
    slider = private_paths(users, lambda: {"r": chance.randint(200, 2000)})
    exact = [f"/places?{user.lon},{user.lat}" for user in users[:UNCACHED_SEARCHES]]
    start, end = web_stack.NODE_ENDPOINT.split("const SERVE = ")
    open_source = f"{start}const SERVE = `{OPEN_QUERY}`;\n" + end.split("\n", 1)[1]
    environment = web_stack.environment_for(server, "app")
    print(
        f"\n{SEARCHES:,} searches from {len(set(nearest)):,} cells of {region}, one request each."
    )
    print_header("Places", "Endpoint", "Searches a second", "Ratio", "To the database", "Bytes")
    for count in (10_000, 100_000):
        database.execute("DROP TABLE IF EXISTS places; DROP ROLE IF EXISTS places_api")
        load_places(database, places_among_people(database, chance, count))
        create_role(database)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            with web_stack.node_endpoint(folder, environment, open_source) as port:
                results = {"open, 10 nearest": under_load(folder, port, exact, False)}
            with web_stack.node_endpoint(folder, environment) as port:
                results["private, from an empty cache"] = under_load(folder, port, nearest, True)
                few = nearest[:UNCACHED_SEARCHES]
                results["private, with no cache"] = under_load(folder, port, few, False)
                if count == 10_000:
                    results["private, with a slider"] = under_load(folder, port, slider, True)
        for label, (rate, share, size) in results.items():
            ratio = rate / results["open, 10 nearest"][0]
            figures = [f"{rate:,.0f}", f"{ratio:.2f}", f"{share:.1%}", f"{size:,.0f}"]
            print_row(f"{count:,}", label, *figures)
