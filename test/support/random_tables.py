"""Seeded random tables of places, local or on a provider, and users to search them."""

import math

import psycopg
from oracle import System, transform
from random_places import SITES, Maker, moved, systems_for

RELATIONS = {
    "table": "ALTER TABLE places RENAME TO searched",
    "view": "CREATE VIEW searched AS SELECT * FROM places WHERE id >= 0",
    "union": """CREATE VIEW searched AS SELECT * FROM places WHERE id % 2 = 0
                UNION ALL SELECT * FROM places WHERE id % 2 = 1""",
    "cte": "CREATE VIEW searched AS WITH p AS MATERIALIZED (TABLE places) TABLE p",
    "policy": """ALTER TABLE places ENABLE ROW LEVEL SECURITY;
                 CREATE POLICY everyone ON places USING (id >= 0);
                 ALTER TABLE places RENAME TO searched; GRANT SELECT ON searched TO PUBLIC;
                 GRANT USAGE ON SCHEMA trial TO PUBLIC; SET ROLE pg_monitor""",
}


def fill(connection, stored, shapes, declared, index):
    connection.execute(f"CREATE TABLE places (id int, g {stored.kind}{declared})")
    rows = [(number, f"SRID={stored.srid};{shape.wkt}") for number, shape in enumerate(shapes)]
    connection.cursor().executemany("INSERT INTO places VALUES (%s, %s)", rows + [(999, None)])
    if index:
        try:
            connection.execute(f"CREATE INDEX ON places USING {index}")
        except psycopg.errors.InternalError as error:
            # PostGIS cannot cast a world box, nor put an empty shape in SP-GiST.
            assert "Antipodal" in str(error) or index.startswith("spgist")


def random_table(chance):
    site = chance.choice(SITES)
    stored = chance.choice(
        systems_for(site) + [System("geography", 4314), System("geometry", 6697)]
    )
    index = chance.choice([None, "gist (g)", "gist (g)", "spgist (g)"])
    if stored == ("geometry", 4326) and chance.random() < 0.4:
        index = "gist ((g::geography))"
    maker = Maker(chance, stored, site, with_curves="geography" not in str(index))
    shape_type = chance.choice(["Point", "Geometry", "Geometry"])
    shapes = [maker.point()] + [
        maker.point() if shape_type == "Point" else maker.anything()
        for _ in range(chance.choice([2, 25, 25]) * (8 if shape_type == "Point" else 1))
    ]
    declared = chance.choice([f"({shape_type}, {stored.srid})"] * 2 + [""])
    return site, stored, maker, shapes, declared, index


def start_afresh(pair):
    for connection in pair:
        connection.execute(
            """RESET ROLE; DROP SCHEMA IF EXISTS trial CASCADE; CREATE SCHEMA trial;
               SET search_path = trial, public; SET enable_seqscan = off"""
        )


def set_up(pair, chance, relations=RELATIONS):
    site, stored, _, shapes, declared, index = random_table(chance)
    trusted, holder = pair
    start_afresh(pair)
    is_remote = chance.random() < 0.4
    fill(holder if is_remote else trusted, stored, shapes, declared, index)
    if is_remote:
        trusted.execute("IMPORT FOREIGN SCHEMA trial FROM SERVER provider INTO trial")
    relation = chance.choice([name for name in relations if not (is_remote and name == "policy")])
    if is_remote and relation == "cte":  # it hides the area from the wrapper, which refuses it
        relation = "view"
    trusted.execute(relations[relation])
    print(site, stored, declared, index, relation, "remote" if is_remote else "local")
    return site, stored, shapes


def any_user(chance, site, stored):
    """In a system whose map holds them."""
    is_own_datum = stored.srid in (4314, 6697)
    frame = chance.choice([stored] + ([] if is_own_datum else systems_for(site)))
    if frame.on_earth and chance.random() < 0.2:
        return frame, (chance.uniform(-180, 180), math.degrees(math.asin(chance.uniform(-1, 1))))
    lon_lat = moved(site, chance.uniform(0, 360), 10 * 5e4 ** chance.random())
    return frame, lon_lat if frame.on_earth else transform(4326, frame.srid, *lon_lat)
