"""Made-up GPX files, as receivers and planners write them. The home is at 24.944, 60.171."""

import math
from datetime import datetime, timedelta
from typing import NamedTuple, Optional

START = datetime(2026, 5, 1, 8)
HEAD = (
    '<?xml version="1.0"?><gpx version="1.1" creator="test" '
    'xmlns="http://www.topografix.com/GPX/1/1" '
    'xmlns:gpxtpx="http://www.garmin.com/xmlschemas/TrackPointExtension/v1">'
)


class Fix(NamedTuple):
    lon: float
    lat: float
    minute: Optional[float] = None
    height: Optional[float] = 10
    heart: Optional[int] = None

    def xml(self, tag):
        inner = "" if self.height is None else f"<ele>{self.height}</ele>"
        if self.minute is not None:
            inner += f"<time>{(START + timedelta(minutes=self.minute)).isoformat()}Z</time>"
        if self.heart is not None:
            inner += (
                f"<extensions><gpxtpx:TrackPointExtension><gpxtpx:hr>{self.heart}</gpxtpx:hr>"
                "</gpxtpx:TrackPointExtension></extensions>"
            )
        return f'<{tag} lat="{self.lat:.6f}" lon="{self.lon:.6f}">{inner}</{tag}>'


def track(*segments):
    inner = ("".join(fix.xml("trkpt") for fix in fixes) for fixes in segments)
    return "<trk>" + "".join(f"<trkseg>{fixes}</trkseg>" for fixes in inner) + "</trk>"


def route(fixes):
    return "<rte>" + "".join(fix.xml("rtept") for fix in fixes) + "</rte>"


def gpx(*elements):
    return HEAD + "".join(elements) + "</gpx>"


def straight(lon, lat, minute, count, step=0.005):
    return [Fix(lon + step * i, lat, minute + i) for i in range(count)]


# From the home to the east, past the home to the west, and back.
LOOP = [
    Fix(24.944 + 0.04 * math.sin(i * math.pi / 20), 60.171 + 0.003 * math.sin(i * math.pi / 40), i)
    for i in range(41)
]


def loop_with(**changes):
    """Each change is a function of the fix's number."""
    return [
        fix._replace(**{name: change(i) for name, change in changes.items()})
        for i, fix in enumerate(LOOP)
    ]


def with_a_pause(minutes):
    """The rider stops recording just outside the zone, goes home, and starts again."""
    return straight(24.995, 60.171, 0, 6, -0.005), straight(24.9701, 60.171, 5 + minutes, 6)
