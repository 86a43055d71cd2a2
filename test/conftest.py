import itertools
import os
import random
import signal
from collections import Counter
from contextlib import closing

import conda_forge
import pytest
from map_server import MapServer
from other_builds import copy_of_source

from harness.server import Sandbox

_numbers = itertools.count()
_outcomes = {}

# A shell's background job ignores Ctrl-C, and so would the servers that tests stop with it.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def sandbox():
    with Sandbox({"nvdd.check_invariants": "on"}) as box:
        yield box


@pytest.fixture(scope="session")
def server(sandbox):
    is_current = "NVDD_CURRENT_GDAL" in os.environ
    found = conda_forge.with_current_gdal(sandbox.root / "gdal") if is_current else {}
    return sandbox.nvdd_server("trusted", found)


@pytest.fixture(scope="session")
def fresh_name():
    return lambda: f"test_{next(_numbers)}"


@pytest.fixture(scope="session")
def template(server):
    """To copy a database takes a fraction of the time that it takes to install PostGIS."""
    server.create_database("with_nvdd", "nvdd").close()
    return "with_nvdd"


@pytest.fixture
def database(server, template, fresh_name):
    name = fresh_name()
    with server.connect() as maker:
        maker.execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
    with server.connect(name) as connection:
        yield connection


@pytest.fixture
def source(tmp_path):
    return copy_of_source(tmp_path)


@pytest.fixture(scope="session")
def map_server(sandbox):
    """Its folder is one that the database servers can read too."""
    folder = sandbox.root / "layers"
    folder.mkdir()
    folder.chmod(0o755)
    with closing(MapServer(folder)) as server:
        yield server


def pytest_collection_modifyitems(items):
    """NVDD_SHUFFLE=1 mixes the files, and the tests in each, to find one that needs a neighbour."""
    if seed := os.environ.get("NVDD_SHUFFLE"):

        def rank(name):
            return random.Random(f"{seed} {name}").random()

        items.sort(key=lambda item: (rank(item.path.name), rank(item.nodeid)))


def pytest_runtest_logreport(report):
    if report.when == "call" or not report.passed:
        _outcomes[report.nodeid] = report.outcome


def pytest_collectreport(report):
    if report.failed:
        _outcomes[report.nodeid] = "failed"


def pytest_unconfigure():
    counts = Counter(_outcomes.values())
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
