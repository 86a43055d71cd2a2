\echo Use "ALTER EXTENSION nvdd UPDATE" to load this file. \quit

-- Each parallel worker would draw a space of its own.
ALTER FUNCTION nvdd_conceal(@input@, int, float8, text, float8, float8, float8, bigint)
    PARALLEL RESTRICTED;
ALTER FUNCTION nvdd_construct(@input@, int, float8, text, float8, float8, float8, bigint)
    PARALLEL RESTRICTED;
ALTER FUNCTION nvdd_conceal_ncd(@input@, int, float8, bigint) PARALLEL RESTRICTED;
ALTER FUNCTION nvdd_construct_ncd(@input@, int, float8, bigint) PARALLEL RESTRICTED;

ALTER FUNCTION nvdd_audit(int, float8, text, float8, float8, float8, int, bigint) ROWS 10;

CREATE FUNCTION nvdd_near(
    poi anyelement, geom @input@, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone @output@ DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, max_age interval DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, @input@, float8, bigint, float8, @output@, jsonb, name[], interval, name)
    IS 'The rows within r of a point, the k nearest, or both. Their table learns only a cell.';

CREATE FUNCTION nvdd_cell(
    geom @input@, iota float8 DEFAULT 500, slack float8 DEFAULT 0, previous @output@ DEFAULT NULL)
    RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cell(@input@, float8, float8, @output@)
    IS 'The public cell that holds a point, grown by slack; or previous, if that still covers it.';

CREATE FUNCTION nvdd_cover(zone @input@, r float8) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cover(@input@, float8)
    IS 'The space for a zone: its box, grown by r.';

CREATE FUNCTION nvdd_partition(
    people regclass, k float8, step float8 DEFAULT 250, weight name DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS TABLE (cell geometry, people float8)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 100000;
COMMENT ON FUNCTION nvdd_partition(regclass, float8, float8, name, name)
    IS 'Cuts the box of a table of people into cells that each hold at least k of them.';

CREATE FUNCTION nvdd_cell_in(
    geom @input@, cells regclass, slack float8 DEFAULT 0, previous @output@ DEFAULT NULL,
    otherwise float8 DEFAULT NULL) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION nvdd_cell_in(@input@, regclass, float8, @output@, float8)
    IS 'The polygon of a local table that holds a point, in the point''s own type and SRID.';

CREATE FUNCTION nvdd_mask(zone @input@, label text DEFAULT '') RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_mask(@input@, text)
    IS 'A point of the zone that depends on the zone and the label alone.';

CREATE FUNCTION nvdd_cache_stats(OUT hits bigint, OUT misses bigint, OUT bytes bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION nvdd_cache_stats()
    IS 'How this connection''s cache for max_age has done, and the memory that it holds.';

CREATE FUNCTION nvdd_cache_reset() RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION nvdd_cache_reset()
    IS 'Empties this connection''s cache for max_age, and zeroes its counts.';
