"""What the demo's map shows, measured from the user."""

from typing import Any

from harness.server import Connection

from . import svg_map

USER = "ST_Point(%(lon)s, %(lat)s, 4326)::geography"
# Lines of longitude/latitude geometry are bent on this map.
PIECES_A_RING = 64


def is_random(ask: dict[str, Any]) -> bool:
    return ask["model"] not in (None, "cell")


def _offset_of(point: str) -> str:
    azimuth = f"coalesce(ST_Azimuth({USER}, {point}), 0)"
    return ", ".join(f"ST_Distance({USER}, {point}) * {f}({azimuth})" for f in ("sin", "cos"))


def _rings(database: Connection, polygons: str, values: dict[str, Any]) -> list[svg_map.Ring]:
    rings: dict[int, svg_map.Ring] = {}
    for number, x, y in database.execute(
        f"""
        SELECT number, {_offset_of("vertex.geom::geography")}
        FROM (SELECT row_number() OVER () AS number, part.geom
              FROM ({polygons}) AS given (shape), ST_Dump(shape) AS part) AS parts,
             ST_DumpPoints(parts.geom) AS vertex
        ORDER BY number, vertex.path""",
        values,
    ):
        rings.setdefault(number, []).append((x, y))
    return list(rings.values())


def _bent(polygons: str) -> str:
    return (
        f"SELECT ST_Segmentize(shape, ST_Perimeter(shape) / {PIECES_A_RING}) "
        f"FROM ({polygons}) AS straight (shape)"
    )


def scene_of(
    database: Connection, ask: dict[str, Any], space: str, zone: str, answer: set[int], credit: str
) -> svg_map.Scene:
    """`space` and `zone` are hex EWKB: geography if a model made them, and else geometry."""
    values: dict[str, Any] = {**ask, "space": space, "zone": zone}
    is_geography = ask["model"] is not None
    space_rings, zone_rings = (
        _rings(database, polygon if is_geography else _bent(polygon), values)
        for polygon in ("SELECT %(space)s::geometry", "SELECT %(zone)s::geometry")
    )
    values["view"] = 2.2 * max(abs(value) for ring in space_rings for v in ring for value in v)
    view = f"nvdd_cover(nvdd_cell({USER}::geometry, 1), least(%(view)s, 5e6))"
    neighbours = (
        f"SELECT ST_Intersection(ST_Transform(cell, 4326), {view}) FROM crowd "
        f"WHERE ST_Intersects(ST_Transform(cell, 4326), {view})"
        if ask["crowd"]
        else f"""SELECT DISTINCT nvdd_cell(geom, %(iota)s)
                 FROM ST_DumpPoints(ST_GeneratePoints(
                     nvdd_cover(nvdd_cell({USER}::geometry, %(iota)s),
                                least(%(view)s, 12 * %(iota)s)), 4000, 1))"""
    )
    kind = "geography" if is_geography else "geometry"
    fetched = f"ST_Intersects(geog::{kind}, %(space)s::{kind})"
    dots = [
        svg_map.Dot(
            (x, y),
            name,
            svg_map.ANSWER if number in answer else svg_map.FETCHED if is_in else svg_map.OTHER,
        )
        for number, name, x, y, is_in in database.execute(
            f"SELECT id, name, {_offset_of('geog')}, {fetched} FROM places "
            f"WHERE ST_DWithin(geog, {USER}, 1.5 * %(view)s) ORDER BY geog <-> {USER}",
            values,
        )
    ]
    others = [] if is_random(ask) else _rings(database, _bent(neighbours), values)
    return svg_map.Scene(space_rings, zone_rings, others, ask["radius"], dots, credit)
