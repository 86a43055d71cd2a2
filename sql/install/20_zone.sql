CREATE FUNCTION nvdd_anonymity_zone(poly @input@) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(@input@)
    IS 'Where in a convex space the user may be: the space cut by every edge''s perpendicular strip.';

CREATE FUNCTION nvdd_anonymity_zone(poly @input@, r float8) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_anonymity_zone(@input@, float8)
    IS 'The part of the anonymity zone that is at least r from every edge.';

CREATE FUNCTION nvdd_concealing_cost(poly @input@) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_concealing_cost(@input@)
    IS 'The area of a space; in square metres on longitude/latitude.';

CREATE FUNCTION nvdd_privacy_level(poly @input@) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(@input@)
    IS 'The area of a space''s anonymity zone; in square metres on longitude/latitude.';

CREATE FUNCTION nvdd_privacy_level(poly @input@, r float8) RETURNS float8
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_privacy_level(@input@, float8)
    IS 'The area of a space''s anonymity zone for an observer who knows r.';
