"""A relay between a server and its provider. It notes what passes, and can delay or break it."""

import math
import socket
import threading
import time
from pathlib import Path

from harness.server import PORT

SOCKET = f".s.PGSQL.{PORT}"


class Relay:
    def __init__(self, sandbox, name, provider, delay=0.0):
        self.directory: Path = sandbox.root / name
        self.delay = delay
        self.round_trips = self.connections = self.open_connections = 0
        self.heard = b""
        self.bytes_until_break = math.inf
        self.last_reply = 0.0
        self.pauses = []  # between each reply and the next request, or the disconnect
        self._counting = threading.Lock()
        self.directory.mkdir()
        self.directory.chmod(0o755)
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(str(self.directory / SOCKET))
        (self.directory / SOCKET).chmod(0o777)
        listener.listen()
        threading.Thread(target=self._serve, args=(listener, provider), daemon=True).start()

    def put_before(self, connection, foreign_server="provider"):
        connection.execute(f"ALTER SERVER {foreign_server} OPTIONS (SET host '{self.directory}')")
        return self

    def watch(self, connection, query):
        """The rows of a query, and each byte that the provider heard meanwhile."""
        self.heard = b""
        return connection.execute(query).fetchall(), self.heard

    def wait_until_closed(self, still_open=0):
        for _ in range(1000):
            if self.open_connections <= still_open:
                return
            time.sleep(0.01)
        raise AssertionError(f"{self.open_connections} connections are still open")

    def _serve(self, listener, provider):
        while True:
            near, _ = listener.accept()
            far = socket.socket(socket.AF_UNIX)
            if far.connect_ex(str(provider.directory / SOCKET)) != 0:
                near.close()
                continue
            with self._counting:
                self.connections += 1
                self.open_connections += 1
            for copy in (self._copy_requests, self._copy_replies):
                threading.Thread(target=copy, args=(near, far), daemon=True).start()

    def _copy_requests(self, near, far):
        asked = 0.0
        try:
            while data := near.recv(1 << 20):
                # What follows before any reply is part of the same round trip.
                is_new_trip = self.last_reply >= asked and data != b"X\0\0\0\4"
                now = time.perf_counter()
                if self.last_reply >= asked:
                    self.pauses.append(now - self.last_reply)
                asked = now
                self.heard += data
                if is_new_trip:
                    self.round_trips += 1
                    time.sleep(self.delay)
                far.sendall(data)
            far.shutdown(socket.SHUT_RDWR)
        except OSError:  # a server has stopped
            pass
        with self._counting:
            self.open_connections -= 1

    def _copy_replies(self, near, far):
        try:
            while self.bytes_until_break > 0 and (data := far.recv(1 << 20)):
                self.last_reply = time.perf_counter()
                passed = data[: min(len(data), self.bytes_until_break)]
                self.bytes_until_break -= len(passed)
                near.sendall(passed)
            near.shutdown(socket.SHUT_RDWR)
        except OSError:
            pass
