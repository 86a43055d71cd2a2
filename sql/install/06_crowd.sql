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

-- One for each type of within, since a cast to the zone's would move its edges.
CREATE FUNCTION nvdd_mask(zone @input@, label text, within geometry) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(@input@, text, geometry)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
CREATE FUNCTION nvdd_mask(zone @input@, label text, within geography) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(@input@, text, geography)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
CREATE FUNCTION nvdd_mask(zone @input@, label text, within text) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(@input@, text, text)
    IS 'The first of the mask''s draws that is also within an area, such as the land.';
