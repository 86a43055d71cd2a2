"""tools/setup.sh, with stand-ins for apt that install nothing."""

import os
import subprocess

import pytest

from harness.server import PROJECT, CommandError

STAND_INS = {
    "id": "echo 0",
    "pg_lsclusters": "",
    "dpkg-query": 'case "$*" in *libtimezonemap-data) ;; *) echo installed ;; esac',
    "apt-get": """case "$*" in
        *update*) echo 'E: The repository does not have a Release file.' >&2; exit 100 ;;
        *) echo "$*" >> "$CALLS"; exit "$INSTALL_STATUS" ;;
    esac""",
}


@pytest.mark.parametrize("can_be_had", [True, False])
def test_one_broken_source(tmp_path, can_be_had):
    for name, script in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    done = subprocess.run(
        ["bash", PROJECT / "tools" / "setup.sh", "demo"],
        env={
            **os.environ,
            "PATH": f"{tmp_path}:{os.environ['PATH']}",
            "CALLS": str(tmp_path / "calls"),
            "INSTALL_STATUS": "0" if can_be_had else "100",
        },
        capture_output=True,
        text=True,
    )
    assert (done.returncode == 0) == can_be_had
    assert ("install -y" in (tmp_path / "calls").read_text()) == can_be_had
    assert ("check its sources" in done.stderr) != can_be_had


def test_a_server_that_does_not_start_says_why(sandbox):
    with pytest.raises(CommandError, match='unrecognized configuration parameter "no_such"'):
        sandbox.stock_server("misconfigured", no_such="1")


def test_two_servers_may_have_one_name(sandbox):
    for server in [sandbox.stock_server("twin") for _ in range(2)]:
        server.create_database("app").close()
        server.stop()
