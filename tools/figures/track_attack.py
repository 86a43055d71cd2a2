"""Publishes a rider's rides with nvdd_redact, and guesses the home from what was published."""

import json
import struct
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from harness.server import Connection, one

from .streets import SRID, Floats, Indexes, Streets

FOUND_WITHIN = 50
# A circle's centre is at most this share of its radius from the home.
SHIFT = 0.7
# Apps show a total to a hundredth of a kilometre.
TOTAL_ROUNDING = 10
# A house is a third as likely as another if it fits each ride worse by this many metres.
MISFIT_WITH_TOTAL, MISFIT_WITHOUT = 5, 3


class Zone(NamedTuple):
    shape: str  # as EWKT
    suspects: Indexes  # the houses that could have this zone


class Published(NamedTuple):
    """For each ride that is not wholly hidden."""

    runs: list[list[Floats]]
    visible: Floats  # its length
    totals: Floats  # the length of the whole ride


def wkb_of(ride: Floats) -> bytes:
    return struct.pack("<BII", 1, 2, len(ride)) + ride.astype("<f8").tobytes()


def runs_in(multiline: bytes) -> list[Floats]:
    runs, at = [], 9
    while at < len(multiline):
        (count,) = struct.unpack_from("<I", multiline, at + 5)
        runs.append(np.frombuffer(multiline, "<f8", 2 * count, at + 9).reshape(-1, 2))
        at += 9 + 16 * count
    return runs


class Attacker:
    """Knows the streets, the houses, and how zones are made."""

    def __init__(self, database: Connection, streets: Streets) -> None:
        self.database, self.streets = database, streets
        self.distances = streets.distances_from_doors()
        cells = database.execute(
            f"""SELECT nvdd_cell(ST_Point(x, y, {SRID}))::text
                FROM unnest(%s::float8[], %s::float8[]) WITH ORDINALITY AS house (x, y, i)
                ORDER BY i""",
            streets.houses.T.tolist(),
        )
        self.cells = np.array([cell for (cell,) in cells])

    def circle(self, house: int, radius: float, chance: np.random.Generator) -> Zone:
        angle, shift = chance.uniform(0, 2 * np.pi), SHIFT * radius * np.sqrt(chance.random())
        centre = self.streets.houses[house] + shift * np.array([np.cos(angle), np.sin(angle)])
        query = f"SELECT ST_AsEWKT(ST_Buffer(ST_Point(%s, %s, {SRID}), %s::float8, 16))"
        return Zone(
            one(self.database, query, (*centre.tolist(), radius)),
            np.flatnonzero(np.hypot(*(self.streets.houses - centre).T) <= SHIFT * radius),
        )

    def cell(self, house: int, slack: float) -> Zone:
        query = f"SELECT ST_AsEWKT(nvdd_cell(ST_Point(%s, %s, {SRID}), slack => %s))"
        return Zone(
            one(self.database, query, (*self.streets.houses[house].tolist(), slack)),
            np.flatnonzero(self.cells == self.cells[house]),
        )

    def outline(self, zone: Zone) -> str:
        return json.dumps(
            one(self.database, "SELECT ST_AsGeoJSON(%s::geometry)::json", [zone.shape])
        )

    def publish(self, rides: list[Floats], zone: Zone) -> Published:
        rows = self.database.execute(
            f"""SELECT ST_AsBinary(shown, 'NDR'), ST_Length(shown), ST_Length(ride)
                FROM unnest(%b::bytea[]) AS wkb, ST_GeomFromWKB(wkb, {SRID}) AS ride,
                     nvdd_redact(ride, %s::geometry) AS shown
                WHERE NOT ST_IsEmpty(shown)""",
            ([wkb_of(ride) for ride in rides], zone.shape),
            binary=True,
        ).fetchall()
        lengths = np.array([row[1:] for row in rows]).reshape(-1, 2)
        return Published([runs_in(row[0]) for row in rows], *lengths.T)

    def likelihoods(self, zone: Zone, seen: Published, with_total: bool) -> Floats:
        """For each suspect. The likeliest has 1."""
        if not seen.runs:
            return np.ones(len(zone.suspects))

        def distances_to(points: list[Floats]) -> Floats:
            nodes = self.streets.nearest_nodes(np.array(points))
            return np.asarray(self.distances[np.ix_(zone.suspects, nodes)], dtype=float)

        to_first = distances_to([runs[0][0] for runs in seen.runs])
        if with_total:
            hidden = (seen.totals / TOTAL_ROUNDING).round() * TOTAL_ROUNDING - seen.visible
            # A ride that passes the zone again has more hidden than its start.
            counts = np.array([len(runs) == 1 for runs in seen.runs])
            misfit = np.abs(to_first - hidden) / MISFIT_WITH_TOTAL
        else:
            # How much longer the way to the ride's end is, when it leads through the first fix.
            counts = np.ones(len(seen.runs), dtype=bool)
            misfit = (
                to_first - distances_to([runs[-1][-1] for runs in seen.runs])
            ) / MISFIT_WITHOUT
        mean = (misfit * counts).sum(axis=1) / max(1, counts.sum())
        return np.asarray(np.exp(mean.min() - mean))

    def guess(self, zone: Zone, likelihoods: Floats) -> Floats:
        """The house that is likeliest to be within FOUND_WITHIN of the home."""
        houses = self.streets.houses[zone.suspects]
        neighbours = cKDTree(houses).query_ball_point(houses, FOUND_WITHIN)
        chances = np.array([likelihoods[near].sum() for near in neighbours]).round(9)
        return np.asarray(houses[chances.argmax()])
