CREATE FUNCTION _nvdd_conceal_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'nvdd_conceal_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _nvdd_conceal_support(internal)
    IS 'Internal: lets the planner treat nvdd_conceal as immutable if its model is cell.';

CREATE FUNCTION _nvdd_conceal_in_cell(@input@, int, float8, text, float8, float8, float8, bigint)
    RETURNS @output@
    AS 'MODULE_PATHNAME', 'nvdd_conceal_in_cell' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION _nvdd_conceal_in_cell(@input@, int, float8, text, float8, float8, float8, bigint)
    IS 'Internal: the immutable form of nvdd_conceal.';

-- A function that draws is parallel restricted: each worker would draw a space of its own.
CREATE FUNCTION nvdd_conceal(
    geom @input@, n int, r float8, model text DEFAULT 'cell', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50
    SUPPORT _nvdd_conceal_support;
COMMENT ON FUNCTION nvdd_conceal(@input@, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns a concealing space: a convex polygon of n sides that holds everything within r '
       'of a point. By default, everyone in a public cell gets the same one. '
       'Example: SELECT nvdd_conceal(geom, n => 5, r => 300)';

CREATE FUNCTION nvdd_conceal_keyed(geom @input@, n int, r float8, iota float8, key bytea)
    RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_conceal_keyed(@input@, int, float8, float8, bytea)
    IS 'Returns the one concealing space that a secret key gives for the whole cell around a '
       'point. Superseded by nvdd_cell and nvdd_cover. '
       'Example: SELECT nvdd_conceal_keyed(geom, n => 4, r => 300, iota => 500, key => key)';

CREATE FUNCTION nvdd_keyed_cell(geom @input@, iota float8, key bytea) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION nvdd_keyed_cell(@input@, float8, bytea)
    IS 'Returns the cell that holds a point in the tiling of a secret key. Superseded by '
       'nvdd_cell. '
       'Example: SELECT nvdd_keyed_cell(geom, iota => 500, key => key)';
