"""nvdd on the newest PostgreSQL, under the sanitizers, and with a packager's own flags."""

import pytest
from other_builds import assert_passes, conda_environment, own_environment

from harness.server import PG_CONFIG, run


def test_postgresql_18_from_conda_forge(source):
    prefix, environment = conda_environment(18)
    names = ("statements", "roles")
    tests = [f"test/integration/test_wrapper_{name}.py" for name in names]
    assert_passes(source, environment, more_tests=tests)
    assert f"{prefix}/lib/libsodium" in run(["ldd", source / "nvdd.so"])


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
    names = ("serve", "serve_limits", "hidden_rows", "wrapper_failures", "wrapper_statements")
    tests = [f"test/integration/test_{name}.py" for name in names]
    # The sanitizer itself takes more memory than those tests allow.
    tests += ["-k", "not memory and not huge_value"]
    assert_passes(source, environment, f"PG_CXXFLAGS={flags}", "LTO=", more_tests=tests)
    assert "__asan_report" in run(["nm", "-D", source / "nvdd.so"])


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
