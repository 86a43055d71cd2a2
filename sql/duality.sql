CREATE TEMP TABLE draws AS
SELECT p, model, n, c.*, ST_Perimeter(voronoi) / 4 AS size
FROM ST_Point(12, -7) AS p, (SELECT model FROM models UNION ALL SELECT 'alpha') AS m,
     generate_series(3, 32) AS n, nvdd_construct(p, n, 100, model, seed => n) AS c;

-- The layers belong to the draw of nvdd_conceal.
SELECT count(*) AS draws,
       count(*) FILTER (WHERE space = nvdd_conceal(p, n, 100, model, seed => n)) AS same_space,
       count(*) FILTER (WHERE zone = nvdd_anonymity_zone(space)) AS same_zone,
       count(*) FILTER (WHERE ST_HausdorffDistance(space, ST_Scale(voronoi, ST_Point(lambda, lambda), p))
                              < 1e-9 * lambda * size) AS scaled
FROM draws WHERE model <> 'alpha';

-- Any two of the three give the third.
SELECT count(*) AS draws,
       count(*) FILTER (WHERE ST_HausdorffDistance(nvdd_voronoi_cell(p, delaunay), voronoi)
                              < 1e-9 * size) AS voronoi,
       count(*) FILTER (WHERE ST_HausdorffDistance(nvdd_delaunay_polygon(p, voronoi), delaunay)
                              < 1e-9 * size) AS delaunay,
       count(*) FILTER (WHERE ST_Distance(nvdd_dual_seed(ST_Reverse(delaunay), voronoi), p)
                              < 1e-9 * size) AS seed
FROM draws;

-- GEOS agrees: the point's Voronoi cell, and the triangles that meet at it.
SELECT count(*) AS draws,
       count(*) FILTER (WHERE (
           SELECT ST_HausdorffDistance(geom, nvdd_voronoi_cell(p, delaunay)) < 1e-9 * size
           FROM ST_Dump(ST_VoronoiPolygons(sites, 0, ST_Expand(p, 100)))
           WHERE ST_Contains(geom, p))) AS voronoi,
       count(*) FILTER (WHERE (
           SELECT count(*) = n
                  AND ST_HausdorffDistance(ST_Union(geom), nvdd_delaunay_polygon(p, voronoi)) < 1e-9 * size
           FROM ST_Dump(ST_DelaunayTriangles(sites)) WHERE ST_Intersects(geom, p))) AS delaunay
FROM draws, ST_Collect(p, ST_Points(delaunay)) AS sites;

SELECT ST_AsText(nvdd_voronoi_cell('POINT(0 0)', 'POLYGON((2 0,0 4,-6 0,0 -8,2 0))')) AS cell,
       ST_AsText(nvdd_dual_seed('POLYGON((2 0,0 4,-6 0,0 -8,2 0))', ST_MakeEnvelope(-3, -4, 1, 2))) AS seed;

-- On the Earth, also across the antimeridian. The layers are a metre wide; the spaces 10 km.
SELECT ST_AsText(p),
       ST_Distance(nvdd_dual_seed(flat.delaunay, flat.voronoi)::geography, p::geography) < 1e-6 AS geometry,
       ST_Distance(nvdd_dual_seed(round.delaunay, round.voronoi), p::geography) < 1e-6 AS geography,
       ST_Distance(nvdd_dual_seed(nvdd_delaunay_polygon(p, flat.space), flat.space)::geography,
                   p::geography) < 1e-6 AS of_space,
       round.space = nvdd_conceal(p::geography, 6, 5000, 'II', seed => 3) AS same_space
FROM unnest(ARRAY['SRID=4326;POINT(25 60)', 'SRID=4326;POINT(180 -17)']::geometry[]) AS p,
     nvdd_construct(p, 6, 5000, 'II', seed => 3) AS flat,
     nvdd_construct(p::geography, 6, 5000, 'II', seed => 3) AS round;

SELECT nvdd_construct(NULL, 5, 1) IS NULL AS null_in;
