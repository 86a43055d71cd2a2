"""The statements around a search of a provider: joins, cursors, views, and many users at once."""

import re

import psycopg
import pytest
from providers import HERE, LAT, LON, shows_position, users_of_the_cell, watched

from harness.provider import link_provider, queries_in
from harness.server import one

SET_UP = """
    CREATE SCHEMA local; CREATE TABLE local.places AS TABLE places LIMIT 6000;
    CREATE TABLE users (id int, me geography(Point, 4326));
    CREATE TABLE liked AS SELECT id FROM generate_series(1, 6000, 2) AS id;
    CREATE VIEW atms AS SELECT * FROM places WHERE category = 'atm';
    CREATE VIEW local.atms AS SELECT * FROM local.places WHERE category = 'atm';
    CREATE VIEW barred WITH (security_barrier) AS SELECT * FROM places WHERE id % 2 = 0;
    CREATE VIEW local.barred AS SELECT * FROM local.places WHERE id % 2 = 0;
    ALTER FOREIGN TABLE places ALTER category OPTIONS (ADD shared 'true')"""
# A function is volatile unless its author says otherwise.
VOLATILE = """CREATE FUNCTION same(geography) RETURNS geography LANGUAGE plpgsql
              AS 'BEGIN RETURN $1; END'"""
NEAREST = "(SELECT id FROM places WHERE category = '{}' ORDER BY geog <-> {{me}} LIMIT 1)"
STATEMENTS = [
    "SELECT id FROM atms WHERE ST_DWithin(geog, {me}, 300)",
    "SELECT (place).id FROM nvdd_near(NULL::barred, {me}, k => 3)",
    "SELECT id FROM atms ORDER BY geog <-> {me} LIMIT 3",
    "SELECT id FROM places JOIN liked USING (id) WHERE ST_DWithin(geog, {me}, 300)",
    "SELECT category, count(*) FROM places WHERE ST_DWithin(geog, {me}, 300) GROUP BY 1",
    "SELECT id FROM places WHERE ST_DWithin(geog, (SELECT me FROM users WHERE id = 1), 300)",
    "SELECT p.id FROM users JOIN places AS p ON ST_DWithin(geog, me, 300)",
    "SELECT p.id FROM users LEFT JOIN places AS p ON ST_DWithin(geog, me, 20)",
    "SELECT p.id FROM users, LATERAL (SELECT id FROM places ORDER BY geog <-> me LIMIT 3) AS p",
    "SELECT (SELECT count(*) FROM places WHERE ST_DWithin(geog, me, 300)) FROM users",
    "SELECT id FROM users WHERE EXISTS (SELECT FROM places WHERE ST_DWithin(geog, me, 40))",
    "SELECT (place).id FROM users, nvdd_near(NULL::places, me, k => 3)",
    """WITH space AS (SELECT nvdd_conceal({me}, 5, 300) AS polygon)
       SELECT id FROM places, space WHERE ST_Intersects(geog, polygon)""",
    """SELECT id FROM places, nvdd_conceal({me}, 5, 300) AS space
       WHERE ST_Intersects(geog, space) AND ST_DWithin(geog, {me}, 300)""",
    f"{NEAREST.format('atm')} UNION ALL {NEAREST.format('cafe')}",
    # Only some users need the second search, or any row of it.
    f"""SELECT COALESCE((SELECT min(id) FROM places WHERE ST_DWithin(geog, {{me}}, 40)),
                        {NEAREST.format('cafe')})""",
    """SELECT COALESCE((SELECT min((place).id) FROM nvdd_near(NULL::places, {me}, 40)),
                       (SELECT min((place).id) FROM nvdd_near(NULL::places, {me}, k => 1)))""",
    *(
        f"""SELECT COALESCE((SELECT min(id) FROM local.places WHERE ST_DWithin(geog, {{me}}, 40)),
                            (SELECT min((place).id) FROM nvdd_near(NULL::places, {me}, k => 1)))"""
        for me in ("{me}", "same({me})", "(SELECT {me})")
    ),
    """SELECT (b.place).id
       FROM users, nvdd_near(NULL::local.places, {here}, r => 50 * users.id) AS a,
            nvdd_near(NULL::places, (a.place).geog, 100) AS b""",
    """WITH points AS MATERIALIZED (SELECT same(me) AS me FROM users)
       SELECT (place).id FROM points, nvdd_near(NULL::places, me, k => 3)""",
    """SELECT count(*) FROM ((SELECT FROM places WHERE ST_DWithin(geog, {me}, 40)) UNION ALL
                             (SELECT FROM places WHERE ST_DWithin(geog, {me}, 900))
                             LIMIT 1) AS s""",
]


def locally(connection, statement):
    with connection.transaction():
        connection.execute("SET LOCAL search_path = local, public")
        return sorted(connection.execute(statement), key=str)


@pytest.mark.parametrize("statement", STATEMENTS, ids=range(len(STATEMENTS)))
def test_a_statement_equals_the_local_one_and_sounds_alike_in_a_cell(trusted, relay, statement):
    trusted.execute(f"{SET_UP}; {VOLATILE}")
    heard = set()
    for user in users_of_the_cell(trusted):
        trusted.execute(f"TRUNCATE users; INSERT INTO users VALUES (1, '{user}'), (2, {HERE})")
        query = statement.format(me=f"'{user}'::geography", here=HERE)
        rows, sent = relay.watch(trusted, query)
        assert sorted(rows, key=str) == locally(trusted, query)
        heard.add(sent)
    assert len(heard) == 1 and b"&&" in sent


@pytest.mark.parametrize("mode", ["force_generic_plan", "force_custom_plan", "auto"])
@pytest.mark.parametrize(
    "clause", ["WHERE ST_DWithin(geog, $1, $2)", "ORDER BY geog <-> $1 LIMIT $2"]
)
def test_a_prepared_statement(trusted, relay, mode, clause):
    trusted.execute(
        f"""{SET_UP}; SET plan_cache_mode = {mode};
            PREPARE remote (geography, int) AS SELECT id FROM places {clause};
            PREPARE copy (geography, int) AS SELECT id FROM local.places {clause}"""
    )
    heard = set()
    for user in users_of_the_cell(trusted):
        rows, sent = relay.watch(trusted, f"EXECUTE remote ('{user}', 200)")
        assert sorted(rows) == sorted(trusted.execute(f"EXECUTE copy ('{user}', 200)")) != []
        heard.add(sent)
    assert len(heard) == 1


@pytest.mark.parametrize("kind", ["CURSOR", "SCROLL CURSOR", "CURSOR WITH HOLD"])
def test_the_provider_hears_nothing_after_a_cursors_first_row(trusted, relay, kind):
    trusted.execute(SET_UP)
    query = f"SELECT id FROM places WHERE ST_DWithin(geog, {HERE}, 600)"
    trusted.execute(f"BEGIN; DECLARE found {kind} FOR {query}")
    first, heard = relay.watch(trusted, "FETCH 1 found")
    rest, later = relay.watch(trusted, "FETCH ALL found")
    trusted.execute("COMMIT")
    assert heard and later == relay.heard == b""
    assert sorted(first + rest, key=str) == locally(trusted, query)


def test_partitions_under_a_policy(trusted, relay):
    trusted.execute(
        f"""{SET_UP}; CREATE TABLE parted (LIKE places) PARTITION BY LIST (category);
            CREATE FOREIGN TABLE far PARTITION OF parted FOR VALUES IN ('atm') SERVER provider
                OPTIONS (query $$SELECT * FROM places WHERE category = 'atm'$$);
            CREATE TABLE here PARTITION OF parted DEFAULT;
            INSERT INTO here SELECT * FROM local.places WHERE category <> 'atm';
            CREATE USER MAPPING FOR PUBLIC SERVER provider
                OPTIONS (user 'postgres', password_required 'false');
            ALTER TABLE parted ENABLE ROW LEVEL SECURITY;
            CREATE POLICY even ON parted USING (id % 2 = 0);
            GRANT SELECT ON parted TO PUBLIC"""
    )
    expected = "SELECT id FROM places WHERE ST_DWithin(geog, {}, 300) AND id % 2 = 0"
    heard = set()
    for user in [HERE] + [f"'{user}'" for user in users_of_the_cell(trusted)]:
        trusted.execute("SET ROLE pg_monitor")
        near = f"SELECT (place).id FROM nvdd_near(NULL::parted, {user}::geography, 300)"
        plain = f"SELECT id FROM parted WHERE ST_DWithin(geog, {user}, 300)"
        rows, sent = relay.watch(trusted, plain)
        assert sorted(trusted.execute(near)) == sorted(rows)
        trusted.execute("RESET ROLE")
        assert sorted(rows, key=str) == locally(trusted, expected.format(user)) != []
        if user != HERE:  # the first has opened a connection
            heard.add(sent)
    assert len(heard) <= 2 and not shows_position(sent.decode("latin1"))


@pytest.mark.parametrize(
    "search",
    [
        "JOIN places AS p ON ST_DWithin(geog, me, 100)",
        ", LATERAL (SELECT id FROM places ORDER BY geog <-> me LIMIT 2) AS p",
        ", LATERAL (SELECT (place).id FROM nvdd_near(NULL::places, me, 100)) AS p",
        ", LATERAL (SELECT (place).id FROM nvdd_near(NULL::places, me, k => 2)) AS p",
    ],
)
def test_many_users_tell_neither_their_number_nor_their_order(trusted, provider, relay, search):
    trusted.execute(
        f"""{SET_UP}; CREATE INDEX ON local.places USING gist (geog); SELECT setseed(0.5);
            INSERT INTO users
            SELECT id, ST_Point({LON} + random() / 20, {LAT} + random() / 50, 4326)
            FROM generate_series(1, 300) AS id"""
    )
    query = f"SELECT users.id, p.id FROM users {search}"
    trips = relay.round_trips
    rows, log = watched(provider, trusted, query)
    assert relay.round_trips - trips <= 4
    assert sorted(rows, key=str) == locally(trusted, query)
    trusted.execute(
        """CREATE TABLE few AS SELECT DISTINCT ON (nvdd_cell(me)) * FROM users;
           TRUNCATE users; INSERT INTO users SELECT * FROM few ORDER BY random()"""
    )
    cells = one(trusted, "SELECT count(*) FROM users")
    assert 4 < cells <= len(queries_in(log)) <= 3 * cells < 100
    assert watched(provider, trusted, query)[1] == log


ANSWER = f"SELECT (place).id FROM nvdd_near(NULL::places, {HERE}, k => 3)"


@pytest.mark.parametrize(
    "statement",
    [
        f"SELECT * FROM ({ANSWER}) AS s JOIN lonlat USING (id)",
        f"SELECT * FROM nvdd_candidates(NULL::places, nvdd_cell({HERE})) JOIN lonlat USING (id)",
        "SELECT * FROM lonlat WHERE id IN (SELECT outer_function())",
        "SELECT details(id) FROM outer_function() AS id",
        f"""SELECT * FROM places AS a JOIN places AS b ON ST_DWithin(b.geog, a.geog, 50)
            WHERE ST_DWithin(a.geog, {HERE}, 100)""",
        f"""SELECT * FROM places WHERE ST_DWithin(geog,
                (SELECT geog FROM places ORDER BY geog <-> {HERE} LIMIT 1), 100)""",
        f"""SELECT * FROM nvdd_near(NULL::places, {HERE}, k => 1) AS a,
                          nvdd_near(NULL::places, (a.place).geog, 100)""",
        f"SELECT nvdd_near(NULL::lonlat, geog, 50) FROM places WHERE ST_DWithin(geog, {HERE}, 99)",
    ],
    ids=range(8),
)
def test_an_answer_never_goes_back_to_a_provider(trusted, provider, statement):
    trusted.execute(
        f"""CREATE FUNCTION inner_function() RETURNS SETOF bigint LANGUAGE plpgsql
                AS $$ BEGIN RETURN QUERY {ANSWER}; END $$;
            CREATE FUNCTION outer_function() RETURNS SETOF bigint LANGUAGE plpgsql
                AS $$ BEGIN RETURN QUERY SELECT inner_function(); END $$;
            CREATE FUNCTION details(bigint) RETURNS lonlat LANGUAGE plpgsql
                AS $$ BEGIN RETURN (SELECT lonlat FROM lonlat WHERE id = $1); END $$"""
    )
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState):
        trusted.execute(statement)
    log = provider.log_since(offset)
    assert "lonlat" not in log and len(queries_in(log)) <= 2


FAR_APART = f"""INSERT INTO users SELECT id, ST_Point({LON} + id / 30.0, {LAT}, 4326)
                FROM generate_series(0, 2) AS id"""
FIRST = f"nvdd_near(NULL::places, {HERE}, 100) AS a"


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT FROM users, nvdd_near(NULL::places, same(me), 300)",
        "SELECT FROM users, same(me) AS point, nvdd_near(NULL::places, point, 300)",
        "SELECT FROM users, ROWS FROM (nvdd_near(NULL::places, me, 300), generate_series(1, 2))",
        "SELECT FROM users, nvdd_search(NULL::places, me, 300, model => 'II')",
        f"SELECT FROM {FIRST}, nvdd_near(NULL::places, same((a.place).geog), 500)",
    ],
    ids=range(5),
)
def test_no_request_follows_an_answer(trusted, provider, statement):
    """The provider could time the gap, or choose the rows that the next request is made from."""
    trusted.execute(f"{SET_UP}; {VOLATILE}; {FAR_APART}")
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState):
        trusted.execute(statement)
    assert len(queries_in(provider.log_since(offset))) <= 1


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT nvdd_near(NULL::places, me, 300) FROM users",
        "SELECT (SELECT count(*) FROM nvdd_near(NULL::places, same(me), 300)) FROM users",
        "SELECT (SELECT count(*) FROM users, same(me) AS p, nvdd_near(NULL::places, p, 300))",
        "SELECT FROM users, same(me) AS point, places WHERE ST_DWithin(geog, point, 300)",
    ],
    ids=range(4),
)
def test_a_search_that_an_answer_could_skip_is_refused_unheard(trusted, relay, statement):
    trusted.execute(f"{SET_UP}; {VOLATILE}; {FAR_APART}")
    relay.heard = b""
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState):
        trusted.execute(statement)
    assert relay.heard == b""


def test_a_reply_that_reaches_its_limit_on_rows_is_asked_for_again(trusted, provider):
    """The box around a zone outside the town has many more rows than the zone needs."""
    trusted.execute(SET_UP)
    zone = f"nvdd_cell(ST_Point({LON + 0.2}, {LAT + 0.1}, 4326))"
    query = f"SELECT id FROM nvdd_candidates_near(NULL::places, {zone}, k => 1, max_rows => 10)"
    rows, log = watched(provider, trusted, query)
    assert sorted(rows, key=str) == locally(trusted, query) != []
    assert len(set(re.findall(r"LIMIT (\d\d+)", log))) > 1


DRAW = "nvdd_conceal(me, 5, 300, 'II') AS space"


@pytest.mark.parametrize(
    "users, spaces",
    [
        (1, f"SELECT space FROM users, {DRAW}"),
        (1, f"SELECT space FROM (SELECT me FROM users LIMIT 1) AS first, {DRAW}"),
        (3, f"WITH drawn AS MATERIALIZED (SELECT space FROM users, {DRAW}) TABLE drawn"),
    ],
    ids=range(3),
)
def test_one_random_polygon_is_sent_for_each_user(trusted, provider, users, spaces):
    """The zones of two polygons would narrow the user down."""
    trusted.execute(f"{SET_UP}; {FAR_APART}; DELETE FROM users WHERE id >= {users}")
    query = f"SELECT id FROM ({spaces}) AS spaces, nvdd_candidates(NULL::places, space)"
    rows, log = watched(provider, trusted, query)
    assert rows and len(queries_in(log)) == users


def test_the_users_may_be_on_a_server_of_ones_own(server, trusted, fresh_name):
    own = fresh_name()
    server.create_database(own, "postgis").execute(f"CREATE TABLE users AS SELECT {HERE} AS me")
    link_provider(trusted, "own", server, is_private=False)
    trusted.execute(
        f"""ALTER SERVER own OPTIONS (SET dbname '{own}');
            IMPORT FOREIGN SCHEMA public LIMIT TO (users) FROM SERVER own INTO public"""
    )
    expected = one(trusted, f"SELECT count(*) FROM places WHERE ST_DWithin(geog, {HERE}, 300)")
    searches = ["JOIN places ON ST_DWithin(geog, me, 300)", ", nvdd_near(NULL::places, me, 300)"]
    for search in searches:
        assert one(trusted, f"SELECT count(*) FROM users {search}") == expected > 0


@pytest.mark.parametrize(
    "call",
    [
        f"SELECT FROM nvdd_near(NULL::places, {HERE}, 300)",
        f"SELECT FROM nvdd_search(NULL::places, {HERE}, 300)",
        f"SELECT nvdd_mirror('places', 'nearby', nvdd_cell({HERE}))",
    ],
)
def test_postgres_fdw_is_refused_with_a_cure_that_works(database, provider, call):
    link_provider(database, "provider", provider, is_private=False)
    database.execute(
        """IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO public;
           CREATE TABLE nearby (LIKE places)"""
    )
    offset = provider.log.stat().st_size
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState) as error:
        database.execute(call)
    assert provider.log_since(offset) == ""
    cure = error.value.diag.message_hint.split(": ", 1)[1]
    database.execute(cure.replace("user '...'", "user 'postgres'"))
    rows, log = watched(provider, database, call)
    assert rows and queries_in(log) and not shows_position(log)


def test_the_tables_are_read_only(trusted):
    with pytest.raises(psycopg.errors.FeatureNotSupported):
        trusted.execute("INSERT INTO places (id) VALUES (1)")
