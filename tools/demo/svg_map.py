"""Draws one concealed search as an SVG map. Lengths are metres from the user, y to the north."""

import unicodedata
from dataclasses import dataclass
from typing import NamedTuple
from xml.sax.saxutils import escape

SIZE = 760
LEGEND_HEIGHT = 116
MAX_LABELS = 8
SPACE, ZONE, ANSWER, FETCHED, OTHER = "#0072b2", "#e69f00", "#009e73", "#56565c", "#c4c4c8"
NEIGHBOUR = "#e3c78a"

Point = tuple[float, float]
Ring = list[Point]


class Dot(NamedTuple):
    position: Point
    name: str
    colour: str


@dataclass
class Scene:
    space: list[Ring]
    zone: list[Ring]
    neighbours: list[Ring]  # the other cells
    radius: float
    dots: list[Dot]  # nearest first
    credit: str


def printable(text: str) -> str:
    """Without the characters that XML forbids or that a terminal would obey."""
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text)


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(printable(words))}</text>'


def _labels(dots: list[Dot]) -> list[str]:
    """Names for the nearest answers, but for those that would overlap or leave the map."""
    taken: list[tuple[float, float, float]] = []
    labels: list[str] = []
    for (x, y), name, colour in dots:
        name = name if len(name) <= 28 else name[:27] + "…"
        right = x + 6 + 6.5 * len(name)
        clear = all(abs(y - top) > 14 or x > end or right < start for start, top, end in taken)
        if colour == ANSWER and name and clear and right < SIZE and len(taken) < MAX_LABELS:
            taken.append((x, y, right))
            labels.append(_text(x + 6, y + 4, name, 'stroke="white" stroke-width="3"'))
            labels.append(_text(x + 6, y + 4, name))
    return labels


def _legend(scene: Scene) -> list[str]:
    entries = [
        (SPACE, "space: all that the provider saw"),
        (ZONE, "zone: the user is somewhere in here"),
        ("black", f"user, and the {scene.radius:,.0f} m disk"),
        (ANSWER, "answer"),
        (FETCHED, "fetched, then dropped"),
        (OTHER, "not fetched"),
    ]
    if scene.neighbours:
        entries.append((NEIGHBOUR, "other people's cells"))
    parts = [f'<rect y="{SIZE}" width="{SIZE}" height="{LEGEND_HEIGHT}" fill="#f4f4f5"/>']
    for index, (colour, words) in enumerate(entries):
        x, y = 20 + index % 3 * 255, SIZE + 26 + index // 3 * 24
        parts.append(f'<circle cx="{x}" cy="{y - 4}" r="5" fill="{colour}"/>')
        parts.append(_text(x + 12, y, words))
    return parts + [_text(15, SIZE + 102, f"Places: {scene.credit}", f'fill="{FETCHED}"')]


def render(scene: Scene) -> str:
    xs, ys = zip(*(vertex for ring in scene.space for vertex in ring))
    middle = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
    scale = SIZE / ((1.5 if scene.neighbours else 1.15) * max(max(xs) - min(xs), max(ys) - min(ys)))

    def pixel(point: Point) -> Point:
        return SIZE / 2 + (point[0] - middle[0]) * scale, SIZE / 2 - (point[1] - middle[1]) * scale

    def polygon(ring: Ring, colour: str, opacity: float, width: float = 2) -> str:
        points = " ".join("{:.1f},{:.1f}".format(*pixel(vertex)) for vertex in ring)
        return (
            f'<polygon points="{points}" fill="{colour}" fill-opacity="{opacity}" '
            f'stroke="{colour}" stroke-width="{width}"/>'
        )

    dots = [dot._replace(position=pixel(dot.position)) for dot in scene.dots]
    dots = [dot for dot in dots if all(0 <= value <= SIZE for value in dot.position)]
    x, y = pixel((0, 0))
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" '
            f'width="{SIZE}" height="{SIZE + LEGEND_HEIGHT}" '
            f'viewBox="0 0 {SIZE} {SIZE + LEGEND_HEIGHT}" font-family="sans-serif" font-size="12">',
            f'<rect width="{SIZE}" height="{SIZE}" fill="white"/>',
            *(polygon(ring, NEIGHBOUR, 0, 1) for ring in scene.neighbours),
            *(polygon(ring, SPACE, 0.07) for ring in scene.space),
            *(polygon(ring, ZONE, 0.25) for ring in scene.zone),
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{scene.radius * scale:.1f}" fill="none" '
            'stroke="black" stroke-dasharray="5 4"/>',
            *(
                f'<circle cx="{dot.position[0]:.1f}" cy="{dot.position[1]:.1f}" r="3" '
                f'fill="{dot.colour}"><title>{escape(printable(dot.name))}</title></circle>'
                for dot in dots
            ),
            *_labels(dots),
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="6" fill="black" '
            'stroke="white" stroke-width="2"/>',
            *_legend(scene),
            "</svg>\n",
        ]
    )
