CREATE FUNCTION _nvdd_wrapper_handler() RETURNS fdw_handler
    AS 'MODULE_PATHNAME', 'nvdd_wrapper_handler' LANGUAGE c STRICT;
COMMENT ON FUNCTION _nvdd_wrapper_handler() IS 'Internal: the handler of the wrapper nvdd.';

CREATE FUNCTION _nvdd_wrapper_validator(text[], oid) RETURNS void
    AS 'MODULE_PATHNAME', 'nvdd_wrapper_validator' LANGUAGE c STRICT;
COMMENT ON FUNCTION _nvdd_wrapper_validator(text[], oid)
    IS 'Internal: checks the options of the wrapper nvdd.';

CREATE FOREIGN DATA WRAPPER nvdd HANDLER _nvdd_wrapper_handler VALIDATOR _nvdd_wrapper_validator;
COMMENT ON FOREIGN DATA WRAPPER nvdd
    IS 'Reads the places in another PostGIS database, and tells it only a public cell.';

CREATE FUNCTION _nvdd_is_searched(geometry) RETURNS boolean
    AS 'MODULE_PATHNAME', 'nvdd_is_searched' LANGUAGE c STABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION _nvdd_is_searched(geometry)
    IS 'Internal: shows the wrapper which column one of nvdd''s searches reads.';

CREATE FUNCTION _nvdd_is_searched(geography) RETURNS boolean
    AS 'MODULE_PATHNAME', 'nvdd_is_searched' LANGUAGE c STABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION _nvdd_is_searched(geography)
    IS 'Internal: shows the wrapper which column one of nvdd''s searches reads.';
