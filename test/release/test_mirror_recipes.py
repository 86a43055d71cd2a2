"""The recipes of docs/mirror.md, with pg_cron and MapServer."""

import random
import time

import pytest
from map_server import feature, write_layer

from harness.manual import DOCS, blocks, outputs
from harness.server import one

LON, LAT = 24.944, 60.171
PAGE = DOCS / "mirror.md"
SET_UP, SEARCH, REFRESH, SCHEDULE, LIKES = blocks(PAGE, "sql")
NEAREST = ["place 0", "place 1", "place 2", "place 3", "place 4"]


@pytest.fixture(scope="module")
def cron_server(sandbox):
    server = sandbox.nvdd_server("frameworks", shared_preload_libraries="pg_cron")
    server.stop("fast")
    server.configure({"cron.database_name": "nightly", "cron.host": str(server.directory)})
    server.start()
    with server.connect() as connection:
        connection.execute("CREATE ROLE app LOGIN")
    return server


@pytest.fixture(scope="module")
def mirror_sql(map_server):
    """Five places are 10 to 50 m north of the user, and the rest are over 200 m away."""
    chance = random.Random(1)
    spots = [(LON, LAT + 0.0001 * i) for i in range(1, 6)]
    spots += [
        (LON + chance.uniform(0.004, 0.5), LAT + chance.uniform(-0.2, 0.2)) for _ in range(400)
    ]
    features = [
        feature(i, {"type": "Point", "coordinates": spot}, name=f"place {i}")
        for i, spot in enumerate(spots)
    ]
    url = map_server.publish("shops", write_layer(map_server.folder / "shops.gpkg", features))
    return SET_UP.replace("https://example.org", f"{url}/ogcapi")


def test_after_a_nightly_refresh_the_provider_hears_nothing(cron_server, map_server, mirror_sql):
    database = cron_server.create_database("nightly")
    printed = "".join(outputs(cron_server, "nightly", [mirror_sql, SEARCH, REFRESH, LIKES]))
    assert "ERROR" not in printed and all(name in printed for name in NEAREST)
    as_app = f"SET ROLE app; {SEARCH} TABLE provider.places;\n"
    (printed,) = outputs(cron_server, "nightly", [as_app])
    assert NEAREST[0] in printed and "permission denied for schema provider" in printed
    database.execute(f"SELECT fetch_places({LON + 0.3}, {LAT})")
    tiles = "SELECT tile::text FROM nvdd_mirror_tiles('nearby')"
    known = database.execute(tiles).fetchall()
    database.execute(
        "UPDATE nvdd_internal.nvdd_mirror_ledger SET fetched = fetched - '3d'::interval"
    )

    database.execute(SCHEDULE.replace("0 3 * * *", "* * * * *"))
    runs = "SELECT status FROM cron.job_run_details WHERE end_time IS NOT NULL"
    for _ in range(1500):
        if database.execute(runs).fetchall():
            break
        time.sleep(0.1)
    assert database.execute(runs).fetchone() == ("succeeded",)
    heard = len(map_server.log)
    for lon in (LON, LON + 0.3):
        assert one(database, f"SELECT fetch_places({lon}, {LAT})") == 0
    assert len(map_server.log) == heard and database.execute(tiles).fetchall() == known
