"""Databases of released versions, and their dumps."""

from harness.server import PROJECT, postgres_program, run


def frozen_version(sandbox, version):
    """The name under which CREATE EXTENSION finds that version, leaving today's script in place."""
    scripts = next(sandbox.staged_build().rglob("nvdd.control")).parent
    released = PROJECT / "test" / "released" / f"nvdd--{version}.sql"
    (scripts / f"nvdd--frozen{version}.sql").write_text(released.read_text())
    (scripts / f"nvdd--frozen{version}--{version}.sql").write_text("")
    for path in scripts.glob("nvdd--frozen*"):
        path.chmod(0o644)
    return f"frozen{version}"


def restored(server, source, target, tmp_path, source_server=None):
    """A connection to a new database, into which a dump of `source` has been restored."""
    dump = tmp_path / "dump"
    database = server.create_database(target)
    environment = (source_server or server).environment()
    run([postgres_program("pg_dump"), "-Fc", "-f", dump, source], env=environment)
    run(
        [postgres_program("pg_restore"), "--exit-on-error", "-d", target, dump],
        env=server.environment(),
    )
    return database
