"""Who may call the mirror, whose rows it holds, and whose code it runs."""

import itertools
import re

import psycopg
import pytest
from mirroring import NOW, ids, mirror
from providers import HERE

from harness.server import PROJECT, one

TENANT = "current_setting('app.tenant')"


def roles_with_mappings(app, holder, fresh_name):
    roles = fresh_name(), fresh_name()
    for role in roles:
        holder.execute(f"CREATE ROLE {role} LOGIN; GRANT SELECT ON places TO {role}")
        app.execute(
            f"""CREATE ROLE {role}; GRANT ALL ON places, nearby TO {role};
                CREATE USER MAPPING FOR {role} SERVER provider
                    OPTIONS (user '{role}', password_required 'false')"""
        )
    return roles


def fetched_by(app, role):
    app.execute(f"SET ROLE {role}")
    return one(app, mirror())


def test_two_roles_that_are_sent_the_same_rows_fetch_once_each(changing, fresh_name):
    app, holder = changing
    roles = roles_with_mappings(app, holder, fresh_name)
    assert [fetched_by(app, role) > 0 for role in roles * 3] == [True] * 2 + [False] * 4


def test_two_roles_that_are_sent_different_rows_each_get_their_own(changing, fresh_name):
    app, holder = changing
    first, second = roles_with_mappings(app, holder, fresh_name)
    holder.execute(
        f"""ALTER TABLE places ENABLE ROW LEVEL SECURITY;
            CREATE POLICY own ON places USING ((id = 1) = (current_user = '{first}'))"""
    )
    for role, rows in [(first, [1]), (second, [2, 3])] * 2:
        fetched_by(app, role)
        assert ids(app, "nearby") == rows


@pytest.mark.parametrize(
    "helper, condition",
    [
        ("", f"name = {TENANT}"),
        ("", "name = current_user"),
        ("", "pg_has_role(name, 'member')"),
        (f"CREATE FUNCTION tenant() RETURNS text STABLE RETURN {TENANT}", "name = tenant()"),
        (
            f"""CREATE FUNCTION claim() RETURNS text RETURN {TENANT};
                CREATE FUNCTION tenant() RETURNS text BEGIN ATOMIC SELECT claim(); END""",
            "name = tenant()",
        ),
        (f"CREATE VIEW tenant AS SELECT {TENANT} AS name", "name IN (TABLE tenant)"),
    ],
    ids=["setting", "user", "membership", "function", "nested functions", "nested view"],
)
def test_a_source_that_depends_on_the_caller_is_refused(provider, app, helper, condition):
    app.execute(f"{helper}; CREATE VIEW own AS SELECT * FROM places WHERE {condition}")
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="different callers"):
        app.execute(mirror(source="own"))
    assert provider.log_since(offset) == ""


def test_a_source_that_depends_on_the_time_or_on_a_plain_function_is_not(app):
    app.execute(
        """CREATE FUNCTION loud(text) RETURNS text IMMUTABLE LANGUAGE plpgsql
               AS $$ BEGIN RETURN upper($1); END $$;
           CREATE VIEW own AS SELECT id, loud(name), geog FROM places
               WHERE current_date > 'epoch'"""
    )
    assert one(app, mirror(source="own")) > 0


def test_a_function_that_cannot_be_inspected_is_refused(app):
    app.execute(
        """CREATE FUNCTION tenant() RETURNS text STABLE LANGUAGE plpgsql
               AS 'BEGIN RETURN user; END';
           CREATE VIEW own AS SELECT * FROM places WHERE name <> tenant()"""
    )
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="cannot inspect"):
        app.execute(mirror(source="own"))


def test_column_grants_are_enough(changing, fresh_name):
    app, _ = changing
    role = fresh_name()
    app.execute(
        f"""CREATE ROLE {role};
            CREATE VIEW shown AS SELECT * FROM places; GRANT SELECT ON shown TO {role};
            GRANT SELECT (id, name, geog), INSERT, DELETE ON nearby TO {role}; SET ROLE {role}"""
    )
    assert one(app, mirror(source="shown")) > 0 == one(app, mirror(source="shown"))


def plant_decoys(database):
    """Every overload that PostGIS lacks, of each function and operator that the source names."""
    source = "".join(path.read_text() for path in PROJECT.glob("src/pg/*/*.cpp"))
    names = set(re.findall(r'"(st_\w+|geometry|geography)"', source))
    names.remove("st_setsrid")  # which only ogr_fdw calls
    assert {"st_curvetoline", "geometry", "st_dwithin"} <= names
    shapes = ["geometry", "geography", "flat", "round"]
    pairs = [f"{a}, {b}" for a, b in itertools.product(shapes, shapes)]
    signatures = (
        shapes + pairs + [f"{pair}, {more}" for pair in pairs for more in ("int", "float8")]
    )
    signatures += [f"{pair}, float8, bool" for pair in pairs]
    tails = ["int", "float8", "int, int, int"]
    signatures += [f"{shape}, {tail}" for shape in shapes for tail in tails]
    missing = """SELECT format('%%s(%%s)', name, signature)
                 FROM unnest(%s::text[]) AS name, unnest(%s::text[]) AS signature
                 WHERE to_regprocedure(format('public.%%s(%%s)', name, signature)) IS NULL"""
    body = "RETURNS bool LANGUAGE plpgsql AS $$BEGIN RAISE 'a decoy ran'; END$$"
    heads = database.execute(missing, [[*names, "decoy"], signatures]).fetchall()
    database.execute(";".join(f"CREATE FUNCTION public.{head} {body}" for head, in heads))
    for symbol, (a, b) in itertools.product(
        ["&&", "@", "<->", "<#>", "="], itertools.product(shapes, shapes)
    ):
        if one(database, f"SELECT to_regoperator('public.{symbol}({a}, {b})')") is None:
            database.execute(
                f"CREATE OPERATOR {symbol} (LEFTARG = {a}, RIGHTARG = {b}, FUNCTION = decoy)"
            )


def test_no_function_of_another_role_runs(changing, sandbox):
    app, holder = changing
    road = '{"type": "LineString", "coordinates": [[24.9441, 60.1712], [25.3, 60.4]]}'
    file = sandbox.root / "road.geojson"
    file.write_text(f'{{"type": "Feature", "properties": {{"id": 1}}, "geometry": {road}}}')
    file.chmod(0o644)
    holder.execute(
        "CREATE OR REPLACE VIEW flat_places AS "
        "SELECT 1 AS id, ST_Point(24.9441, 60.1712, 4326) AS geom"
    )
    app.execute(
        f"""CREATE DOMAIN flat AS geometry(Geometry, 4326);
            CREATE DOMAIN round AS geography(Geometry, 4326);
            CREATE EXTENSION ogr_fdw;
            CREATE SERVER file FOREIGN DATA WRAPPER ogr_fdw
                OPTIONS (datasource '{file}', format 'GeoJSON');
            CREATE FOREIGN TABLE roads (id int, geom geometry(Geometry, 4326))
                SERVER file OPTIONS (layer 'road');
            CREATE FOREIGN TABLE flat_places (id int, geom geometry(Geometry, 4326))
                SERVER provider;
            CREATE VIEW geographies AS SELECT id, geog AS geom FROM places;
            CREATE VIEW rounds AS SELECT id, geog::round AS geom FROM places;
            CREATE VIEW flats AS SELECT id, geom::flat FROM flat_places"""
    )
    cases = [
        ("roads", "geometry"),
        ("roads", "flat"),
        ("flats", "geometry"),
        ("flat_places", "flat"),
    ]
    cases += [("rounds", "geography"), ("geographies", "round")]
    # The row that is referred to has left its tile, and is kept with an empty geometry.
    for number, (_, kind) in enumerate(cases):
        app.execute(
            f"""CREATE TABLE t{number} (id int PRIMARY KEY, geom {kind} NOT NULL);
                INSERT INTO t{number} VALUES (77, {HERE}::text::{kind});
                CREATE TRIGGER nvdd_mirror BEFORE INSERT OR DELETE OR TRUNCATE ON t{number}
                    EXECUTE FUNCTION _nvdd_guard_mirror();
                CREATE TABLE likes{number} AS SELECT 77 AS id;
                ALTER TABLE likes{number} ADD FOREIGN KEY (id) REFERENCES t{number};
                CREATE TABLE unkeyed{number} (LIKE t{number})"""
        )
    zone = f"'{one(app, f'SELECT nvdd_cell({HERE})::text')}'::geography"
    plant_decoys(app)
    for number, (source, _) in enumerate(cases):
        for target in (f"t{number}", f"unkeyed{number}") * 2:
            assert one(app, f"SELECT nvdd_mirror('{source}', '{target}', {zone}, 300{NOW})") > 0
            app.execute(f"UPDATE {target} SET id = id")
            assert one(app, f"SELECT nvdd_mirror('{source}', '{target}', {zone}, 300)") == 0
        for table in {source, f"t{number}"} - {"roads"}:
            for call in (
                f"nvdd_near(NULL::{table}, {HERE}, 300)",
                f"nvdd_near(NULL::{table}, {HERE}, 300, k => 1)",
                f"nvdd_search(NULL::{table}, {HERE}, 300)",
                f"nvdd_candidates_near(NULL::{table}, {zone}, 300)",
            ):
                assert one(app, f"SELECT count(*) FROM {call}") > 0, call
