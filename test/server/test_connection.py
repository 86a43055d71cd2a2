"""DATABASE_URL and the variables of libpq must mean to nvdd-server what they mean to psql."""

import os
import shutil
import subprocess

import pytest
import web_stack
from callers import get

from demo.serve import COMMAND
from harness.server import run

URL = "postgres://postgres@127.0.0.1:PORT/app"
CASES = [
    (URL, {}, "true"),
    (f"{URL}?sslmode=disable", {}, "false"),
    (f"{URL}?sslmode=allow", {}, "false"),
    (f"{URL}?sslmode=prefer", {}, "true"),
    (f"{URL}?sslmode=require", {}, "true"),
    (f"{URL}?sslmode=require&sslrootcert=other.crt", {}, "refused"),
    (f"{URL}?sslmode=verify-full", {}, "refused"),
    (f"{URL}?sslmode=verify-full", {"PGSSLROOTCERT": "server.crt"}, "true"),
    (f"{URL}?sslmode=verify-full&host=localhost&sslrootcert=server.crt", {}, "refused"),
    (f"{URL}?sslmode=verify-ca&host=localhost&sslrootcert=server.crt", {}, "true"),
    (f"{URL}?sslmode=sometimes", {}, "refused"),
    (URL, {"PGSSLMODE": "disable"}, "false"),
    (URL.replace("postgres@", "plain@"), {}, "false"),
    (URL.replace("postgres@", "plain@"), {"PGSSLMODE": "require"}, "refused"),
    ("host=127.0.0.1 port = PORT user='postgres' dbname=app", {}, "true"),
]


@pytest.fixture(scope="module")
def secured(sandbox, tmp_path_factory):
    """A server with TLS, on loopback. The role `plain` may connect only without TLS."""
    server, folder = sandbox.nvdd_server("secured"), tmp_path_factory.mktemp("certificates")
    with server.create_database("app", "nvdd") as database:
        database.execute(
            """CREATE ROLE plain LOGIN SUPERUSER;
               CREATE VIEW link AS SELECT ssl::text AS name, ST_Point(0, 0, 4326) AS g
               FROM pg_stat_ssl WHERE pid = pg_backend_pid()"""
        )
    server.stop("fast")
    for name in ("server", "other"):
        web_stack.make_certificate(folder, name)
    for name in ("server.crt", "server.key"):
        shutil.chown(shutil.copy(folder / name, server.data), server.data.owner())
    (server.data / "pg_hba.conf").write_text("hostssl all plain all reject\nhost all all all trust")
    port = str(web_stack.free_port())
    server.configure({"ssl": "on", "listen_addresses": "127.0.0.1", "port": port})
    server.start()
    yield folder, port
    server.stop()


@pytest.mark.parametrize("address, variables, expected", CASES)
def test_tls_is_as_in_psql(secured, address, variables, expected):
    folder, port = secured
    address = address.replace("PORT", port)
    environment = {**os.environ, **variables, "DATABASE_URL": address}
    options = {"cwd": folder, "env": environment}
    by_psql = ["psql", "-XAtc", "SELECT name FROM link", address]
    arguments = ["link:name", "--allow-scan"]
    if expected == "refused":
        assert subprocess.run(by_psql, capture_output=True, **options).returncode == 2
        ours = subprocess.run([*COMMAND, *arguments], capture_output=True, timeout=60, **options)
        assert b"cannot connect to the database" in ours.stderr
        return
    assert run(by_psql, **options).strip() == expected
    with web_stack.nvdd_server(environment, *arguments, cwd=folder) as served:
        assert get(served, "/link?zone=0,0,1,1&r=0").names() == [expected]
