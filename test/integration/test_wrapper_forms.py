"""Ordinary queries on the wrapper: the answer of a local copy, and the same bytes from a cell."""

import random

import psycopg
import pytest
from providers import HERE, LAT, LON, shows_position, users_of_the_cell
from relay import Relay

from harness.provider import DATABASE, link_provider, queries_in
from harness.server import one

SITES = {
    "Helsinki": (LON, LAT),
    "antimeridian": (179.9995, -16.8),
    "pole": (40, 89.97),
    "far from all": (-60, 10),
}
# Each has its type, and the size of 300 m in its units.
COLUMNS = {
    "geog_points": ("geography(Point, 4326)", 300),
    "geog_shapes": ("geography(Geometry, 4326)", 300),
    "degree_points": ("geometry(Point, 4326)", 0.003),
    "degree_shapes": ("geometry(Geometry, 4326)", 0.003),
    "undeclared": ("geometry", 0.003),
    "mercator_shapes": ("geometry(Geometry, 3857)", 600),
}
FORMS = [
    "WHERE ST_DWithin(g, {me}, {r})",
    "WHERE ST_DWithin({me}, g, {r}) AND id % 2 = 0",
    "WHERE ST_Distance(g, {me}) < {r}",
    "WHERE {r} >= g <-> {me}",
    "WHERE ST_Intersects(g, ST_Buffer({me}, {r}))",
    "WHERE ST_CoveredBy(g::geometry, ST_Buffer({me}, {r})::geometry)",
    "WHERE g && ST_Buffer({me}, {r})",
    "WHERE g::geometry && ST_Expand({me}::geometry, {r_flat})",
    "WHERE ST_Intersects(g, nvdd_conceal({me}, 5, {r})) AND ST_DWithin(g, {me}, {r})",
    "ORDER BY g <-> {me}, id LIMIT 7",
    "ORDER BY ST_Distance(g, {me}), id OFFSET 3 LIMIT 4",
    "ORDER BY ST_Distance(g, {me}) FETCH FIRST 5 ROWS WITH TIES",
    "WHERE ST_DWithin(g, {me}, 9 * {r}) ORDER BY g <-> {me}, id LIMIT 3",
    "WHERE kind = 'atm' ORDER BY g <-> {me}, id LIMIT 3",
]
FORMS_IN_METRES = [
    "WHERE ST_DWithin({lon_lat}::geography, {round_me}, 300)",
    "ORDER BY {lon_lat}::geography <-> {round_me}, id LIMIT 5",
]


@pytest.fixture(scope="module")
def linked(sandbox, server, provider, fresh_name):
    """A database with each table in the schemas remote, open and local, and its relay."""
    chance = random.Random(1)
    spots = [
        (lon, lat, 8000 * chance.random() ** 2, chance.uniform(0, 6.28))
        for lon, lat in list(SITES.values())[:3]
        for _ in range(400)
    ]
    with provider.connect(DATABASE) as holder:
        holder.execute(
            """CREATE TABLE spots AS
               SELECT id, ST_Project(ST_Point(lon, lat, 4326)::geography, far, bearing) AS p
               FROM unnest(%s::float8[], %s::float8[], %s::float8[], %s::float8[])
                   WITH ORDINALITY AS s (lon, lat, far, bearing, id)""",
            [list(map(float, column)) for column in zip(*spots)],
        )
        holder.execute("CREATE SCHEMA forms")
        for name, (declared, _) in COLUMNS.items():
            shape = """CASE WHEN id % 3 = 0 OR abs(ST_X(p::geometry)) > 179.99 THEN p::geometry
                WHEN id % 3 = 1 THEN ST_Expand(p::geometry, 0.0004)
                ELSE ST_MakeLine(p::geometry, ST_Translate(p::geometry, 0.004, 0.001)) END"""
            shape = "p::geometry" if "Point" in declared else shape
            shape = f"ST_Transform({shape}, 3857)" if "3857" in declared else shape
            holder.execute(
                f"""CREATE TABLE forms.{name} AS
                        SELECT id, (ARRAY['atm', 'cafe'])[id % 2 + 1] AS kind,
                               ({shape})::{declared} AS g FROM spots;
                    INSERT INTO forms.{name} VALUES (0, 'atm', NULL);
                    CREATE INDEX ON forms.{name} USING gist (g); ANALYZE forms.{name}"""
            )
    with server.create_database(fresh_name(), "nvdd") as database:
        relay = Relay(sandbox, fresh_name(), provider)
        for name in ("remote", "open"):
            link_provider(database, name, provider, is_private=name == "remote")
            relay.put_before(database, name)
            database.execute(
                f"CREATE SCHEMA {name}; IMPORT FOREIGN SCHEMA forms FROM SERVER {name} INTO {name}"
            )
        database.execute("CREATE SCHEMA local")
        for name in COLUMNS:
            database.execute(
                f"""CREATE TABLE local.{name} AS TABLE open.{name};
                    ALTER FOREIGN TABLE remote.{name} ALTER kind OPTIONS (ADD shared 'true')"""
            )
        database.execute("SELECT FROM remote.undeclared LIMIT 1")
        yield database, relay


def clauses(database, table, site):
    """For each form, its clause for each user of the site's cell."""
    declared, r = COLUMNS[table]
    kind, srid = declared[:9].strip("("), 3857 if "3857" in declared else 4326
    lon_lat = "ST_Transform(g, 4326)" if srid == 3857 else "g"
    lon, lat = SITES[site]
    point = f"ST_Point({lon}, {min(lat, 84) if srid == 3857 else lat}, 4326)"
    sizes = {"r": r, "r_flat": 0.003 if srid == 4326 else r}
    users = users_of_the_cell(database, f"ST_Transform({point}, {srid})")[1:5]
    # ST_Buffer on a flat map is symmetric, so its middle is the user. In the corners of a cell, the
    # middle of a geography's buffer may be a few centimetres away, in the next cell.
    inner = users_of_the_cell(database, f"ST_Transform({point}, {srid})")[:3]
    for form in FORMS:
        if kind == "geography" and "Buffer" in form and "::geometry" in form and site != "Helsinki":
            continue
        chosen = inner if kind == "geography" and "Buffer" in form else users
        yield [form.format(me=f"'{user}'::{kind}", **sizes) for user in chosen]
    for form in FORMS_IN_METRES:
        yield [
            form.format(lon_lat=lon_lat, round_me=f"'{user}'::geography")
            for user in users_of_the_cell(database, point)[1:5]
        ]


@pytest.mark.parametrize("table", COLUMNS)
@pytest.mark.parametrize("site", SITES)
def test_each_form_equals_a_local_copy_and_sounds_alike_in_a_cell(linked, table, site):
    database, relay = linked
    found = 0
    for for_each_user in clauses(database, table, site):
        heard = set()
        for clause in for_each_user:
            expected = sorted(database.execute(f"SELECT id FROM local.{table} {clause}"))
            rows, sent = relay.watch(database, f"SELECT id FROM remote.{table} {clause}")
            assert sorted(rows) == expected, clause
            heard.add(sent)
            found += len(rows)
        assert len(heard) == 1 and b"SELECT id" in sent, clause
    assert found > 30


def test_postgres_fdw_fails_the_same_check(linked):
    database, relay = linked
    database.execute("SELECT FROM open.geog_points LIMIT 1")
    for_each_user = next(clauses(database, "geog_points", "Helsinki"))
    heard = {relay.watch(database, f"SELECT FROM open.geog_points {c}")[1] for c in for_each_user}
    assert len(heard) == len(for_each_user)


def test_a_radius_that_holds_the_latitude_is_rounded(linked):
    database, relay = linked
    point = f"ST_Transform({HERE}::geometry, 3857)"
    query = """SELECT FROM remote.mercator_shapes WHERE
               ST_DWithin(g, {0}, 300 / cosd(ST_Y(ST_Transform({0}, 4326))))"""
    users = [f"'{user}'::geometry" for user in users_of_the_cell(database, point)]
    assert len({relay.watch(database, query.format(user))[1] for user in users}) == 1


@pytest.mark.parametrize(
    "query",
    [
        "TABLE places",
        "SELECT * FROM places WHERE id = 7",
        "SELECT * FROM places WHERE id = 7 LIMIT 1",
        "SELECT count(*) FROM places LIMIT 1",
        "SELECT * FROM places ORDER BY id LIMIT 1",
        "SELECT * FROM places WHERE ST_DWithin(geog, {me}, 300) OR id = 7",
        "SELECT * FROM places WHERE NOT ST_DWithin(geog, {me}, 300)",
        "SELECT * FROM places WHERE ST_Distance(geog, {me}) > 300",
        "SELECT * FROM places WHERE ST_DWithin(geog, {me}, id)",
        "SELECT * FROM places WHERE ST_Intersects(geog, nvdd_conceal({me}, 5, 300, 'II'))",
        "SELECT * FROM places LEFT JOIN (VALUES ({me})) AS u (p) ON ST_DWithin(geog, p, 300)",
        "SELECT * FROM places ORDER BY geog <-> {me}",
        "SELECT * FROM places ORDER BY geog <-> {me} DESC LIMIT 3",
        "SELECT * FROM places ORDER BY id, geog <-> {me} LIMIT 3",
        "SELECT * FROM places WHERE id <> ALL ('{{1,2}}') ORDER BY geog <-> {me} LIMIT 3",
        "SELECT DISTINCT category, geog <-> {me} FROM places ORDER BY 2 LIMIT 3",
        "SELECT * FROM places JOIN spatial_ref_sys ON srid = id ORDER BY geog <-> {me} LIMIT 3",
        "SELECT * FROM barred WHERE ST_DWithin(geog, {me}, 300)",
        "WITH p AS MATERIALIZED (TABLE places) SELECT * FROM p WHERE ST_DWithin(geog, {me}, 300)",
    ],
)
def test_what_nothing_bounds_is_refused_unheard(trusted, relay, query):
    trusted.execute("CREATE VIEW barred WITH (security_barrier) AS TABLE places")
    relay.heard = b""
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState) as error:
        trusted.execute(query.format(me=HERE))
    hint = error.value.diag.message_hint
    assert "ST_DWithin" in hint or "shared" in hint
    assert relay.heard == b"" and not shows_position(str(error.value))


def test_only_a_shared_column_steers_a_request(trusted, relay):
    query = f"SELECT id FROM places WHERE ST_DWithin(geog, {HERE}, 300) AND category = 'atm'"
    rows, heard = relay.watch(trusted, query)
    assert b"atm" not in heard
    trusted.execute("ALTER FOREIGN TABLE places ALTER category OPTIONS (ADD shared 'true')")
    again, heard = relay.watch(trusted, f"{query} AND id <> 123456")
    assert sorted(again) == sorted(rows) != [] and b"atm" in heard and b"123456" not in heard


def test_a_limit_alone_shows_the_first_rows(trusted, provider):
    offset = provider.log.stat().st_size
    assert trusted.execute("SELECT id FROM places LIMIT 2 OFFSET 1").fetchall() == [(2,), (3,)]
    assert queries_in(provider.log_since(offset))[0].endswith("LIMIT 3")


def test_explain_shows_what_would_be_sent_and_sends_nothing(trusted, provider, relay):
    query = f"SELECT id FROM places WHERE ST_DWithin(geog, {HERE}, 300)"
    plan, heard = relay.watch(trusted, f"EXPLAIN {query}")
    offset = provider.log.stat().st_size
    trusted.execute(query)
    (sent,) = queries_in(provider.log_since(offset))
    assert heard == b"" and (f"  Remote SQL: {sent}",) in plan


def test_iota_sets_the_cell(trusted, relay):
    def heard(metres):
        user = f"ST_Project({HERE}, {metres}, 0)"
        plain = f"SELECT FROM places WHERE ST_DWithin(geog, {user}, 300)"
        near = f"SELECT FROM nvdd_near(NULL::places, {user}, 300)"
        return relay.watch(trusted, plain)[1], relay.watch(trusted, near)[1]

    assert all(a != b for a, b in zip(heard(0), heard(1500)))
    trusted.execute("ALTER SERVER provider OPTIONS (ADD iota '20000')")
    assert heard(0) == heard(1500)


def test_a_table_may_be_a_query_with_other_names(trusted):
    trusted.execute(
        """CREATE FOREIGN TABLE detailed (id bigint, east float8, geog geography(Point, 4326))
               SERVER provider OPTIONS (query
                   'SELECT id, ST_X(geom) AS x, geog FROM places JOIN grid USING (id); ');
           ALTER FOREIGN TABLE detailed ALTER east OPTIONS (column_name 'x')"""
    )
    error = "max(abs(east - ST_X(ST_Transform(geog::geometry, 3067))))"
    assert one(trusted, f"SELECT {error} FROM detailed WHERE ST_DWithin(geog, {HERE}, 300)") < 1e-6


def test_the_providers_postgis_may_be_in_any_schema(sandbox, database):
    provider = sandbox.stock_server("schema")
    with provider.create_database(DATABASE) as holder:
        holder.execute(
            f"""CREATE SCHEMA "G is"; CREATE EXTENSION postgis SCHEMA "G is";
                SET search_path = "G is"; CREATE TYPE public.mood AS ENUM ('calm');
                CREATE TABLE public.spots AS
                    SELECT 'calm'::public.mood, {HERE}::geography(Point, 4326) AS geog"""
        )
    link_provider(database, "provider", provider)
    database.execute("IMPORT FOREIGN SCHEMA public FROM SERVER provider INTO public")
    assert one(database, f"SELECT mood FROM spots ORDER BY geog <-> {HERE} LIMIT 1") == "calm"
