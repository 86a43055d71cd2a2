"""A database that a release's own library filled keeps every value, updated or restored."""

import shutil

import pytest
from released_builds import built
from releases import restored

from harness.manual import block_with, pointed_at
from harness.places import Place
from harness.provider import link_provider, start_provider
from harness.server import PG_CONFIG, PROJECT, one, run, settings_to_find

KEYED = """
    CREATE TABLE homes (id int, key bytea, home geometry(Point, 4326),
        space geometry GENERATED ALWAYS AS (nvdd_conceal_keyed(home, 5, 300, 300, key)) STORED,
        own geometry GENERATED ALWAYS AS (nvdd_keyed_cell(home, 300, key)) STORED);
    CREATE INDEX ON homes USING gist (nvdd_keyed_cell(home, 300, key));
    ALTER TABLE homes ALTER key SET DEFAULT nvdd_generate_key();
    INSERT INTO homes (id, home)
    SELECT i, ST_Point(24.944 + i / 900.0, 60.171, 4326) FROM generate_series(1, 50) AS i
"""
VIEWS = """
    CREATE VIEW neighbours AS SELECT id
    FROM nvdd_search(NULL::homes, 'SRID=4326;POINT(24.944 60.171)', 500, geom_column => 'home');
    CREATE MATERIALIZED VIEW counts AS SELECT id, (
        SELECT count(*) FROM nvdd_search(NULL::homes, home, 100, geom_column => 'home')) FROM homes
"""
MIRROR = "SELECT nvdd_mirror('places', 'nearby', nvdd_cell(home), 300) FROM homes WHERE id = 1"
PUBLIC = f"""
    ALTER TABLE homes ADD cell geometry GENERATED ALWAYS AS (nvdd_cell(home)) STORED,
        ADD pin geometry GENERATED ALWAYS AS (nvdd_mask(nvdd_cell(home), id::text)) STORED;
    CREATE INDEX ON homes USING gist (nvdd_cover(nvdd_cell(home), 300));
    IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO public;
    CREATE TABLE nearby (LIKE places, PRIMARY KEY (id));
    {MIRROR};
    CREATE VIEW nearest AS SELECT (place).id, distance
    FROM nvdd_near(NULL::nearby, 'SRID=4326;POINT(24.945 60.171)', 300, 3)
"""
RELATIONS = {
    "1.0.0": ["homes", "neighbours", "counts"],
    "1.5.0": ["homes", "neighbours", "counts", "nearby", "nearest"],
}


@pytest.mark.parametrize("version", RELATIONS)
def test_every_stored_value_is_the_same(sandbox, server, fresh_name, tmp_path, version):
    def contents(database, count=None):
        query = "SELECT array_agg(t::text ORDER BY t::text) FROM {} AS t"
        return [one(database, query.format(name)) for name in RELATIONS[version][:count]]

    root = sandbox.root / fresh_name()
    install = ["make", "install", f"DESTDIR={root}", f"PG_CONFIG={PG_CONFIG}"]
    run(install, cwd=built(version, "all"), umask=0o022)
    own = sandbox.stock_server("released", **settings_to_find(root))
    with own.create_database("app", "nvdd") as old:
        old.execute(KEYED)
        if version != "1.0.0":
            places = [Place("", "", 24.944 + i / 3000, 60.171) for i in range(20)]
            provider = start_provider(sandbox, "provider", places)
            link_provider(old, "provider", provider, is_private=False)
            old.execute(PUBLIC)
        old.execute(VIEWS)
        before = contents(old)
        assert one(old, "SELECT nvdd_version()") == version and min(map(len, before)) >= 3
    # A restore forgets the mirror's tiles, so the view that searches it is left out.
    with restored(server, "app", fresh_name(), tmp_path, source_server=own) as copy:
        assert contents(copy, 4) == before[:4]

    own.stop("fast")
    shutil.copytree(sandbox.staged_build(), root, dirs_exist_ok=True)
    own.start()
    with own.connect("app") as updated:
        updated.execute("ALTER EXTENSION nvdd UPDATE")
        assert contents(updated) == before
        updated.execute("UPDATE homes SET home = home; REFRESH MATERIALIZED VIEW counts")
        assert contents(updated) == before
        by_index = """SET enable_seqscan = off; SELECT count(*) FROM homes AS a, homes AS b
                      WHERE a.id = b.id AND nvdd_keyed_cell(a.home, 300, a.key) ~= b.own"""
        found = updated.execute(by_index)
        assert found.nextset() and found.fetchall() == [(50,)]
        if version != "1.0.0":
            step = block_with(PROJECT / "CHANGELOG.md", "sql", "DROP SERVER")
            updated.execute(pointed_at(provider, step))
            assert one(updated, MIRROR) > 0 and contents(updated) == before
            plain = "SELECT id FROM places ORDER BY geog <-> 'POINT(24.944 60.171)' LIMIT 3"
            assert len(updated.execute(plain).fetchall()) == 3
    with restored(server, "app", fresh_name(), tmp_path, source_server=own) as copy:
        assert contents(copy, 4) == before[:4]
