"""Every search and look-up beside a seeded stream of changes. NVDD_STRESS=100000 makes a long run.

Each load writes the same places with a new generation, so a right answer is all of them, of one
generation, and not of one that had been replaced before the search began.
"""

import os
import random
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import psycopg
from providers import HERE

from harness.provider import DATABASE, link_provider

CALLS = int(os.environ.get("NVDD_STRESS", 3000))
READERS = 3
ME = f"{HERE}::geometry"
COLUMNS = "(id int, generation int, code text, geom geometry(Point, 4326))"
CELL = f"SELECT ST_Expand({ME}, 1) AS cell"
ALL = list(range(1, 21))
LEVELS = ["read committed"] * 4 + ["repeatable read", "serializable"]
# PostgreSQL's own, for a row type or a name that changes between two steps of one statement.
RACES = (
    "has wrong type",
    "does not exist",
    "cache lookup failed for type",
    "could not open relation",
)


def rows(generation):
    return f"""SELECT id, {generation}, id, ST_Project({HERE}, 10 * id, id)::geometry
               FROM generate_series(1, 20) AS id"""


def any_change(chance, generation):
    """The statement, and the relations that it brings to this generation."""
    load, kind = rows(generation), chance.choice(["text", "int", "bigint"])
    return chance.choice(
        [
            (f"TRUNCATE plain; INSERT INTO plain {load}", ["plain"]),
            (f"DELETE FROM plain; INSERT INTO plain {load}", ["plain"]),
            (
                f"""CREATE TABLE new {COLUMNS}; INSERT INTO new {load};
                    DROP TABLE plain; ALTER TABLE new RENAME TO plain""",
                ["plain"],
            ),
            (f"TRUNCATE parted; INSERT INTO parted {load}", ["parted", "shown"]),
            ("REFRESH MATERIALIZED VIEW kept", []),
            (f"ALTER TABLE plain ALTER code TYPE {kind} USING code::{kind}", []),
            (f"ALTER FOREIGN TABLE far ALTER code TYPE {kind}", []),
            ("DROP INDEX IF EXISTS at; CREATE INDEX at ON plain USING gist (geom)", []),
            ("REINDEX TABLE map", []),
            ("REINDEX TABLE CONCURRENTLY map", []),
            ("TRUNCATE nearby", []),
            ("GRANT SELECT ON plain, parted, map TO PUBLIC", []),
            ("REVOKE SELECT ON plain, parted, map FROM PUBLIC", []),
            (f"TRUNCATE map; INSERT INTO map {CELL}", []),
            ("VACUUM FULL parted", []),
        ]
    )


def any_search(chance, table):
    near = f"SELECT (place).id, (place).generation, (place).code FROM nvdd_near(NULL::{table}, {ME}"
    return chance.choice(
        [
            f"{near}, 300)",
            f"{near}, k => 20)",
            f"SELECT * FROM nvdd_search(NULL::{table}, {ME}, 300)",
            f"SELECT * FROM nvdd_candidates(NULL::{table}, ST_Expand({ME}, 1)) ORDER BY 1",
        ]
    )


def check_one_call(connection, chance, loaded):
    level = chance.choice(LEVELS)
    connection.execute(f"SET default_transaction_isolation = '{level}'")
    table = chance.choice(["plain", "parted", "shown", "kept", "far", "map", "nearby"])
    if table == "map":
        area = f"SELECT round(ST_Area(nvdd_cell_in({ME}, 'map', otherwise => 500)))"
        assert connection.execute(area).fetchall() == [(4,)]
    elif table == "nearby":
        age = chance.choice(["0", "1 day"])
        with connection.transaction():
            connection.execute(
                f"SELECT nvdd_mirror('far', 'nearby', nvdd_cell({ME}), 300, " f"max_age => '{age}')"
            )
            assert [row[0] for row in connection.execute("TABLE nearby ORDER BY id")] == ALL
    elif level == "read committed" and table != "far" and chance.random() < 0.1:
        people = f"SELECT sum(people) FROM nvdd_partition('{table}', 5)"
        assert connection.execute(people).fetchall() == [(20,)]
    else:
        oldest, search = loaded[table], any_search(chance, table)
        found = connection.execute(search).fetchall()
        # Through a fixed snapshot, the plain query also finds a reloaded table empty.
        if found or level == "read committed":
            assert [row[0] for row in found] == ALL == [int(row[2]) for row in found], search
            assert len({row[1] for row in found}) == 1 and found[0][1] >= oldest, search


def test_no_crash_and_no_answer_that_the_plain_query_could_not_give(sandbox, provider):
    server = sandbox.nvdd_server("stress", deadlock_timeout="20ms")
    with provider.connect(DATABASE) as holder:
        holder.execute(f"CREATE TABLE stressed {COLUMNS}; INSERT INTO stressed {rows(0)}")
    changer = server.create_database("stress", "nvdd")
    link_provider(changer, "provider", provider)
    changer.execute(
        f"""
        CREATE TABLE plain {COLUMNS}; INSERT INTO plain {rows(0)};
        CREATE TABLE parted {COLUMNS} PARTITION BY HASH (id);
        CREATE TABLE part_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
        CREATE TABLE part_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
        INSERT INTO parted {rows(0)};
        CREATE VIEW shown AS TABLE parted; CREATE MATERIALIZED VIEW kept AS TABLE parted;
        CREATE FOREIGN TABLE far {COLUMNS} SERVER provider OPTIONS (table_name 'stressed');
        CREATE TABLE nearby {COLUMNS};
        CREATE TABLE map AS {CELL}; CREATE INDEX ON map USING gist (cell)"""
    )
    loaded, is_over = Counter(), threading.Event()

    def change():
        chance, generation = random.Random(0), 0
        while not is_over.is_set():
            generation += 1
            statement, tables = any_change(chance, generation)
            try:
                changer.execute(statement)
                dict.update(loaded, dict.fromkeys(tables, generation))
            except psycopg.errors.DeadlockDetected:
                pass
        return generation

    def read(seed):
        chance, outcomes = random.Random(seed), Counter()
        with server.connect("stress") as connection:
            for _ in range(CALLS // READERS):
                try:
                    check_one_call(connection, chance, loaded)
                    outcomes["right"] += 1
                except (psycopg.errors.SerializationFailure, psycopg.errors.DeadlockDetected):
                    outcomes["try again"] += 1
                except psycopg.DatabaseError as error:
                    (race,) = [text for text in RACES if text in str(error)] or [None]
                    assert race, error
                    outcomes[race] += 1
        return outcomes

    with ThreadPoolExecutor() as pool:
        changes = pool.submit(change)
        try:
            outcomes = sum(pool.map(read, range(1, READERS + 1)), Counter())
        finally:
            is_over.set()
    print(dict(outcomes), changes.result(), "changes")
    assert outcomes["right"] > 0.8 * CALLS and changes.result() > 20
    assert "terminated by signal" not in server.log_since(0)
