"""nvdd built in other ways than Debian's, each from a copy of the source."""

import os
import shutil
import subprocess
import sys

import conda_forge
import debian_experimental
import pytest

from harness.server import PG_CONFIG, PROJECT, run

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


def objects_in(source, layer):
    files = source.glob(f"src/{layer}/*/*.cpp")
    return [path.relative_to(source).with_suffix(".o") for path in files]


def assert_passes(source, environment, *options, more_tests=()):
    """The regression files hold the vectors of the stored formats."""
    jobs = f"-j{os.cpu_count()}"
    run(["make", "-s", jobs, "WERROR=1", *options], cwd=source, env=environment)
    tests = ["test/integration/test_regress.py", "test/integration/test_keyed_format.py"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests, *more_tests]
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


def test_postgresql_18_from_conda_forge(source):
    prefix, environment = conda_environment(18)
    assert_passes(source, environment)
    assert f"{prefix}/lib/libsodium" in run(["ldd", source / "nvdd.so"])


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


def early_start_of_asan(sandbox):
    """Debian's server uses a library whose start-up would start ASan within a lock, and hang."""
    library = sandbox.root / "start_asan.so"
    code = "void __asan_init(void); __attribute__((constructor)) void start() { __asan_init(); }"
    options = ["-shared", "-fPIC", "-Wl,-z,initfirst", "-x", "c", "-o", library]
    run(["gcc", *options, "-"], input=code, umask=0o022)
    return str(library)


def test_under_address_and_undefined_behaviour_sanitizers(source, sandbox):
    """A finding ends the backend, and so fails the test that caused it."""
    libraries = [
        run(["g++", f"-print-file-name={name}"]).strip() for name in ("libasan.so", "libstdc++.so")
    ]
    libraries.append(early_start_of_asan(sandbox))
    flags = "-O1 -g1 -fno-lto -D_GLIBCXX_ASSERTIONS"
    flags += " -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
    # PostgreSQL leaves it to the end of a process to free much of its memory.
    environment = own_environment(NVDD_PRELOAD=" ".join(libraries), ASAN_OPTIONS="detect_leaks=0")
    endpoint = [
        f"test/integration/test_{name}.py" for name in ("serve", "serve_limits", "hidden_rows")
    ]
    # The sanitizer itself takes more memory than those tests allow.
    endpoint += ["-k", "not memory and not huge_value"]
    assert_passes(source, environment, f"PG_CXXFLAGS={flags}", "LTO=", more_tests=endpoint)
    assert "__asan_report" in run(["nm", "-D", source / "nvdd.so"])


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
