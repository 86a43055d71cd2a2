"""The lint check on includes between folders."""

import subprocess

import pytest

from harness.server import PROJECT


@pytest.mark.parametrize(
    "path, header, passes",
    [
        ("core/cells/a.cpp", "core/earth/b.hpp", True),
        ("core/earth/a.cpp", "core/cells/b.hpp", False),
        ("core/audit/a.cpp", "pg/base/b.hpp", False),
        ("pg/search/a.cpp", "pg/sources/b.hpp", True),
        ("pg/sources/a.cpp", "pg/search/b.hpp", False),
        ("pg/base/a.cpp", "pg/postgis/b.hpp", False),
        ("pg/a.cpp", "pg/base/b.hpp", False),
        ("pg/search/a.cpp", "pg/functions/b.hpp", False),
        ("clients/js/bindings/a.cpp", "pg/base/b.hpp", False),
        ("clients/js/bindings/a.cpp", "core/search/b.hpp", True),
        ("core/cells/a.cpp", "core/search/b.hpp", False),
        ("core/publish/a.cpp", "core/search/b.hpp", False),
        ("core/publish/a.cpp", "core/cells/b.hpp", True),
        ("core/search/a.cpp", "core/endpoint/b.hpp", False),
        ("pg/search/a.cpp", "pg/mirror/b.hpp", False),
        ("pg/match/a.cpp", "core/models/b.hpp", False),
        ("core/a.cpp", "core/base/b.hpp", False),
    ],
)
def test_includes_run_one_way(tmp_path, path, header, passes):
    file = tmp_path / "src" / path
    file.parent.mkdir(parents=True)
    file.write_text(f'#include "{header}"\n')
    done = subprocess.run(["bash", PROJECT / "tools" / "check-layers.sh", file])
    assert (done.returncode == 0) == passes
