CREATE FUNCTION nvdd_construct(
    geom @input@, n int, r float8, model text DEFAULT 'cell', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL,
    OUT delaunay @output@, OUT voronoi @output@, OUT space @output@, OUT zone @output@,
    OUT lambda float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500;
COMMENT ON FUNCTION nvdd_construct(@input@, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns every layer of one draw of nvdd_conceal, for study. The result reveals the '
       'point. '
       'Example: SELECT * FROM nvdd_construct(geom, n => 5, r => 300, model => ''II'')';

CREATE FUNCTION nvdd_voronoi_cell(geom @input@, delaunay @input@) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_voronoi_cell(@input@, @input@)
    IS 'Returns the Voronoi cell of a point among the vertices of its Delaunay polygon. '
       'Example: SELECT nvdd_voronoi_cell(geom, delaunay)';

CREATE FUNCTION nvdd_delaunay_polygon(geom @input@, voronoi @input@) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_delaunay_polygon(@input@, @input@)
    IS 'Returns the Delaunay polygon of a point: its mirror images in the edges of its Voronoi '
       'cell. '
       'Example: SELECT nvdd_delaunay_polygon(geom, voronoi)';

CREATE FUNCTION nvdd_dual_seed(delaunay @input@, voronoi @input@) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION nvdd_dual_seed(@input@, @input@)
    IS 'Returns the point that a Delaunay polygon and its Voronoi cell surround. '
       'Example: SELECT nvdd_dual_seed(delaunay, voronoi)';

CREATE FUNCTION nvdd_conceal_ncd(geom @input@, n int, r float8, seed bigint DEFAULT NULL)
    RETURNS TABLE (center @output@, radius float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500 ROWS 5;
COMMENT ON FUNCTION nvdd_conceal_ncd(@input@, int, float8, bigint)
    IS 'Returns the n disks of n-CD, the baseline of the paper, as reconstructed here. For '
       'comparison, not for protection. '
       'Example: SELECT * FROM nvdd_conceal_ncd(geom, n => 5, r => 300)';

CREATE FUNCTION nvdd_construct_ncd(
    geom @input@, n int, r float8, seed bigint DEFAULT NULL, OUT space @output@, OUT zone @output@)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 10000;
COMMENT ON FUNCTION nvdd_construct_ncd(@input@, int, float8, bigint)
    IS 'Returns the union and the intersection of the disks that nvdd_conceal_ncd draws for the '
       'same seed. '
       'Example: SELECT * FROM nvdd_construct_ncd(geom, n => 5, r => 300, seed => 1)';
