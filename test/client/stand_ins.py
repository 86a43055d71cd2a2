"""Stand-ins for servers that neither Debian nor npm has. Each does what we read in that server's
source, on a real PostGIS, and so shows only that the adapter suits our reading.

The table is places (number, kind, geom, geog).
"""

import json
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

from psycopg import sql

STRING = r'"((?:[^"\\]|\\.)*)"'
FILTERS = rf"((?:\[(?:!{STRING}|{STRING}={STRING})\])*)"


@contextmanager
def serving(answer):
    """`answer(request)` gives the status, the headers and the body."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.query = parse_qsl(urlsplit(self.path).query, keep_blank_values=True)
            status, headers, body = answer(self)
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def features(database, conditions, columns="geom", decimals=9):
    where = sql.SQL(" AND ").join([sql.SQL("true"), *conditions])
    query = sql.SQL(
        "SELECT ST_AsGeoJSON(p.*, '', {})::json "
        "FROM (SELECT number, kind, {} FROM places WHERE {} ORDER BY number) AS p"
    )
    return [row[0] for row in database.execute(query.format(decimals, sql.SQL(columns), where))]


def collection(members):
    return {"type": "FeatureCollection", "features": members}


def postgrest(database, cap, columns="geom"):
    """A filter's value is all that follows its operator. db-max-rows cuts the reply.

    `columns` are the table's spatial ones.
    """

    def answer(request):
        conditions, limit = [], int(dict(request.query).get("limit", cap))
        for name, text in request.query:
            if name == "limit":
                continue
            column = sql.Identifier(re.sub(r"\\(.)", r"\1", name[1:-1]) if name[0] == '"' else name)
            operator, value = text.split(".", 1)
            form = {"ov": "{} && {}", "eq": "{} = {}", "is": "{} IS NULL"}[operator]
            conditions.append(sql.SQL(form).format(column, sql.Literal(value)))
        assert request.headers["Accept"] == "application/geo+json"
        found = features(database, conditions, columns)
        sent = found[: min(cap, limit)]
        total = len(found) if request.headers["Prefer"] == "count=exact" else "*"
        shown = f"0-{len(sent) - 1}" if sent else "*"
        return (
            206 if sent != found else 200,
            {"Content-Range": f"{shown}/{total}"},
            collection(sent),
        )

    return answer


def featureserv(database, cap, stored="{}", decimals=9, description=None):
    """pg_featureserv: it lowers the limit in silence, and gives no count and no next link.

    It converts only the corners of a box to the table's own system. `stored` is that conversion.
    """
    meets = "ST_Intersects(%s, %s)" % (
        stored.format("geom"),
        stored.format("ST_MakeEnvelope({}, {}, {}, {}, 4326)"),
    )

    def answer(request):
        if "/items" not in request.path:
            return 200, {}, description or {}
        query, conditions = dict(request.query), []
        if "bbox" in query:
            sides = map(float, query["bbox"].split(","))
            conditions.append(sql.SQL(meets).format(*sides))
        if "kind" in query:
            conditions.append(sql.SQL("kind = {}").format(query["kind"]))
        found = features(database, conditions, decimals=decimals)[int(query.get("offset", 0)) :]
        sent = collection(found[: min(cap, int(query["limit"]))])
        return 200, {}, {**sent, "links": [{"rel": "self"}]}

    return answer


def tipg(database, cap):
    """f=json gives plain rows, and f=geojson features. A limit above the maximum is refused."""

    def answer(request):
        query = dict(request.query)
        if int(query["limit"]) > cap:
            problem = {"loc": ["query", "limit"], "msg": f"should be less than or equal to {cap}"}
            return 422, {}, {"detail": [problem]}
        sides = map(float, query["bbox"].split(","))
        box = sql.SQL("geom && ST_MakeEnvelope({}, {}, {}, {}, 4326)").format(*sides)
        found = features(database, [box])
        sent = found[: int(query["limit"])]
        if query["f"] == "json":
            return 200, {}, [{**each["properties"], "geometry": "POINT(0 0)"} for each in sent]
        return 200, {}, {**collection(sent), "numberMatched": len(found)}

    return answer


def element_of(feature):
    """A polygon with a hole is a relation, whose shell is two ways that run against each other."""

    def way(path, **more):
        return {"type": "way", "geometry": [{"lat": y, "lon": x} for x, y in path], **more}

    shape, parts = feature["geometry"]["type"], feature["geometry"]["coordinates"]
    tags = {key: str(value) for key, value in feature["properties"].items() if value is not None}
    if shape == "Point":
        return {"type": "node", "id": 1, "lon": parts[0], "lat": parts[1], "tags": tags}
    if shape == "LineString" or len(parts) == 1:
        return way(parts if shape == "LineString" else parts[0], id=1, tags=tags)
    members = [
        way(parts[0][:3], role="outer"),
        way(parts[1], role="inner"),
        way(parts[0][:1:-1], role="outer"),
    ]
    return {
        "type": "relation",
        "id": 1,
        "members": members,
        "tags": {"type": "multipolygon", **tags},
    }


def overpass(database, cap):
    """A box finds outlines, and is_in finds areas. Too much work is a 200 with a remark.

    A polygon with a hole stands for a multipolygon with no name, of which there is no area. The
    public server refuses the User-Agent of an HTTP library.
    """

    def answer(request):
        if not request.headers["User-Agent"].startswith("nvdd"):
            return 406, {}, b"Not Acceptable"
        ((_, query),) = parse_qsl(
            request.rfile.read(int(request.headers["Content-Length"])).decode()
        )
        parsed = re.fullmatch(
            r"\[out:json\]\[timeout:25\];(?:is_in\(([^)]*)\)->\.around;\()?"
            rf"nwr{FILTERS}\(([-\d.,]*)\);"
            r"(?:wr\(pivot\.around\)\2;rel\[type=multipolygon\]\[!name\]\2\(([-\d.,]*)\);\);)?"
            r"out geom;",
            query,
        )
        outline = "CASE ST_Dimension(geom) WHEN 2 THEN ST_Boundary(geom) ELSE geom END"
        crosses = f"ST_Intersects({outline}, ST_MakeEnvelope({{1}}, {{0}}, {{3}}, {{2}}, 4326))"
        place = crosses.format(*parsed[6].split(","))
        if parsed[1]:
            around = "ST_Contains(geom, ST_Point({1}, {0}, 4326))".format(*parsed[1].split(","))
            in_strip = crosses.format(*parsed[7].split(","))
            place += f" OR CASE WHEN ST_NRings(geom) > 1 THEN {in_strip} ELSE {around} END"
        conditions = [sql.SQL(f"({place})")]
        for absent, key, value in re.findall(rf"\[(?:!{STRING}|{STRING}={STRING})\]", parsed[2]):
            form = sql.SQL("{} IS NULL" if absent else "{} = {}")
            conditions.append(form.format(sql.Identifier(absent or key), json.loads(f'"{value}"')))
        found = features(database, conditions)
        if len(found) > cap:
            return 200, {}, {"elements": [], "remark": "runtime error: Query timed out"}
        return 200, {}, {"elements": list(map(element_of, found))}

    return answer


def static_file(path, log):
    """A static host, which serves ranges."""

    def answer(request):
        first, last = map(int, re.findall(r"\d+", request.headers["Range"]))
        log.append((first, last))
        return 206, {}, path.read_bytes()[first : last + 1]

    return answer
