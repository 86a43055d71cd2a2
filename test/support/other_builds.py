"""Builds nvdd in other ways than Debian's, each from a copy of the source."""

import os
import shutil
import subprocess
import sys

import conda_forge

from harness.server import PROJECT, run

PARTS = ["Makefile", "nvdd.control", "expected", "sql", "src", "test", "tools"]
CONDA_COMPILER = ["gxx_linux-64", "sysroot_linux-64=2.17"]


def copy_of_source(tmp_path):
    for part in PARTS:
        if (PROJECT / part).is_dir():
            ignored = shutil.ignore_patterns("*.o", "*.d")
            shutil.copytree(PROJECT / part, tmp_path / part, ignore=ignored)
        else:
            shutil.copy(PROJECT / part, tmp_path)
    return tmp_path


def own_environment(**more):
    """The flags of the make that runs these tests are not for the builds."""
    return {**os.environ, "MAKEFLAGS": "", **more}


def objects_in(source, layer):
    files = source.glob(f"src/{layer}/*/*.cpp")
    return [path.relative_to(source).with_suffix(".o") for path in files]


def assert_passes(source, environment, *options, more_tests=()):
    """The regression files hold the vectors of the stored formats."""
    jobs = f"-j{os.cpu_count()}"
    run(["make", "-s", jobs, "WERROR=1", *options], cwd=source, env=environment)
    tests = ["test/integration/test_regress.py", "test/integration/test_keyed_format.py"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--timeout=600"]
    command += [*tests, *more_tests]
    done = subprocess.run(command, cwd=source, env=environment, capture_output=True, text=True)
    diffs = source / "regression.diffs"
    assert done.returncode == 0, diffs.read_text() if diffs.exists() else done.stdout


def conda_environment(version):
    """With the packages that docs/install.md names."""
    packages = [f"postgresql={version}", "postgis", "libsodium", "pkg-config", *CONDA_COMPILER]
    prefix = conda_forge.environment(f"postgresql-{version}", *packages)
    return prefix, own_environment(
        PATH=f"{prefix}/bin:{os.environ['PATH']}",
        PG_CONFIG=f"{prefix}/bin/pg_config",
        PROJ_DATA=f"{prefix}/share/proj",
        NVDD_INSTALL="1",
    )
