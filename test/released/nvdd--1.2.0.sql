\echo Use "CREATE EXTENSION nvdd CASCADE" to load this file. \quit

-- Every function is written in C and finds PostGIS through the catalogs, so none depends on
-- search_path.

CREATE FUNCTION nvdd_version() RETURNS text
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_version()
    IS 'The version of the nvdd library.';

CREATE FUNCTION nvdd_generate_key() RETURNS bytea
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_generate_key()
    IS 'A new secret key of 32 bytes, for one user''s keyed spaces.';

CREATE FUNCTION nvdd_near(
    poi anyelement, geom geometry, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone geometry DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, max_age interval DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, geometry, float8, bigint, float8, geometry, jsonb, name[], interval, name)
    IS 'The rows within r of a point, the k nearest, or both. Their table learns only a cell.';

CREATE FUNCTION nvdd_near(
    poi anyelement, geom geography, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone geography DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, max_age interval DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, geography, float8, bigint, float8, geography, jsonb, name[], interval, name)
    IS 'The rows within r of a point, the k nearest, or both. Their table learns only a cell.';

CREATE FUNCTION nvdd_near(
    poi anyelement, geom text, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone geometry DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, max_age interval DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, text, float8, bigint, float8, geometry, jsonb, name[], interval, name)
    IS 'The rows within r of a point, the k nearest, or both. Their table learns only a cell.';

CREATE FUNCTION nvdd_cell(
    geom geometry, iota float8 DEFAULT 500, slack float8 DEFAULT 0, previous geometry DEFAULT NULL)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cell(geometry, float8, float8, geometry)
    IS 'The public cell that holds a point, grown by slack; or previous, if that still covers it.';

CREATE FUNCTION nvdd_cell(
    geom geography, iota float8 DEFAULT 500, slack float8 DEFAULT 0, previous geography DEFAULT NULL)
    RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cell(geography, float8, float8, geography)
    IS 'The public cell that holds a point, grown by slack; or previous, if that still covers it.';

CREATE FUNCTION nvdd_cell(
    geom text, iota float8 DEFAULT 500, slack float8 DEFAULT 0, previous geometry DEFAULT NULL)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cell(text, float8, float8, geometry)
    IS 'The public cell that holds a point, grown by slack; or previous, if that still covers it.';

CREATE FUNCTION nvdd_cover(zone geometry, r float8) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cover(geometry, float8)
    IS 'The space for a zone: its box, grown by r.';

CREATE FUNCTION nvdd_cover(zone geography, r float8) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cover(geography, float8)
    IS 'The space for a zone: its box, grown by r.';

CREATE FUNCTION nvdd_cover(zone text, r float8) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cover(text, float8)
    IS 'The space for a zone: its box, grown by r.';

CREATE FUNCTION nvdd_partition(
    people regclass, k float8, step float8 DEFAULT 250, weight name DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS TABLE (cell geometry, people float8)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 100000;
COMMENT ON FUNCTION nvdd_partition(regclass, float8, float8, name, name)
    IS 'Cuts the box of a table of people into cells that each hold at least k of them.';

CREATE FUNCTION nvdd_cell_in(
    geom geometry, cells regclass, slack float8 DEFAULT 0, previous geometry DEFAULT NULL,
    otherwise float8 DEFAULT NULL) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION nvdd_cell_in(geometry, regclass, float8, geometry, float8)
    IS 'The polygon of a local table that holds a point, in the point''s own type and SRID.';

CREATE FUNCTION nvdd_cell_in(
    geom geography, cells regclass, slack float8 DEFAULT 0, previous geography DEFAULT NULL,
    otherwise float8 DEFAULT NULL) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION nvdd_cell_in(geography, regclass, float8, geography, float8)
    IS 'The polygon of a local table that holds a point, in the point''s own type and SRID.';

CREATE FUNCTION nvdd_cell_in(
    geom text, cells regclass, slack float8 DEFAULT 0, previous geometry DEFAULT NULL,
    otherwise float8 DEFAULT NULL) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION nvdd_cell_in(text, regclass, float8, geometry, float8)
    IS 'The polygon of a local table that holds a point, in the point''s own type and SRID.';

CREATE FUNCTION nvdd_mask(zone geometry, label text DEFAULT '') RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_mask(geometry, text)
    IS 'A point of the zone that depends on the zone and the label alone.';

CREATE FUNCTION nvdd_mask(zone geography, label text DEFAULT '') RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_mask(geography, text)
    IS 'A point of the zone that depends on the zone and the label alone.';

CREATE FUNCTION nvdd_mask(zone text, label text DEFAULT '') RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_mask(text, text)
    IS 'A point of the zone that depends on the zone and the label alone.';

-- One for each type of within, since a cast to the zone's would move its edges.
CREATE FUNCTION nvdd_mask(zone geometry, label text, within geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geometry, text, geometry)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
CREATE FUNCTION nvdd_mask(zone geometry, label text, within geography) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geometry, text, geography)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
CREATE FUNCTION nvdd_mask(zone geometry, label text, within text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geometry, text, text)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';

-- One for each type of within, since a cast to the zone's would move its edges.
CREATE FUNCTION nvdd_mask(zone geography, label text, within geometry) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geography, text, geometry)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
CREATE FUNCTION nvdd_mask(zone geography, label text, within geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geography, text, geography)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
CREATE FUNCTION nvdd_mask(zone geography, label text, within text) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(geography, text, text)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';

-- One for each type of within, since a cast to the zone's would move its edges.
CREATE FUNCTION nvdd_mask(zone text, label text, within geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(text, text, geometry)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
CREATE FUNCTION nvdd_mask(zone text, label text, within geography) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(text, text, geography)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
CREATE FUNCTION nvdd_mask(zone text, label text, within text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(text, text, text)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';

CREATE FUNCTION nvdd_cache_stats(OUT hits bigint, OUT misses bigint, OUT bytes bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION nvdd_cache_stats()
    IS 'How this connection''s cache for max_age has done, and the memory that it holds.';

CREATE FUNCTION nvdd_cache_reset() RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION nvdd_cache_reset()
    IS 'Empties this connection''s cache for max_age, and zeroes its counts.';

CREATE FUNCTION nvdd_mirror(
    source regclass, target regclass, zone geometry, r float8 DEFAULT 0, tile float8 DEFAULT 2000,
    max_age interval DEFAULT '1 day', geom_column name DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror(regclass, regclass, geometry, float8, float8, interval, name)
    IS 'Fills a local table with a provider''s rows within r of a zone. Returns the tiles fetched.';

CREATE FUNCTION nvdd_mirror(
    source regclass, target regclass, zone geography, r float8 DEFAULT 0, tile float8 DEFAULT 2000,
    max_age interval DEFAULT '1 day', geom_column name DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror(regclass, regclass, geography, float8, float8, interval, name)
    IS 'Fills a local table with a provider''s rows within r of a zone. Returns the tiles fetched.';

CREATE FUNCTION nvdd_mirror(
    source regclass, target regclass, zone text, r float8 DEFAULT 0, tile float8 DEFAULT 2000,
    max_age interval DEFAULT '1 day', geom_column name DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror(regclass, regclass, text, float8, float8, interval, name)
    IS 'Fills a local table with a provider''s rows within r of a zone. Returns the tiles fetched.';

-- A crash or a restore empties it, which only costs a fetch. Row security without a policy keeps
-- it from those whom default privileges or pg_read_all_data would let in.
CREATE UNLOGGED TABLE nvdd_mirror_ledger (
    target oid NOT NULL,
    west float8 NOT NULL, south float8 NOT NULL, east float8 NOT NULL, north float8 NOT NULL,
    x_min float8 NOT NULL, y_min float8 NOT NULL, x_max float8 NOT NULL, y_max float8 NOT NULL,
    srid int NOT NULL, stamp bigint NOT NULL, fetched timestamptz NOT NULL, had_rows bool NOT NULL);
CREATE INDEX nvdd_mirror_ledger_tiles ON nvdd_mirror_ledger (target, west, south);
ALTER TABLE nvdd_mirror_ledger ENABLE ROW LEVEL SECURITY;
COMMENT ON TABLE nvdd_mirror_ledger
    IS 'The tiles that nvdd_mirror has fetched. Its columns are no interface, and may change.';

-- A function that draws is parallel restricted: each worker would draw a space of its own.
CREATE FUNCTION nvdd_conceal(
    geom geometry, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50;
COMMENT ON FUNCTION nvdd_conceal(geometry, int, float8, text, float8, float8, float8, bigint)
    IS 'Hides a point in a random convex n-gon that covers the disk of radius r around it.';

-- A function that draws is parallel restricted: each worker would draw a space of its own.
CREATE FUNCTION nvdd_conceal(
    geom geography, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50;
COMMENT ON FUNCTION nvdd_conceal(geography, int, float8, text, float8, float8, float8, bigint)
    IS 'Hides a point in a random convex n-gon that covers the disk of radius r around it.';

-- A function that draws is parallel restricted: each worker would draw a space of its own.
CREATE FUNCTION nvdd_conceal(
    geom text, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50;
COMMENT ON FUNCTION nvdd_conceal(text, int, float8, text, float8, float8, float8, bigint)
    IS 'Hides a point in a random convex n-gon that covers the disk of radius r around it.';

CREATE FUNCTION nvdd_conceal_keyed(geom geometry, n int, r float8, iota float8, key bytea)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_conceal_keyed(geometry, int, float8, float8, bytea)
    IS 'Hides a point in the one n-gon that the key gives for its whole cell.';

CREATE FUNCTION nvdd_conceal_keyed(geom geography, n int, r float8, iota float8, key bytea)
    RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_conceal_keyed(geography, int, float8, float8, bytea)
    IS 'Hides a point in the one n-gon that the key gives for its whole cell.';

CREATE FUNCTION nvdd_conceal_keyed(geom text, n int, r float8, iota float8, key bytea)
    RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_conceal_keyed(text, int, float8, float8, bytea)
    IS 'Hides a point in the one n-gon that the key gives for its whole cell.';

CREATE FUNCTION nvdd_keyed_cell(geom geometry, iota float8, key bytea) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_keyed_cell(geometry, float8, bytea)
    IS 'The cell of the key''s tiling that holds the point: all that repeated keyed queries reveal.';

CREATE FUNCTION nvdd_keyed_cell(geom geography, iota float8, key bytea) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_keyed_cell(geography, float8, bytea)
    IS 'The cell of the key''s tiling that holds the point: all that repeated keyed queries reveal.';

CREATE FUNCTION nvdd_keyed_cell(geom text, iota float8, key bytea) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_keyed_cell(text, float8, bytea)
    IS 'The cell of the key''s tiling that holds the point: all that repeated keyed queries reveal.';

CREATE FUNCTION nvdd_anonymity_zone(poly geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(geometry)
    IS 'Where in a convex space the user may be: the space cut by every edge''s perpendicular strip.';

CREATE FUNCTION nvdd_anonymity_zone(poly geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(geography)
    IS 'Where in a convex space the user may be: the space cut by every edge''s perpendicular strip.';

CREATE FUNCTION nvdd_anonymity_zone(poly text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(text)
    IS 'Where in a convex space the user may be: the space cut by every edge''s perpendicular strip.';

CREATE FUNCTION nvdd_anonymity_zone(poly geometry, r float8) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(geometry, float8)
    IS 'The part of the anonymity zone that is at least r from every edge.';

CREATE FUNCTION nvdd_anonymity_zone(poly geography, r float8) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(geography, float8)
    IS 'The part of the anonymity zone that is at least r from every edge.';

CREATE FUNCTION nvdd_anonymity_zone(poly text, r float8) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(text, float8)
    IS 'The part of the anonymity zone that is at least r from every edge.';

CREATE FUNCTION nvdd_concealing_cost(poly geometry) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_concealing_cost(geometry)
    IS 'The area of a space; in square metres on longitude/latitude.';

CREATE FUNCTION nvdd_concealing_cost(poly geography) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_concealing_cost(geography)
    IS 'The area of a space; in square metres on longitude/latitude.';

CREATE FUNCTION nvdd_concealing_cost(poly text) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_concealing_cost(text)
    IS 'The area of a space; in square metres on longitude/latitude.';

CREATE FUNCTION nvdd_privacy_level(poly geometry) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(geometry)
    IS 'The area of a space''s anonymity zone; in square metres on longitude/latitude.';

CREATE FUNCTION nvdd_privacy_level(poly geography) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(geography)
    IS 'The area of a space''s anonymity zone; in square metres on longitude/latitude.';

CREATE FUNCTION nvdd_privacy_level(poly text) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(text)
    IS 'The area of a space''s anonymity zone; in square metres on longitude/latitude.';

CREATE FUNCTION nvdd_privacy_level(poly geometry, r float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(geometry, float8)
    IS 'The area of a space''s anonymity zone for an observer who knows r.';

CREATE FUNCTION nvdd_privacy_level(poly geography, r float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(geography, float8)
    IS 'The area of a space''s anonymity zone for an observer who knows r.';

CREATE FUNCTION nvdd_privacy_level(poly text, r float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(text, float8)
    IS 'The area of a space''s anonymity zone for an observer who knows r.';

-- These read any relation, foreign and temporary ones too, and start subtransactions: none of
-- that is allowed in parallel mode.

CREATE FUNCTION nvdd_search(
    poi anyelement, geom geometry, r float8, n int DEFAULT 5, model text DEFAULT 'uniform',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, key bytea DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, geometry, float8, int, text, float8, jsonb, bytea, name)
    IS 'The rows within r of a point, nearest first. Their table sees only a concealing space.';

CREATE FUNCTION nvdd_search(
    poi anyelement, geom geography, r float8, n int DEFAULT 5, model text DEFAULT 'uniform',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, key bytea DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, geography, float8, int, text, float8, jsonb, bytea, name)
    IS 'The rows within r of a point, nearest first. Their table sees only a concealing space.';

CREATE FUNCTION nvdd_search(
    poi anyelement, geom text, r float8, n int DEFAULT 5, model text DEFAULT 'uniform',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, key bytea DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, text, float8, int, text, float8, jsonb, bytea, name)
    IS 'The rows within r of a point, nearest first. Their table sees only a concealing space.';

CREATE FUNCTION nvdd_nearest(
    poi anyelement, geom geometry, k int, iota float8, n int DEFAULT 5, match jsonb DEFAULT NULL,
    key bytea DEFAULT NULL, geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_nearest(anyelement, geometry, int, float8, int, jsonb, bytea, name)
    IS 'The k rows nearest to a point, nearest first. Their table learns only a zone around it.';

CREATE FUNCTION nvdd_nearest(
    poi anyelement, geom geography, k int, iota float8, n int DEFAULT 5, match jsonb DEFAULT NULL,
    key bytea DEFAULT NULL, geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_nearest(anyelement, geography, int, float8, int, jsonb, bytea, name)
    IS 'The k rows nearest to a point, nearest first. Their table learns only a zone around it.';

CREATE FUNCTION nvdd_nearest(
    poi anyelement, geom text, k int, iota float8, n int DEFAULT 5, match jsonb DEFAULT NULL,
    key bytea DEFAULT NULL, geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_nearest(anyelement, text, int, float8, int, jsonb, bytea, name)
    IS 'The k rows nearest to a point, nearest first. Their table learns only a zone around it.';

CREATE FUNCTION nvdd_candidates(
    poi anyelement, poly geometry, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION nvdd_candidates(anyelement, geometry, jsonb, name)
    IS 'The provider''s half of a search: the rows that meet a space.';

CREATE FUNCTION nvdd_candidates(
    poi anyelement, poly geography, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION nvdd_candidates(anyelement, geography, jsonb, name)
    IS 'The provider''s half of a search: the rows that meet a space.';

CREATE FUNCTION nvdd_candidates(
    poi anyelement, poly text, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION nvdd_candidates(anyelement, text, jsonb, name)
    IS 'The provider''s half of a search: the rows that meet a space.';

CREATE FUNCTION nvdd_construct(
    geom geometry, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL,
    OUT delaunay geometry, OUT voronoi geometry, OUT space geometry, OUT zone geometry,
    OUT lambda float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500;
COMMENT ON FUNCTION nvdd_construct(geometry, int, float8, text, float8, float8, float8, bigint)
    IS 'Every layer of one draw of nvdd_conceal. The result reveals the point.';

CREATE FUNCTION nvdd_construct(
    geom geography, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL,
    OUT delaunay geography, OUT voronoi geography, OUT space geography, OUT zone geography,
    OUT lambda float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500;
COMMENT ON FUNCTION nvdd_construct(geography, int, float8, text, float8, float8, float8, bigint)
    IS 'Every layer of one draw of nvdd_conceal. The result reveals the point.';

CREATE FUNCTION nvdd_construct(
    geom text, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL,
    OUT delaunay geometry, OUT voronoi geometry, OUT space geometry, OUT zone geometry,
    OUT lambda float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500;
COMMENT ON FUNCTION nvdd_construct(text, int, float8, text, float8, float8, float8, bigint)
    IS 'Every layer of one draw of nvdd_conceal. The result reveals the point.';

CREATE FUNCTION nvdd_voronoi_cell(geom geometry, delaunay geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_voronoi_cell(geometry, geometry)
    IS 'The Voronoi cell of a point among the vertices of its Delaunay polygon.';

CREATE FUNCTION nvdd_voronoi_cell(geom geography, delaunay geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_voronoi_cell(geography, geography)
    IS 'The Voronoi cell of a point among the vertices of its Delaunay polygon.';

CREATE FUNCTION nvdd_voronoi_cell(geom text, delaunay text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_voronoi_cell(text, text)
    IS 'The Voronoi cell of a point among the vertices of its Delaunay polygon.';

CREATE FUNCTION nvdd_delaunay_polygon(geom geometry, voronoi geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_delaunay_polygon(geometry, geometry)
    IS 'The Delaunay polygon of a point: its mirror image in each edge of its Voronoi cell.';

CREATE FUNCTION nvdd_delaunay_polygon(geom geography, voronoi geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_delaunay_polygon(geography, geography)
    IS 'The Delaunay polygon of a point: its mirror image in each edge of its Voronoi cell.';

CREATE FUNCTION nvdd_delaunay_polygon(geom text, voronoi text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_delaunay_polygon(text, text)
    IS 'The Delaunay polygon of a point: its mirror image in each edge of its Voronoi cell.';

CREATE FUNCTION nvdd_dual_seed(delaunay geometry, voronoi geometry) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_dual_seed(geometry, geometry)
    IS 'The point that a Delaunay polygon and its Voronoi cell surround.';

CREATE FUNCTION nvdd_dual_seed(delaunay geography, voronoi geography) RETURNS geography
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_dual_seed(geography, geography)
    IS 'The point that a Delaunay polygon and its Voronoi cell surround.';

CREATE FUNCTION nvdd_dual_seed(delaunay text, voronoi text) RETURNS geometry
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_dual_seed(text, text)
    IS 'The point that a Delaunay polygon and its Voronoi cell surround.';

CREATE FUNCTION nvdd_conceal_ncd(geom geometry, n int, r float8, seed bigint DEFAULT NULL)
    RETURNS TABLE (center geometry, radius float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500 ROWS 5;
COMMENT ON FUNCTION nvdd_conceal_ncd(geometry, int, float8, bigint)
    IS 'The n disks of a reconstruction of the n-CD baseline. For comparison, not for protection.';

CREATE FUNCTION nvdd_conceal_ncd(geom geography, n int, r float8, seed bigint DEFAULT NULL)
    RETURNS TABLE (center geography, radius float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500 ROWS 5;
COMMENT ON FUNCTION nvdd_conceal_ncd(geography, int, float8, bigint)
    IS 'The n disks of a reconstruction of the n-CD baseline. For comparison, not for protection.';

CREATE FUNCTION nvdd_conceal_ncd(geom text, n int, r float8, seed bigint DEFAULT NULL)
    RETURNS TABLE (center geometry, radius float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500 ROWS 5;
COMMENT ON FUNCTION nvdd_conceal_ncd(text, int, float8, bigint)
    IS 'The n disks of a reconstruction of the n-CD baseline. For comparison, not for protection.';

CREATE FUNCTION nvdd_construct_ncd(
    geom geometry, n int, r float8, seed bigint DEFAULT NULL, OUT space geometry, OUT zone geometry)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION nvdd_construct_ncd(geometry, int, float8, bigint)
    IS 'The union and the intersection of the disks that nvdd_conceal_ncd draws for the same seed.';

CREATE FUNCTION nvdd_construct_ncd(
    geom geography, n int, r float8, seed bigint DEFAULT NULL, OUT space geography, OUT zone geography)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION nvdd_construct_ncd(geography, int, float8, bigint)
    IS 'The union and the intersection of the disks that nvdd_conceal_ncd draws for the same seed.';

CREATE FUNCTION nvdd_construct_ncd(
    geom text, n int, r float8, seed bigint DEFAULT NULL, OUT space geometry, OUT zone geometry)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION nvdd_construct_ncd(text, int, float8, bigint)
    IS 'The union and the intersection of the disks that nvdd_conceal_ncd draws for the same seed.';

CREATE FUNCTION nvdd_audit(
    n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, trials int DEFAULT 1000, seed bigint DEFAULT NULL)
    RETURNS TABLE (attack text, hit_rate float8, area_share float8, median_error float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_audit(int, float8, text, float8, float8, float8, int, bigint)
    IS 'Attacks simulated users as an observer who knows every parameter; one row for each attack.';

CREATE FUNCTION nvdd_upstream_bytes(n int, method text DEFAULT 'vdd') RETURNS int
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_upstream_bytes(int, text)
    IS 'The paper''s cost of a request: 48 + 8n bytes for vdd, 48 + 12n for ncd.';

CREATE FUNCTION nvdd_downstream_bytes(pois bigint) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_downstream_bytes(bigint)
    IS 'The paper''s cost of a reply: 40 bytes, and 8 for each place.';

