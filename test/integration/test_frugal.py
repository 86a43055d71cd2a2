"""Searches read little of a table, or say why they cannot and what to do."""

import pytest
from providers import HERE, made_up_places, notices_of, rows_sent, start_provider, watched
from rows_read import POLICY, rows_read

from harness.places import load_places
from harness.provider import link_provider, queries_in

NEAREST = "SELECT (place).id FROM nvdd_near(NULL::{table}, " + HERE + ", k => 3, match => {match})"
TYPES = """CREATE EXTENSION hstore; CREATE EXTENSION citext;
           CREATE TYPE kind AS ENUM ('atm', 'cafe', 'bank')"""


@pytest.fixture(scope="module")
def shops(sandbox):
    provider = start_provider(sandbox, "shops", made_up_places())
    with provider.connect("provider") as holder:
        holder.execute(
            f"""
            {TYPES};
            CREATE TABLE shops AS
                SELECT id, id % 5 + 1 AS rating, category::kind AS kind, category::citext AS label,
                       hstore('type', category) AS tags,
                       jsonb_build_object('type', category) AS props, geog
                FROM places;
            CREATE INDEX ON shops USING gist (geog); ANALYZE shops"""
        )
    return provider


@pytest.fixture
def client(database, shops):
    link_provider(database, "provider", shops)
    database.execute(
        f"{TYPES}; IMPORT FOREIGN SCHEMA public LIMIT TO (shops) FROM SERVER provider INTO public"
    )
    return database


def nearest_three(shops, condition):
    with shops.connect("provider") as holder:
        order = f"ORDER BY ST_Distance(geog, {HERE}) LIMIT 3"
        return holder.execute(f"SELECT id FROM shops WHERE {condition} {order}").fetchall()


@pytest.mark.parametrize(
    "view",
    [
        "SELECT * FROM shops WHERE rating = 5",
        """SELECT * FROM shops WHERE rating = 5 AND id < 3000
           UNION ALL SELECT * FROM shops WHERE rating = 5 AND id >= 3000""",
        "WITH chosen AS (SELECT * FROM shops WHERE rating = 5) TABLE chosen",
    ],
)
def test_nearest_on_a_view_fetches_little(shops, client, view):
    client.execute(f"CREATE VIEW best AS {view}")
    notices = notices_of(client)
    rows, log = watched(shops, client, NEAREST.format(table="best", match="NULL"))
    assert rows == nearest_three(shops, "rating = 5")
    assert rows_sent(shops, log) < 400 and notices == []


@pytest.mark.parametrize("few", ["id % 1000 = 0", "id % 40 = 0"])
def test_nearest_on_a_union_takes_few_statements(shops, client, few):
    client.execute(
        f"""CREATE VIEW rare AS SELECT * FROM shops WHERE {few} AND id < 3000
            UNION ALL SELECT * FROM shops WHERE {few} AND id >= 3000"""
    )
    call = f"SELECT (place).id FROM nvdd_near(NULL::rare, {HERE}, k => 3, iota => 50)"
    rows, log = watched(shops, client, call)
    assert rows == nearest_three(shops, few) and len(queries_in(log)) <= 4


@pytest.mark.parametrize(
    "match",
    ['{"label": ["ATM", "none"]}', '{"tags": {"@>": {"type": "atm"}}}', '{"kind": "atm"}'],
)
def test_a_match_on_a_type_of_an_extension_or_an_enum_is_sent(shops, client, match):
    rows, log = watched(shops, client, NEAREST.format(table="shops", match=f"'{match}'"))
    assert rows == nearest_three(shops, "kind = 'atm'") and rows_sent(shops, log) < 400


@pytest.mark.parametrize("column, base", [("geog", "geography(Point, 4326)"), ("rating", "int")])
def test_a_column_of_a_domain_is_searched_like_any_other(shops, client, column, base):
    client.execute(f"CREATE DOMAIN d AS {base}; ALTER FOREIGN TABLE shops ALTER {column} TYPE d")
    rows, log = watched(shops, client, NEAREST.format(table="shops", match="""'{"rating": 5}'"""))
    assert rows == nearest_three(shops, "rating = 5") and rows_sent(shops, log) < 400


@pytest.mark.parametrize("kind", ["geometry", "geography"])
def test_places_that_cannot_be_measured_do_not_fetch_the_table(shops, client, kind):
    with shops.connect("provider") as holder:
        holder.execute(
            f"""CREATE TABLE odd_{kind} AS SELECT id, geog::geometry::{kind}(Point, 4326)
                FROM shops;
                INSERT INTO odd_{kind} SELECT -i, ST_Point('NaN', 'NaN', 4326)
                    FROM generate_series(1, 7) AS i;
                CREATE INDEX ON odd_{kind} USING gist (geog); ANALYZE odd_{kind}"""
        )
    client.execute(
        f"IMPORT FOREIGN SCHEMA public LIMIT TO (odd_{kind}) FROM SERVER provider INTO public"
    )
    rows, log = watched(shops, client, NEAREST.format(table=f"odd_{kind}", match="NULL"))
    assert rows == nearest_three(shops, "true") and rows_sent(shops, log) < 400


def test_a_provider_need_not_grant_more_than_the_columns(shops, client, fresh_name):
    role = fresh_name()
    with shops.connect("provider") as holder:
        holder.execute(f"CREATE ROLE {role} LOGIN; GRANT SELECT (rating, geog) ON shops TO {role}")
    client.execute(
        f"ALTER USER MAPPING FOR CURRENT_USER SERVER provider OPTIONS (SET user '{role}')"
    )
    call = f"nvdd_near(NULL::shops, {HERE}, k => 1, columns => '{{rating}}')"
    ((nearest,), *_) = nearest_three(shops, "true")
    found = client.execute(f"SELECT (place).id, (place).rating FROM {call}").fetchall()
    assert found == [(None, nearest % 5 + 1)]


def test_operators_are_sent(shops, client):
    match = """'{"rating": {">=": 4}, "props": {"@>": {"type": "atm"}}}'"""
    rows, log = watched(shops, client, NEAREST.format(table="shops", match=match))
    assert rows == nearest_three(shops, "rating >= 4 AND kind = 'atm'")
    assert log.count(">= ('4'") == log.count(" @> ") == len(queries_in(log))


@pytest.mark.parametrize(
    "column, index, then",
    [
        ("geog::geometry(Point, 4326)", "(g::geography)", ""),
        ("geog::geometry", "(g::geography)", ""),
        ("geog::geometry(Point, 4326)", "(g::geography)", POLICY),
        ("geog::geometry", "g", POLICY),
        ("ST_Transform(geog::geometry, 3857)", "g", POLICY),
        ("geog::geography(Point, 4326)", "g", POLICY),
    ],
    ids=lambda text: text[:30].split(" TABLE")[0],
)
@pytest.mark.parametrize("table", ["kept", "shown"])
def test_a_local_index_is_used(database, column, index, then, table):
    load_places(database, made_up_places(12000))
    database.execute(
        f"""
        CREATE TABLE kept AS SELECT id, {column} AS g FROM places; ANALYZE kept;
        CREATE INDEX ON kept USING gist ({index}); ANALYZE kept;
        CREATE VIEW shown WITH (security_invoker) AS TABLE kept; {then}"""
    )
    plain = f"SELECT id FROM places WHERE ST_DWithin(geog, {HERE}, 100) "
    plain += f"ORDER BY ST_Distance(geog, {HERE})"
    within = database.execute(plain).fetchall()
    for call, expected in [
        (f"SELECT id FROM nvdd_search(NULL::{table}, {HERE}, 100, iota => 100)", within),
        (f"SELECT (place).id FROM nvdd_near(NULL::{table}, {HERE}, 100, iota => 100)", within),
        (
            f"SELECT (place).id FROM nvdd_near(NULL::{table}, {HERE}, k => 3, iota => 100)",
            within[:3],
        ),
    ]:
        rows, read = rows_read(database, call)
        assert rows == expected and 0 < read < 2000


@pytest.mark.parametrize(
    "column, index",
    [("geog::geography", "g"), ("ST_Buffer(geog, 1, 1)::geometry", "(g::geography)")],
)
def test_a_scan_under_a_policy_gets_one_warning_with_its_fix(database, column, index):
    load_places(database, made_up_places(3000))
    database.execute(
        f"""CREATE TABLE kept AS SELECT id, {column} AS g FROM places;
            CREATE INDEX ON kept USING gist ({index}); ANALYZE kept; {POLICY}"""
    )
    notices = notices_of(database)
    call = f"SELECT (place).id FROM nvdd_near(NULL::kept, {HERE}, 200, iota => 100)"
    (rows, read), _ = rows_read(database, call), rows_read(database, call)
    ((_, hint),) = notices
    database.execute(f"RESET ROLE; {hint} SET ROLE pg_monitor")
    again, read_again = rows_read(database, call)
    assert rows == again != [] and read_again < 500 < 3000 <= read
