"""Schemas, stored results, dumps and the package's metadata."""

import json
import re

import pytest
from releases import restored

from harness.server import PROJECT, one

VERSION = re.search(r"default_version = '(.*)'", (PROJECT / "nvdd.control").read_text())[1]

APPLICATION = """
    CREATE SCHEMA "Geo Things"; CREATE EXTENSION postgis SCHEMA "Geo Things";
    CREATE SCHEMA privacy; CREATE EXTENSION nvdd SCHEMA privacy;
    SET search_path = '';
    CREATE TABLE public.homes (
        id int, key bytea, home "Geo Things".geometry(Point, 3067),
        space "Geo Things".geometry
            GENERATED ALWAYS AS (privacy.nvdd_conceal_keyed(home, 5, 300, 300, key)) STORED);
    CREATE INDEX ON public.homes USING gist (privacy.nvdd_keyed_cell(home, 300, key));
    INSERT INTO public.homes
    SELECT i, sha256(i::text::bytea), "Geo Things".ST_Point(385000 + 100 * i, 6672000, 3067)
    FROM generate_series(1, 50) AS i;
    ALTER TABLE public.homes ADD shared "Geo Things".geometry
        GENERATED ALWAYS AS (privacy.nvdd_conceal(home, n => 5, r => 300)) STORED;
    CREATE INDEX ON public.homes USING gist (privacy.nvdd_conceal(home, 4, 100));
    CREATE VIEW public.neighbours AS
    SELECT id FROM privacy.nvdd_search(NULL::public.homes, 'SRID=4326;POINT(24.944 60.171)', 500,
                                       geom_column => 'home');
    CREATE MATERIALIZED VIEW public.summary AS
    SELECT privacy.nvdd_privacy_level(space, 300) > 0 AS hidden,
           (SELECT id FROM privacy.nvdd_search(NULL::public.homes, home, 1, geom_column => 'home'))
    FROM public.homes;
    REVOKE EXECUTE ON FUNCTION privacy.nvdd_generate_key FROM PUBLIC;
    GRANT EXECUTE ON FUNCTION privacy.nvdd_generate_key TO pg_monitor;
    CREATE TABLE public.covers (home "Geo Things".geometry, cover "Geo Things".geometry
        GENERATED ALWAYS AS (privacy.nvdd_cover(privacy.nvdd_cell(home), 300)) STORED);
    INSERT INTO public.covers SELECT home FROM public.homes;
    CREATE MATERIALIZED VIEW public.in_cells AS
    SELECT id, (SELECT (place).id FROM privacy.nvdd_near(NULL::public.homes, home, k => 1,
                    geom_column => 'home')) AS first
    FROM public.homes;
"""


def contents(connection):
    connection.execute("SET search_path = ''")
    return [
        connection.execute(f"SELECT * FROM public.{name} AS t ORDER BY t::text").fetchall()
        for name in ("homes", "neighbours", "summary")
    ] + [one(connection, "SELECT proacl::text FROM pg_proc WHERE proname = 'nvdd_generate_key'")]


def test_own_schemas_and_an_empty_search_path_through_dump_and_restore(
    server, fresh_name, tmp_path
):
    with server.create_database(fresh_name()) as database:
        database.execute(APPLICATION)
        before = contents(database)
        source = database.info.dbname
    assert len(before[1]) > 3 and sorted(before[2]) == [(True, i) for i in range(1, 51)]

    with restored(server, source, fresh_name(), tmp_path) as database:
        assert contents(database) == before
        database.execute(
            "CREATE SCHEMA moved; ALTER EXTENSION nvdd SET SCHEMA moved; "
            "REFRESH MATERIALIZED VIEW public.summary"
        )
        assert contents(database) == before
        assert one(database, "SELECT count(*) FROM public.in_cells WHERE first = id") == 50


@pytest.mark.parametrize(
    "path, pattern",
    [
        ("META.json", r'"version": "(.*)"'),
        ("src/clients/js/package.json", r'"version": "(.*)"'),
        ("src/server/package.json", r'"version": "(.*)"'),
        ("src/clients/dart/pubspec.yaml", r"version: (.*)"),
        ("src/clients/kotlin/build.gradle.kts", r'version = "(.*)"'),
        ("docs/server.md", r"nvdd-server-(.*)\.tgz"),
        ("debian/changelog", r"\((.*)\)"),
    ],
)
def test_one_version_everywhere(database, path, pattern):
    assert re.search(pattern, (PROJECT / path).read_text())[1] == VERSION
    assert one(database, "SELECT nvdd_version()") == VERSION


def test_meta_json_names_files_that_exist():
    provided = json.loads((PROJECT / "META.json").read_text())["provides"]["nvdd"]
    assert provided["version"] == VERSION
    assert (PROJECT / provided["file"]).exists() and (PROJECT / provided["docfile"]).exists()
