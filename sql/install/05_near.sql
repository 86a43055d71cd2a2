CREATE FUNCTION nvdd_near(
    poi anyelement, geom @input@, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone @output@ DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, @input@, float8, bigint, float8, @output@, jsonb, name[], name)
    IS 'Returns the places within r of a point, or the k nearest. The table of places learns '
       'only the cell around the point. '
       'Example: SELECT (place).*, distance FROM nvdd_near(NULL::places, geom, r => 300, k => 5)';

CREATE FUNCTION nvdd_cell(
    geom @input@, iota float8 DEFAULT NULL, slack float8 DEFAULT 0, previous @output@ DEFAULT NULL)
    RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cell(@input@, float8, float8, @output@)
    IS 'Returns the public cell that holds a point. Everyone in the cell gets the same polygon. '
       'Example: SELECT nvdd_cell(geom, iota => 500)';

CREATE FUNCTION nvdd_cover(zone @input@, r float8) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_cover(@input@, float8)
    IS 'Returns a concealing space for a whole zone: the box of the zone, grown by r. '
       'Example: SELECT nvdd_cover(nvdd_cell(geom), r => 300)';
