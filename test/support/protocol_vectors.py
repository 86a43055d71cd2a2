"""Reads the protocol's test vectors."""

import json

from harness.server import PROJECT


def cases_of(step):
    return json.loads((PROJECT / "test" / "vectors" / f"{step}.json").read_text("utf-8"))["cases"]


def reply_with(query, geometries):
    """The id of each place is its index."""
    features = [
        {"type": "Feature", "geometry": geometry, "properties": {"id": index}}
        for index, geometry in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "query": query, "features": features})
