-- These read any relation, foreign and temporary ones too, and start subtransactions: none of
-- that is allowed in parallel mode.

CREATE FUNCTION nvdd_search(
    poi anyelement, geom @input@, r float8, n int DEFAULT 5, model text DEFAULT 'uniform',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, key bytea DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, @input@, float8, int, text, float8, jsonb, bytea, name)
    IS 'The rows within r of a point, nearest first. Their table sees only a concealing space.';

CREATE FUNCTION nvdd_nearest(
    poi anyelement, geom @input@, k int, iota float8, n int DEFAULT 5, match jsonb DEFAULT NULL,
    key bytea DEFAULT NULL, geom_column name DEFAULT NULL) RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 10;
COMMENT ON FUNCTION nvdd_nearest(anyelement, @input@, int, float8, int, jsonb, bytea, name)
    IS 'The k rows nearest to a point, nearest first. Their table learns only a zone around it.';

CREATE FUNCTION nvdd_candidates(
    poi anyelement, poly @input@, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION nvdd_candidates(anyelement, @input@, jsonb, name)
    IS 'The provider''s half of a search: the rows that meet a space.';
