"""Other versions of PostgreSQL, and another compiler."""

import os
import subprocess

import conda_forge
import debian_experimental
from other_builds import assert_passes, conda_environment, objects_in, own_environment

from harness.server import run


def test_postgresql_16_and_17_from_conda_forge(source):
    """The core uses no header of PostgreSQL, so one build of the core serves both versions.

    src/pg is built without optimisation here. The test of version 18 builds it optimised.
    """
    for version in (16, 17):
        prefix, environment = conda_environment(version)
        core = objects_in(source, "core")
        make = ["make", "-s", f"-j{os.cpu_count()}", "WERROR=1", "LTO="]
        run([*make, *core], cwd=source, env=environment)
        for path in objects_in(source, "pg"):
            (source / path).unlink(missing_ok=True)
        assert_passes(source, environment, "LTO=", "PG_CXXFLAGS=-O0")
        assert f"{prefix}/lib/libsodium" in run(["ldd", source / "nvdd.so"])


def test_clang_with_libcxx(source):
    assert_passes(source, own_environment(), "CXX=clang++ -stdlib=libc++")
    libraries = run(["ldd", source / "nvdd.so"])
    assert "libc++" in libraries and "libstdc++" not in libraries


def test_every_file_compiles_against_postgresql_19(source):
    """It is in Debian's suite "experimental", whose server does not run on this Debian."""
    headers = debian_experimental.unpacked("postgresql-server-dev-19") / "usr/include/postgresql"
    objects = objects_in(source, "pg")
    options = [f"includedir_server={headers}/19/server", "PG_CXXFLAGS=-O0", "LTO=", "WERROR=1"]
    run(
        ["make", "-s", f"-j{os.cpu_count()}", *options, *objects], cwd=source, env=own_environment()
    )
    assert "#define PG_MAJORVERSION_NUM 19" in (headers / "19/server/pg_config.h").read_text()
    assert "TupleDescFinalize" in run(["nm", source / "src/pg/statements/rows.o"])


def test_an_old_postgresql_gets_one_clear_message(source):
    prefix = conda_forge.environment("postgresql-14", "postgresql=14")
    command = ["make", f"PG_CONFIG={prefix}/bin/pg_config"]
    done = subprocess.run(
        command, cwd=source, env=own_environment(), capture_output=True, text=True
    )
    (line,) = done.stderr.splitlines()
    assert done.returncode != 0 and "nvdd needs PostgreSQL 15.1 or later" in line
