CREATE FUNCTION nvdd_partition(
    people regclass, k float8, step float8 DEFAULT NULL, weight name DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS TABLE (cell geometry, people float8)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 100000;
COMMENT ON FUNCTION nvdd_partition(regclass, float8, float8, name, name)
    IS 'Cuts a map into cells that each hold at least k people. '
       'Example: SELECT * FROM nvdd_partition(''people'', k => 1000)';

CREATE FUNCTION nvdd_cell_in(
    geom @input@, cells regclass, slack float8 DEFAULT 0, previous @output@ DEFAULT NULL,
    otherwise float8 DEFAULT NULL) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION nvdd_cell_in(@input@, regclass, float8, @output@, float8)
    IS 'Returns the polygon of a local table that holds a point, in the type and SRID of the '
       'point. '
       'Example: SELECT nvdd_cell_in(geom, ''crowd'')';

CREATE FUNCTION nvdd_mask(zone @input@, label text DEFAULT '') RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_mask(@input@, text)
    IS 'Returns a pin to publish: a point of the zone that depends only on the zone and the '
       'label. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text)';

-- One for each type of within, since a cast to the zone's would move its edges.
CREATE FUNCTION nvdd_mask(zone @input@, label text, within geometry) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(@input@, text, geometry)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
CREATE FUNCTION nvdd_mask(zone @input@, label text, within geography) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(@input@, text, geography)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
CREATE FUNCTION nvdd_mask(zone @input@, label text, within text) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_mask(@input@, text, text)
    IS 'Returns a pin to publish that falls inside both the zone and an area, such as the land. '
       'Example: SELECT nvdd_mask(nvdd_cell(geom), id::text, within => land)';
