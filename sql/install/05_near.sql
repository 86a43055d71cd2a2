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
