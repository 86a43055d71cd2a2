-- These read any relation, foreign and temporary ones too, and start subtransactions: none of
-- that is allowed in parallel mode.

CREATE FUNCTION nvdd_search(
    poi anyelement, geom @input@, r float8, n int DEFAULT 5, model text DEFAULT 'cell',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, @input@, float8, int, text, float8, jsonb, name)
    IS 'Returns the places within r of a point, nearest first. The table of places sees only a '
       'concealing space. '
       'Example: SELECT * FROM nvdd_search(NULL::places, geom, r => 300, n => 5)';

CREATE FUNCTION nvdd_candidates(
    poi anyelement, poly @input@, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 10000 ROWS 500;
COMMENT ON FUNCTION nvdd_candidates(anyelement, @input@, jsonb, name)
    IS 'Returns the places that meet a concealing space, as a provider would. '
       'Example: SELECT * FROM nvdd_candidates(NULL::places, nvdd_conceal(geom, n => 5, r => '
       '300))';
