"""Every search against brute force, on seeded random tables. NVDD_SEEDS=1000 makes a long run."""

import math
import os
import random

import pytest
from oracle import distances
from random_places import Maker, systems_for
from random_tables import any_user, fill, random_table, set_up, start_afresh

from harness.server import one, run

# These draw a space that runs off its map, an index that loses its order, and a projection that
# gives nonsense instead of an error.
RARE_SEEDS = {1183, 1203, 1824, 1932}
SEEDS = sorted({*range(int(os.environ.get("NVDD_SEEDS", 40))), *RARE_SEEDS})
USERS = 6


def bounds(shape, distance, frame):
    """PostGIS picks the nearest point on the sphere, and converted edges are followed in pieces."""
    if not frame.on_earth and distance > 8e6 and shape.edges:  # where a map ends is no sharp line
        return 8e6, math.inf
    if shape.wkt.startswith("POINT") or not math.isfinite(distance):
        return distance * (1 - 1e-10) - 1e-6, distance * (1 + 1e-10) + 1e-6
    return distance * 0.99999 - 0.5, distance * (1.011 if frame.on_earth else 1.00001) + 0.5


def check(found, truth, r=math.inf, k=math.inf):
    """`found` is (id, distance or None), and `truth` the bounds of each distance."""
    ids = [number for number, _ in found]
    assert len(set(ids)) == len(ids) <= k
    for number, distance in found:
        low, high = truth[number]
        assert low <= r and low < math.inf
        assert distance is None or low <= distance <= high, f"place {number}"
    assert all(truth[a][0] <= truth[b][1] for a, b in zip(ids, ids[1:]))
    limit = min(r, truth[ids[-1]][0]) if len(ids) == k else r
    assert [n for n, (_, high) in enumerate(truth) if high < limit and n not in ids] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_searches_equal_brute_force(pair, seed):
    chance = random.Random(seed)
    site, stored, shapes = set_up(pair, chance)
    for _ in range(USERS):
        frame, (x, y) = any_user(chance, site, stored)
        exact = distances(shapes, stored, frame, (x, y))
        truth = [bounds(shape, distance, frame) for shape, distance in zip(shapes, exact)]
        user = f"ST_Point({x!r}, {y!r}, {frame.srid})::{frame.kind}"
        r, k, iota = 10 * 5e5 ** chance.random(), chance.choice([1, 3, 30]), 5e3 ** chance.random()
        small = min(r, 2e5)
        zone = chance.choice([f"iota => {iota}", f"zone => nvdd_cell({user}, {iota}, {iota / 8})"])

        def ask(columns, call):
            print(call)
            return pair[0].execute(f"SELECT {columns} FROM {call}").fetchall()

        for wanted in ({"r": r}, {"k": k}, {"r": r, "k": k}):
            named = ", ".join(f"{name} => {value}" for name, value in wanted.items())
            call = f"nvdd_near(NULL::searched, {user}, {named}, {zone})"
            check(ask("(place).id, distance", call), truth, **wanted)
        for model in ("cell", "uniform"):
            call = f"nvdd_search(NULL::searched, {user}, {small}, model => '{model}')"
            check(ask("id, NULL", call), truth, r=small)
        if frame.on_earth and frame.kind == "geometry" and abs(y) > 80:
            continue
        space = f"nvdd_conceal({user}, 5, {small}, 'uniform', {small / 20})"
        met = {row[0] for row in ask("id", f"nvdd_candidates(NULL::searched, (SELECT {space}))")}
        assert {n for n, (_, high) in enumerate(truth) if high < small} <= met
        assert all(truth[number][0] < 1.6 * small for number in met)


def change_some(holder, chance, maker, shapes, stored, only_points):
    """Places move, change their shape, vanish and come back."""
    for number in chance.sample(range(len(shapes)), (len(shapes) + 2) // 3):
        holder.execute("DELETE FROM places WHERE id = %s", [number])
        if number > 0 and chance.random() < 0.3:
            shapes[number] = maker.empty()
            continue
        shapes[number] = maker.point() if only_points else maker.anything()
        row = (number, f"SRID={stored.srid};{shapes[number].wkt}")
        holder.execute("INSERT INTO places VALUES (%s, %s)", row)


def check_mirror(trusted, chance, site, stored, shapes):
    """With tiles of mixed sizes, which are fresh if they were fetched since the last change."""
    changed = one(trusted, "SELECT clock_timestamp()")
    for _ in range(4):
        frame, (x, y) = any_user(chance, site, stored)
        user = f"ST_Point({x!r}, {y!r}, {frame.srid})::{frame.kind}"
        r, tile = 10 * 1e5 ** chance.random(), 100 * 2e3 ** chance.random()
        call = f"nvdd_mirror('places', 'nearby', nvdd_cell({user}), {r}, {tile}, now() - %s)"
        print(call)
        trusted.execute(f"SELECT {call}", [changed])
        exact = distances(shapes, stored, frame, (x, y))
        truth = [bounds(shape, distance, frame) for shape, distance in zip(shapes, exact)]
        found = f"SELECT (place).id, distance FROM nvdd_near(NULL::nearby, {user}, {r})"
        check(trusted.execute(found).fetchall(), truth, r)


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 30))))
def test_the_mirror_equals_brute_force(pair, seed):
    chance = random.Random(seed)
    site, stored, maker, shapes, declared, _ = random_table(chance)
    trusted, holder = pair
    start_afresh(pair)
    fill(holder, stored, shapes, declared, chance.choice([None, "gist (g)"]))
    key = chance.choice(["", ", PRIMARY KEY (id)"])
    trusted.execute(
        f"""IMPORT FOREIGN SCHEMA trial FROM SERVER provider INTO trial;
            CREATE TABLE nearby (LIKE places{key}); CREATE INDEX ON nearby USING gist (g)"""
    )
    print(site, stored, declared, key)
    for _ in range(3):
        check_mirror(trusted, chance, site, stored, shapes)
        change_some(holder, chance, maker, shapes, stored, only_points="Point" in declared)


@pytest.mark.parametrize("seed", range(int(os.environ.get("NVDD_SEEDS", 8))))
def test_a_geopackage_and_its_mirror_equal_brute_force(pair, map_server, seed):
    """GDAL gives the shapes that truly meet a box, and not all those whose own box does."""
    chance = random.Random(seed)
    site = chance.choice([(24.9, 60.2), (0, 0), (-100, 40)])
    stored = chance.choice([system for system in systems_for(site) if system.kind == "geometry"])
    maker = Maker(chance, stored, site, with_curves=True)
    maker.west = -180
    shapes = [maker.point()] + [maker.anything() for _ in range(25)]
    trusted, holder = pair
    start_afresh(pair)
    declared = f"(Geometry, {stored.srid})"
    fill(holder, stored, shapes, declared, None)
    file = map_server.folder / f"random-{seed}.gpkg"

    def export():
        file.unlink(missing_ok=True)
        source = f"PG:host={holder.info.host} user=postgres dbname=provider"
        run(["ogr2ogr", "-nln", "places", file, source, "trial.places"], umask=0o022)

    export()
    key = chance.choice(["", ", PRIMARY KEY (id)"])
    trusted.execute(
        f"""CREATE EXTENSION IF NOT EXISTS ogr_fdw SCHEMA public;
            CREATE SERVER file_{seed} FOREIGN DATA WRAPPER ogr_fdw
                OPTIONS (datasource '{file}', format 'GPKG');
            CREATE FOREIGN TABLE places (fid bigint, g geometry{declared}, id int)
                SERVER file_{seed} OPTIONS (layer 'places');
            CREATE TABLE nearby (id int, g geometry{declared}{key})"""
    )
    print(site, stored, key)
    for _ in range(2):
        check_mirror(trusted, chance, site, stored, shapes)
        change_some(holder, chance, maker, shapes, stored, only_points=False)
        export()
