"""Runs queries, and saves their results as CSV files, plots and the tables of the docs."""

import csv
import re
from pathlib import Path
from typing import Any, Optional, Sequence

import matplotlib
from matplotlib.figure import Figure

from harness.manual import PAGES
from harness.server import Connection

Row = dict[str, Any]

DRAWS = 1000
PUBLISHED = ["I", "II", "III", "I_alpha", "II_alpha", "III_alpha"]
# Okabe and Ito's palette, which stays apart for colour-blind readers.
BLUE, ORANGE, GREEN, RED, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
COLOURS = {"I": BLUE, "II": ORANGE, "III": GREEN, "uniform": RED, "n-CD": PURPLE}

matplotlib.rcParams.update(
    {
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "legend.frameon": False,
        "lines.markersize": 4,
    }
)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.5g}" if isinstance(value, float) else str(value)


class Report:
    def __init__(self, database: Connection, directory: Path) -> None:
        self.database = database
        self.directory = directory
        self.tables: dict[str, str] = {}

    def query(self, sql: str, parameters: Optional[Row] = None) -> list[Row]:
        cursor = self.database.execute(sql, parameters)
        names = [column.name for column in cursor.description or []]
        return [dict(zip(names, values)) for values in cursor]

    def save_csv(self, name: str, rows: list[Row]) -> list[Row]:
        with open(self.directory / f"{name}.csv", "w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(rows[0])
            writer.writerows([_cell(value) for value in row.values()] for row in rows)
        return rows

    def measure(self, name: str, sql: str, parameters: Optional[Row] = None) -> list[Row]:
        return self.save_csv(name, self.query(sql, parameters))

    def save_plot(self, name: str, figure: Figure) -> None:
        figure.savefig(self.directory / f"{name}.png", dpi=90, metadata={"Software": None})

    def table(self, name: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        lines = [header, ["---"] * len(header), *rows]
        self.tables[name] = "".join(f"| {' | '.join(line)} |\n" for line in lines)

    def refresh_docs(self) -> None:
        """Replaces the table under each <!-- make figures: NAME --> line, if it was measured."""
        block = re.compile(r"(<!-- make figures: (\w+) -->\n)((?:\|.*\n)*)")
        for page in PAGES:
            text = page.read_text("utf-8")
            text = block.sub(lambda found: found[1] + self.tables.get(found[2], found[3]), text)
            page.write_text(text, "utf-8")


def panels(rows: int, columns: int, height: float = 3.1) -> tuple[Figure, list[Any]]:
    figure = Figure(figsize=(3.5 * columns, height * rows), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def where(rows: list[Row], **wanted: Any) -> list[Row]:
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def plot_lines(axes: Any, rows: list[Row], x: str, y: str, series: str) -> None:
    """One line for each value of `series`; an alpha model is its plain model's line, dashed."""
    for name in dict.fromkeys(row[series] for row in rows):
        points = where(rows, **{series: name})
        plain = str(name).removesuffix("_alpha")
        axes.plot(
            [row[x] for row in points],
            [row[y] for row in points],
            "o-" if plain == str(name) else "o--",
            color=COLOURS.get(plain),
            label=f"n = {name}" if series == "n" else name,
        )
    axes.set_xlabel(x)
