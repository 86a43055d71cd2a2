-- A function that draws is parallel restricted: each worker would draw a space of its own.
CREATE FUNCTION nvdd_conceal(
    geom @input@, n int, r float8, model text DEFAULT 'uniform', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50;
COMMENT ON FUNCTION nvdd_conceal(@input@, int, float8, text, float8, float8, float8, bigint)
    IS 'Hides a point in a random convex n-gon that covers the disk of radius r around it.';

CREATE FUNCTION nvdd_conceal_keyed(geom @input@, n int, r float8, iota float8, key bytea)
    RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_conceal_keyed(@input@, int, float8, float8, bytea)
    IS 'Hides a point in the one n-gon that the key gives for its whole cell.';

CREATE FUNCTION nvdd_keyed_cell(geom @input@, iota float8, key bytea) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_keyed_cell(@input@, float8, bytea)
    IS 'The cell of the key''s tiling that holds the point: all that repeated keyed queries reveal.';
