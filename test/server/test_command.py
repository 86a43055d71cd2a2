"""The packed nvdd-server, installed outside the checkout, and the recipes around it."""

import json
import re
import shlex
import shutil
import ssl
import subprocess
from types import SimpleNamespace

import psycopg
import pytest
import web_stack
from callers import get, reply_to, send, wait_until

from harness.manual import DOCS, README, blocks, examples, outputs
from demo.serve import PAGE, ROLE, create_role, environment_for
from harness.server import PORT, PROJECT, one, run

SERVER_PAGE = DOCS / "server.md"
ZONE = "zone=24.94,60.168,24.948,60.173"
NEAREST = f"/places?{ZONE}&r=100"
FOUND = ["Corner cafe", "Station ATM"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """With the manual's command, into a prefix of the test's own."""
    prefix = tmp_path_factory.mktemp("prefix")
    (command,) = {blocks(page, "sh")[0].splitlines()[0] for page in (PAGE, SERVER_PAGE)}
    words = web_stack.replaced(command, "sudo ", "").split()
    run([*words, "--prefix", prefix, "--prefer-offline", "--no-audit"], cwd=PROJECT)
    return SimpleNamespace(
        command=prefix / "bin" / "nvdd-server", folder=prefix / "lib/node_modules/nvdd-server"
    )


@pytest.fixture
def app(sandbox):
    """A server of its own, with the README's table and the manual's role."""
    server = sandbox.nvdd_server("app")
    with server.create_database("app") as database:
        database.execute(blocks(README, "sql")[0])
        create_role(database)
        yield SimpleNamespace(
            server=server, database=database, environment=environment_for(server, "app")
        )
    server.stop()


def test_the_tutorials_device_finds_the_cafes_that_sql_found(sandbox, tmp_path):
    """The tutorial's role logs in over the server's socket here, and the port is a free one."""
    page, server = DOCS / "tutorial.md", sandbox.nvdd_server("tutorial")
    steps = examples(page)
    outputs(server, "postgres", [step.sql for step in steps[:-1]])
    _, install, serve = blocks(page, "sh")[0].splitlines()
    port, socket = web_stack.free_port(), f"?host={server.directory}&port={PORT}"
    serve = web_stack.replaced(serve, "@localhost/tutorial", f"@/tutorial'{socket}'")
    folder = tmp_path / "tutorial"
    run(["bash", "-ec", install.replace("~", str(tmp_path))], cwd=PROJECT)
    (folder / "near.mjs").write_text(web_stack.replaced(blocks(page, "js")[0], "8080", str(port)))
    # npx would not pass the signal to stop on.
    serve = web_stack.replaced(serve, "npx ", "exec node_modules/.bin/")
    with open(tmp_path / "heard", "w") as heard:
        command = ["bash", "-c", f"{serve} --port {port}"]
        with web_stack.listening(command, port, cwd=folder, stdout=heard):
            found = run(["node", "near.mjs"], cwd=folder)
    (shown,) = [step.shown for step in steps if "nvdd_near(" in step.sql]
    assert re.findall(r"\d+", found) == re.findall(r"\d+", shown)[:6]
    assert re.search(r"GET /places\?zone=[\d.,]+&k=5 -> 200", (tmp_path / "heard").read_text())
    server.stop()


def started(installed, environment, *arguments, **options):
    port = web_stack.free_port()
    command = [installed.command, *arguments, "--port", str(port)]
    return web_stack.listening(command, port, env=environment, cwd="/", **options)


def failure_of(installed, environment, *arguments):
    done = subprocess.run(
        [installed.command, *arguments], env=environment, capture_output=True, text=True, timeout=30
    )
    assert done.returncode == 1 and "    at " not in done.stderr
    return done.stderr


def test_the_manuals_command_and_unit_serve_a_table(installed, app, tmp_path):
    (unit,) = blocks(SERVER_PAGE, "ini")
    words = shlex.split(re.search(r"ExecStart=/usr/bin/env (.*)", unit)[1])
    assert words == blocks(PAGE, "sh")[0].splitlines()[-1].split()
    url = f"postgres://{ROLE}@/app?host={app.server.directory}&port={PORT}"
    environment = {"PATH": app.environment["PATH"], "DATABASE_URL": url}
    with started(installed, environment, *words[1:]) as port:
        assert get(port, NEAREST).names() == FOUND
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd is missing, so the unit's own syntax is not checked")
    (tmp_path / "nvdd-server.service").write_text(unit)
    checked = run(["systemd-analyze", "verify", tmp_path / "nvdd-server.service"])
    assert "nvdd-server" not in checked


def test_help_version_and_readme(installed):
    version = json.loads((installed.folder / "package.json").read_text())["version"]
    assert run([installed.command, "--version"]) == f"{version}\n"
    options = set(re.findall(r"--[a-z-]+", run([installed.command, "--help"])))
    readme = (installed.folder / "README.md").read_text()
    assert options - set(re.findall(r"--[a-z-]+", readme)) == {"--help", "--version"}


def test_each_mistake_gets_its_cure(installed, app):
    app.database.execute(
        f"""CREATE SCHEMA hidden; CREATE TABLE hidden.stops (g geography);
            CREATE TABLE trips (here geography, there geography); CREATE TABLE plain (name text);
            CREATE VIEW moved AS SELECT name, ST_Transform(geog::geometry, 3067) AS g FROM places;
            GRANT SELECT ON moved, trips, plain TO {ROLE}"""
    )
    for arguments, cure in [
        ("", "Try: nvdd-server places:name,category"),
        ("places", "as in places:name,category"),
        ("places:name --prot 1", "'--prot'\nnvdd-server --help lists"),
        ("places:name --max-age 5m", "--max-age must be a whole number"),
        ("places:name --port 70000", "from 0 to 65535"),
        ("places:name --host=", "--host must not be empty"),
        ("places:name public.places:category", "the path /places is taken"),
        ("plaecs:name", "has no table plaecs"),
        ("hidden.stops:", f"GRANT USAGE ON SCHEMA hidden TO {ROLE};"),
        ("trips:", "Name one as in table:name@geom"),
        ("plain:name", "add a column for their points"),
        ("moved:name", "pass --allow-scan"),
    ]:
        assert cure in failure_of(installed, app.environment, *arguments.split()), arguments
    for wrong in (
        {"PGHOST": "/nonexistent"},
        {"PGUSER": "nobody"},
        {"DATABASE_URL": "postgres://["},
    ):
        assert "Set DATABASE_URL" in failure_of(installed, app.environment | wrong, "places:name")
    with started(installed, app.environment, "moved:name", "--allow-scan") as port:
        assert get(port, NEAREST.replace("places", "moved")).names() == FOUND
        taken = failure_of(installed, app.environment, "places:name", f"--port={port}")
        assert "Pick another with --port" in taken


def test_schemas_odd_names_and_every_kind_of_index(installed, app):
    app.database.execute(
        f"""CREATE SCHEMA privacy; ALTER EXTENSION nvdd SET SCHEMA privacy;
            CREATE SCHEMA "My Town"; GRANT USAGE ON SCHEMA privacy, "My Town" TO {ROLE};
            CREATE TABLE "My Town"."Cafés" AS SELECT name, geog::geometry(Point, 4326) FROM places;
            CREATE INDEX ON "My Town"."Cafés" USING gist ((geog::geography));
            CREATE TABLE "My Town".point (LIKE places INCLUDING INDEXES);
            INSERT INTO "My Town".point TABLE places;
            ALTER TABLE "My Town".point ENABLE ROW LEVEL SECURITY;
            CREATE POLICY most ON "My Town".point USING (name <> '');
            GRANT SELECT ON ALL TABLES IN SCHEMA "My Town" TO {ROLE}"""
    )
    tables = ['"My Town"."Cafés":name', '"My Town".point:name']
    with started(installed, app.environment, *tables) as port:
        for path in ("Caf%C3%A9s", "point"):
            assert get(port, NEAREST.replace("places", path)).names() == FOUND


def test_the_handler_in_an_app_of_its_own(installed, app, tmp_path):
    (tmp_path / "node_modules").mkdir()
    (tmp_path / "node_modules" / "nvdd-server").symlink_to(installed.folder)
    # This is another copy of pg than the package's own.
    (tmp_path / "node_modules" / "pg").symlink_to(PROJECT / "node_modules" / "pg")
    (source,) = blocks(SERVER_PAGE, "js")
    with web_stack.node_endpoint(tmp_path, app.environment, source) as port:
        assert get(port, NEAREST).names() == FOUND
        assert get(port, "/").raw == b"the rest of the app"
        app.database.execute("ALTER TABLE places RENAME TO moved")
        assert get(port, f"{NEAREST}0").status == 500


def test_behind_the_manuals_nginx_no_log_has_an_address_or_a_zone(installed, app, tmp_path):
    """The control is the same block without its two lines about logs."""

    def visit(folder, change):
        with open(tmp_path / "server.log", "a") as log:
            server = started(installed, app.environment, "places:name", stdout=log, stderr=log)
            with server as endpoint, web_stack.nginx(folder, endpoint, change) as port:
                tls = ssl.create_default_context(cafile=folder / "places.crt")
                found = get(port, NEAREST, tls=tls)
                assert found.names() == FOUND and int(found.headers["Age"]) <= 300
                assert get(port, f"{NEAREST}&junk", tls=tls).status == 400
                assert get(port, NEAREST + "0" * 9000, tls=tls).status == 414
                assert get(port, NEAREST).status == 400
                app.database.execute(f"REVOKE SELECT (name) ON places FROM {ROLE}")
                assert get(port, f"{NEAREST}0", tls=tls).status == 500
                app.database.execute(f"GRANT SELECT (name) ON places TO {ROLE}")
                # One address asks until it is limited.
                statuses = (get(port, NEAREST, tls=tls).status for _ in range(3000))
                assert any(status == 503 for status in statuses)
            # Now the server behind nginx is down.
            with web_stack.nginx(folder / "alone", endpoint, change) as port:
                tls = ssl.create_default_context(cafile=folder / "alone" / "places.crt")
                assert get(port, NEAREST, tls=tls).status == 502
        logs = [*folder.rglob("*.log"), tmp_path / "server.log", app.server.log]
        return {log.name for log in logs if "24.94" in log.read_text()}

    assert visit(tmp_path / "quiet", lambda site: site) == set()
    assert "127.0.0.1" not in "".join(log.read_text() for log in tmp_path.glob("quiet/**/*.log"))
    careless = visit(tmp_path / "careless", lambda site: re.sub(r"\w+_log .*;", "", site))
    assert careless == {"access.log", "error.log"}


def test_nginx_lets_one_address_run_fewer_searches_than_the_server_can(installed, app, tmp_path):
    app.database.execute(f"ALTER ROLE {ROLE} SET statement_timeout = '60s'")
    with started(installed, app.environment, "places:name") as endpoint:
        with web_stack.nginx(tmp_path / "nginx", endpoint, lambda site: site) as port:
            tls = ssl.create_default_context(cafile=tmp_path / "nginx" / "places.crt")
            with app.database.transaction():
                app.database.execute("LOCK places")
                slow = [send(port, f"{NEAREST}{number}", tls=tls) for number in range(3)]
                waiting = "SELECT count(*) FROM pg_locks WHERE NOT granted"
                wait_until(lambda: one(app.database, waiting) == 3)
                assert get(port, NEAREST, tls=tls).status == 503
            assert [reply_to(caller).status for caller in slow] == [200] * 3


def test_no_cache_passes_one_tenants_rows_to_another(app, tmp_path):
    """The control is the same endpoint with a reply that may be cached."""
    app.database.execute("ALTER TABLE places ADD tenant text; UPDATE places SET tenant = category")
    app.database.execute(blocks(web_stack.OTHER_WAYS, "pgsql")[2])
    recipe = blocks(web_stack.OTHER_WAYS, "python")[1]
    recipe += "def tenant_of(environ): return environ.get('HTTP_AUTHORIZATION', '')\n"

    def seen_by_each(name, source):
        with web_stack.python_endpoint(tmp_path, app.environment, source) as endpoint:
            with web_stack.nginx(tmp_path / name, endpoint, web_stack.with_cache) as port:
                callers = [{"Authorization": "atm"}, {"Authorization": "cafe"}, {}]
                return [get(port, NEAREST, headers=headers).names() for headers in callers]

    assert seen_by_each("private", recipe) == [["Station ATM"], ["Corner cafe"], []]
    public = web_stack.replaced(recipe, "private, no-store", "public, max-age=300")
    assert seen_by_each("public", public) == [["Station ATM"]] * 3


def test_a_managed_database_is_served_through_a_copy(installed, sandbox):
    managed = sandbox.stock_server("managed", wal_level="logical")
    beside = sandbox.nvdd_server("beside")
    theirs = managed.create_database("app", "postgis")
    assert one(theirs, "SELECT count(*) FROM pg_available_extensions WHERE name = 'nvdd'") == 0
    theirs.execute(
        """CREATE TABLE places (id bigint PRIMARY KEY, name text, category text, owner_phone text,
                                geog geography(Point, 4326));
           INSERT INTO places VALUES (1, 'first', 'atm', 'secret', 'POINT(24.944 60.171)')"""
    )
    ours = web_stack.replicate(managed, beside)
    create_role(ours)
    environment = environment_for(beside, "app")
    with started(installed, environment, "places:name,category", "--max-age=0") as port:
        query = (
            "/places?zone=139,35,139.01,35.01&k=5&match=%7B%22name%22:%7B%22%3E%22:%22a%22%7D%7D"
        )
        wait_until(lambda: get(port, query).names() == ["first"])
        theirs.execute(
            """INSERT INTO places VALUES (2, 'second', 'atm', 'secret', 'POINT(25 60)'),
                                         (3, 'third', 'atm', 'secret', 'POINT(25 61)');
               UPDATE places SET name = 'changed' WHERE id = 2; DELETE FROM places WHERE id = 1"""
        )
        wait_until(lambda: get(port, query).names() == ["changed", "third"])
    for server in (beside, managed):
        server.stop()


UNSUITED = {
    "no key": "DROP CONSTRAINT places_pkey",
    "another key": "DROP CONSTRAINT places_pkey, ADD PRIMARY KEY (owner_phone)",
    "identity full": "REPLICA IDENTITY FULL",
    "row policy": "ENABLE ROW LEVEL SECURITY",
}


@pytest.mark.parametrize("fault", UNSUITED)
def test_a_managed_table_that_replication_would_harm_is_copied_instead(app, fault, tmp_path):
    theirs = app.server.create_database("managed", "postgis")
    theirs.execute(
        f"""CREATE TABLE places AS
                SELECT id, 'cafe' AS name, 'cafe' AS category, id::text AS owner_phone,
                       ST_Point(25, 60)::geography AS geog FROM generate_series(1, 100) AS id;
            ALTER TABLE places ADD PRIMARY KEY (id); ALTER TABLE places {UNSUITED[fault]};
            GRANT SELECT ON places TO {ROLE}"""
    )
    publish, subscribe = blocks(web_stack.OTHER_WAYS, "pgsql")[:2]
    with pytest.raises(psycopg.errors.RaiseException, match="on a timer"):
        theirs.execute(publish)
    assert theirs.execute("UPDATE places SET name = 'bar'").rowcount == 100

    ours = app.server.create_database("copy")
    ours.execute(subscribe.split("CREATE SUBSCRIPTION")[0])
    ours.execute("INSERT INTO places (id) VALUES (1)")
    source = {"MANAGED": f"dbname=managed user={ROLE}", "PGDATABASE": "copy"}
    copying = subprocess.run(
        ["bash", "-c", blocks(web_stack.OTHER_WAYS, "sh")[0]],
        env=app.server.environment() | source,
        cwd=tmp_path,
        capture_output=True,
    )
    outcome = (copying.returncode == 0, one(ours, "SELECT count(*) FROM places"))
    assert outcome == ((False, 1) if fault == "row policy" else (True, 100))
