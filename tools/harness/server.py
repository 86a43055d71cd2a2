"""Throwaway PostgreSQL servers that listen on a private Unix socket only."""

import os
import pwd
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Optional, Sequence, Union

import psycopg
from psycopg import sql

PROJECT = Path(__file__).resolve().parents[2]
PG_CONFIG = os.environ.get("PG_CONFIG", "pg_config")
SUPERUSER = "postgres"
PORT = "5432"

Connection = psycopg.Connection[tuple[Any, ...]]


def postgres_program(name: str) -> str:
    bindir = subprocess.check_output([PG_CONFIG, "--bindir"], text=True).strip()
    return os.path.join(bindir, name)


def major_version() -> int:
    return int(re.findall(r"\d+", subprocess.check_output([PG_CONFIG, "--version"], text=True))[0])


def settings_to_find(root: Path) -> dict[str, str]:
    """Makes a server take extensions from what `make install DESTDIR=root` wrote."""
    if major_version() < 18:
        return {"extension_destdir": str(root)}  # Debian's own setting
    share, library = run([PG_CONFIG, "--sharedir", "--pkglibdir"]).splitlines()
    return {
        "extension_control_path": f"{root}{share}:$system",
        "dynamic_library_path": f"{root}{library}:$libdir",
    }


class CommandError(RuntimeError):
    """A program failed. The message has what it said."""


def run(command: Sequence[Union[str, Path]], **options: Any) -> str:
    """Returns what the command printed, which an error carries too."""
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options
    )
    if done.returncode != 0:
        raise CommandError(f"{command[0]} failed:\n{done.stdout}")
    return str(done.stdout)


def one(connection: Connection, query: str, parameters: Any = None) -> Any:
    """The first value of a query's first row."""
    return connection.execute(query, parameters).fetchall()[0][0]


class Server:
    def __init__(self, directory: Path, environment: Optional[dict[str, str]] = None) -> None:
        """`environment` has more variables for the server's own programs."""
        self.own_environment = environment or {}
        self.directory = directory
        self.data = directory / "data"
        self.log = directory / "log"
        directory.mkdir(mode=0o700)
        # PostgreSQL does not run as root.
        self._owner: dict[str, Any] = {}
        if os.geteuid() == 0:
            account = pwd.getpwnam("postgres")
            os.chown(directory, account.pw_uid, account.pw_gid)
            self._owner = {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}

    def environment(self) -> dict[str, str]:
        """The variables that point a client at this server."""
        return {**os.environ, "PGHOST": str(self.directory), "PGPORT": PORT, "PGUSER": SUPERUSER}

    def control(self, program: str, *arguments: Union[str, Path]) -> str:
        command = [postgres_program(program), *arguments]
        environment = {**self.environment(), "HOME": str(self.directory), **self.own_environment}
        return run(command, cwd=self.directory, env=environment, **self._owner)

    def configure(self, settings: dict[str, str]) -> None:
        with open(self.data / "postgresql.conf", "a") as conf:
            conf.writelines(f"{name} = '{value}'\n" for name, value in settings.items())

    def start(self) -> None:
        offset = self.log.stat().st_size if self.log.exists() else 0
        try:
            self.control("pg_ctl", "start", "--wait", "--pgdata", self.data, "--log", self.log)
        except CommandError as error:
            # pg_ctl only points to the log, which goes with the sandbox.
            reason = self.log_since(offset) if self.log.exists() else ""
            raise CommandError(f"PostgreSQL did not start:\n{reason or error}") from None

    def stop(self, mode: str = "immediate") -> None:
        if (self.data / "postmaster.pid").exists():
            self.control("pg_ctl", "stop", "--wait", "--pgdata", self.data, "--mode", mode)

    def connect(self, database: str = "postgres") -> Connection:
        return psycopg.connect(
            host=str(self.directory),
            port=PORT,
            user=SUPERUSER,
            dbname=database,
            autocommit=True,
            prepare_threshold=None,
        )

    def create_database(self, name: str, extension: Optional[str] = None) -> Connection:
        with self.connect() as connection:
            connection.execute(sql.SQL("CREATE DATABASE {}").format(sql.Identifier(name)))
        connection = self.connect(name)
        if extension:
            connection.execute(f"CREATE EXTENSION {extension} CASCADE")
        return connection

    def log_since(self, offset: int) -> str:
        return self.log.read_bytes()[offset:].decode()


def sandbox_prefix(process: int) -> str:
    """Each sandbox that the process makes in /tmp has a name that starts with this prefix."""
    return f"nvdd-{process}-"


class Sandbox:
    """A temporary directory for servers. Leaving it stops them and removes it.

    The built extension is staged inside, so nothing is installed on the machine. For a throwaway
    installation of PostgreSQL, set NVDD_INSTALL, and the extension is installed into that.
    """

    def __init__(self, nvdd_settings: Optional[dict[str, str]] = None) -> None:
        self._nvdd_settings = nvdd_settings or {}

    def __enter__(self) -> "Sandbox":
        # No setting of the caller's may steer a client to one of their own servers.
        for name in [name for name in os.environ if name.startswith("PG") and name != "PG_CONFIG"]:
            del os.environ[name]
        for ending in (signal.SIGTERM, signal.SIGHUP):
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
        # Not TMPDIR: a socket's path must be short, and the server's account must reach it.
        self.root = Path(tempfile.mkdtemp(prefix=sandbox_prefix(os.getpid()), dir="/tmp"))
        self.root.chmod(0o711)
        self._servers: list[Server] = []
        return self

    def __exit__(self, *_: object) -> None:
        try:
            for server in self._servers:
                server.stop()
        finally:
            shutil.rmtree(self.root)

    def staged_build(self) -> Path:
        stage = self.root / "stage"
        if not stage.exists():
            run(
                ["make", "-C", PROJECT, "install", f"DESTDIR={stage}", f"PG_CONFIG={PG_CONFIG}"],
                umask=0o022,
            )
        return stage

    def _new(self, name: str, environment: Optional[dict[str, str]] = None) -> Server:
        # The number lets any two callers use the same name.
        self._servers.append(Server(self.root / f"{name}-{len(self._servers)}", environment))
        return self._servers[-1]

    def stock_server(
        self, name: str, environment: Optional[dict[str, str]] = None, /, **settings: str
    ) -> Server:
        """A running server that has only what the machine has."""
        server = self._new(name, environment)
        server.control(
            "initdb",
            "--no-sync",
            "--auth=trust",
            "--encoding=UTF8",
            "--no-locale",
            f"--username={SUPERUSER}",
            "--pgdata",
            server.data,
        )
        server.configure(
            {
                "listen_addresses": "",
                "unix_socket_directories": str(server.directory),
                "port": PORT,
                "fsync": "off",
                "jit": "off",
                **settings,
            }
        )
        server.start()
        return server

    def nvdd_server(
        self, name: str, environment: Optional[dict[str, str]] = None, /, **settings: str
    ) -> Server:
        """A running server that can load the extension as it is built."""
        if "NVDD_INSTALL" in os.environ:
            # Before version 18, only Debian's PostgreSQL can load an extension from elsewhere.
            run(["make", "-C", PROJECT, "install", f"PG_CONFIG={PG_CONFIG}"], umask=0o022)
            found = {}
        else:
            found = settings_to_find(self.staged_build())
        # A module that is built with a sanitizer needs that sanitizer's library loaded first.
        if preload := os.environ.get("NVDD_PRELOAD"):
            environment = {"LD_PRELOAD": preload, **(environment or {})}
        return self.stock_server(name, environment, **found, **self._nvdd_settings, **settings)

    def standby(self, name: str, primary: Server) -> Server:
        server = self._new(name, primary.own_environment)
        server.control(
            "pg_basebackup",
            "--no-sync",
            "--checkpoint=fast",
            "--write-recovery-conf",
            "--host",
            primary.directory,
            "--pgdata",
            server.data,
        )
        server.configure({"unix_socket_directories": str(server.directory)})
        server.start()
        return server
