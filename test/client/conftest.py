"""The packed client, installed in an empty folder outside the checkout."""

import json
import shutil
import subprocess

import pytest
from npm_package import install_into

from harness.server import PROJECT

HERE = PROJECT / "test" / "client"
TOOLS = ["@koopjs", "@tmcw", "@xmldom"]
TOOLS += ["esbuild", "flatgeobuf", "leaflet", "pg", "playwright-core", "vite", "webpack"]


@pytest.fixture(scope="session")
def app(tmp_path_factory):
    folder = tmp_path_factory.mktemp("app")
    install_into(folder)
    for tool in TOOLS:
        (folder / "node_modules" / tool).symlink_to(PROJECT / "node_modules" / tool)
    for script in HERE.glob("*.js"):
        shutil.copy(script, folder)
    return folder


@pytest.fixture(scope="session")
def node(app):
    """Runs a script of this folder there, with JSON in and out."""

    def run_script(script, given=None, *arguments, **options):
        done = subprocess.run(
            ["node", "--expose-gc", script, *arguments],
            input=json.dumps(given),
            cwd=app,
            capture_output=True,
            text=True,
            timeout=600,
            **options,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run_script
