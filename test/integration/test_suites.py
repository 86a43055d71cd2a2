"""Runs the unit tests and the fuzzers, so that one count covers everything."""

import pytest

from harness.server import PROJECT, run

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
