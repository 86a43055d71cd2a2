"""nvdd-server under load, beside an endpoint that is told where the user is."""

import json
import random
import statistics
import tempfile
import time
from pathlib import Path

import web_stack
from callers import get, send, wait_until
from timing import print_header, print_row

from demo.csv_places import read_csv
from harness.places import Place, load_places, real_data, residents
from demo.serve import ROLE, create_role, environment_for
from harness.server import PROJECT, one, run

SEARCHES, UNCACHED_SEARCHES = 100_000, 20_000
CONNECTIONS = 16
HERE = PROJECT / "test" / "bench"
# wrk asks for each path in turn, and ends after as many replies. If there is only one path, a %d
# in it becomes a running number.
SCRIPT = """
    local requests, sent, received = {}, 0, 0
    wrk.headers["Accept-Encoding"] = "gzip"
    function init()
        for path in io.lines("PATHS") do requests[#requests + 1] = wrk.format(nil, path) end
    end
    function request()
        sent = sent + 1
        local text = requests[(sent - 1) % #requests + 1]
        return #requests == 1 and string.format(text, sent) or text
    end
    function response(status)
        received = received + 1
        if status ~= 200 or received == COUNT then os.exit(status == 200 and 0 or 1) end
    end"""


def places_among_people(database, chance, count):
    """With seven decimals, as OpenStreetMap has."""
    kinds = ["cafe", "atm", "pharmacy", "school", "bus stop"]
    return [
        Place(f"Place {spot.name}", chance.choice(kinds), round(spot.lon, 7), round(spot.lat, 7))
        for spot in residents(database, count, seed=2)[1]
    ]


def load(database, places):
    """The role has its own limits, so that each search is one statement, as the open one is."""
    database.execute(f"DROP TABLE IF EXISTS places CASCADE; DROP ROLE IF EXISTS {ROLE}")
    load_places(database, places)
    create_role(database)
    for setting in ("statement_timeout = '2s'", "nvdd.max_reply_size = '16MB'"):
        database.execute(f"ALTER ROLE {ROLE} SET {setting}")


def private_paths(users, wanted):
    searches = [[user.lon, user.lat, wanted()] for user in users]
    return run(["node", HERE / "endpoint_urls.js"], input=json.dumps(searches)).splitlines()


def searches_a_second(port, paths, count=None):
    count = count or len(paths)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "paths").write_text("\n".join(paths) + "\n")
        script = SCRIPT.replace("PATHS", f"{name}/paths").replace("COUNT", str(count))
        (folder / "script.lua").write_text(script)
        options = ["-t1", f"-c{CONNECTIONS}", "-d1200s", "--timeout", "60s"]
        start = time.perf_counter()
        run(["wrk", *options, "-s", folder / "script.lua", f"http://127.0.0.1:{port}"])
        return count / (time.perf_counter() - start)


def mean_size(port, paths):
    return statistics.mean(len(get(port, path).raw) for path in paths[:500])


def throughput_table(database, environment):
    chance = random.Random(1)
    region, users = residents(database, SEARCHES, seed=1)
    nearest = private_paths(users, lambda: {"k": 10})
    slider = private_paths(users, lambda: {"r": chance.randint(200, 2000)})
    exact = [f"/places?{user.lon},{user.lat}" for user in users[:UNCACHED_SEARCHES]]
    print(
        f"\n{SEARCHES:,} searches from {len(set(nearest)):,} cells of {region}, one request each."
    )
    print_header("Places", "Endpoint", "Searches a second", "Ratio", "Target", "Bytes")
    for count, targets in ((10_000, ("7", "9")), (100_000, ("5", "9"))):
        load(database, places_among_people(database, chance, count))
        rows = []

        def measure(label, target, port, paths):
            rows.append((label, searches_a_second(port, paths), target, mean_size(port, paths)))

        port = web_stack.free_port()
        command = ["node", HERE / "open_endpoint.js", str(port)]
        with web_stack.listening(command, port, env=environment):
            measure("open, 10 nearest", "", port, exact)
        with web_stack.nvdd_server(environment) as port:
            measure("private, from an empty cache", targets[0], port, nearest)
            measure("private, from a full cache", targets[1], port, nearest)
            if count == 10_000:
                measure("private, with a slider", "", port, slider)
        with web_stack.nvdd_server(environment, "places:name,category", "--max-age=0") as port:
            measure("private, with no cache", "", port, nearest[: UNCACHED_SEARCHES // 4])
        for label, rate, target, size in rows:
            figures = [f"{rate:,.0f}", f"{rate / rows[0][1]:.2f}", target, f"{size:,.0f}"]
            print_row(f"{count:,}", label, *figures)
    return sorted(set(nearest))


def after_hang_ups(database, environment, paths):
    """The time of the next search, over the usual time of one that is not in the cache."""
    database.execute(
        f"""CREATE VIEW slow AS SELECT name, geog FROM places WHERE pg_sleep(1) IS NOT NULL;
            GRANT SELECT ON slow TO {ROLE}"""
    )
    sleeping = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
    with web_stack.nvdd_server(environment, "places:name", "slow:name", "--allow-scan") as port:

        def seconds_for(path):
            start = time.perf_counter()
            assert get(port, path).status == 200
            return time.perf_counter() - start

        usual, later = [], []
        for path in random.Random(1).sample(paths, 40):
            usual.append(seconds_for(f"{path}&clip=false"))
            callers = [send(port, f"/slow?zone=24,60,25,61&r={number}") for number in range(60)]
            wait_until(lambda: one(database, sleeping) == 4)
            for caller in callers:
                caller.close()
            later.append(seconds_for(path))
    return statistics.median(later) / statistics.median(usual)


def peak_megabytes(environment, cache_size, urls):
    path = "/places?zone=24.9,60.2,24.901,60.201&r=0.%07d"
    with web_stack.nvdd_server(environment, "places:name", f"--cache-size={cache_size}") as port:
        searches_a_second(port, [path], urls)
        return web_stack.peak_megabytes(port)


def delay_of_a_copy(sandbox):
    """In milliseconds, from a commit in a managed database until its copy has the change."""
    managed = sandbox.stock_server("managed", wal_level="logical", fsync="on")
    theirs = managed.create_database("app", "postgis")
    load_places(theirs, [Place("0", "atm", 25, 60)])
    theirs.execute("ALTER TABLE places ADD PRIMARY KEY (id)")
    ours = web_stack.replicate(managed, sandbox.nvdd_server("beside", fsync="on"))
    delays = []
    for number in range(100):
        theirs.execute("UPDATE places SET name = %s", [str(number)])
        start = time.perf_counter()
        while one(ours, "SELECT count(*) FROM places WHERE name = %s", [str(number)]) == 0:
            pass
        delays.append(1000 * (time.perf_counter() - start))
    return statistics.median(delays)


def endpoint_table(sandbox, urls):
    server = sandbox.nvdd_server("endpoint", shared_buffers="512MB")
    database = server.create_database("app", "nvdd")
    environment = environment_for(server, "app")
    paths = throughput_table(database, environment)
    print_header("What is measured", "Result", "Target")
    ratio = after_hang_ups(database, environment, paths)
    print_row("the next search after 60 callers hang up, over its usual time", f"{ratio:.1f}", "10")
    print_row(
        "ms until a copy has a managed database's change", f"{delay_of_a_copy(sandbox):.1f}", ""
    )
    if path := real_data("helsinki"):
        places = read_csv(path, None)
        load(database, places)
        users = random.Random(1).sample(places, 500)
        with web_stack.nvdd_server(environment) as port:
            size = mean_size(port, private_paths(users, lambda: {"k": 10}))
        print_row("bytes of a reply for helsinki.csv, gzipped", f"{size:,.0f}", "")
    for cache_size, count in ((64, urls // 10), (64, urls)):
        peak = peak_megabytes(environment, cache_size, count)
        label = f"MB at most, with a cache of {cache_size} MB, after {count:,} different URLs"
        print_row(label, f"{peak:.0f}", "the cache's size, plus a constant")
