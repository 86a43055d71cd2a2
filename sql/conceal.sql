-- The result has the input's type and SRID, n vertices, and no Z or M. A literal is geometry.
SELECT pg_typeof(s), ST_SRID(s), GeometryType(s), ST_NPoints(s), ST_IsPolygonCCW(s)
FROM nvdd_conceal('SRID=3067;POINT ZM(385000 6672000 12 1700000000)', 5, 300) AS s;
SELECT pg_typeof(s), ST_SRID(s), ST_NDims(s::geometry), ST_NPoints(s::geometry)
FROM nvdd_conceal('SRID=4269;POINT Z(-100 40 12)'::geography, 32, 300, 'III_alpha') AS s;
SELECT ST_NDims(nvdd_conceal_keyed(p, 5, 1, 1, a_key())) AS keyed,
       ST_NDims(nvdd_keyed_cell(p, 1, a_key())) AS cell,
       ST_NDims((nvdd_construct(p, 5, 1)).voronoi) AS layer,
       ST_NDims(nvdd_anonymity_zone(ST_Force4D(nvdd_conceal(p, 5, 1)))) AS zone
FROM CAST('POINT ZM(1 2 3 4)' AS geometry) AS p;

-- Nothing in, nothing out.
SELECT nvdd_conceal(NULL, 5, 1) IS NULL AS geom, nvdd_conceal('POINT(0 0)', NULL, 1) IS NULL AS n,
       nvdd_conceal('POINT(0 0)', 5, NULL) IS NULL AS r,
       nvdd_conceal('POINT(0 0)', 5, 1, NULL) IS NULL AS model,
       nvdd_conceal('POINT EMPTY'::geography, 5, 1) IS NULL AS empty;

-- A seed repeats a draw, under any spelling of the model or the point.
SELECT count(DISTINCT ST_AsEWKB(nvdd_conceal(p, 5, 10, model, seed => 7))) AS draws
FROM unnest('{I_alpha," i_ALPHA ",Ia,Iα,1a,I-alpha}'::text[]) AS model,
     unnest(ARRAY['POINT(3 4)', 'MULTIPOINT(3 4)', 'POINT Z(3 4 99)']::geometry[]) AS p;
SELECT count(DISTINCT ST_AsEWKB(nvdd_conceal('POINT(3 4)', 5, 10, model, seed => 7))) AS draws
FROM models;

-- Without one, every call differs, whatever setseed says.
SELECT count(DISTINCT ST_AsEWKB(s)) AS draws
FROM (SELECT setseed(0.5), nvdd_conceal('POINT(3 4)', 5, 10, 'uniform') AS s FROM generate_series(1, 1000)) AS d;

-- Every ring starts at its least vertex.
SELECT count(*) AS spaces,
       count(*) FILTER (WHERE ST_X(ST_StartPoint(ST_ExteriorRing(s))) = ST_XMin(s)) AS start_at_least
FROM models, generate_series(1, 20) AS seed, nvdd_conceal('POINT(0 0)', 6, 1, model, seed => seed) AS s;

-- Lengths are metres on longitude/latitude, on the spheroid of the SRID, and its own units
-- elsewhere. 104903 is the Moon and 2263 is in feet.
SELECT srid, round(ST_Distance(p::geography, ST_Segmentize(ST_Boundary(s), 1e-4)::geography)::numeric, -2)
       AS to_nearest_edge
FROM unnest('{4326,4269,4277,104903}'::int[]) AS srid, ST_Point(10, 20, srid) AS p,
     nvdd_conceal(p, 5, 1000, 'II', seed => 1) AS s;
SELECT round(ST_Distance(p, ST_Boundary(nvdd_conceal(p, 5, 1000, 'II')))::numeric, 2) AS to_nearest_edge
FROM ST_Point(1e6, 2e5, 2263) AS p;

-- Geometry is cut at the antimeridian, and the other functions take it so.
SELECT GeometryType(s), ST_IsValid(s), ST_XMin(s), ST_XMax(s),
       round((nvdd_privacy_level(s, 1000) / (pi() * 1000 ^ 2))::numeric, 2) AS zone,
       round((nvdd_concealing_cost(s) / (pi() * 2000 ^ 2))::numeric, 2) AS cost
FROM nvdd_conceal('SRID=4326;POINT(179.9999 -16.8)', 5, 1000, model => 'uniform', seed => 1) AS s;

-- The paper's privacy-only request.
SELECT count(*) FILTER (WHERE ST_DWithin(ST_Boundary(s), 'POINT(0 0)', 0)) AS on_boundary,
       count(*) FILTER (WHERE ST_Area(s) >= pi() * 50 ^ 2) AS large_enough
FROM models, nvdd_conceal('POINT(0 0)', 5, 0, model, iota => 50, seed => 1) AS s;

-- A seed gives what it gave in every release.
SELECT md5(string_agg(ST_AsEWKB(nvdd_conceal(p, n, 40 * n, model, 500, seed => n))
                      || ST_AsBinary(nvdd_conceal(p::geography, n, 40 * n, model, 500, seed => n)),
                      '' ORDER BY model, n)) AS digest
FROM models, generate_series(3, 32) AS n, ST_Point(24.944, 60.171, 4326) AS p;
