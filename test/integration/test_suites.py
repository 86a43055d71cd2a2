"""Runs the unit tests, the fuzzers and pg_regress, so that one count covers everything."""

import re
import subprocess

import pytest

from nvdd_tools.server import PG_CONFIG, PROJECT, run

BUILD = PROJECT / "build"


def unit_tests():
    suite = ""
    for line in run([BUILD / "unit_tests", "--gtest_list_tests"]).splitlines():
        if line.startswith(" "):
            yield suite + line.strip()
        else:
            suite = line


@pytest.mark.parametrize("name", unit_tests())
def test_unit(name):
    assert "[  PASSED  ] 1 test." in run([BUILD / "unit_tests", f"--gtest_filter={name}"])


@pytest.mark.parametrize("target", ["ewkb", "query", "zone"])
def test_fuzz(target):
    output = run([BUILD / f"fuzz_{target}", "-seed=1", "-runs=150000"], cwd=BUILD)
    assert "Done 150000 runs" in output


@pytest.fixture(scope="module")
def regress_output(server):
    return subprocess.run(
        ["make", "-s", "-C", PROJECT, "installcheck", f"PG_CONFIG={PG_CONFIG}"],
        env=server.environment(),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ).stdout


@pytest.mark.parametrize("case", sorted(path.stem for path in PROJECT.glob("sql/*.sql")))
def test_regress(case, regress_output):
    # The second form is that of PostgreSQL 16 and later.
    passed = re.search(rf"^test {case} +\.\.\. ok|^ok \d+ +- {case} ", regress_output, re.MULTILINE)
    assert passed, f"see regression.diffs\n{regress_output}"
