"""Unpacks a package of Debian's suite "experimental", without installing it or adding a source."""

import os
import subprocess
from pathlib import Path

import pytest

from harness.server import run

ROOT = Path(f"/var/tmp/nvdd-experimental-{os.geteuid()}")
KEYS = "/usr/share/keyrings/debian-archive-keyring.gpg"


def own_mirror():
    """The address from which this machine gets Debian's packages."""
    listed = run(["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]).split()
    return listed[0] if listed else pytest.skip("apt knows no mirror of Debian")


def unpacked(package):
    """Returns the folder that has its files. It is fetched once."""
    ROOT.mkdir(exist_ok=True)
    assert ROOT.lstat().st_uid == os.geteuid(), f"{ROOT} belongs to another user"
    if (ROOT / package).exists():
        return ROOT / package
    (ROOT / "lists" / "partial").mkdir(parents=True, exist_ok=True)
    (ROOT / "sources.list").write_text(f"deb [signed-by={KEYS}] {own_mirror()} experimental main\n")
    folders = {
        "Etc::SourceList": ROOT / "sources.list",
        "Etc::SourceParts": "-",
        "State::Lists": ROOT / "lists",
        "Cache": ROOT,
    }
    apt = ["apt-get", "-qq", *(f"-oDir::{name}={path}" for name, path in folders.items())]
    for action in (["update"], ["download", package]):
        if subprocess.run([*apt, *action], cwd=ROOT, capture_output=True).returncode != 0:
            pytest.skip(f"{package} cannot be had from Debian's experimental suite")
    run(["dpkg-deb", "--extract", max(ROOT.glob(f"{package}_*.deb")), ROOT / "unpacking"])
    return (ROOT / "unpacking").rename(ROOT / package)
