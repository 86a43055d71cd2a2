"""A proxy on loopback that spoils chosen replies of a MapServer, or of files that it serves."""

import re
import threading
import urllib.error
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes


def send(request, reply, share=1.0):
    """The header always promises the whole body."""
    request.send_response(reply.status)
    for header in {**reply.headers, "Content-Length": len(reply.body)}.items():
        request.send_header(*header)
    request.end_headers()
    if request.command != "HEAD":
        request.wfile.write(reply.body[: int(share * len(reply.body))])


def status(code):
    return lambda request, reply: send(request, Reply(code, {}, b"Try again later"))


def broken_off(request, reply):
    send(request, reply, share=0.6)


def hung_up(request, reply):
    pass


def half_a_document(request, reply):
    """As from a gateway that takes the end of a broken reply for the end of the document."""
    send(request, reply._replace(body=reply.body[: len(reply.body) * 3 // 5]))


def error_with_status_200(request, reply):
    kind = reply.headers.get("Content-Type", "")
    if "json" in kind:
        body = b'{"code": "ServerError", "description": "the database is down"}'
    elif "xml" in kind:
        body = b'<?xml version="1.0"?><error>the database is down</error>'
    else:
        kind, body = "text/html", b"<html><body>The database is down</body></html>"
    send(request, Reply(200, {"Content-Type": kind}, body))


def no_features(request, reply):
    """A well-formed collection that is empty."""
    body = re.sub(rb"<(wfs:member|gml:featureMember)>.*</\1>", b"", reply.body, flags=re.DOTALL)
    if b'"FeatureCollection"' in body:
        body = b'{"type": "FeatureCollection", "features": [], "links": []}'
    send(request, reply._replace(body=body))


class SpoilingProxy:
    """`url + "/files/NAME"` is a file of the server's folder. Any other path is MapServer's."""

    def __init__(self, map_server):
        self.map_server, self.log, self.bytes_sent = map_server, [], 0
        self.closing = threading.Event()
        self._fault = None
        outer = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                outer._answer(self)

            do_HEAD = do_GET

            def log_message(self, *_):
                pass

        self.http = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.http.handle_error = lambda *_: None  # GDAL hangs up on a reply that it does not want
        self.url = f"http://127.0.0.1:{self.http.server_port}"
        threading.Thread(target=self.http.serve_forever, daemon=True).start()

    def close(self):
        self.closing.set()
        self.http.shutdown()
        self.http.server_close()

    def spoil(self, fault, when=lambda number, path: True):
        """Requests are numbered from 0, starting now. A fault of None ends the spoiling."""
        self.log, self.bytes_sent, self._fault, self._when = [], 0, fault, when

    def stall(self, request, reply):
        self.closing.wait(25)

    def _answer(self, request):
        is_file = request.path.startswith("/files/")
        reply = self._file(request) if is_file else self._from_map_server(request)
        number = len(self.log)
        self.log.append(request.path)
        self.bytes_sent += len(reply.body) * (request.command == "GET")
        is_spoiled = self._fault and self._when(number, request.path)
        (self._fault if is_spoiled else send)(request, reply)

    def _file(self, request):
        path = self.map_server.folder / request.path.removeprefix("/files/")
        if not path.is_file():
            return Reply(404, {}, b"")
        content = path.read_bytes()
        wanted = re.match(r"bytes=(\d+)-(\d+)", request.headers.get("Range", ""))
        if not wanted:
            return Reply(200, {"Accept-Ranges": "bytes"}, content)
        first, last = int(wanted[1]), min(int(wanted[2]), len(content) - 1)
        span = {"Content-Range": f"bytes {first}-{last}/{len(content)}"}
        return Reply(206, span, content[first : last + 1])

    def _from_map_server(self, request):
        accepted = {"Accept": request.headers.get("Accept", "*/*")}
        asked = urllib.request.Request(self.map_server.url + request.path, headers=accepted)
        try:
            reply = DIRECT.open(asked)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            body = reply.read().replace(self.map_server.url.encode(), self.url.encode())
        return Reply(reply.status, {"Content-Type": reply.headers.get("Content-Type", "")}, body)
