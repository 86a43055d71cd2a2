"""HTTP requests to a server on loopback, as browsers and careless callers make them."""

import gzip
import http.client
import json
import socket
import time
from typing import NamedTuple


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    raw: bytes

    def json(self):
        is_compressed = self.headers["Content-Encoding"] == "gzip"
        return json.loads(gzip.decompress(self.raw) if is_compressed else self.raw)

    def names(self):
        return sorted(feature["properties"]["name"] for feature in self.json()["features"])


def send(port, path, method="GET", headers=None, tls=None):
    """Returns the connection, without waiting for the reply."""
    if tls:
        connection = http.client.HTTPSConnection("127.0.0.1", port, timeout=30, context=tls)
    else:
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=30)
    connection.request(method, path, headers={"Accept-Encoding": "gzip", **(headers or {})})
    return connection


def reply_to(connection):
    response = connection.getresponse()
    reply = Reply(response.status, response.headers, response.read())
    connection.close()
    return reply


def get(*arguments, **options):
    return reply_to(send(*arguments, **options))


def send_ahead(port, paths):
    """Sends all the requests on one connection, and returns its socket."""
    caller = socket.create_connection(("127.0.0.1", port))
    caller.sendall("".join(f"GET {path} HTTP/1.1\r\nHost: x\r\n\r\n" for path in paths).encode())
    return caller


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.01)
    raise AssertionError("the condition did not come true in 30 seconds")
