CREATE FUNCTION nvdd_cache_stats(OUT hits bigint, OUT misses bigint, OUT bytes bigint)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION nvdd_cache_stats()
    IS 'How this connection''s cache for max_age has done, and the memory that it holds.';

CREATE FUNCTION nvdd_cache_reset() RETURNS void
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED;
COMMENT ON FUNCTION nvdd_cache_reset()
    IS 'Empties this connection''s cache for max_age, and zeroes its counts.';
