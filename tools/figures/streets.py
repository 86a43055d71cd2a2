"""Streets and houses as a graph, and simulated rides on them. All lengths are in metres."""

import csv
from pathlib import Path
from typing import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import cKDTree

from harness.places import real_data
from harness.server import Connection

Floats = NDArray[np.float64]
Indexes = NDArray[np.int64]

SRID = 2056
# Streets have a node at least this often, and a ride has a fix at each node that it passes.
LONGEST_STEP = 25
SHORTEST_RIDE, LONGEST_RIDE = 2500, 6000
# A rider takes each step for up to this much longer than it is, and so strays a little.
WHIM = 0.3
RIDES_FOR_EACH_WHIM, WHIMS = 3, 10


class Streets:
    """The largest connected part of the streets, and the houses within 100 m of it."""

    def __init__(self, name: str, credit: str, steps: Floats, houses: Floats) -> None:
        """`steps` has a row (x, y, x, y) for each piece of street."""
        self.name, self.credit = name, credit
        self.nodes, ends = np.unique(steps.reshape(-1, 2).round(2), axis=0, return_inverse=True)
        self.ends = np.unique(np.sort(ends.reshape(-1, 2), axis=1), axis=0)
        self.lengths = np.hypot(*(self.nodes[self.ends[:, 0]] - self.nodes[self.ends[:, 1]]).T)
        _, part = connected_components(self.graph(self.lengths))
        self._connected = np.flatnonzero(part == np.bincount(part).argmax())
        self._tree = cKDTree(self.nodes[self._connected])
        self.houses = houses[self._tree.query(houses)[0] <= 100]
        self.doors = self.nearest_nodes(self.houses)

    def graph(self, lengths: Floats) -> csr_matrix:
        one_way = csr_matrix((lengths, self.ends.T), shape=(len(self.nodes),) * 2)
        return one_way + one_way.T

    def nearest_nodes(self, points: Floats) -> Indexes:
        return np.asarray(self._connected[self._tree.query(points)[1]], dtype=np.int64)

    def distances_from_doors(self) -> NDArray[np.uint16]:
        """Along the streets, from each house to each node. Whole metres keep the table small."""
        graph, farthest = self.graph(self.lengths), 2 * LONGEST_RIDE
        tables = (dijkstra(graph, indices=door, limit=farthest) for door in self.doors)
        return np.array([np.minimum(row, farthest).round().astype(np.uint16) for row in tables])

    def rides(self, house: int, chance: np.random.Generator) -> Iterator[Floats]:
        """Rides from the door in all directions, each by nearly the shortest way."""
        door = self.doors[house]
        for _ in range(WHIMS):
            felt = self.lengths * chance.uniform(1 - WHIM / 2, 1 + WHIM / 2, len(self.lengths))
            far, before = dijkstra(
                self.graph(felt), indices=door, limit=LONGEST_RIDE, return_predecessors=True
            )
            goals = np.flatnonzero((far >= SHORTEST_RIDE) & (far <= LONGEST_RIDE))
            for _ in range(RIDES_FOR_EACH_WHIM):
                some = chance.choice(goals, 40)
                east, north = (self.nodes[some] - self.nodes[door]).T
                turn = np.arctan2(north, east) - chance.uniform(0, 2 * np.pi)
                path = [some[np.cos(turn).argmax()]]
                while path[-1] != door:
                    path.append(before[path[-1]])
                yield self.nodes[path[::-1]]


def _rows(path: Path) -> list[dict[str, str]]:
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _steps(database: Connection, lines: list[str], srid: int) -> Floats:
    rows = database.execute(
        f"""SELECT ST_X(a), ST_Y(a), ST_X(b), ST_Y(b)
            FROM unnest(%s::text[]) AS wkt,
                 ST_Transform(ST_GeomFromText(wkt, {srid}), {SRID}) AS road,
                 ST_DumpSegments(ST_Segmentize(road, {LONGEST_STEP})) AS step,
                 ST_StartPoint(step.geom) AS a, ST_EndPoint(step.geom) AS b
            WHERE ST_Distance(a, b) > 0.1""",
        [lines],
    )
    return np.array(rows.fetchall())


def made_up_town(database: Connection) -> Streets:
    """A crooked grid of 7 km, with a quarter of its streets missing."""
    chance, size, block = np.random.default_rng(1), 36, 200
    grid = np.indices((size, size)).transpose(1, 2, 0) * block + (2_756_000, 1_220_000)
    corners = grid + chance.uniform(-70, 70, grid.shape)
    pairs = [(corners[:-1], corners[1:]), (corners[:, :-1], corners[:, 1:])]
    roads = np.concatenate([np.concatenate(pair, axis=-1).reshape(-1, 4) for pair in pairs])
    roads = roads[chance.random(len(roads)) > 0.25]
    steps = _steps(database, ["LINESTRING({} {},{} {})".format(*road) for road in roads], SRID)
    houses = chance.choice(steps[:, :2], 3000) + chance.uniform(-15, 15, (3000, 2))
    return Streets("a made-up town", "", steps, houses)


def load_streets(database: Connection) -> Streets:
    roads, buildings = real_data("liechtenstein_roads"), real_data("liechtenstein_buildings")
    if not roads or not buildings:
        return made_up_town(database)
    houses = database.execute(
        f"""SELECT ST_X(house), ST_Y(house)
            FROM unnest(%s::text[]) AS wkt,
                 ST_Transform(ST_GeomFromText(wkt, 4326), {SRID}) AS house""",
        [[f"POINT({row['lon']} {row['lat']})" for row in _rows(buildings)]],
    )
    return Streets(
        "Liechtenstein",
        "© OpenStreetMap contributors, ODbL 1.0",
        _steps(database, [row["wkt"] for row in _rows(roads)], 4326),
        np.array(houses.fetchall()),
    )
