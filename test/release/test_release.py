"""What users get: each way of installing, run outside the checkout, and the docs' figures."""

import sys
import zipfile

import pytest

from harness.places import real_data
from harness.server import PG_CONFIG, PROJECT, major_version, run, settings_to_find


def from_package(root, _):
    package = max(PROJECT.glob(f"build/postgresql-{major_version()}-nvdd_*.deb"))
    assert "postgis-3" in run(["dpkg-deb", "--field", package, "Depends"])
    run(["dpkg-deb", "--extract", package, root])


def from_archive(root, scratch):
    """The archive has just the files of a clone, so one build stands for both."""
    archive = max(PROJECT.glob("build/nvdd-*.zip"))
    zipfile.ZipFile(archive).extractall(scratch)
    source = scratch / archive.stem
    run(["git", "clone", PROJECT.as_uri(), scratch / "clone"])
    run(["diff", "--recursive", "--exclude=.git", source, scratch / "clone"])
    assert (source / "META.json").exists()
    run(
        ["make", "-j2", "-C", source, "install", f"DESTDIR={root}", f"PG_CONFIG={PG_CONFIG}"],
        umask=0o022,
    )


@pytest.mark.parametrize("unpack", [from_package, from_archive])
def test_an_install_runs_a_concealed_search(sandbox, fresh_name, tmp_path, unpack):
    root = sandbox.root / fresh_name()
    unpack(root, tmp_path)
    server = sandbox.stock_server(fresh_name(), **settings_to_find(root))
    with server.create_database("app", "nvdd") as database:
        database.execute(
            "CREATE TABLE places AS SELECT i, ST_Point(i, 0, 3067) AS geom "
            "FROM generate_series(1, 100) AS i"
        )
        rows = database.execute(
            "SELECT i FROM nvdd_search(NULL::places, ST_Point(50.2, 0, 3067), 2)"
        )
        assert rows.fetchall() == [(50,), (51,), (49,), (52,)]
        with open(f"/proc/{database.info.backend_pid}/maps") as loaded:
            assert str(root) in loaded.read()


def test_the_docs_hold_what_make_figures_gives(tmp_path):
    run([sys.executable, "-m", "figures", f"--out={tmp_path}"])
    kept = PROJECT / "docs" / "figures"
    assert {path.name for path in kept.iterdir()} == {path.name for path in tmp_path.iterdir()}
    # Without the real data, these steps run in a made-up town.
    needs = {"tracks.csv": "liechtenstein_roads", "people_near.csv": "helsinki_population"}
    for path in kept.glob("*.csv"):
        if path.name in needs and not real_data(needs[path.name]):
            continue
        assert (
            path.read_text() == (tmp_path / path.name).read_text()
        ), f"{path.name}: run make figures"
