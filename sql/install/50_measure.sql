CREATE FUNCTION nvdd_audit(
    n int, r float8, model text DEFAULT 'cell', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, trials int DEFAULT 1000, seed bigint DEFAULT NULL)
    RETURNS TABLE (attack text, hit_rate float8, area_share float8, median_error float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_audit(int, float8, text, float8, float8, float8, int, bigint)
    IS 'Attacks simulated users of a model, and returns how well each attack did. '
       'Example: SELECT * FROM nvdd_audit(n => 5, r => 300, model => ''II'')';

CREATE FUNCTION nvdd_upstream_bytes(n int, method text DEFAULT 'vdd') RETURNS int
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_upstream_bytes(int, text)
    IS 'Returns the size of a request, as the paper counts it. '
       'Example: SELECT nvdd_upstream_bytes(n => 5)';

CREATE FUNCTION nvdd_downstream_bytes(pois bigint) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION nvdd_downstream_bytes(bigint)
    IS 'Returns the size of a reply, as the paper counts it. '
       'Example: SELECT nvdd_downstream_bytes(pois => 100)';
