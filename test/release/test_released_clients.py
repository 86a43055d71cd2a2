"""The npm package of each release, as it was built then, gets right answers from today's server."""

import json
import shutil

import pytest
from device_answers import assert_device_agrees, load_table
from npm_package import install_into
from released_builds import built

from harness.server import PROJECT, run


@pytest.fixture(scope="module", params=["1.4.0", "1.5.0"])
def node(request, tmp_path_factory):
    folder, package = tmp_path_factory.mktemp("released"), f"build/nvdd-{request.param}.tgz"
    installed = install_into(folder, built(request.param, package) / package)
    assert json.loads((installed / "package.json").read_text())["version"] == request.param
    (folder / "node_modules" / "pg").symlink_to(PROJECT / "node_modules" / "pg")
    shutil.copy(PROJECT / "test" / "client" / "from_sql.js", folder)
    return lambda script, given: run(["node", script], input=json.dumps(given), cwd=folder)


@pytest.mark.parametrize("seed", range(100, 109))
def test_places_of_every_shape(node, database, seed):
    results = assert_device_agrees(node, database, load_table(database, seed, has_clip=False))
    assert sum(len(result["found"]) for result in results) > 10
