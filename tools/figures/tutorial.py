"""The pictures of the tutorial and the README, drawn from the tables that the tutorial makes."""

from typing import Any

from harness.manual import DOCS, examples, outputs
from harness.server import CommandError, Connection, Server

from . import drawing
from .drawing import GREY
from .report import BLUE, GREEN, ORANGE, RED, Report, panels

RADIUS = 300
REACH, CELL_REACH = 950, 1250


class Map:
    """Reads shapes from the tutorial's database, in metres east and north of the user."""

    def __init__(self, database: Connection) -> None:
        self.database = database
        lon, lat, east, north = database.execute(
            """SELECT ST_X(p), ST_Y(p), 1e3 * ST_Distance(geog, ST_Translate(p, 1e-3, 0)),
                      1e3 * ST_Distance(geog, ST_Translate(p, 0, 1e-3))
               FROM me, CAST(geog AS geometry) AS p"""
        ).fetchall()[0]
        self.flat = f"ST_TransScale(shape::geometry, {-lon}, {-lat}, {east}, {north})"

    def _rows(self, columns: str, query: str) -> list[Any]:
        return self.database.execute(
            f"SELECT {columns} FROM ({query}) AS found (shape), {self.flat} AS flat"
        ).fetchall()

    def polygons(self, query: str) -> list[str]:
        return [row[0] for row in self._rows("ST_AsGeoJSON(ST_SetSRID(flat, 0))", query)]

    def polygon(self, query: str) -> str:
        (only,) = self.polygons(query)
        return only

    def points(self, query: str) -> list[Any]:
        return self._rows("ST_X(flat), ST_Y(flat)", query)

    def middle(self, query: str) -> Any:
        return self._rows("ST_X(ST_Centroid(flat)), ST_Y(ST_Centroid(flat))", query)[0]


SPACE, CELL_SPACE = "SELECT space FROM sent", "SELECT space FROM shared"


def _answer(axes: Any, view: Map) -> None:
    near = f"SELECT p.geog FROM places AS p, me WHERE ST_DWithin(p.geog, me.geog, {RADIUS})"
    drawing.points(axes, view.points(near), GREEN, "answer", 22)
    drawing.user(axes, RADIUS)


def _point(axes: Any, view: Map) -> None:
    drawing.points(axes, view.points("SELECT geog FROM places"), GREY, "places", 8)
    _answer(axes, view)
    drawing.frame(axes, "The places within 300 m", REACH)


def _space(axes: Any, view: Map) -> None:
    drawing.space(axes, view.polygon(SPACE))
    drawing.user(axes, RADIUS)
    drawing.frame(axes, "The polygon holds the whole circle", REACH, view.middle(SPACE))


def _zone(axes: Any, view: Map) -> None:
    drawing.zone(axes, view.polygon("SELECT zone FROM inferred"))
    _space(axes, view)
    axes.set_title("The user could be anywhere in the zone")


def _range_query(axes: Any, view: Map) -> None:
    drawing.points(axes, view.points("SELECT geog FROM places"), GREY, "places", 8)
    drawing.space(axes, view.polygon(SPACE))
    drawing.points(axes, view.points("SELECT geog FROM candidates"), BLUE, "candidates", 12)
    _answer(axes, view)
    drawing.frame(axes, "The answer is among the candidates", REACH, view.middle(SPACE))


def _repeats(axes: Any, view: Map, count: int) -> None:
    for shape in view.polygons(f"SELECT zone FROM seen WHERE query <= {count}"):
        drawing.polygon(axes, shape, ORANGE, "anonymity zone", linewidth=1.5 / count**0.4)
    suspects = view.points(f"SELECT geog FROM suspects({count})")
    drawing.points(axes, suspects, RED, "houses inside every zone", 5)
    drawing.user(axes)
    title = f"After {count} {'query' if count == 1 else 'queries'}: {len(suspects):,} house"
    drawing.frame(axes, title + ("" if len(suspects) == 1 else "s"), 800)


def _cell(axes: Any, view: Map) -> None:
    drawing.space(axes, view.polygon(CELL_SPACE))
    drawing.zone(axes, view.polygon("SELECT cell FROM shared"))
    drawing.user(axes, RADIUS)
    title = "Everyone in the cell sends this space"
    drawing.frame(axes, title, CELL_REACH, view.middle(CELL_SPACE))


def _endpoint(axes: Any, view: Map) -> None:
    cell = "SELECT cell FROM shared"
    reply = "SELECT geog FROM shared, nvdd_candidates_near(NULL::places, cell, k => 3)"
    drawing.zone(axes, view.polygon(cell), "cell")
    drawing.points(axes, view.points("SELECT geog FROM places"), GREY, "places", 8)
    drawing.points(axes, view.points(reply), BLUE, "candidates", 12)
    some_houses = "SELECT geog FROM houses, shared WHERE id % 50 = 0 AND ST_Covers(cell, geog)"
    askers = view.points(some_houses)
    drawing.points(axes, askers, RED, "houses that asked", 16)
    drawing.frame(axes, f"{len(askers)} users, one request", REACH, view.middle(cell))


def _overview(report: Report, view: Map) -> None:
    figure, axes = panels(1, 3, height=3.6)
    _cell(axes[0], view)
    axes[0].set_title("nvdd_conceal hides the user in a polygon")
    drawing.space(axes[1], view.polygon(CELL_SPACE))
    drawing.points(axes[1], view.points("SELECT geog FROM places"), GREY, "places", 8)
    fetched = "SELECT geog FROM places, shared WHERE ST_Intersects(geog, space)"
    drawing.points(axes[1], view.points(fetched), BLUE, "candidates", 12)
    _answer(axes[1], view)
    middle = view.middle(CELL_SPACE)
    drawing.frame(axes[1], "The answer is among its places", CELL_REACH, middle)
    drawing.zone(axes[2], view.polygon("SELECT cell FROM shared"))
    neighbours = "SELECT geog FROM houses, shared WHERE ST_Covers(cell, geog)"
    drawing.points(axes[2], view.points(neighbours), RED, "houses", 2)
    drawing.user(axes[2])
    drawing.frame(axes[2], "All these houses send the same polygon", CELL_REACH, middle)
    drawing.legend_below(figure, axes, 7)
    report.save_plot("overview", figure)


def pictures(report: Report, server: Server) -> None:
    # The last example drops the database.
    scripts = [example.sql for example in examples(DOCS / "tutorial.md")[:-1]]
    printed = "".join(outputs(server, "postgres", scripts))
    if "ERROR" in printed:
        raise CommandError(f"the tutorial failed:\n{printed}")
    with server.connect("tutorial") as database:
        view = Map(database)
        for draw in (_point, _space, _zone, _range_query, _cell, _endpoint):
            figure, axes = panels(1, 1, height=4.2)
            figure.set_figwidth(4.6)
            draw(axes[0], view)
            drawing.legend_below(figure, axes, 3)
            report.save_plot(f"tutorial{draw.__name__}", figure)
        figure, axes = panels(1, 3, height=3.6)
        for panel, count in zip(axes, (1, 3, 100)):
            _repeats(panel, view, count)
        drawing.legend_below(figure, axes)
        report.save_plot("tutorial_repeats", figure)
        _overview(report, view)
