\echo Use "ALTER EXTENSION nvdd UPDATE" to load this file. \quit

CREATE FUNCTION nvdd_candidates_near(
    poi anyelement, zone @input@, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    match jsonb DEFAULT NULL, columns name[] DEFAULT NULL, max_rows bigint DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION
    nvdd_candidates_near(anyelement, @input@, float8, bigint, jsonb, name[], bigint, name)
    IS 'Returns the places that nvdd_near would return for some point of a zone. '
       'Example: SELECT * FROM nvdd_candidates_near(NULL::places, nvdd_cell(geom), k => 5)';

CREATE FUNCTION nvdd_serve(
    poi anyelement, query text, columns name[], max_rows bigint DEFAULT 10000,
    geom_column name DEFAULT NULL, OUT status int, OUT body text)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_serve(anyelement, text, name[], bigint, name)
    IS 'Answers the query string of a device''s request with an HTTP status and GeoJSON. '
       'Example: SELECT * FROM nvdd_serve(NULL::places, ''zone=24.93,60.16,24.95,60.18&k=5'', '
       '''{id}'')';

CREATE FUNCTION nvdd_redact(track @input@) RETURNS @output@
    AS 'MODULE_PATHNAME', 'nvdd_redact_ends' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION nvdd_redact(@input@)
    IS 'Returns a track to publish: its parts outside the cells of its first and last fix. '
       'Example: SELECT nvdd_redact(track)';

ALTER TABLE nvdd_internal.nvdd_mirror_ledger RENAME stamp TO fingerprint;
ALTER TABLE nvdd_internal.nvdd_mirror_ledger ADD sentinels bytea;

-- Without this, they would not fire while session_replication_role is replica.
ALTER EVENT TRIGGER nvdd_before_move ENABLE ALWAYS;
ALTER EVENT TRIGGER nvdd_after_move ENABLE ALWAYS;
