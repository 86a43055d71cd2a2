"""`make serve`, as a newcomer runs it."""

import json
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

from harness.server import run, sandbox_prefix

COMMAND = [sys.executable, "-m", "demo.serve"]


def test_its_command_works_and_each_request_is_shown(tmp_path):
    (tmp_path / "own.csv").write_text(
        "name;lat;lon\nCafé;60,171;24,944\nFar;61;25\nFarther;70;25\n"
    )
    command = [*COMMAND, "--port=0", f"--csv={tmp_path / 'own.csv'}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = ""
            while "Ctrl-C" not in printed:
                printed += process.stdout.readline() or sys.exit(printed)
            (url,) = re.findall(r"^  curl '(http://127\.0\.0\.1:.*)'$", printed, re.MULTILINE)
            reply = json.loads(run(["curl", "--silent", "--noproxy", "*", url]))
            heard = process.stdout.readline() + process.stdout.readline()
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    assert {each["properties"]["name"] for each in reply["features"]} == {"Café", "Far"}
    assert f"GET /places?{url.split('?')[1]} -> 200" in heard
    assert list(Path("/tmp").glob(sandbox_prefix(process.pid) + "*")) == []


def test_a_port_that_is_taken_gets_advice():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = subprocess.run([*COMMAND, f"--port={port}"], capture_output=True, text=True)
    assert done.returncode == 1 and "Pick another with PORT=" in done.stderr
