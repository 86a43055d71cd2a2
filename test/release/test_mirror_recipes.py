"""The recipes of docs/mirror.md, with Debian's frameworks and MapServer."""

import random
import sys
import time

import psycopg
import pytest
from map_server import feature, write_layer

from harness.manual import DOCS, blocks, outputs
from harness.server import one, run

LON, LAT = 24.944, 60.171
PAGE = DOCS / "mirror.md"
SET_UP, SEARCH, REFRESH, SCHEDULE, LIKES, PLACES_NEAR = blocks(PAGE, "sql")
NEAREST = ["place 0", "place 1", "place 2", "place 3", "place 4"]


@pytest.fixture(scope="module")
def cron_server(sandbox):
    server = sandbox.nvdd_server("frameworks", shared_preload_libraries="pg_cron")
    server.stop("fast")
    server.configure({"cron.database_name": "nightly", "cron.host": str(server.directory)})
    server.start()
    with server.connect() as connection:
        connection.execute("CREATE ROLE app LOGIN")
    return server


@pytest.fixture(scope="module")
def mirror_sql(map_server):
    """Five places are 10 to 50 m north of the user, and the rest are over 200 m away."""
    chance = random.Random(1)
    spots = [(LON, LAT + 0.0001 * i) for i in range(1, 6)]
    spots += [
        (LON + chance.uniform(0.004, 0.5), LAT + chance.uniform(-0.2, 0.2)) for _ in range(400)
    ]
    features = [
        feature(i, {"type": "Point", "coordinates": spot}, name=f"place {i}")
        for i, spot in enumerate(spots)
    ]
    url = map_server.publish("shops", write_layer(map_server.folder / "shops.gpkg", features))
    return SET_UP.replace("https://example.org", f"{url}/ogcapi")


class Project:
    """A folder with a recipe's files, and an empty database."""

    def __init__(self, folder, server, name):
        self.folder, self.server, self.name = folder, server, name
        self.database = server.create_database(name)

    def write(self, path, text):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / path).write_text(text)

    def take(self, language, *paths):
        """A block of the page names its file in its first line."""
        files = {block.split()[1]: block for block in blocks(PAGE, language)}
        for path in paths:
            self.write(path, files[path])

    def run(self, *command, role="postgres", **more):
        environment = {**self.server.environment(), "PGUSER": role, "PGDATABASE": self.name, **more}
        return run(command, cwd=self.folder, env=environment)

    def assert_app_cannot_ask_the_provider(self):
        self.database.execute("SET ROLE app")
        for query in ("TABLE provider.places", "TABLE nvdd_internal.nvdd_mirror_ledger"):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                self.database.execute(query)
        self.database.execute("RESET ROLE")


@pytest.fixture
def project(tmp_path, cron_server, fresh_name, mirror_sql):
    made = Project(tmp_path, cron_server, fresh_name())
    made.write("mirror.sql", mirror_sql)
    return made


def test_django(project):
    project.take("python", "places/migrations/0001_mirror.py", "places/models.py")
    project.write("places/__init__.py", "")
    project.write("places/migrations/__init__.py", "")
    project.write(
        "settings.py",
        f"""SECRET_KEY, INSTALLED_APPS = "test", ["django.contrib.gis", "places"]
DATABASES = {{"default": {{"ENGINE": "django.contrib.gis.db.backends.postgis",
                         "NAME": "{project.name}"}}}}""",
    )

    def manage(*arguments, **options):
        return project.run(
            sys.executable, "-m", "django", *arguments, "--settings=settings", **options
        )

    manage("makemigrations")
    manage("migrate")
    search = f"from places.models import *\nfor p in nearest({LON}, {LAT}): print(p.name)"
    assert manage("shell", "-c", search, role="app").splitlines() == NEAREST
    dump = manage("inspectdb")
    assert "class Nearby" in dump and "ledger" not in dump.lower()
    project.assert_app_cannot_ask_the_provider()


ALEMBIC_ENVIRONMENT = """
from alembic import context
from sqlalchemy import create_engine

def include_object(item, name, kind, *_):
    return not (kind == "table" and name in ("nearby", "spatial_ref_sys"))

from places import Base
with create_engine("postgresql://").begin() as connection:
    context.configure(connection, target_metadata=Base.metadata, include_object=include_object)
    context.run_migrations()
"""
# The session is never committed.
SQLALCHEMY_SEARCH = f"""
from sqlalchemy import create_engine
from sqlalchemy.orm import Session
from places import nearest
with Session(create_engine("postgresql://")) as session:
    for place in nearest(session, {LON}, {LAT}): print(place.name)
"""


def test_sqlalchemy(project):
    project.take("python", "migrations/versions/0001_mirror.py", "places.py")
    project.write("alembic.ini", "[alembic]\nscript_location = migrations\nprepend_sys_path = .")
    project.write("migrations/env.py", ALEMBIC_ENVIRONMENT)
    project.write("migrations/script.py.mako", "${upgrades}")
    project.run(sys.executable, "-m", "alembic", "upgrade", "head")
    found = project.run(sys.executable, "-c", SQLALCHEMY_SEARCH, role="app")
    assert (
        found.splitlines() == NEAREST and one(project.database, "SELECT count(*) FROM nearby") > 5
    )

    compare = """from alembic import command, config
def show(context, revision, scripts):
    print("changes:", scripts.pop().upgrade_ops.as_diffs())
command.revision(config.Config("alembic.ini"), autogenerate=True,
                 process_revision_directives=show)"""
    assert "changes: []" in project.run(sys.executable, "-c", compare)
    project.assert_app_cannot_ask_the_provider()


RAILS_APPLICATION = """
require "rails"
require "active_record/railtie"
class Shop < Rails::Application
  config.root = File.expand_path("..", __dir__)
  config.eager_load = false
  config.active_record.schema_format = ENV.fetch("FORMAT", "sql").to_sym
end
"""
RAILS_SEARCH = f"""
require "./config/environment"
Place.cache do
  Place.nearest({LON}, {LAT})
  PG.connect(user: "postgres").exec("TRUNCATE nearby")
  puts Place.nearest({LON}, {LAT}).map(&:name)
end
"""


def test_rails(project, cron_server, fresh_name):
    migration = "db/migrate/20260101000000_create_mirror.rb"
    project.take("ruby", migration, "app/models/place.rb", "config/initializers/extensions.rb")
    project.write("config/application.rb", RAILS_APPLICATION)
    project.write("config/environment.rb", 'require_relative "application"\nShop.initialize!')
    project.write("Rakefile", 'require_relative "config/application"\nShop.load_tasks')
    project.write(
        "config/database.yml",
        'development: {adapter: postgresql, database: <%= ENV["PGDATABASE"] %>}',
    )

    def search(**options):
        return project.run("ruby", "-W0", "-e", RAILS_SEARCH, role="app", **options).splitlines()

    project.run("rake", "db:migrate")
    assert search()[-5:] == NEAREST
    project.assert_app_cannot_ask_the_provider()
    project.run("rake", "db:schema:dump", FORMAT="ruby")
    for dump, kind in (("structure.sql", "sql"), ("schema.rb", "ruby")):
        text = (project.folder / "db" / dump).read_text()
        assert "nvdd" in text and "ledger" not in text and "nvdd_internal" not in text
        with cron_server.create_database(fresh_name()) as copy:
            project.run("rake", "db:schema:load", FORMAT=kind, PGDATABASE=copy.info.dbname)
            assert one(copy, "SELECT nvdd_version()")
            if kind == "sql":
                # Rails dumps no grants.
                copy.execute("GRANT SELECT ON nearby TO app")
                assert search(PGDATABASE=copy.info.dbname)[-5:] == NEAREST
                project.run("rake", "db:truncate_all", PGDATABASE=copy.info.dbname)
                assert one(copy, "SELECT count(*) FROM nearby") == 0


def test_the_sql_that_postgrest_would_send(project, mirror_sql):
    """A stand-in: each request is one transaction under the application's role."""
    requests = [
        f"BEGIN; SET LOCAL ROLE app; SELECT * FROM {name}({LON}, {LAT}); COMMIT;\n"
        for name in ("fetch_places", "places_near")
    ]
    *_, found = outputs(project.server, project.name, [mirror_sql, PLACES_NEAR, *requests])
    assert [line.split("|")[1].strip() for line in found.splitlines()[2:7]] == NEAREST


def test_after_a_nightly_refresh_the_provider_hears_nothing(cron_server, map_server, mirror_sql):
    database = cron_server.create_database("nightly")
    printed = "".join(outputs(cron_server, "nightly", [mirror_sql, SEARCH, REFRESH, LIKES]))
    assert "ERROR" not in printed and all(name in printed for name in NEAREST)
    database.execute(f"SELECT fetch_places({LON + 0.3}, {LAT})")
    tiles = "SELECT tile::text FROM nvdd_mirror_tiles('nearby')"
    known = database.execute(tiles).fetchall()
    database.execute(
        "UPDATE nvdd_internal.nvdd_mirror_ledger SET fetched = fetched - '3d'::interval"
    )

    database.execute(SCHEDULE.replace("0 3 * * *", "* * * * *"))
    runs = "SELECT status FROM cron.job_run_details WHERE end_time IS NOT NULL"
    for _ in range(1500):
        if database.execute(runs).fetchall():
            break
        time.sleep(0.1)
    assert database.execute(runs).fetchone() == ("succeeded",)
    heard = len(map_server.log)
    for lon in (LON, LON + 0.3):
        assert one(database, f"SELECT fetch_places({lon}, {LAT})") == 0
    assert len(map_server.log) == heard and database.execute(tiles).fetchall() == known
