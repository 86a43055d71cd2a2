"""Looks for the request to nvdd_serve that costs the most, by changing the costliest so far."""

import json
import re
from pathlib import Path
from urllib.parse import quote

COLUMNS = "{id,name,price,tags,props,foods,hours,seen}"
VALUES = [
    1e308,
    5e-324,
    "1e131071",
    "%",
    "%_" * 200,
    "a" * 500,
    "[1:99999999]={1}",
    "9999-12-31",
    "[-2147483648,2147483647)",
    {"a": {"a": {"a": [[[[1e308]]]]}}},
]
OPERATORS = ["=", "<>", "<", "like", "ilike", "@>", "&&", "?"]


def load_country(database, table, rows, column):
    """Evenly spread over a box of about Finland's size. `column` makes a place of the point `p`."""
    database.execute(
        f"""CREATE EXTENSION IF NOT EXISTS hstore; SELECT setseed(0); DROP TABLE IF EXISTS {table};
            CREATE TABLE {table} AS
            SELECT id, 'place ' || id AS name, id / 7.0 AS price, hstore('a', 'b') AS tags,
                   '{{"a": 1}}'::jsonb AS props, '{{tea}}'::text[] AS foods,
                   int4range(9, 17) AS hours, date '2026-01-01' AS seen, {column} AS g
            FROM (SELECT id, ST_Point(21 + 9 * random(), 60 + 8 * random(), 4326) AS p
                  FROM generate_series(1, {rows}) AS id) AS points;
            CREATE INDEX ON {table} USING gist (g); ANALYZE {table}"""
    )


def any_match(chance):
    """It fills what a request has room for."""
    column, value = chance.choice(COLUMNS.strip("{}").split(",")), chance.choice(VALUES)
    room = 3000 // (len(quote(json.dumps(value))) + 3)
    values = chance.choice([value, [value] * room])
    return json.dumps({column: {chance.choice(OPERATORS): values}}, separators=(",", ":"))


GENES = {
    "x": lambda chance: chance.choice([chance.uniform(-180, 180), chance.gauss(25, 6), -155]),
    "y": lambda chance: chance.choice([chance.uniform(-90, 90), chance.gauss(64, 5), -64]),
    "width": lambda chance: 360 * 1e-5 ** chance.random() ** 2,
    "height": lambda chance: 180 * 1e-5 ** chance.random() ** 2,
    "r": lambda chance: chance.choice([None, 2e7 ** chance.random() ** 0.3]),
    "k": lambda chance: chance.choice([None, 1, 10, int(1e5 ** chance.random())]),
    "is_space": lambda chance: chance.random() < 0.2,
    "clip": lambda chance: chance.choice(["true", "false"]),
    "match": any_match,
}


def query_of(genes):
    south = max(-90, min(90, genes["y"]))
    north, west, east = min(90, south + genes["height"]), genes["x"], genes["x"] + genes["width"]
    if genes["is_space"]:
        area = f"space={west},{south},{east},{north},{east},{(south + 99 * north) / 100}"
    else:
        area = f"zone={west},{south},{(east + 180) % 360 - 180},{north}"
        area += "".join(f"&{name}={genes[name]}" for name in "rk" if genes[name] is not None)
    match = f"&match={quote(genes['match'])}" if "match" in genes else ""
    return f"{area}&clip={genes['clip']}{match}"


def costliest(chance, cost_of, tries, has_match):
    """Half of the tries are new, and the rest change the costliest. Returns its cost and query."""
    makers = {name: make for name, make in GENES.items() if has_match or name != "match"}
    most, best = -1, {}
    for number in range(tries):
        names = makers if number < tries // 2 else chance.sample(sorted(makers), 2)
        genes = {**best, **{name: makers[name](chance) for name in names}}
        if (cost := cost_of(query_of(genes))) > most:
            most, best = cost, genes
    return most, query_of(best)


def own_megabytes(database):
    """The most memory that the connection's backend has had, apart from files and shared memory."""
    status = Path(f"/proc/{database.info.backend_pid}/status").read_text()
    peak, files, shared = (
        int(re.search(rf"{name}:\s+(\d+)", status)[1]) for name in ("VmHWM", "RssFile", "RssShmem")
    )
    return (peak - files - shared) / 1024
