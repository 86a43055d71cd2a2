"""Seeded places of every shape and size, in a system that suits a site."""

import math

from oracle import ARC, GREAT_CIRCLE, STRAIGHT, Shape, System, crs, transform

MERCATOR_EDGE = 20037508
SITES = [(24.9, 60.2), (179.99, -16.8), (-179.9, 66), (0, 0), (-100, 40), (10, 89.9), (-60, -89.99)]


def systems_for(site):
    lon, lat = site
    srids = [4326, 4326]
    if abs(lat) < 80:
        srids += [3857, (32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60]
    else:
        srids.append(3413 if lat > 0 else 3031)
    return [System("geometry", srid) for srid in srids] + [System("geography", 4326)] * 2


def moved(point, bearing, metres):
    return crs(4326).get_geod().fwd(*point, bearing, metres)[:2]


def _list(points):
    return "(" + ",".join(f"{x!r} {y!r}" for x, y in points) + ")"


class Maker:
    def __init__(self, chance, system, site, with_curves):
        self.chance, self.system, self.site = chance, system, site
        self.is_geography = system.kind == "geography"
        self.has_curves = with_curves and not self.is_geography
        self.unit = 1 / 111e3 if system.on_earth and not self.is_geography else 1
        self.west = chance.choice([-180, -180, 0])  # where the column's longitudes start

    def length(self, largest=2e6):
        return 20 * (largest / 20) ** self.chance.random()

    def spot(self):
        lon, lat = moved(self.site, self.chance.uniform(0, 360), self.length(9e5))
        if not self.system.on_earth:
            return transform(4326, self.system.srid, lon, lat)
        return (lon if self.is_geography else (lon - self.west) % 360 + self.west), lat

    def offset(self, centre, bearing, metres):
        if self.is_geography:
            return moved(centre, bearing, metres)
        x = centre[0] + self.unit * metres * math.sin(math.radians(bearing))
        y = centre[1] + self.unit * metres * math.cos(math.radians(bearing))
        if self.system.srid == 3857:
            return max(-MERCATOR_EDGE, min(MERCATOR_EDGE, x)), y
        return (min(x, 360), max(-90, min(90, y))) if self.system.on_earth else (x, y)

    def edges(self, points):
        kind = GREAT_CIRCLE if self.is_geography else STRAIGHT
        return [(kind, *a, *b) for a, b in zip(points, points[1:])]

    def point(self):
        spot = self.spot()
        return Shape("POINT" + _list([spot]), [(STRAIGHT, *spot, *spot)], [])

    def line(self):
        start, size = self.spot(), self.length()
        points = [self.offset(start, self.chance.uniform(0, 360), size) for _ in range(2)]
        points.insert(self.chance.randrange(3), start)
        return Shape("LINESTRING" + _list(points), self.edges(points), [])

    def area(self, rings):
        rings = [ring + ring[:1] for ring in rings]
        edges = [edge for ring in rings for edge in self.edges(ring)]
        return Shape(f"POLYGON({','.join(map(_list, rings))})", edges, [rings])

    def polygon(self):
        centre, size, turn = self.spot(), self.length(), self.chance.uniform(0, 360)

        def ring(sides, low, high):
            return [
                self.offset(centre, turn + 360 * i / sides, size * self.chance.uniform(low, high))
                for i in range(sides)
            ]

        rings = [ring(6, 0.5, 1)]
        form = self.chance.choice(["plain", "with a hole", "crossing itself"])
        if form == "with a hole":
            rings.append(ring(3, 0.1, 0.3))
        if form == "crossing itself":
            rings[0][:2] = rings[0][1::-1]
        return self.area(rings)

    def continent(self):
        west, south = self.chance.uniform(-180, 0), self.chance.uniform(-90, 30)
        east, north = self.chance.uniform(west + 90, 180), self.chance.uniform(south + 1, 90)
        if self.chance.random() < 0.3:
            west, south, east, north = -180, -90, 180, 90
        return self.area([[(west, south), (east, south), (east, north), (west, north)]])

    def curve(self):
        (x, y), radius = self.spot(), self.unit * self.length(3e5)
        east, north = (360, 90) if self.system.on_earth else (MERCATOR_EDGE, math.inf)
        if abs(x) + radius > east or abs(y) + radius > north:
            return self.point()
        left, right = (x - radius, y), (x + radius, y)
        if self.chance.random() < 0.5:
            wkt = "CIRCULARSTRING" + _list([left, (x, y + radius), right])
            return Shape(wkt, [(ARC, x, y, radius, math.pi)], [])
        wkt = f"CURVEPOLYGON(CIRCULARSTRING{_list([left, right, left])})"
        halves = [(ARC, x, y, radius, turn) for turn in (math.pi, -math.pi)]
        return Shape(wkt, halves, [(x, y, radius)])

    def empty(self):
        return Shape(self.chance.choice(["POINT", "POLYGON", "LINESTRING"]) + " EMPTY", [], [])

    def parts(self):
        name, makers = self.chance.choice(
            [
                ("MULTIPOINT", [self.point]),
                ("MULTILINESTRING", [self.line]),
                ("MULTIPOLYGON", [self.polygon]),
                ("GEOMETRYCOLLECTION", [self.point, self.line, self.polygon, self.empty]),
                ("GEOMETRYCOLLECTION", [self.curve if self.has_curves else self.line, self.empty]),
            ]
        )
        parts = [self.chance.choice(makers)() for _ in range(self.chance.randint(1, 3))]
        texts = [part.wkt.removeprefix(name.removeprefix("MULTI")) for part in parts]
        edges = [edge for part in parts for edge in part.edges]
        return Shape(f"{name}({','.join(texts)})", edges, [a for p in parts for a in p.areas])

    def anything(self):
        makers = [self.point, self.point, self.line, self.polygon, self.parts, self.parts]
        if self.has_curves:
            makers.append(self.curve)
        if self.unit != 1 and self.chance.random() < 0.3:
            makers.append(self.continent)
        return self.chance.choice(makers * 3 + [self.empty])()
