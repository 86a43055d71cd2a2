"""Builds a released version from the project's history, once for each machine."""

import fcntl
import os
import subprocess
from pathlib import Path

import pytest

from harness.server import PG_CONFIG, PROJECT, run

COMMITS = {"1.0.0": "1a9f12a", "1.4.0": "b06062d", "1.5.0": "4d3b228"}
ROOT = Path(f"/var/tmp/nvdd-released-{os.geteuid()}")


def built(version, target):
    """Returns the folder of the release, after `make target` there."""
    ROOT.mkdir(exist_ok=True)
    assert ROOT.lstat().st_uid == os.geteuid(), f"{ROOT} belongs to another user"
    folder = ROOT / version
    with open(ROOT / f"{version}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "Makefile").exists():
            archive = subprocess.run(
                ["git", "archive", COMMITS[version]], cwd=PROJECT, capture_output=True
            )
            if archive.returncode != 0:
                pytest.skip(f"this copy of the project lacks the history of version {version}")
            folder.mkdir(exist_ok=True)
            subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        command = ["make", "-s", f"-j{os.cpu_count()}", f"PG_CONFIG={PG_CONFIG}", target]
        run(command, cwd=folder, env={**os.environ, "MAKEFLAGS": ""})
    return folder
