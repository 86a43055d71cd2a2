\echo Use "CREATE EXTENSION nvdd CASCADE" to load this file. \quit

-- Every function is written in C and finds PostGIS through the catalogs, so none depends on
-- search_path.

CREATE FUNCTION nvdd_version() RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_version()
    IS 'Returns the version of the loaded nvdd library. '
       'Example: SELECT nvdd_version()';

CREATE FUNCTION nvdd_generate_key() RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_generate_key()
    IS 'Returns a new secret key of 32 bytes for the keyed functions. New programs need no key: '
       'see nvdd_near. '
       'Example: SELECT nvdd_generate_key()';

CREATE FUNCTION nvdd_candidates_near(
    poi anyelement, zone geometry, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    match jsonb DEFAULT NULL, columns name[] DEFAULT NULL, max_rows bigint DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION
    nvdd_candidates_near(anyelement, geometry, float8, bigint, jsonb, name[], bigint, name)
    IS 'Returns the places that nvdd_near would return for some point of a zone. '
       'Example: SELECT * FROM nvdd_candidates_near(NULL::places, nvdd_cell(geom), k => 5)';

CREATE FUNCTION nvdd_candidates_near(
    poi anyelement, zone geography, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    match jsonb DEFAULT NULL, columns name[] DEFAULT NULL, max_rows bigint DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION
    nvdd_candidates_near(anyelement, geography, float8, bigint, jsonb, name[], bigint, name)
    IS 'Returns the places that nvdd_near would return for some point of a zone. '
       'Example: SELECT * FROM nvdd_candidates_near(NULL::places, nvdd_cell(geom), k => 5)';

CREATE FUNCTION nvdd_candidates_near(
    poi anyelement, zone text, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    match jsonb DEFAULT NULL, columns name[] DEFAULT NULL, max_rows bigint DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION
    nvdd_candidates_near(anyelement, text, float8, bigint, jsonb, name[], bigint, name)
    IS 'Returns the places that nvdd_near would return for some point of a zone. '
       'Example: SELECT * FROM nvdd_candidates_near(NULL::places, nvdd_cell(geom), k => 5)';

CREATE FUNCTION nvdd_serve(
    poi anyelement, query text, columns name[], max_rows bigint DEFAULT 10000,
    geom_column name DEFAULT NULL, OUT status int, OUT body text)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_serve(anyelement, text, name[], bigint, name)
    IS 'Answers the query string of a device''s request with an HTTP status and GeoJSON. '
       'Example: SELECT * FROM nvdd_serve(NULL::places, ''zone=24.93,60.16,24.95,60.18&k=5'', '
       '''{id}'')';

CREATE FUNCTION nvdd_near(
    poi anyelement, geom geometry, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone geometry DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, max_age interval DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, geometry, float8, bigint, float8, geometry, jsonb, name[], interval, name)
    IS 'Returns the places within r of a point, or the k nearest. The table of places learns '
       'only the cell around the point. '
       'Example: SELECT (place).*, distance FROM nvdd_near(NULL::places, geom, r => 300, k => 5)';

CREATE FUNCTION nvdd_near(
    poi anyelement, geom geography, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone geography DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, max_age interval DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, geography, float8, bigint, float8, geography, jsonb, name[], interval, name)
    IS 'Returns the places within r of a point, or the k nearest. The table of places learns '
       'only the cell around the point. '
       'Example: SELECT (place).*, distance FROM nvdd_near(NULL::places, geom, r => 300, k => 5)';

CREATE FUNCTION nvdd_near(
    poi anyelement, geom text, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone geometry DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, max_age interval DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, text, float8, bigint, float8, geometry, jsonb, name[], interval, name)
    IS 'Returns the places within r of a point, or the k nearest. The table of places learns '
       'only the cell around the point. '
       'Example: SELECT (place).*, distance FROM nvdd_near(NULL::places, geom, r => 300, k => 5)';

CREATE FUNCTION nvdd_cell(
    geom geometry, iota float8 DEFAULT 500, slack float8 DEFAULT 0, previous geometry DEFAULT NULL)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cell(geometry, float8, float8, geometry)
    IS 'Returns the public cell that holds a point. Everyone in the cell gets the same polygon. '
       'Example: SELECT nvdd_cell(geom, iota => 500)';

CREATE FUNCTION nvdd_cell(
    geom geography, iota float8 DEFAULT 500, slack float8 DEFAULT 0, previous geography DEFAULT NULL)
    RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cell(geography, float8, float8, geography)
    IS 'Returns the public cell that holds a point. Everyone in the cell gets the same polygon. '
       'Example: SELECT nvdd_cell(geom, iota => 500)';

CREATE FUNCTION nvdd_cell(
    geom text, iota float8 DEFAULT 500, slack float8 DEFAULT 0, previous geometry DEFAULT NULL)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cell(text, float8, float8, geometry)
    IS 'Returns the public cell that holds a point. Everyone in the cell gets the same polygon. '
       'Example: SELECT nvdd_cell(geom, iota => 500)';

CREATE FUNCTION nvdd_cover(zone geometry, r float8) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cover(geometry, float8)
    IS 'Returns a concealing space for a whole zone: the box of the zone, grown by r. '
       'Example: SELECT nvdd_cover(nvdd_cell(geom), r => 300)';

CREATE FUNCTION nvdd_cover(zone geography, r float8) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cover(geography, float8)
    IS 'Returns a concealing space for a whole zone: the box of the zone, grown by r. '
       'Example: SELECT nvdd_cover(nvdd_cell(geom), r => 300)';

CREATE FUNCTION nvdd_cover(zone text, r float8) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cover(text, float8)
    IS 'Returns a concealing space for a whole zone: the box of the zone, grown by r. '
       'Example: SELECT nvdd_cover(nvdd_cell(geom), r => 300)';

CREATE FUNCTION nvdd_partition(
    people regclass, k float8, step float8 DEFAULT 250, weight name DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS TABLE (cell geometry, people float8)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 100000;
COMMENT ON FUNCTION nvdd_partition(regclass, float8, float8, name, name)
    IS 'Cuts a map into cells that each hold at least k people. '
       'Example: SELECT * FROM nvdd_partition(''people'', k => 1000)';

CREATE FUNCTION nvdd_cell_in(
    geom geometry, cells regclass, slack float8 DEFAULT 0, previous geometry DEFAULT NULL,
    otherwise float8 DEFAULT NULL) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION nvdd_cell_in(geometry, regclass, float8, geometry, float8)
    IS 'Returns the polygon of a local table that holds a point, in the type and SRID of the '
       'point. '
       'Example: SELECT nvdd_cell_in(geom, ''crowd'')';

CREATE FUNCTION nvdd_cell_in(
    geom geography, cells regclass, slack float8 DEFAULT 0, previous geography DEFAULT NULL,
    otherwise float8 DEFAULT NULL) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION nvdd_cell_in(geography, regclass, float8, geography, float8)
    IS 'Returns the polygon of a local table that holds a point, in the type and SRID of the '
       'point. '
       'Example: SELECT nvdd_cell_in(geom, ''crowd'')';

CREATE FUNCTION nvdd_cell_in(
    geom text, cells regclass, slack float8 DEFAULT 0, previous geometry DEFAULT NULL,
    otherwise float8 DEFAULT NULL) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION nvdd_cell_in(text, regclass, float8, geometry, float8)
    IS 'Returns the polygon of a local table that holds a point, in the type and SRID of the '
       'point. '
       'Example: SELECT nvdd_cell_in(geom, ''crowd'')';

CREATE FUNCTION nvdd_mask(zone geometry, label text DEFAULT '') RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_mask(geometry, text)
    IS 'Returns a pin to publish: a point of the zone that depends only on the zone and the '
       'label. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text)';

CREATE FUNCTION nvdd_mask(zone geography, label text DEFAULT '') RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_mask(geography, text)
    IS 'Returns a pin to publish: a point of the zone that depends only on the zone and the '
       'label. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text)';

CREATE FUNCTION nvdd_mask(zone text, label text DEFAULT '') RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_mask(text, text)
    IS 'Returns a pin to publish: a point of the zone that depends only on the zone and the '
       'label. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text)';

-- One for each type of within, since a cast to the zone's would move its edges.
CREATE FUNCTION nvdd_mask(zone geometry, label text, within geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geometry, text, geometry)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
CREATE FUNCTION nvdd_mask(zone geometry, label text, within geography) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geometry, text, geography)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
CREATE FUNCTION nvdd_mask(zone geometry, label text, within text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geometry, text, text)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';

-- One for each type of within, since a cast to the zone's would move its edges.
CREATE FUNCTION nvdd_mask(zone geography, label text, within geometry) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geography, text, geometry)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
CREATE FUNCTION nvdd_mask(zone geography, label text, within geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geography, text, geography)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
CREATE FUNCTION nvdd_mask(zone geography, label text, within text) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geography, text, text)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';

-- One for each type of within, since a cast to the zone's would move its edges.
CREATE FUNCTION nvdd_mask(zone text, label text, within geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(text, text, geometry)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
CREATE FUNCTION nvdd_mask(zone text, label text, within geography) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(text, text, geography)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
CREATE FUNCTION nvdd_mask(zone text, label text, within text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(text, text, text)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';

CREATE FUNCTION nvdd_cache_stats(OUT hits bigint, OUT misses bigint, OUT bytes bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION nvdd_cache_stats()
    IS 'Returns the hits, misses and size of the cache that max_age uses in this connection. '
       'Example: SELECT * FROM nvdd_cache_stats()';

CREATE FUNCTION nvdd_cache_reset() RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION nvdd_cache_reset()
    IS 'Empties the cache that max_age uses in this connection, and resets its counts. '
       'Example: SELECT nvdd_cache_reset()';

CREATE FUNCTION nvdd_mirror(
    source regclass, target regclass, zone geometry, r float8 DEFAULT 0, tile float8 DEFAULT 2000,
    max_age interval DEFAULT '1 day', geom_column name DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME', 'nvdd_mirror_1_3' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror(regclass, regclass, geometry, float8, float8, interval, name)
    IS 'Copies the places within r of a zone from a provider into a local table. Returns the '
       'number of tiles that it fetched. '
       'Example: SELECT nvdd_mirror(source => ''places'', target => ''nearby'', zone => '
       'nvdd_cell(geom), r => 300)';

CREATE FUNCTION nvdd_mirror(
    source regclass, target regclass, zone geography, r float8 DEFAULT 0, tile float8 DEFAULT 2000,
    max_age interval DEFAULT '1 day', geom_column name DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME', 'nvdd_mirror_1_3' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror(regclass, regclass, geography, float8, float8, interval, name)
    IS 'Copies the places within r of a zone from a provider into a local table. Returns the '
       'number of tiles that it fetched. '
       'Example: SELECT nvdd_mirror(source => ''places'', target => ''nearby'', zone => '
       'nvdd_cell(geom), r => 300)';

CREATE FUNCTION nvdd_mirror(
    source regclass, target regclass, zone text, r float8 DEFAULT 0, tile float8 DEFAULT 2000,
    max_age interval DEFAULT '1 day', geom_column name DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME', 'nvdd_mirror_1_3' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror(regclass, regclass, text, float8, float8, interval, name)
    IS 'Copies the places within r of a zone from a provider into a local table. Returns the '
       'number of tiles that it fetched. '
       'Example: SELECT nvdd_mirror(source => ''places'', target => ''nearby'', zone => '
       'nvdd_cell(geom), r => 300)';

CREATE FUNCTION nvdd_mirror_tiles(target regclass) RETURNS TABLE (tile geometry, fetched timestamptz)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror_tiles(regclass)
    IS 'Returns the tiles that nvdd_mirror has fetched into a table, and when. Only the owner '
       'of the table may call it. Example: SELECT * FROM nvdd_mirror_tiles(''nearby'')';

-- The ledger has a schema of its own, where schema dumpers and test suites do not look. Some of them
-- create every schema that they have seen before they enable the extensions.
DO $$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_catalog.pg_namespace WHERE nspname = 'nvdd_internal') THEN
        CREATE SCHEMA nvdd_internal;
    ELSIF NOT (SELECT rolsuper FROM pg_catalog.pg_namespace JOIN pg_catalog.pg_roles ON pg_roles.oid = nspowner
               WHERE nspname = 'nvdd_internal') THEN
        RAISE EXCEPTION 'schema nvdd_internal exists, and does not belong to a superuser'
            USING ERRCODE = 'duplicate_schema', HINT = 'nvdd needs that name. Drop or rename the schema.';
    END IF;
END $$;

-- A crash or a restore empties the ledger, which only costs a fetch. Row security without a policy
-- keeps it from those whom default privileges or pg_read_all_data would let in.
CREATE UNLOGGED TABLE nvdd_internal.nvdd_mirror_ledger (
    target oid NOT NULL,
    west float8 NOT NULL, south float8 NOT NULL, east float8 NOT NULL, north float8 NOT NULL,
    x_min float8 NOT NULL, y_min float8 NOT NULL, x_max float8 NOT NULL, y_max float8 NOT NULL,
    srid int NOT NULL, fingerprint bigint NOT NULL, fetched timestamptz NOT NULL, had_rows bool NOT NULL,
    content bigint NOT NULL DEFAULT 0, window_box box, sentinels bytea);
CREATE INDEX nvdd_mirror_ledger_tiles ON nvdd_internal.nvdd_mirror_ledger (target, west, south);
CREATE INDEX nvdd_mirror_ledger_windows ON nvdd_internal.nvdd_mirror_ledger USING gist (window_box);
ALTER TABLE nvdd_internal.nvdd_mirror_ledger ENABLE ROW LEVEL SECURITY;
COMMENT ON TABLE nvdd_internal.nvdd_mirror_ledger
    IS 'The tiles that nvdd_mirror has fetched. Its columns are no interface, and may change.';

-- ALTER EXTENSION SET SCHEMA needs every table in the extension's own schema, for that moment.
CREATE FUNCTION _nvdd_carry_ledger() RETURNS event_trigger
    AS 'MODULE_PATHNAME', 'nvdd_carry_ledger' LANGUAGE c;
COMMENT ON FUNCTION _nvdd_carry_ledger()
    IS 'Internal: lets ALTER EXTENSION nvdd SET SCHEMA work.';
CREATE EVENT TRIGGER nvdd_before_move ON ddl_command_start WHEN TAG IN ('ALTER EXTENSION')
    EXECUTE FUNCTION _nvdd_carry_ledger();
CREATE EVENT TRIGGER nvdd_after_move ON ddl_command_end WHEN TAG IN ('ALTER EXTENSION')
    EXECUTE FUNCTION _nvdd_carry_ledger();
-- Without this, they would not fire while session_replication_role is replica.
ALTER EVENT TRIGGER nvdd_before_move ENABLE ALWAYS;
ALTER EVENT TRIGGER nvdd_after_move ENABLE ALWAYS;

CREATE FUNCTION nvdd_redact(track geometry) RETURNS geometry
    AS 'MODULE_PATHNAME', 'nvdd_redact_ends' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(geometry)
    IS 'Returns a track to publish: its parts outside the cells of its first and last fix. '
       'Example: SELECT nvdd_redact(track)';

CREATE FUNCTION nvdd_redact(track geography) RETURNS geography
    AS 'MODULE_PATHNAME', 'nvdd_redact_ends' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(geography)
    IS 'Returns a track to publish: its parts outside the cells of its first and last fix. '
       'Example: SELECT nvdd_redact(track)';

CREATE FUNCTION nvdd_redact(track text) RETURNS geometry
    AS 'MODULE_PATHNAME', 'nvdd_redact_ends' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(text)
    IS 'Returns a track to publish: its parts outside the cells of its first and last fix. '
       'Example: SELECT nvdd_redact(track)';

-- There is one for each type of zone, since a cast to the track's type would move the zone's edges.
CREATE FUNCTION nvdd_redact(track geometry, zone geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(geometry, geometry)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
CREATE FUNCTION nvdd_redact(track geometry, zone geography) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(geometry, geography)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
CREATE FUNCTION nvdd_redact(track geometry, zone text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(geometry, text)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';

-- There is one for each type of zone, since a cast to the track's type would move the zone's edges.
CREATE FUNCTION nvdd_redact(track geography, zone geometry) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(geography, geometry)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
CREATE FUNCTION nvdd_redact(track geography, zone geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(geography, geography)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
CREATE FUNCTION nvdd_redact(track geography, zone text) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(geography, text)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';

-- There is one for each type of zone, since a cast to the track's type would move the zone's edges.
CREATE FUNCTION nvdd_redact(track text, zone geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(text, geometry)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
CREATE FUNCTION nvdd_redact(track text, zone geography) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(text, geography)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
CREATE FUNCTION nvdd_redact(track text, zone text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(text, text)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';

-- A function that draws is parallel restricted: each worker would draw a space of its own.
CREATE FUNCTION nvdd_conceal(
    geom geometry, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50;
COMMENT ON FUNCTION nvdd_conceal(geometry, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns a concealing space: a random convex polygon of n sides that holds everything '
       'within r of a point. '
       'Example: SELECT nvdd_conceal(geom, n => 5, r => 300)';

-- A function that draws is parallel restricted: each worker would draw a space of its own.
CREATE FUNCTION nvdd_conceal(
    geom geography, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50;
COMMENT ON FUNCTION nvdd_conceal(geography, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns a concealing space: a random convex polygon of n sides that holds everything '
       'within r of a point. '
       'Example: SELECT nvdd_conceal(geom, n => 5, r => 300)';

-- A function that draws is parallel restricted: each worker would draw a space of its own.
CREATE FUNCTION nvdd_conceal(
    geom text, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50;
COMMENT ON FUNCTION nvdd_conceal(text, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns a concealing space: a random convex polygon of n sides that holds everything '
       'within r of a point. '
       'Example: SELECT nvdd_conceal(geom, n => 5, r => 300)';

CREATE FUNCTION nvdd_conceal_keyed(geom geometry, n int, r float8, iota float8, key bytea)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_conceal_keyed(geometry, int, float8, float8, bytea)
    IS 'Returns the one concealing space that a secret key gives for the whole cell around a '
       'point. Superseded by nvdd_cell and nvdd_cover. '
       'Example: SELECT nvdd_conceal_keyed(geom, n => 4, r => 300, iota => 500, key => key)';

CREATE FUNCTION nvdd_conceal_keyed(geom geography, n int, r float8, iota float8, key bytea)
    RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_conceal_keyed(geography, int, float8, float8, bytea)
    IS 'Returns the one concealing space that a secret key gives for the whole cell around a '
       'point. Superseded by nvdd_cell and nvdd_cover. '
       'Example: SELECT nvdd_conceal_keyed(geom, n => 4, r => 300, iota => 500, key => key)';

CREATE FUNCTION nvdd_conceal_keyed(geom text, n int, r float8, iota float8, key bytea)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_conceal_keyed(text, int, float8, float8, bytea)
    IS 'Returns the one concealing space that a secret key gives for the whole cell around a '
       'point. Superseded by nvdd_cell and nvdd_cover. '
       'Example: SELECT nvdd_conceal_keyed(geom, n => 4, r => 300, iota => 500, key => key)';

CREATE FUNCTION nvdd_keyed_cell(geom geometry, iota float8, key bytea) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_keyed_cell(geometry, float8, bytea)
    IS 'Returns the cell that holds a point in the tiling of a secret key. Superseded by '
       'nvdd_cell. '
       'Example: SELECT nvdd_keyed_cell(geom, iota => 500, key => key)';

CREATE FUNCTION nvdd_keyed_cell(geom geography, iota float8, key bytea) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_keyed_cell(geography, float8, bytea)
    IS 'Returns the cell that holds a point in the tiling of a secret key. Superseded by '
       'nvdd_cell. '
       'Example: SELECT nvdd_keyed_cell(geom, iota => 500, key => key)';

CREATE FUNCTION nvdd_keyed_cell(geom text, iota float8, key bytea) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_keyed_cell(text, float8, bytea)
    IS 'Returns the cell that holds a point in the tiling of a secret key. Superseded by '
       'nvdd_cell. '
       'Example: SELECT nvdd_keyed_cell(geom, iota => 500, key => key)';

CREATE FUNCTION nvdd_anonymity_zone(poly geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(geometry)
    IS 'Returns the region where the user could be, as judged by someone who sees the concealing'
       ' space. '
       'Example: SELECT nvdd_anonymity_zone(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_anonymity_zone(poly geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(geography)
    IS 'Returns the region where the user could be, as judged by someone who sees the concealing'
       ' space. '
       'Example: SELECT nvdd_anonymity_zone(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_anonymity_zone(poly text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(text)
    IS 'Returns the region where the user could be, as judged by someone who sees the concealing'
       ' space. '
       'Example: SELECT nvdd_anonymity_zone(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_anonymity_zone(poly geometry, r float8) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(geometry, float8)
    IS 'Returns the region where the user could be, as judged by someone who sees the concealing'
       ' space and knows r. '
       'Example: SELECT nvdd_anonymity_zone(nvdd_conceal(geom, n => 5, r => 300), r => 300)';

CREATE FUNCTION nvdd_anonymity_zone(poly geography, r float8) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(geography, float8)
    IS 'Returns the region where the user could be, as judged by someone who sees the concealing'
       ' space and knows r. '
       'Example: SELECT nvdd_anonymity_zone(nvdd_conceal(geom, n => 5, r => 300), r => 300)';

CREATE FUNCTION nvdd_anonymity_zone(poly text, r float8) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(text, float8)
    IS 'Returns the region where the user could be, as judged by someone who sees the concealing'
       ' space and knows r. '
       'Example: SELECT nvdd_anonymity_zone(nvdd_conceal(geom, n => 5, r => 300), r => 300)';

CREATE FUNCTION nvdd_concealing_cost(poly geometry) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_concealing_cost(geometry)
    IS 'Returns the area of a concealing space, in square metres on longitude/latitude. '
       'Example: SELECT nvdd_concealing_cost(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_concealing_cost(poly geography) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_concealing_cost(geography)
    IS 'Returns the area of a concealing space, in square metres on longitude/latitude. '
       'Example: SELECT nvdd_concealing_cost(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_concealing_cost(poly text) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_concealing_cost(text)
    IS 'Returns the area of a concealing space, in square metres on longitude/latitude. '
       'Example: SELECT nvdd_concealing_cost(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_privacy_level(poly geometry) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(geometry)
    IS 'Returns the area of the anonymity zone. This overstates the privacy of Models I to III, '
       'whose user is on a curve in that zone. '
       'Example: SELECT nvdd_privacy_level(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_privacy_level(poly geography) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(geography)
    IS 'Returns the area of the anonymity zone. This overstates the privacy of Models I to III, '
       'whose user is on a curve in that zone. '
       'Example: SELECT nvdd_privacy_level(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_privacy_level(poly text) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(text)
    IS 'Returns the area of the anonymity zone. This overstates the privacy of Models I to III, '
       'whose user is on a curve in that zone. '
       'Example: SELECT nvdd_privacy_level(nvdd_conceal(geom, n => 5, r => 300))';

CREATE FUNCTION nvdd_privacy_level(poly geometry, r float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(geometry, float8)
    IS 'Returns the area of the anonymity zone for someone who knows r. With Models I to III the'
       ' user is on its outline, so this overstates their privacy. '
       'Example: SELECT nvdd_privacy_level(nvdd_conceal(geom, n => 5, r => 300), r => 300)';

CREATE FUNCTION nvdd_privacy_level(poly geography, r float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(geography, float8)
    IS 'Returns the area of the anonymity zone for someone who knows r. With Models I to III the'
       ' user is on its outline, so this overstates their privacy. '
       'Example: SELECT nvdd_privacy_level(nvdd_conceal(geom, n => 5, r => 300), r => 300)';

CREATE FUNCTION nvdd_privacy_level(poly text, r float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(text, float8)
    IS 'Returns the area of the anonymity zone for someone who knows r. With Models I to III the'
       ' user is on its outline, so this overstates their privacy. '
       'Example: SELECT nvdd_privacy_level(nvdd_conceal(geom, n => 5, r => 300), r => 300)';

-- These read any relation, foreign and temporary ones too, and start subtransactions: none of
-- that is allowed in parallel mode.

CREATE FUNCTION nvdd_search(
    poi anyelement, geom geometry, r float8, n int DEFAULT 5, model text DEFAULT 'uniform',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, key bytea DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, geometry, float8, int, text, float8, jsonb, bytea, name)
    IS 'Returns the places within r of a point, nearest first. The table of places sees only a '
       'newly drawn concealing space. '
       'Example: SELECT * FROM nvdd_search(NULL::places, geom, r => 300, n => 5)';

CREATE FUNCTION nvdd_search(
    poi anyelement, geom geography, r float8, n int DEFAULT 5, model text DEFAULT 'uniform',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, key bytea DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, geography, float8, int, text, float8, jsonb, bytea, name)
    IS 'Returns the places within r of a point, nearest first. The table of places sees only a '
       'newly drawn concealing space. '
       'Example: SELECT * FROM nvdd_search(NULL::places, geom, r => 300, n => 5)';

CREATE FUNCTION nvdd_search(
    poi anyelement, geom text, r float8, n int DEFAULT 5, model text DEFAULT 'uniform',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, key bytea DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, text, float8, int, text, float8, jsonb, bytea, name)
    IS 'Returns the places within r of a point, nearest first. The table of places sees only a '
       'newly drawn concealing space. '
       'Example: SELECT * FROM nvdd_search(NULL::places, geom, r => 300, n => 5)';

CREATE FUNCTION nvdd_nearest(
    poi anyelement, geom geometry, k int, iota float8, n int DEFAULT 5, match jsonb DEFAULT NULL,
    key bytea DEFAULT NULL, geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_nearest(anyelement, geometry, int, float8, int, jsonb, bytea, name)
    IS 'Returns the k places nearest to a point. Superseded by nvdd_near. '
       'Example: SELECT * FROM nvdd_nearest(NULL::places, geom, k => 10, iota => 500)';

CREATE FUNCTION nvdd_nearest(
    poi anyelement, geom geography, k int, iota float8, n int DEFAULT 5, match jsonb DEFAULT NULL,
    key bytea DEFAULT NULL, geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_nearest(anyelement, geography, int, float8, int, jsonb, bytea, name)
    IS 'Returns the k places nearest to a point. Superseded by nvdd_near. '
       'Example: SELECT * FROM nvdd_nearest(NULL::places, geom, k => 10, iota => 500)';

CREATE FUNCTION nvdd_nearest(
    poi anyelement, geom text, k int, iota float8, n int DEFAULT 5, match jsonb DEFAULT NULL,
    key bytea DEFAULT NULL, geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_nearest(anyelement, text, int, float8, int, jsonb, bytea, name)
    IS 'Returns the k places nearest to a point. Superseded by nvdd_near. '
       'Example: SELECT * FROM nvdd_nearest(NULL::places, geom, k => 10, iota => 500)';

CREATE FUNCTION nvdd_candidates(
    poi anyelement, poly geometry, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION nvdd_candidates(anyelement, geometry, jsonb, name)
    IS 'Returns the places that meet a concealing space, as a provider would. '
       'Example: SELECT * FROM nvdd_candidates(NULL::places, nvdd_conceal(geom, n => 5, r => '
       '300))';

CREATE FUNCTION nvdd_candidates(
    poi anyelement, poly geography, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION nvdd_candidates(anyelement, geography, jsonb, name)
    IS 'Returns the places that meet a concealing space, as a provider would. '
       'Example: SELECT * FROM nvdd_candidates(NULL::places, nvdd_conceal(geom, n => 5, r => '
       '300))';

CREATE FUNCTION nvdd_candidates(
    poi anyelement, poly text, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION nvdd_candidates(anyelement, text, jsonb, name)
    IS 'Returns the places that meet a concealing space, as a provider would. '
       'Example: SELECT * FROM nvdd_candidates(NULL::places, nvdd_conceal(geom, n => 5, r => '
       '300))';

CREATE FUNCTION nvdd_construct(
    geom geometry, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL,
    OUT delaunay geometry, OUT voronoi geometry, OUT space geometry, OUT zone geometry,
    OUT lambda float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500;
COMMENT ON FUNCTION nvdd_construct(geometry, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns every layer of one draw of nvdd_conceal, for study. The result reveals the '
       'point. '
       'Example: SELECT * FROM nvdd_construct(geom, n => 5, r => 300, model => ''II'')';

CREATE FUNCTION nvdd_construct(
    geom geography, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL,
    OUT delaunay geography, OUT voronoi geography, OUT space geography, OUT zone geography,
    OUT lambda float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500;
COMMENT ON FUNCTION nvdd_construct(geography, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns every layer of one draw of nvdd_conceal, for study. The result reveals the '
       'point. '
       'Example: SELECT * FROM nvdd_construct(geom, n => 5, r => 300, model => ''II'')';

CREATE FUNCTION nvdd_construct(
    geom text, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL,
    OUT delaunay geometry, OUT voronoi geometry, OUT space geometry, OUT zone geometry,
    OUT lambda float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500;
COMMENT ON FUNCTION nvdd_construct(text, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns every layer of one draw of nvdd_conceal, for study. The result reveals the '
       'point. '
       'Example: SELECT * FROM nvdd_construct(geom, n => 5, r => 300, model => ''II'')';

CREATE FUNCTION nvdd_voronoi_cell(geom geometry, delaunay geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_voronoi_cell(geometry, geometry)
    IS 'Returns the Voronoi cell of a point among the vertices of its Delaunay polygon. '
       'Example: SELECT nvdd_voronoi_cell(geom, delaunay)';

CREATE FUNCTION nvdd_voronoi_cell(geom geography, delaunay geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_voronoi_cell(geography, geography)
    IS 'Returns the Voronoi cell of a point among the vertices of its Delaunay polygon. '
       'Example: SELECT nvdd_voronoi_cell(geom, delaunay)';

CREATE FUNCTION nvdd_voronoi_cell(geom text, delaunay text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_voronoi_cell(text, text)
    IS 'Returns the Voronoi cell of a point among the vertices of its Delaunay polygon. '
       'Example: SELECT nvdd_voronoi_cell(geom, delaunay)';

CREATE FUNCTION nvdd_delaunay_polygon(geom geometry, voronoi geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_delaunay_polygon(geometry, geometry)
    IS 'Returns the Delaunay polygon of a point: its mirror images in the edges of its Voronoi '
       'cell. '
       'Example: SELECT nvdd_delaunay_polygon(geom, voronoi)';

CREATE FUNCTION nvdd_delaunay_polygon(geom geography, voronoi geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_delaunay_polygon(geography, geography)
    IS 'Returns the Delaunay polygon of a point: its mirror images in the edges of its Voronoi '
       'cell. '
       'Example: SELECT nvdd_delaunay_polygon(geom, voronoi)';

CREATE FUNCTION nvdd_delaunay_polygon(geom text, voronoi text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_delaunay_polygon(text, text)
    IS 'Returns the Delaunay polygon of a point: its mirror images in the edges of its Voronoi '
       'cell. '
       'Example: SELECT nvdd_delaunay_polygon(geom, voronoi)';

CREATE FUNCTION nvdd_dual_seed(delaunay geometry, voronoi geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_dual_seed(geometry, geometry)
    IS 'Returns the point that a Delaunay polygon and its Voronoi cell surround. '
       'Example: SELECT nvdd_dual_seed(delaunay, voronoi)';

CREATE FUNCTION nvdd_dual_seed(delaunay geography, voronoi geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_dual_seed(geography, geography)
    IS 'Returns the point that a Delaunay polygon and its Voronoi cell surround. '
       'Example: SELECT nvdd_dual_seed(delaunay, voronoi)';

CREATE FUNCTION nvdd_dual_seed(delaunay text, voronoi text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_dual_seed(text, text)
    IS 'Returns the point that a Delaunay polygon and its Voronoi cell surround. '
       'Example: SELECT nvdd_dual_seed(delaunay, voronoi)';

CREATE FUNCTION nvdd_conceal_ncd(geom geometry, n int, r float8, seed bigint DEFAULT NULL)
    RETURNS TABLE (center geometry, radius float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500 ROWS 5;
COMMENT ON FUNCTION nvdd_conceal_ncd(geometry, int, float8, bigint)
    IS 'Returns the n disks of n-CD, the baseline of the paper, as reconstructed here. For '
       'comparison, not for protection. '
       'Example: SELECT * FROM nvdd_conceal_ncd(geom, n => 5, r => 300)';

CREATE FUNCTION nvdd_conceal_ncd(geom geography, n int, r float8, seed bigint DEFAULT NULL)
    RETURNS TABLE (center geography, radius float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500 ROWS 5;
COMMENT ON FUNCTION nvdd_conceal_ncd(geography, int, float8, bigint)
    IS 'Returns the n disks of n-CD, the baseline of the paper, as reconstructed here. For '
       'comparison, not for protection. '
       'Example: SELECT * FROM nvdd_conceal_ncd(geom, n => 5, r => 300)';

CREATE FUNCTION nvdd_conceal_ncd(geom text, n int, r float8, seed bigint DEFAULT NULL)
    RETURNS TABLE (center geometry, radius float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500 ROWS 5;
COMMENT ON FUNCTION nvdd_conceal_ncd(text, int, float8, bigint)
    IS 'Returns the n disks of n-CD, the baseline of the paper, as reconstructed here. For '
       'comparison, not for protection. '
       'Example: SELECT * FROM nvdd_conceal_ncd(geom, n => 5, r => 300)';

CREATE FUNCTION nvdd_construct_ncd(
    geom geometry, n int, r float8, seed bigint DEFAULT NULL, OUT space geometry, OUT zone geometry)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION nvdd_construct_ncd(geometry, int, float8, bigint)
    IS 'Returns the union and the intersection of the disks that nvdd_conceal_ncd draws for the '
       'same seed. '
       'Example: SELECT * FROM nvdd_construct_ncd(geom, n => 5, r => 300, seed => 1)';

CREATE FUNCTION nvdd_construct_ncd(
    geom geography, n int, r float8, seed bigint DEFAULT NULL, OUT space geography, OUT zone geography)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION nvdd_construct_ncd(geography, int, float8, bigint)
    IS 'Returns the union and the intersection of the disks that nvdd_conceal_ncd draws for the '
       'same seed. '
       'Example: SELECT * FROM nvdd_construct_ncd(geom, n => 5, r => 300, seed => 1)';

CREATE FUNCTION nvdd_construct_ncd(
    geom text, n int, r float8, seed bigint DEFAULT NULL, OUT space geometry, OUT zone geometry)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION nvdd_construct_ncd(text, int, float8, bigint)
    IS 'Returns the union and the intersection of the disks that nvdd_conceal_ncd draws for the '
       'same seed. '
       'Example: SELECT * FROM nvdd_construct_ncd(geom, n => 5, r => 300, seed => 1)';

CREATE FUNCTION nvdd_audit(
    n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, trials int DEFAULT 1000, seed bigint DEFAULT NULL)
    RETURNS TABLE (attack text, hit_rate float8, area_share float8, median_error float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_audit(int, float8, text, float8, float8, float8, int, bigint)
    IS 'Attacks simulated users of a model, and returns how well each attack did. '
       'Example: SELECT * FROM nvdd_audit(n => 5, r => 300, model => ''II'')';

CREATE FUNCTION nvdd_upstream_bytes(n int, method text DEFAULT 'vdd') RETURNS int
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_upstream_bytes(int, text)
    IS 'Returns the size of a request, as the paper counts it. '
       'Example: SELECT nvdd_upstream_bytes(n => 5)';

CREATE FUNCTION nvdd_downstream_bytes(pois bigint) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_downstream_bytes(bigint)
    IS 'Returns the size of a reply, as the paper counts it. '
       'Example: SELECT nvdd_downstream_bytes(pois => 100)';

