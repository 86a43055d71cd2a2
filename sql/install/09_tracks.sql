CREATE FUNCTION nvdd_redact(track @input@) RETURNS @output@
    AS 'MODULE_PATHNAME', 'nvdd_redact_ends' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(@input@)
    IS 'Returns a track to publish: its parts outside the cells of its first and last fix. '
       'Example: SELECT nvdd_redact(track)';

-- There is one for each type of zone, since a cast to the track's type would move the zone's edges.
CREATE FUNCTION nvdd_redact(track @input@, zone geometry) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(@input@, geometry)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
CREATE FUNCTION nvdd_redact(track @input@, zone geography) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(@input@, geography)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
CREATE FUNCTION nvdd_redact(track @input@, zone text) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(@input@, text)
    IS 'Returns a track to publish: its parts outside the zone, with no gap in M. '
       'Example: SELECT nvdd_redact(track, nvdd_cell(geom, slack => 250))';
