"""Reads places from a CSV file as people and spreadsheets save them, or names what is wrong."""

import csv
import io
import json
import math
import re
import unicodedata
from pathlib import Path
from typing import Iterator, NamedTuple, Optional

from harness.places import Place

# For each field, its headers in groups. A later group counts only if no earlier one is there.
HEADERS = {
    "lon": [{"lon", "lng", "long", "longitude"}, {"x", "easting"}],
    "lat": [{"lat", "latitude"}, {"y", "northing"}],
    "name": [{"name"}, {"title", "label", "placename"}],
    "category": [{"category"}, {"type", "kind", "amenity"}],
    "people": [{"people", "population", "pop", "residents", "inhabitants"}, {"count"}],
}
DELIMITERS = ",;\t|"
LINES_ABOVE_HEADER = 30
NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)


class CsvError(Exception):
    pass


class Header(NamedTuple):
    line_index: int
    delimiter: str
    cells: list[str]
    columns: dict[str, int]


def _decode(raw: bytes, encoding: Optional[str]) -> str:
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise CsvError("this is a workbook or an archive; save it as CSV")
    # This tells UTF-8, UTF-16 and UTF-32 apart, and never guesses at a code page.
    encoding = encoding or json.detect_encoding(raw).removesuffix("-sig")
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise CsvError(f"there is no encoding named {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise CsvError(
            f"line {line} is not {encoding.upper()}; save the file as UTF-8, or name "
            "its encoding, as in ENCODING=cp1252"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise CsvError("the file holds NUL bytes, so it is not text")
    return text


def _columns(cells: list[str]) -> dict[str, int]:
    # "Latitude (deg)" and "lat_deg" both come down to a known header.
    names = [re.sub(r"\(.*\)|[\W_]+deg(rees)?\s*$|[\W_]", "", cell.lower()) for cell in cells]
    columns = {}
    for field, groups in HEADERS.items():
        for group in groups:
            found = [index for index, name in enumerate(names) if name in group]
            if len(found) > 1 and field in ("lon", "lat"):
                both = " and ".join(repr(cells[index]) for index in found)
                raise CsvError(f"the header has both {both}; keep one")
            if found:
                columns[field] = found[0]
                break
    return columns


def _find_header(lines: list[str]) -> Header:
    for index, line in enumerate(lines[:LINES_ABOVE_HEADER]):
        for delimiter in DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            columns = _columns(cells)
            if "lon" in columns and "lat" in columns:
                return Header(index, delimiter, cells, columns)
    raise CsvError(
        "no header row names a longitude and a latitude column; call them lon and lat, "
        "and separate the columns with commas, semicolons or tabs"
    )


def _records(lines: list[str], header: Header) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold something, each with the number of its first line."""
    first = header.line_index + 1
    # A space after a closing quote is harmless, but the strict reader would stop at it.
    padding = re.compile(rf'(?<=[^"]") +(?=[{header.delimiter}\r\n]|$)')
    reader = csv.reader(
        (padding.sub("", line) for line in lines[first:]),
        delimiter=header.delimiter,
        skipinitialspace=True,
        strict=True,
    )
    line = first + 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells) and cells != header.cells:
                yield line, cells
            line = first + reader.line_num + 1
    except csv.Error as error:
        raise CsvError(f"line {line}: {error}; check its quotes") from None


def _coordinate(cell: str, name: str, limit: float, line: int) -> float:
    text = cell.strip().replace("\u2212", "-").removeprefix("'").removesuffix("°")
    if not NUMBER.fullmatch(text):
        raise CsvError(f"line {line}: the {name} {cell!r} is not a number")
    value = float(text.replace(",", "."))
    if abs(value) > limit:
        advice = "the columns may be swapped" if abs(value) <= 180 else "name a grid with SRID="
        raise CsvError(f"line {line}: the {name} {text} is not within ±{limit} degrees; {advice}")
    return value


def _people(cell: str, line: int) -> float:
    text = re.sub(r"\s", "", cell).removeprefix("'") or "0"
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        raise CsvError(
            f"line {line}: the count {cell!r} could be thousands or a fraction; "
            "write counts without a thousands separator"
        )
    if not NUMBER.fullmatch(text) or text.startswith("-"):
        raise CsvError(f"line {line}: the count {cell!r} is not a plain number of people")
    return float(text.replace(",", "."))


def _place(cells: list[str], header: Header, line: int, is_projected: bool, counts: bool) -> Place:
    width = len(header.cells)
    while not header.cells[width - 1].strip():
        width -= 1
    if any(cell.strip() for cell in cells[len(header.cells) :]) or len(cells) < width:
        raise CsvError(
            f"line {line} has {len(cells)} fields and the header has {width}; "
            f"a value with {header.delimiter!r} in it needs quotes"
        )
    values = {field: cells[index] for field, index in header.columns.items()}
    return Place(
        unicodedata.normalize("NFC", values.get("name", "").strip()),
        unicodedata.normalize("NFC", values.get("category", "").strip()),
        _coordinate(values["lon"], "longitude", math.inf if is_projected else 180, line),
        _coordinate(values["lat"], "latitude", math.inf if is_projected else 90, line),
        _people(values["people"], line) if counts else 1,
    )


def read_csv(
    path: Path,
    encoding: Optional[str] = None,
    is_projected: bool = False,
    counts: Optional[bool] = False,
) -> list[Place]:
    """Every place of the file. A row that cannot be read is an error, never left out.

    With `counts`, the file must say how many people each place has. With None, it may.
    """
    try:
        lines = io.StringIO(_decode(path.read_bytes(), encoding), newline=None).readlines()
        header = _find_header(lines)
        if counts and "people" not in header.columns:
            raise CsvError("no column holds counts; call one people or population")
        counts = counts is not False and "people" in header.columns
        places = [
            _place(cells, header, line, is_projected, counts)
            for line, cells in _records(lines, header)
        ]
    except OSError as error:
        raise CsvError(f"{path}: {error.strerror}") from None
    except (CsvError, csv.Error) as error:
        raise CsvError(f"{path}: {error}") from None
    if not places:
        raise CsvError(f"{path}: there are no rows under the header")
    return places
