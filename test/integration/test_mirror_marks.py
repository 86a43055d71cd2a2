"""A mirror knows which ground it has, and deletes only what it wrote."""

import psycopg
import pytest
from mirroring import ELSEWHERE, NOW, assert_fetches_and_is_exact, ids, mirror, within
from providers import HERE, shows_position, users_of_the_cell
from releases import restored

from harness.server import one

Refusal = psycopg.errors.ObjectNotInPrerequisiteState
SEARCHES = [
    "nvdd_near(NULL::{table}, {me}, {r})",
    "nvdd_near(NULL::{table}, {me}, {r}, 9000)",
    "nvdd_near(NULL::{table}, ST_Transform({me}::geometry, 3067), {r})",
    "nvdd_search(NULL::{table}, {me}, {r})",
    "nvdd_candidates_near(NULL::{table}, nvdd_cell({me}), {r})",
]


def cure_of(connection, statement):
    with pytest.raises(Refusal) as error:
        connection.execute(statement)
    assert not shows_position(str(error.value))
    return error.value.diag.message_hint.rsplit(": ", 1)[1]


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("me, r", [(f"ST_Project({HERE}, 2500, 3.14)", 300), (HERE, 2000)])
def test_a_search_beyond_the_tiles_is_refused_with_the_call_that_fetches_them(app, search, me, r):
    app.execute(f"CREATE VIEW shown AS TABLE nearby; {mirror(more=', tile => 500')}")
    count = "SELECT count(*) FROM " + search
    assert one(app, count.format(table="nearby", me=HERE, r=50)) >= 0
    for table in ("nearby", "shown"):
        cure = cure_of(app, count.format(table=table, me=me, r=r))
    app.execute(cure.replace("(geom)", f"({me})"))
    found = one(app, count.format(table="nearby", me=me, r=r))
    assert found == one(app, count.format(table="places", me=me, r=r)) > 0


def test_the_nearest_are_given_only_if_the_tiles_prove_them_for_the_whole_cell(app):
    app.execute(mirror(more=", tile => 500"))
    nearest = "SELECT array_agg((place).id) FROM nvdd_near(NULL::{}, '{}'::geography, k => 3)"
    users = users_of_the_cell(app)
    (cure,) = {cure_of(app, nearest.format("nearby", user)) for user in users}
    app.execute(cure.replace("(geom)", f"({HERE})"))
    for user in users:
        assert one(app, nearest.format("nearby", user)) == one(app, nearest.format("places", user))
    cure_of(app, f"SELECT FROM nvdd_near(NULL::nearby, {ELSEWHERE}, k => 1)")


def test_a_fetched_tile_without_places_gives_no_rows_and_no_error(app):
    app.execute(f"ALTER TABLE nearby ALTER geog TYPE geography; {mirror(ELSEWHERE)}")
    assert one(app, f"SELECT count(*) FROM nvdd_near(NULL::nearby, {ELSEWHERE}, 300)") == 0
    cure_of(app, f"SELECT FROM nvdd_near(NULL::nearby, {HERE}, 300)")


def test_after_a_delete_a_search_is_refused_until_the_next_fetch(app):
    search = f"SELECT count(*) FROM nvdd_near(NULL::nearby, {HERE}, 300)"
    app.execute(f"{mirror()}; DELETE FROM nearby WHERE id % 2 = 0")
    cure_of(app, search)
    app.execute(mirror())
    assert one(app, search) == len(within(app, "places"))


def test_a_table_with_rows_of_its_own_is_refused_unheard(provider, app):
    app.execute(f"INSERT INTO nearby VALUES (-1, {HERE})")
    offset = provider.log.stat().st_size
    cure_of(app, mirror())
    assert ids(app) == [-1] and provider.log_since(offset) == ""


def test_a_mirror_takes_no_other_rows_and_no_other_source(app):
    app.execute(f"CREATE VIEW few AS SELECT * FROM places WHERE id < 99; {mirror()}")
    before = ids(app)
    cure_of(app, mirror(source="few"))
    release = cure_of(app, f"INSERT INTO nearby VALUES (-1, {HERE})")
    assert ids(app) == before
    app.execute(f"TRUNCATE nearby; {mirror(source='few')}; {release}")
    app.execute(f"INSERT INTO nearby VALUES (-1, {ELSEWHERE})")
    assert one(app, f"SELECT (place).id FROM nvdd_near(NULL::nearby, {ELSEWHERE}, 300)") == -1


def test_the_mark_survives_a_dump_and_rows_without_one_can_be_adopted(
    server, app, fresh_name, tmp_path
):
    app.execute(mirror())
    with restored(server, app.info.dbname, fresh_name(), tmp_path) as copy:
        assert ids(copy) == ids(app)
        assert_fetches_and_is_exact(copy)
    app.execute("DROP TRIGGER nvdd_mirror ON nearby")  # as in a dump of version 1
    with restored(server, app.info.dbname, fresh_name(), tmp_path) as copy:
        copy.execute(cure_of(copy, mirror()))
        assert ids(copy) == ids(app)
        assert_fetches_and_is_exact(copy)


def test_an_unlogged_target_is_refused(app):
    app.execute(f"{mirror()}; ALTER TABLE nearby SET UNLOGGED")
    with pytest.raises(Refusal, match="unlogged"):
        app.execute(mirror(more=NOW))
