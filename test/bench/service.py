"""The mirror in service: many callers, a large ledger, a nightly refresh, and GDAL's cost."""

import csv
import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from map_server import MapServer, feature, write_layer
from spoiling_proxy import SpoilingProxy
from timing import print_header, print_row, seconds

from harness.places import real_data
from harness.provider import DATABASE, link_provider, queries_in, start_provider
from harness.server import one

CALLERS, DELAY, KNOWN_TILES = 12, 0.4, 100_000
LEDGER = "nvdd_internal.nvdd_mirror_ledger"


def one_tile(lon, lat=60.17, source="places"):
    """A zone that is exactly a cell of the tiles' size is one tile."""
    zone = f"nvdd_cell(ST_Point({lon}, {lat}, 4326), 2000)"
    return f"SELECT nvdd_mirror('{source}', 'nearby', {zone}, max_age => '0')"


def compare(label, ours, alone):
    print_row(label, f"{1000 * ours:.1f} ms", f"{1000 * alone:.1f} ms", f"{ours / alone:.2f}", "2")


def many_callers(trusted):
    connections = [trusted.connect("service") for _ in range(CALLERS)]

    def timed(count):
        start = time.perf_counter()
        with ThreadPoolExecutor(count) as pool:
            calls = [one_tile(24 + 0.2 * i, source="slow") for i in range(count)]
            list(pool.map(lambda own, call: own.execute(call), connections, calls))
        return time.perf_counter() - start

    timed(CALLERS)
    times = [[timed(count) for count in (CALLERS, 1)] for _ in range(3)]
    compare(f"{CALLERS} callers with a tile each, over one", *map(statistics.median, zip(*times)))


def large_ledger(client, holder):
    def refresh_times():
        plain, deleting = [], []
        for step in range(40):
            lon = 24 + 0.06 * step
            client.execute(one_tile(lon))
            plain += seconds(client, one_tile(lon), repeats=1)
            # A road that runs out of the tile makes the refresh look for other tiles that had it.
            road = f"ST_MakeLine(ST_Point({lon}, 60.17, 4326), ST_Point({lon}, 60.3, 4326))"
            holder.execute(f"INSERT INTO shops VALUES (-1, {road})")
            client.execute(one_tile(lon))
            holder.execute(f"DELETE FROM shops WHERE id < 0 OR geom && ST_Expand({road}, 0.001)")
            deleting += seconds(client, one_tile(lon), repeats=1)
        return statistics.median(plain), statistics.median(deleting)

    small = refresh_times()
    client.execute(
        f"""INSERT INTO {LEDGER}
            SELECT target, x0, y0, x1, y1, x0, y0, x1, y1, srid, fingerprint, fetched, had_rows, 0,
                   box(point(x0, y0), point(x1, y1))
            FROM (SELECT * FROM {LEDGER} WHERE srid > 0 LIMIT 1) AS known,
                 generate_series(0, {KNOWN_TILES - 1}) AS i,
                 nvdd_cell(ST_Point(5 + i % 400 * 0.09, 40 + i / 400 * 0.07, 4326), 2000) AS cell,
                 ST_XMin(cell) AS x0, ST_YMin(cell) AS y0,
                 ST_XMax(cell) AS x1, ST_YMax(cell) AS y1"""
    )
    large = refresh_times()
    compare(f"a refresh with {KNOWN_TILES:,} tiles in the ledger, over few", large[0], small[0])
    compare("the same, when rows are deleted", large[1], small[1])


def a_day_after_a_night(client, provider):
    chance = random.Random(1)
    users = [(chance.uniform(24, 26.4), chance.uniform(60.1, 60.25)) for _ in range(2000)]
    calls = [
        f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell(ST_Point({lon}, {lat}, 4326)), 300)"
        for lon, lat in users
    ]
    client.execute("TRUNCATE nearby")
    for call in calls:
        client.execute(call)
    client.execute(f"UPDATE {LEDGER} SET fetched = fetched - interval '2 days'")
    client.execute("SELECT nvdd_mirror('places', 'nearby', tile) FROM nvdd_mirror_tiles('nearby')")
    offset = provider.log.stat().st_size
    for call in calls:
        client.execute(call)
    heard = len(queries_in(provider.log_since(offset)))
    print_row(
        f"statements heard in {len(calls):,} searches after a refresh", str(heard), "", "", "0"
    )


def a_city_again(client, holder):
    """The target's statistics are from before the city was fetched."""
    tile = one(client, "SELECT nvdd_cell(ST_Point(18, 59, 4326), 2000)")
    holder.execute(
        f"""INSERT INTO shops SELECT i, ST_Point(5 + 5 * random(), 45 + 5 * random(), 4326)
                FROM generate_series(100001, 310000) AS i;
            INSERT INTO shops SELECT 400000 + path[1], geom
                FROM ST_Dump(ST_GeneratePoints('{tile}', 20000, 1));
            ANALYZE shops"""
    )
    client.execute("SELECT nvdd_mirror('places', 'nearby', ST_MakeEnvelope(5, 45, 10, 50, 4326))")
    client.execute("ANALYZE nearby")
    first, *again = seconds(client, *[one_tile(18, 59)] * 4, repeats=1)
    compare("a refresh of 20,000 rows, over their first fetch", statistics.median(again), first)


def through_gdal(sandbox, client):
    path = real_data("helsinki")
    if not path:
        return print("\nThe cost of a tile through GDAL needs helsinki.csv in NVDD_TEST_DATA.")
    with open(path, encoding="utf-8") as file:
        features = [
            feature(
                i,
                {"type": "Point", "coordinates": [float(row.pop("lon")), float(row.pop("lat"))]},
                **row,
            )
            for i, row in enumerate(csv.DictReader(file))
        ]
    folder = sandbox.root / "layers"
    folder.mkdir(mode=0o755)
    client.execute("CREATE EXTENSION ogr_fdw")
    print_header("Service", "Places in the tile", "Requests", "MB")
    with closing(MapServer(folder)) as server, closing(SpoilingProxy(server)) as proxy:
        server.publish("shops", write_layer(folder / "shops.fgb", features))
        for name, source, options, layer in (
            ("OAPIF", f"OAPIF:{proxy.url}/shops/ogcapi", "open_options 'PAGE_SIZE=5000'", "places"),
            (
                "WFS",
                f"WFS:{proxy.url}/shops",
                "config_options 'OGR_WFS_PAGE_SIZE=5000'",
                "ms:places",
            ),
            ("FlatGeobuf", f"/vsicurl/{proxy.url}/files/shops.fgb", "updateable 'false'", "places"),
        ):
            client.execute(
                f"""CREATE SERVER {name} FOREIGN DATA WRAPPER ogr_fdw
                        OPTIONS (datasource '{source}', format '{name}', {options});
                    CREATE FOREIGN TABLE {name} (name text, geom geometry(Point, 4326))
                        SERVER {name} OPTIONS (layer '{layer}');
                    DROP TABLE nearby; CREATE TABLE nearby (LIKE {name})"""
            )
            proxy.spoil(None)
            client.execute(one_tile(24.944, 60.171, name))
            count = one(client, "SELECT count(*) FROM nearby")
            print_row(name, f"{count:,}", str(len(proxy.log)), f"{proxy.bytes_sent / 1e6:.1f}")


def service_table(sandbox):
    provider = start_provider(sandbox, "shops", [])
    holder = provider.connect(DATABASE)
    holder.execute(
        f"""SELECT setseed(0); CREATE TABLE shops (id int, geom geometry(Geometry, 4326));
            INSERT INTO shops SELECT i, ST_Point(24 + 2.5 * random(), 60.1 + 0.15 * random(), 4326)
                FROM generate_series(1, 10000) AS i;
            CREATE INDEX ON shops USING gist (geom); ANALYZE shops;
            CREATE VIEW slow AS SELECT * FROM shops WHERE (SELECT true FROM pg_sleep({DELAY}))"""
    )
    trusted = sandbox.nvdd_server("in-service")
    client = trusted.create_database("service", "nvdd")
    link_provider(client, "provider", provider)
    client.execute(
        """IMPORT FOREIGN SCHEMA public LIMIT TO (shops, slow) FROM SERVER provider INTO public;
           ALTER FOREIGN TABLE shops RENAME TO places;
           CREATE TABLE nearby (LIKE places, PRIMARY KEY (id));
           CREATE INDEX ON nearby USING gist (geom)"""
    )
    print_header("Work", "Measured", "Yardstick", "Ratio", "Target")
    many_callers(trusted)
    large_ledger(client, holder)
    a_day_after_a_night(client, provider)
    a_city_again(client, holder)
    through_gdal(sandbox, client)
