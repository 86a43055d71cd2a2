"""nvdd-server in front of a primary, of PgBouncer, and of a hot standby."""

import re
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
import web_stack
from callers import wait_until

from harness.places import Place, load_places
from demo.serve import ROLE, create_role, environment_for
from harness.server import one

PLACES = [Place(f"{i}", "cafe", 24.9 + i % 50 / 500, 60.15 + i // 50 / 1000) for i in range(2000)]
# A search of `gated` waits for as long as a test holds a lock, so no test has to guess a time.
# `limits` shows the settings under which its search runs.
VIEWS = f"""
    CREATE FUNCTION pass_gate() RETURNS bool LANGUAGE sql STABLE
        RETURN pg_advisory_xact_lock_shared(1) IS NOT NULL;
    CREATE VIEW gated AS SELECT name, geog FROM places WHERE pass_gate();
    CREATE VIEW limits AS SELECT current_setting('statement_timeout') || ' '
        || current_setting('nvdd.max_reply_size') AS name, geog FROM places;
    CREATE VIEW failing AS SELECT (name || ' secret')::int AS name, geog FROM places;
    GRANT SELECT ON gated, limits, failing TO {ROLE}"""


@pytest.fixture(scope="module", params=["primary", "pgbouncer", "standby"])
def cluster(request, sandbox):
    settings = {"log_statement": "all", "log_parameter_max_length": "0"}
    primary = serving = sandbox.nvdd_server("served", **settings)
    with primary.create_database("template", "nvdd") as template:
        load_places(template, PLACES)
        create_role(template)
        template.execute(VIEWS)
    with ExitStack() as running:
        if request.param == "standby":
            serving = sandbox.standby("served-standby", primary)
        address = {}
        if request.param == "pgbouncer":
            port = running.enter_context(web_stack.pgbouncer(primary, pool_size=6))
            address = {"PGHOST": "127.0.0.1", "PGPORT": str(port)}
        yield SimpleNamespace(primary=primary, serving=serving, address=address)
    for server in {primary, serving}:
        server.stop()


class Site:
    """A database of its own, and the means to serve it."""

    def __init__(self, cluster, name, folder, running):
        self.cluster, self.name, self.running = cluster, name, running
        self.log = folder / "nvdd-server.log"
        self.environment = {**environment_for(cluster.serving, name), **cluster.address}
        self.change(f"CREATE DATABASE {name} TEMPLATE template STRATEGY file_copy", "postgres")

    def change(self, sql, database=None):
        """Runs it on the primary, and waits until the server that is searched has the change."""
        with self.cluster.primary.connect(database or self.name) as owner:
            owner.execute(sql)
            written = one(owner, "SELECT pg_current_wal_flush_lsn()::text")
        caught_up = "SELECT NOT pg_is_in_recovery() OR pg_last_wal_replay_lsn() >= %s::pg_lsn"
        with self.cluster.serving.connect() as watcher:
            wait_until(lambda: one(watcher, caught_up, [written]))

    def set_on_role(self, setting):
        self.change(f"ALTER ROLE {ROLE} IN DATABASE {self.name} SET {setting}")

    def serve(self, *arguments):
        """Unless a test says otherwise, no reply's period ends while it runs."""
        arguments = ["--max-age=999999999", *(arguments or ["places:name,category"])]
        log = self.running.enter_context(open(self.log, "a"))
        server = web_stack.nvdd_server(self.environment, *arguments, stdout=log, stderr=log)
        port = self.running.enter_context(server)
        self.offset = self.cluster.serving.log.stat().st_size
        return port

    def database_log(self):
        return self.cluster.serving.log_since(self.offset)

    def searches(self):
        """How many the database has run since the server was started, /healthz's included."""
        return len(re.findall(r"execute .*: SELECT status", self.database_log()))

    @contextmanager
    def gate_closed(self):
        """Gives a function that counts the searches at the gate."""
        with self.cluster.serving.connect(self.name) as keeper:
            keeper.execute("SELECT pg_advisory_lock(1)")
            waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
            yield lambda: one(keeper, waiting)


@pytest.fixture
def site(cluster, fresh_name, tmp_path):
    with ExitStack() as running:
        yield Site(cluster, fresh_name(), tmp_path, running)
