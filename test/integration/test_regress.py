"""Runs pg_regress, and counts each of its files as a test."""

import re
import subprocess

import pytest

from harness.server import PG_CONFIG, PROJECT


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
