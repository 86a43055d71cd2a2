"""Callers of the mirror who overlap: who waits for whom, and that none deadlocks."""

from concurrent.futures import ThreadPoolExecutor

from mirroring import ELSEWHERE, NOW, TILES, ids, mirror, set_up, wait_for_a_lock

from harness.server import one

TILE_LOCKS = "SELECT objid FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"


def test_a_caller_waits_only_for_a_tile_that_it_needs(server, changing):
    app, holder = changing
    holder.execute(
        f"""INSERT INTO places VALUES (4, 'far', {ELSEWHERE});
            CREATE OR REPLACE FUNCTION gate(id bigint) RETURNS bigint LANGUAGE plpgsql STABLE
                AS $$ BEGIN PERFORM pg_advisory_xact_lock_shared(id); RETURN id; END $$;
            CREATE VIEW gated AS SELECT gate(id) AS id, name, geog FROM places;
            SELECT pg_advisory_lock(4)"""
    )
    app.execute(
        "ALTER FOREIGN TABLE places OPTIONS (SET table_name 'gated'); SET lock_timeout = '20s'"
    )
    name = app.info.dbname
    with server.connect(name) as slow, server.connect(name) as same, ThreadPoolExecutor() as pool:
        try:
            fetching = pool.submit(one, slow, mirror(ELSEWHERE))
            wait_for_a_lock(holder)
            waiting = pool.submit(one, same, mirror(ELSEWHERE))
            wait_for_a_lock(app)
            assert one(app, mirror()) > 0 and not fetching.done()
        finally:
            holder.execute("SELECT pg_advisory_unlock(4)")
        assert fetching.result() > 0 == waiting.result()
    holder.execute("DROP VIEW gated")
    assert ids(app, "nearby") == [1, 2, 3, 4]


def test_transactions_that_fetch_in_opposite_orders_do_not_deadlock(server, changing):
    app, _ = changing
    with server.connect(app.info.dbname) as other, ThreadPoolExecutor() as pool:
        app.execute(f"BEGIN; {mirror()}")
        waiting = pool.submit(other.execute, mirror(ELSEWHERE))
        wait_for_a_lock(app)
        app.execute(f"{mirror(ELSEWHERE)}; COMMIT")
        waiting.result()
    tiles = [tile for tile, _ in app.execute(TILES)]
    assert ids(app, "nearby") == [1, 2, 3] and len(tiles) == len(set(tiles))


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
