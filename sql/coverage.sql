-- The first two promises under PostGIS's own predicates: each row counts the spaces that hold.
CREATE TEMP TABLE requests AS
SELECT row_number() OVER () AS seed, model, n, r
FROM models, generate_series(3, 32) AS n, unnest('{1,500,200000}'::float8[]) AS r;

SELECT ST_AsText(p) AS projected, count(*) AS spaces,
       count(*) FILTER (WHERE ST_IsValid(s) AND ST_NPoints(s) = n + 1
                          AND ST_NPoints(ST_ConvexHull(s)) = n + 1) AS convex,
       count(*) FILTER (WHERE ST_Covers(s, p) AND ST_Distance(ST_Boundary(s), p) >= r) AS covers,
       count(*) FILTER (WHERE ST_Covers(nvdd_anonymity_zone(s), p)
                          AND ST_Covers(nvdd_anonymity_zone(s, r), p)) AS in_zones
FROM unnest(ARRAY['SRID=3857;POINT(0 0)', 'SRID=3857;POINT(9999999.5 -10000001)']::geometry[]) AS p,
     requests, nvdd_conceal(p, n, r, model, seed => seed) AS s
GROUP BY 1 ORDER BY 1;

CREATE FUNCTION pg_temp.rim(centre geography, r float8) RETURNS SETOF geography LANGUAGE sql AS $$
    SELECT ST_Project(centre, r, radians(bearing)) FROM generate_series(0, 345, 15) AS bearing
$$;

SELECT ST_AsText(p) AS geography, count(*) AS spaces,
       count(*) FILTER (WHERE ST_NPoints(s::geometry) = n + 1) AS n_gons,
       count(*) FILTER (WHERE ST_Distance(ST_ExteriorRing(s::geometry)::geography, p) >= r
                          AND (SELECT bool_and(ST_Covers(s, q)) FROM pg_temp.rim(p, r) AS q)) AS covers,
       count(*) FILTER (WHERE ST_Covers(nvdd_anonymity_zone(s), p)
                          AND ST_Covers(nvdd_anonymity_zone(s, r), p)) AS in_zones
FROM unnest(ARRAY['POINT(0 0)', 'POINT(24.9 60.2)', 'POINT(180 -16.8)', 'POINT(-180 70)',
                  'POINT(0 90)', 'POINT(45 -90)', 'POINT(45 -89.99)']::geography[]) AS p,
     requests, nvdd_conceal(p, n, r, model, seed => seed) AS s
GROUP BY 1 ORDER BY 1;

SELECT ST_AsText(p) AS lonlat, count(*) AS spaces,
       count(*) FILTER (WHERE ST_IsValid(s) AND ST_XMin(s) >= -180 AND ST_XMax(s) <= 180) AS valid,
       count(*) FILTER (WHERE (SELECT bool_and(ST_Covers(s, q::geometry))
                               FROM pg_temp.rim(p, r) AS q)) AS covers,
       count(*) FILTER (WHERE ST_Covers(nvdd_anonymity_zone(s), p)
                          AND ST_Covers(nvdd_anonymity_zone(s, r), p)) AS in_zones
FROM unnest(ARRAY['SRID=4326;POINT(0 0)', 'SRID=4326;POINT(24.9 45)', 'SRID=4326;POINT(180 -16.8)',
                  'SRID=4326;POINT(-179.99999 30)']::geometry[]) AS p,
     requests, nvdd_conceal(p, n, r, model, seed => seed) AS s
GROUP BY 1 ORDER BY 1;

-- The uniform model's zone is pi iota^2, and up to 3% more on the Earth at city scale.
SELECT min(ratio) >= 1 AS at_least, max(ratio) <= 1.03 AS at_most
FROM unnest('{0,30,60,-75}'::float8[]) AS lat, generate_series(3, 8) AS n, ST_Point(180, lat, 4326) AS p,
     LATERAL (VALUES (nvdd_privacy_level(nvdd_conceal(p, n, 500, iota => 2000, model => 'uniform', seed => n), 500)),
                     (nvdd_privacy_level(nvdd_conceal(p::geography, n, 500, iota => 2000, model => 'uniform', seed => n), 500))
             ) AS v (area),
     LATERAL (SELECT area / (pi() * 2000 ^ 2) AS ratio) AS q;
