"""Installs the SQL of a released version, beside today's library."""

from harness.server import PROJECT


def frozen_version(sandbox, version):
    """The name under which CREATE EXTENSION finds that version, leaving today's script in place."""
    scripts = next(sandbox.staged_build().rglob("nvdd.control")).parent
    released = PROJECT / "test" / "released" / f"nvdd--{version}.sql"
    (scripts / f"nvdd--frozen{version}.sql").write_text(released.read_text())
    (scripts / f"nvdd--frozen{version}--{version}.sql").write_text("")
    for path in scripts.glob("nvdd--frozen*"):
        path.chmod(0o644)
    return f"frozen{version}"
