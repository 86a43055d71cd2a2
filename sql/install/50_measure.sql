CREATE FUNCTION nvdd_audit(
    n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, trials int DEFAULT 1000, seed bigint DEFAULT NULL)
    RETURNS TABLE (attack text, hit_rate float8, area_share float8, median_error float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_audit(int, float8, text, float8, float8, float8, int, bigint)
    IS 'Attacks simulated users as an observer who knows every parameter; one row for each attack.';

CREATE FUNCTION nvdd_upstream_bytes(n int, method text DEFAULT 'vdd') RETURNS int
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_upstream_bytes(int, text)
    IS 'The paper''s cost of a request: 48 + 8n bytes for vdd, 48 + 12n for ncd.';

CREATE FUNCTION nvdd_downstream_bytes(pois bigint) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_downstream_bytes(bigint)
    IS 'The paper''s cost of a reply: 40 bytes, and 8 for each place.';
