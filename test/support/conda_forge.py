"""Programs from conda-forge that Debian 12 lacks, or has only in older versions."""

import fcntl
import os
import re
import shutil
from pathlib import Path

import pytest

from harness.server import run

# The servers' own account must be able to read these, which rules out a home directory.
ROOT = Path(os.environ.get("NVDD_CONDA", f"/var/tmp/nvdd-conda-{os.geteuid()}"))


def environment(name, *packages):
    """Returns the folder that has these packages. They are installed once, and then kept."""
    if not shutil.which("micromamba"):
        pytest.skip("micromamba is missing, so nothing from conda-forge is tested")
    ROOT.mkdir(exist_ok=True)
    assert ROOT.lstat().st_uid == os.geteuid(), f"{ROOT} belongs to another user"
    ROOT.chmod(0o755)
    prefix, record = ROOT / name, ROOT / f"{name}.packages"
    with open(ROOT / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not record.exists() or record.read_text().split() != list(packages):
            channel = ["--override-channels", "--channel", "conda-forge"]
            run(
                ["micromamba", "create", "-qy", "--prefix", prefix, *channel, *packages],
                umask=0o022,
            )
            record.write_text(" ".join(packages))
    return prefix


def geospatial():
    return environment("gdal", "libgdal-core", "pygeoapi")


def with_current_gdal(folder):
    """The environment in which Debian's ogr_fdw loads the current GDAL instead of Debian's.

    conda-forge has no ogr_fdw. It uses only GDAL's C interface, which new versions keep.
    """
    prefix = geospatial()
    folder.mkdir()
    folder.chmod(0o755)
    for debians in Path("/usr/lib").glob("*/libgdal.so.*"):
        (folder / debians.name).symlink_to(prefix / "lib" / "libgdal.so")
    return {
        "LD_LIBRARY_PATH": f"{folder}:{prefix}/lib",
        "GDAL_DATA": f"{prefix}/share/gdal",
        "PROJ_DATA": f"{prefix}/share/proj",
    }


def gdal_loaded_by(connection):
    """The major and minor version. ogr_fdw itself reports the one that it was built with."""
    connection.execute("SELECT ogr_fdw_version()")
    libraries = Path(f"/proc/{connection.info.backend_pid}/maps").read_text()
    return tuple(map(int, re.search(r"libgdal\.so\.\d+\.(\d+)\.(\d+)", libraries).groups()))
