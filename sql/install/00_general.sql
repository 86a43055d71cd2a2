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
    IS 'Returns a new secret key of 32 bytes for the keyed functions. '
       'Example: SELECT nvdd_generate_key()';
