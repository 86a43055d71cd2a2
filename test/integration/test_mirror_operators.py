"""The mirror and the people who run its database: deletes, maintenance, locks and constraints."""

import itertools
import re
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from mirroring import assert_fetches_and_is_exact, mirror, set_up, wait_for_a_lock, within
from providers import HERE, notices_of
from releases import frozen_version

from harness.server import PROJECT, one

NOW = ", max_age => '0'"
ELSEWHERE = f"ST_Project({HERE}, 30000, 1)"
ADD_ELSEWHERE = f"INSERT INTO places VALUES (9, 'far', {ELSEWHERE})"
TILE_COUNT = "SELECT count(*) FROM nvdd_mirror_tiles('nearby')"
TILE_LOCKS = "SELECT objid FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"
KEYS = ["", "ALTER TABLE nearby ADD PRIMARY KEY (id)"]


def ids(connection, table="nearby"):
    return sorted(row[0] for row in connection.execute(f"SELECT id FROM {table}"))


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
        for table in (source, f"t{number}"):
            for call in (
                f"nvdd_near(NULL::{table}, {HERE}, 300)",
                f"nvdd_near(NULL::{table}, {HERE}, 300, k => 1)",
                f"nvdd_search(NULL::{table}, {HERE}, 300)",
                f"nvdd_candidates_near(NULL::{table}, {zone}, 300)",
            ):
                assert one(app, f"SELECT count(*) FROM {call}") > 0, call


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("overlap", ["delete first", "fetch first", "old snapshot"])
def test_a_delete_that_overlaps_a_fetch_is_noticed(server, changing, key, overlap):
    app, holder = changing
    holder.execute(ADD_ELSEWHERE)
    app.execute(key)
    assert_fetches_and_is_exact(app)
    delete, fetch = "DELETE FROM nearby", mirror(ELSEWHERE)
    with server.connect(app.info.dbname) as other:
        steps = {
            "delete first": [(app, f"BEGIN; {delete}"), (other, fetch)],
            "fetch first": [(app, f"BEGIN; {fetch}"), (other, delete)],
            "old snapshot": [
                (app, "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1"),
                (other, delete),
                (app, fetch),
            ],
        }
        for connection, statement in steps[overlap]:
            connection.execute(statement)
    app.execute("COMMIT")
    assert ids(app) == [9]
    assert_fetches_and_is_exact(app)
    assert one(app, fetch) == 0


@pytest.mark.parametrize("key", KEYS)
def test_a_road_that_comes_back_with_another_tile_vouches_for_no_lost_row(server, changing, key):
    app, holder = changing
    holder.execute(
        f"""INSERT INTO places
                VALUES (0, 'road', ST_MakeLine({HERE}::geometry, {ELSEWHERE}::geometry));
            INSERT INTO places VALUES (8, 'antipode', 'POINT(-155 -60)')"""
    )
    app.execute(key)
    app.execute(mirror(ELSEWHERE))
    assert_fetches_and_is_exact(app)
    app.execute(mirror("'POINT(-155 -60)'::geography"))
    app.execute("DELETE FROM nearby WHERE id <> 8")
    assert_fetches_and_is_exact(app, ELSEWHERE)
    assert_fetches_and_is_exact(app)


def test_updating_a_mirrors_own_columns_fetches_nothing(changing):
    app, _ = changing
    app.execute("ALTER TABLE nearby ADD PRIMARY KEY (id), ADD visits int")
    assert_fetches_and_is_exact(app)
    app.execute("UPDATE nearby SET visits = 1")
    app.execute("VACUUM nearby")
    assert one(app, mirror()) == 0


def test_column_grants_are_enough(changing, fresh_name):
    app, _ = changing
    role = fresh_name()
    app.execute(
        f"""CREATE ROLE {role};
            CREATE VIEW shown AS SELECT * FROM places; GRANT SELECT ON shown TO {role};
            GRANT SELECT (id, name, geog), INSERT, DELETE ON nearby TO {role}; SET ROLE {role}"""
    )
    assert one(app, mirror(source="shown")) > 0 == one(app, mirror(source="shown"))


@pytest.mark.parametrize("columns", ["id", "name, id"])
@pytest.mark.parametrize("statistics", ["of other places", "of an empty table", "of one row"])
def test_no_join_compares_every_row_with_every_other(changing, columns, statistics):
    app, holder = changing
    app.execute(
        f"ALTER TABLE nearby ADD PRIMARY KEY ({columns}); CREATE INDEX ON nearby USING gist (geog)"
    )
    app.execute("ALTER TABLE nearby SET (autovacuum_enabled = off)")
    holder.execute(
        f"""INSERT INTO places SELECT i, 'new', ST_Project(CASE WHEN i % 5 = 0 THEN {HERE}
            ELSE {ELSEWHERE} END, i / 20.0, i) FROM generate_series(10, 3000) AS i"""
    )
    if statistics != "of an empty table":
        app.execute(mirror(ELSEWHERE))
    app.execute("ANALYZE nearby")
    if statistics == "of one row":
        app.execute("UPDATE pg_class SET reltuples = 1 WHERE relname LIKE 'nearby%'")
    plans = notices_of(app)
    app.execute(
        """LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0;
           SET auto_explain.log_analyze = on; SET auto_explain.log_timing = off;
           SET auto_explain.log_nested_statements = on; SET auto_explain.log_level = notice"""
    )
    app.execute(mirror())
    app.execute(mirror(more=NOW))
    holder.execute("UPDATE places SET geog = ST_Project(geog, 1, 0)")
    app.execute(mirror(more=NOW))
    text = "\n".join(plan for plan, _ in plans)
    steps = re.findall(r"actual rows=([\d.]+) loops=(\d+)", text)
    assert "Update on" in text and max(float(rows) * int(loops) for rows, loops in steps) < 5000
    assert within(app, "nearby") == within(app, "places")


@pytest.mark.parametrize(
    "change",
    [
        "VACUUM FULL nearby",
        "ALTER SERVER provider OPTIONS (ADD use_remote_estimate 'true')",
        "ALTER FOREIGN TABLE places OPTIONS (ADD fetch_size '50')",
        "ALTER TABLE nearby DROP name",
    ],
)
def test_maintenance_keeps_the_list_for_the_nightly_refresh(changing, change):
    app, holder = changing
    holder.execute(ADD_ELSEWHERE)
    app.execute(f"{mirror()}; {mirror(ELSEWHERE)}")
    known = one(app, TILE_COUNT)
    app.execute(change)
    assert_fetches_and_is_exact(app)
    assert one(app, TILE_COUNT) == known
    holder.execute("DELETE FROM places WHERE id = 9")
    app.execute("SELECT nvdd_mirror('places', 'nearby', tile) FROM nvdd_mirror_tiles('nearby')")
    assert ids(app) == [1, 2, 3]


def test_the_number_of_a_lock_does_not_name_its_tile(sandbox, server, provider, app):
    def numbers(connection):
        with connection.transaction():
            connection.execute(mirror(more=NOW))
            return set(connection.execute(TILE_LOCKS))

    own = numbers(app)
    assert own and numbers(app) == own
    app.execute("ALTER TABLE nearby RENAME TO first; CREATE TABLE nearby (LIKE first)")
    assert not numbers(app) & own
    # These two servers differ only in their secrets.
    twins = [sandbox.nvdd_server(name) for name in ("twin-a", "twin-b")]
    a, b = (numbers(set_up(twin.create_database("app", "nvdd"), provider)) for twin in twins)
    assert not a & b
    for twin in twins:
        twin.stop()


def test_a_caller_that_waited_and_fetched_nothing_keeps_no_lock(server, changing):
    app, _ = changing
    with server.connect(app.info.dbname) as waiter, ThreadPoolExecutor() as pool:
        app.execute(f"BEGIN; {mirror()}")
        waiter.execute("BEGIN")
        waiting = pool.submit(one, waiter, mirror())
        wait_for_a_lock(app)
        app.execute("COMMIT")
        assert waiting.result() == 0
        assert waiter.execute(TILE_LOCKS).fetchall() == []


def test_two_calls_in_one_transaction_do_not_deadlock(server, changing):
    """A user on the border needs both tiles, and in one round locks the idle tile first."""
    app, _ = changing
    west, east, both = (mirror(f"ST_Point({x}, 60.2, 4326)") for x in (24.9, 25.0, 24.961))

    def in_one_transaction(*calls):
        with server.connect(app.info.dbname) as own, own.transaction():
            return sum(one(own, call) for call in calls)

    for busy, idle in [(west, east), (east, west)]:
        with ThreadPoolExecutor() as pool:
            app.execute("TRUNCATE nearby")
            app.execute(f"BEGIN; {busy}")
            callers = [pool.submit(in_one_transaction, busy, idle)]
            wait_for_a_lock(app)
            callers.append(pool.submit(in_one_transaction, both))
            wait_for_a_lock(app, waiters=2)
            app.execute("COMMIT")
            assert sum(caller.result() for caller in callers) == 1


def test_references_into_a_partition_by_position_are_not_lost(changing):
    app, _ = changing
    app.execute(
        """DROP TABLE nearby;
           CREATE TABLE nearby (LIKE places) PARTITION BY RANGE (ST_X(geog::geometry));
           CREATE TABLE europe PARTITION OF nearby (PRIMARY KEY (id)) FOR VALUES FROM (0) TO (40);
           CREATE TABLE rest PARTITION OF nearby (PRIMARY KEY (id)) DEFAULT;
           CREATE TABLE likes (id bigint REFERENCES europe ON DELETE CASCADE)"""
    )
    app.execute(f"{mirror()}; {mirror(more=NOW)}; INSERT INTO likes VALUES (1)")
    with pytest.raises(psycopg.DatabaseError, match="(?s)by position.*not partitioned"):
        app.execute(mirror(more=NOW))
    assert (ids(app, "likes"), ids(app)) == ([1], [1, 2, 3])


@pytest.mark.parametrize(
    "rule", ["UNIQUE (name)", "EXCLUDE (name WITH =)", "CHECK (name <> 'b' OR id = 9)"]
)
def test_a_constraint_that_blocks_a_tile_is_named(changing, rule):
    app, holder = changing
    holder.execute(
        f"DELETE FROM places WHERE id > 1; {ADD_ELSEWHERE}; "
        "UPDATE places SET name = CASE id WHEN 1 THEN 'a' ELSE 'b' END"
    )
    app.execute(f"ALTER TABLE nearby ADD PRIMARY KEY (id), ADD CONSTRAINT tidy {rule}")
    app.execute(f"{mirror()}; {mirror(ELSEWHERE)}")
    holder.execute("UPDATE places SET name = translate(name, 'ab', 'ba')")
    with pytest.raises(psycopg.IntegrityError, match="drop the constraint or index tidy"):
        app.execute(mirror(more=NOW))
    app.execute("ALTER TABLE nearby DROP CONSTRAINT tidy")
    assert one(app, mirror(more=NOW)) > 0


@pytest.mark.parametrize(
    "rule, kept", [("geog IS NOT NULL", "POINT EMPTY"), ("ST_IsValid(geog::geometry)", None)]
)
def test_a_check_that_forbids_null_keeps_an_empty_geometry(changing, rule, kept):
    app, holder = changing
    app.execute(
        f"""ALTER TABLE nearby ADD PRIMARY KEY (id), ADD CHECK ({rule}); {mirror()};
            CREATE TABLE likes (id bigint REFERENCES nearby); INSERT INTO likes VALUES (1)"""
    )
    holder.execute("DELETE FROM places WHERE id = 1")
    notices = notices_of(app)
    app.execute(mirror(more=NOW))
    assert one(app, "SELECT ST_AsText(geog) FROM nearby WHERE id = 1") == kept
    assert len(notices) == (kept is not None)


@pytest.mark.parametrize("key", ["NULL", "1"])
def test_no_view_is_offered_that_would_drop_every_row(changing, key):
    app, holder = changing
    app.execute("ALTER TABLE nearby ADD PRIMARY KEY (id)")
    holder.execute(f"UPDATE places SET id = {key}")
    with pytest.raises(psycopg.IntegrityError, match="Every row") as raised:
        app.execute(mirror())
    assert "VIEW" not in raised.value.diag.message_hint


@pytest.mark.parametrize(
    "body", ["RETURN user;", "-- not current_user\nRETURN 'a';", "/* current_user */ RETURN '--';"]
)
def test_a_function_that_cannot_be_inspected_gets_one_warning(app, body):
    app.execute(
        f"""CREATE FUNCTION tenant() RETURNS text STABLE LANGUAGE plpgsql AS $$BEGIN {body} END$$;
            CREATE VIEW own AS SELECT * FROM places WHERE name <> tenant()"""
    )
    notices = notices_of(app)
    assert one(app, mirror(source="own")) > 0 == one(app, mirror(source="own"))
    assert [message for message, _ in notices] == [
        "source calls tenant(), which nvdd cannot inspect"
    ]


@pytest.mark.parametrize("user", [HERE, ELSEWHERE], ids=["in a tile", "outside all"])
@pytest.mark.parametrize(
    "call",
    [
        "nvdd_near(NULL::nearby, {}, k => 3)",
        "nvdd_near(NULL::shown, {}, k => 3)",
        "nvdd_nearest(NULL::nearby, {}, 3, 500)",
        "nvdd_candidates_near(NULL::nearby, nvdd_cell({}), k => 3)",
        "nvdd_serve(NULL::nearby, 'zone=24.93,60.16,24.95,60.18&k=3', '{{id}}')",
    ],
)
def test_a_search_of_a_mirror_without_a_radius_gets_a_warning(app, user, call):
    app.execute("CREATE VIEW shown AS SELECT * FROM nearby")
    notices = notices_of(app)
    search = f"SELECT FROM {call.format(user)}"
    app.execute(search)
    app.execute(mirror())
    app.execute(f"SELECT FROM nvdd_near(NULL::nearby, {user}, 300, 3)")
    assert notices == []
    app.execute(search)
    app.execute(search)
    assert len(notices) == 1 and "public.nearby is a mirror" in notices[0][0]


def test_a_long_hint_is_whole(database):
    names = [f"{number}{'ä' * 29}" for number in range(30)]
    columns = ", ".join(f'"{name}" int' for name in names)
    database.execute(f"CREATE TABLE wide (geog geography, {columns})")
    with pytest.raises(psycopg.errors.UndefinedColumn) as raised:
        database.execute(f"SELECT FROM nvdd_near(NULL::wide, {HERE}, 1, columns => '{{x}}')")
    assert raised.value.diag.message_hint == f"The columns are: geog, {', '.join(names)}."


def test_a_mirror_of_1_3_0_works_before_and_after_the_update(sandbox, server, provider, fresh_name):
    with server.create_database(fresh_name()) as app:
        app.execute(f"CREATE EXTENSION nvdd VERSION '{frozen_version(sandbox, '1.3.0')}' CASCADE")
        assert_fetches_and_is_exact(set_up(app, provider))
        rows = ids(app)
        app.execute("ALTER EXTENSION nvdd UPDATE")
        assert ids(app) == rows and one(app, mirror()) == 0
        app.execute("DELETE FROM nearby")
        assert_fetches_and_is_exact(app)
        app.execute(
            """SET session_replication_role = replica;
               CREATE SCHEMA moved; ALTER EXTENSION nvdd SET SCHEMA moved;
               SET search_path = public, moved"""
        )
        assert one(app, mirror()) == 0
