"""A small Debian 13 in a folder of its own, for the programs that Debian 12 lacks."""

import fcntl
import os
import shutil
from pathlib import Path

import pytest
from debian_experimental import own_mirror

from harness.server import run

HOME = Path("/var/tmp/nvdd-debian-13")
ROOT = HOME / "root"


def inside(folder="/"):
    """The start of a command that runs there. Its /proc is gone when the command ends."""
    return ["unshare", f"--root={ROOT}", f"--wd={folder}", "--pid", "--kill-child", "--mount-proc"]


def install(*packages):
    """The packages are installed once, and then kept."""
    if os.geteuid() != 0:
        pytest.skip(f"to install {packages[0]} from Debian 13 needs root")
    HOME.mkdir(mode=0o700, exist_ok=True)
    assert HOME.lstat().st_uid == 0, f"{HOME} belongs to another user"
    record = HOME / "packages"
    with open(HOME / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not record.exists():
            shutil.rmtree(ROOT, ignore_errors=True)  # An interrupted run may have left one.
            # With mounts of its own, even an interrupted debootstrap leaves none behind.
            debootstrap = ["unshare", "--mount", "/usr/sbin/debootstrap", "--variant=minbase"]
            run([*debootstrap, "trixie", ROOT, own_mirror()], umask=0o022)
            record.write_text("")
        if record.read_text().split() != list(packages):
            apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qqy"]
            run([*inside(), *apt, "update"])
            run([*inside(), *apt, "install", "--no-install-recommends", *packages])
            run([*inside(), *apt, "clean"])
            record.write_text(" ".join(packages))
