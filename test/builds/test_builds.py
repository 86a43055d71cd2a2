"""nvdd built in other ways than Debian's, each from a copy of the source."""

import os
import shutil
import subprocess
import sys

import conda_forge
import pytest

from nvdd_tools.server import PG_CONFIG, PROJECT, run

PARTS = ["Makefile", "nvdd.control", "expected", "sql", "src", "test", "tools"]
CONDA_COMPILER = ["gxx_linux-64", "sysroot_linux-64=2.17"]


@pytest.fixture
def source(tmp_path):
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


def assert_passes(source, environment, *options):
    """The regression files hold the vectors of the stored formats."""
    jobs = f"-j{os.cpu_count()}"
    run(["make", "-s", jobs, "WERROR=1", *options], cwd=source, env=environment)
    tests = ["test/integration/test_regress.py", "test/integration/test_keyed_format.py"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests]
    done = subprocess.run(command, cwd=source, env=environment, capture_output=True, text=True)
    diffs = source / "regression.diffs"
    assert done.returncode == 0, diffs.read_text() if diffs.exists() else done.stdout


@pytest.mark.parametrize("version", [16, 17, 18])
def test_postgresql_from_conda_forge(source, version):
    """With the packages that docs/install.md names."""
    packages = [f"postgresql={version}", "postgis", "libsodium", "pkg-config", *CONDA_COMPILER]
    prefix = conda_forge.environment(f"postgresql-{version}", *packages)
    environment = own_environment(
        PATH=f"{prefix}/bin:{os.environ['PATH']}",
        PG_CONFIG=f"{prefix}/bin/pg_config",
        PROJ_DATA=f"{prefix}/share/proj",
        NVDD_INSTALL="1",
    )
    assert_passes(source, environment)
    assert f"{prefix}/lib/libsodium" in run(["ldd", source / "nvdd.so"])


def test_clang_with_libcxx(source):
    assert_passes(source, own_environment(), "CXX=clang++ -stdlib=libc++")
    libraries = run(["ldd", source / "nvdd.so"])
    assert "libc++" in libraries and "libstdc++" not in libraries


def commands(source, *options, **more):
    return run(["make", "-n", *options], cwd=source, env=own_environment(**more)).splitlines()


@pytest.mark.parametrize("variable", ["PG_CXXFLAGS", "CXXFLAGS"])
def test_no_flag_of_the_callers_changes_the_arithmetic(source, variable):
    lines = commands(source, f"{variable}=-ffast-math -ffp-contract=fast")
    built = [line for line in lines if "-ffp-contract=fast" in line]
    assert len(built) > 100
    for line in built:
        assert line.rindex("-ffp-contract=off") > line.rindex("-ffp-contract=fast")
        assert line.rindex("-fno-fast-math") > line.rindex("-ffast-math")


def test_the_core_gets_the_callers_include_paths_but_not_the_servers(source):
    lines = commands(source, "PG_CPPFLAGS=-I/opt/sodium/include -isysroot /opt/sdk")
    (line,) = [line for line in lines if line.endswith("src/core/base/random.cpp")]
    assert "-I/opt/sodium/include -isysroot /opt/sdk" in line
    assert run([PG_CONFIG, "--includedir-server"]).strip() not in line


def test_an_old_postgresql_gets_one_clear_message(source):
    prefix = conda_forge.environment("postgresql-14", "postgresql=14")
    command = ["make", f"PG_CONFIG={prefix}/bin/pg_config"]
    done = subprocess.run(
        command, cwd=source, env=own_environment(), capture_output=True, text=True
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode != 0 and "nvdd needs PostgreSQL 15.1 or later" in line
