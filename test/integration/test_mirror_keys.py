"""A mirror's key and constraints, and the rows of other tables that refer to it."""

import re
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from mirroring import ADD_ELSEWHERE, ELSEWHERE, NOW, ids, mirror, wait_for_a_lock, within
from providers import HERE, notices_of

from harness.server import one

LIKES = """CREATE TABLE likes (id bigint REFERENCES nearby (id) ON DELETE {});
           INSERT INTO likes VALUES (1)"""


@pytest.mark.parametrize("action", ["CASCADE", "RESTRICT", "SET NULL"])
@pytest.mark.parametrize(
    "target",
    [
        "(LIKE places, PRIMARY KEY (id))",
        "(own serial PRIMARY KEY, LIKE places, UNIQUE (id))",
        """(LIKE places, PRIMARY KEY (id)) PARTITION BY HASH (id);
           CREATE TABLE even PARTITION OF nearby FOR VALUES WITH (MODULUS 2, REMAINDER 0);
           CREATE TABLE odd PARTITION OF nearby FOR VALUES WITH (MODULUS 2, REMAINDER 1)""",
    ],
    ids=["primary key", "unique column", "partitioned"],
)
def test_a_liked_shop_that_moves_keeps_its_likes(changing, target, action):
    app, holder = changing
    app.execute(f"DROP TABLE nearby; CREATE TABLE nearby {target}; {mirror()}")
    app.execute(LIKES.format(action))
    holder.execute(
        f"UPDATE places SET geog = {ELSEWHERE} WHERE id = 1; DELETE FROM places WHERE id = 2"
    )
    app.execute(mirror(more=NOW))
    assert ids(app, "nearby") == [1, 3] and within(app, "nearby") == [(3,)]
    assert one(app, "SELECT geog FROM nearby WHERE id = 1") is None
    app.execute(mirror(ELSEWHERE))
    assert within(app, "nearby", ELSEWHERE) == [(1,)] and ids(app, "likes") == [1]


def test_likes_that_the_caller_cannot_see_are_kept(changing, fresh_name):
    app, holder = changing
    caller, owner = fresh_name(), fresh_name()
    app.execute(
        f"""ALTER TABLE nearby ADD PRIMARY KEY (id); {mirror()}; {LIKES.format("CASCADE")};
            CREATE ROLE {caller}; CREATE ROLE {owner}; ALTER TABLE likes OWNER TO {owner};
            ALTER TABLE likes ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
            GRANT ALL ON places, nearby TO {caller};
            CREATE USER MAPPING FOR {caller} SERVER provider
                OPTIONS (user 'postgres', password_required 'false')"""
    )
    holder.execute("DELETE FROM places WHERE id < 3")
    app.execute(f"SET ROLE {caller}; {mirror(more=NOW)}")
    assert one(app, "SELECT current_user") == caller
    app.execute("RESET ROLE")
    assert ids(app, "likes") == [1] and ids(app, "nearby") == [1, 3]


def test_a_like_that_is_being_added_is_kept(server, changing):
    app, holder = changing
    app.execute(f"ALTER TABLE nearby ADD PRIMARY KEY (id); {mirror()}; {LIKES.format('CASCADE')}")
    holder.execute("DELETE FROM places WHERE id = 2")
    with server.connect(app.info.dbname) as other, ThreadPoolExecutor() as pool:
        app.execute("BEGIN; INSERT INTO likes VALUES (2)")
        refresh = pool.submit(other.execute, mirror(more=NOW))
        wait_for_a_lock(app)
        app.execute("COMMIT")
        refresh.result()
    assert ids(app, "likes") == [1, 2] and within(app, "nearby") == [(1,), (3,)]


def test_where_null_is_forbidden_the_row_is_kept_empty(changing):
    app, holder = changing
    app.execute(
        f"""ALTER TABLE nearby ADD PRIMARY KEY (id), ALTER geog SET NOT NULL,
                ALTER geog TYPE geography(Point, 4326);
            {mirror()}; {LIKES.format("CASCADE")}"""
    )
    holder.execute("DELETE FROM places WHERE id = 1")
    app.execute(mirror(more=NOW))
    assert ids(app, "likes") == [1] and within(app, "nearby") == [(2,), (3,)]


@pytest.mark.parametrize(
    "change",
    [
        "ALTER TABLE nearby ADD note text DEFAULT 'mine'",
        "ALTER TABLE nearby ADD own serial PRIMARY KEY",
    ],
)
def test_a_target_that_has_no_key_and_something_of_its_own_is_refused(changing, change):
    app, _ = changing
    app.execute(f"{mirror()}; {change}")
    before = app.execute("TABLE nearby").fetchall()
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="would lose its own"):
        app.execute(mirror(more=NOW))
    app.execute(f"ALTER TABLE nearby ADD UNIQUE (id); {mirror(more=NOW)}")
    assert app.execute("TABLE nearby").fetchall() == before


def test_equal_rows_with_one_key_are_one_row(changing):
    app, holder = changing
    app.execute("ALTER TABLE nearby ADD PRIMARY KEY (id)")
    for change in ("INSERT INTO places TABLE places", "UPDATE places SET name = 'new'"):
        holder.execute(change)
        app.execute(mirror(more=NOW))
        assert within(app, "nearby") == [(1,), (2,), (3,)]
    assert one(app, "SELECT array_agg(DISTINCT name) FROM nearby") == ["new"]


@pytest.mark.parametrize(
    "key, state, words, left",
    [
        ("NULL", "23502", r"NULL in the key \(id\)", [1, 2, 3]),
        ("2", "23505", r"\(id\) = \('2'\)", [1, 3]),
    ],
)
def test_a_bad_key_is_named_and_the_view_in_the_hint_mends_it(changing, key, state, words, left):
    app, holder = changing
    app.execute(f"ALTER TABLE nearby ADD PRIMARY KEY (id); {mirror()}")
    holder.execute(f"INSERT INTO places VALUES ({key}, 'other', {HERE})")
    with pytest.raises(psycopg.IntegrityError, match=words) as error:
        app.execute(mirror(more=NOW))
    assert error.value.sqlstate == state and ids(app, "nearby") == [1, 2, 3]
    app.execute(error.value.diag.message_hint.partition("instead: ")[2])
    app.execute("TRUNCATE nearby; " + mirror(source="mended"))
    assert ids(app, "nearby") == left


def test_references_into_a_partition_by_position_are_not_lost(changing):
    app, _ = changing
    app.execute(
        """DROP TABLE nearby;
           CREATE TABLE nearby (LIKE places) PARTITION BY RANGE (ST_X(geog::geometry));
           CREATE TABLE europe PARTITION OF nearby (PRIMARY KEY (id)) FOR VALUES FROM (0) TO (40);
           CREATE TABLE rest PARTITION OF nearby (PRIMARY KEY (id)) DEFAULT;
           CREATE TABLE likes (id bigint REFERENCES europe ON DELETE CASCADE)"""
    )
    with pytest.raises(psycopg.DatabaseError, match="would lose what refers to its rows"):
        app.execute(mirror())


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
    app.execute(mirror(more=NOW))
    assert one(app, "SELECT ST_AsText(geog) FROM nearby WHERE id = 1") == kept


@pytest.mark.parametrize("key", ["NULL", "1"])
def test_no_view_is_offered_that_would_drop_every_row(changing, key):
    app, holder = changing
    app.execute("ALTER TABLE nearby ADD PRIMARY KEY (id)")
    holder.execute(f"UPDATE places SET id = {key}")
    with pytest.raises(psycopg.IntegrityError, match="Every row") as raised:
        app.execute(mirror())
    assert "VIEW" not in raised.value.diag.message_hint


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
