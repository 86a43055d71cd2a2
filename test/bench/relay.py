"""A relay between a server and its provider, which delays each round trip and notes its times."""

import socket
import threading
import time
from pathlib import Path

from harness.server import PORT

SOCKET = f".s.PGSQL.{PORT}"


class Relay:
    """Point the foreign server's host at `directory`."""

    def __init__(self, sandbox, name, provider, delay=0.0):
        self.directory: Path = sandbox.root / name
        self.delay = delay
        self.round_trips = 0
        self.last_reply = self.gap_before_commit = 0.0
        self.directory.mkdir()
        self.directory.chmod(0o755)
        listener = socket.socket(socket.AF_UNIX)
        listener.bind(str(self.directory / SOCKET))
        (self.directory / SOCKET).chmod(0o777)
        listener.listen()
        threading.Thread(target=self._serve, args=(listener, provider), daemon=True).start()

    def _serve(self, listener, provider):
        while True:
            near, _ = listener.accept()
            far = socket.socket(socket.AF_UNIX)
            far.connect(str(provider.directory / SOCKET))
            for ends in ((near, far, self._on_request), (far, near, self._on_reply)):
                threading.Thread(target=self._copy, args=ends, daemon=True).start()

    @staticmethod
    def _copy(source, target, note):
        try:
            while data := source.recv(1 << 20):
                note(data)
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)
        except OSError:  # a server has stopped
            pass

    def _on_request(self, data):
        self.round_trips += 1
        if b"COMMIT" in data:
            self.gap_before_commit = time.perf_counter() - self.last_reply
        time.sleep(self.delay)

    def _on_reply(self, _):
        self.last_reply = time.perf_counter()
