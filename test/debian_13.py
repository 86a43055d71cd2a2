"""A small Debian 13 in a folder of its own, for the programs that Debian 12 lacks."""

import fcntl
import os
import shutil
from pathlib import Path

import pytest
from debian_experimental import own_mirror

from nvdd_tools.server import run

ROOT = Path("/var/tmp/nvdd-debian-13")


def inside(folder="/"):
    """The start of a command that runs there. Its /proc is gone when the command ends."""
    return ["unshare", f"--root={ROOT}", f"--wd={folder}", "--pid", "--kill-child", "--mount-proc"]


def install(*packages):
    """The packages are installed once, and then kept."""
    if os.geteuid() != 0:
        pytest.skip(f"to install {packages[0]} from Debian 13 needs root")
    ROOT.mkdir(mode=0o700, exist_ok=True)
    assert ROOT.lstat().st_uid == 0, f"{ROOT} belongs to another user"
    record = ROOT / "packages"
    with open(ROOT / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not record.exists():
            # A run that was interrupted has left files that debootstrap would stumble over.
            for leftover in ROOT.iterdir():
                if leftover.is_dir() and not leftover.is_symlink():
                    shutil.rmtree(leftover)
            run(["/usr/sbin/debootstrap", "--variant=minbase", "trixie", ROOT, own_mirror()])
            record.write_text("")
        if record.read_text().split() != list(packages):
            apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qqy"]
            run([*inside(), *apt, "update"])
            run([*inside(), *apt, "install", "--no-install-recommends", *packages])
            run([*inside(), *apt, "clean"])
            record.write_text(" ".join(packages))
