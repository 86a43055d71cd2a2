-- The zone by GEOS: the polygon cut by a long rectangle across each edge.
CREATE FUNCTION pg_temp.geos_zone(space geometry) RETURNS geometry LANGUAGE plpgsql AS $$
DECLARE
    zone geometry = space;
    edge geometry;
BEGIN
    FOR edge IN SELECT geom FROM ST_DumpSegments(space) LOOP
        zone = ST_Intersection(zone, ST_Buffer(edge, ST_Perimeter(space), 'endcap=flat'));
    END LOOP;
    RETURN zone;
END $$;

CREATE FUNCTION pg_temp.alike(a geometry, b geometry) RETURNS boolean LANGUAGE sql
RETURN ST_IsValid(a) AND (ST_Area(a) + ST_Area(b) = 0 OR ST_HausdorffDistance(a, b) < 1e-5);

SELECT count(*) AS spaces,
       count(*) FILTER (WHERE pg_temp.alike(nvdd_anonymity_zone(s), pg_temp.geos_zone(s))) AS zone,
       count(*) FILTER (WHERE pg_temp.alike(
           nvdd_anonymity_zone(s, 60),
           ST_Intersection(pg_temp.geos_zone(s), ST_Buffer(s, -60, 'join=mitre')))) AS given_r
FROM models, generate_series(3, 32) AS n, nvdd_conceal('POINT(500 900)', n, 100, model, seed => n) AS s;

-- Convex polygons that are not ours: clockwise, with collinear vertices, and some with no zone.
SELECT count(*) AS hulls, bool_or(ST_IsEmpty(z)) AS some_empty, NOT bool_and(ST_IsEmpty(z)) AS some_not,
       count(*) FILTER (WHERE pg_temp.alike(z, pg_temp.geos_zone(hull))) AS zone
FROM generate_series(1, 200) AS seed,
     ST_ConvexHull(ST_GeneratePoints(ST_MakeEnvelope(0, 0, 100, 60), 3 + seed % 9, seed)) AS hull,
     nvdd_anonymity_zone(ST_Segmentize(ST_ForcePolygonCW(hull), 7)) AS z;

SELECT ST_AsEWKT(nvdd_anonymity_zone(box)) AS zone, ST_AsEWKT(nvdd_anonymity_zone(box, 1)) AS given_1,
       ST_AsEWKT(nvdd_anonymity_zone(box, 2)) AS given_2
FROM CAST('SRID=3067;POLYGON((0 4,10 4,10 4,10 0,5 0,0 0,0 4))' AS geometry) AS box;

SELECT nvdd_concealing_cost(box), nvdd_privacy_level(box), nvdd_privacy_level(box, 1) AS given_1,
       nvdd_privacy_level(box, 2) AS given_2
FROM ST_Multi(ST_MakeEnvelope(0, 0, 10, 4)) AS box;

SELECT ST_AsEWKT(nvdd_anonymity_zone('POLYGON EMPTY'::geography)), nvdd_privacy_level('POLYGON EMPTY'),
       nvdd_concealing_cost('SRID=4326;POLYGON EMPTY');

-- At n = 3 and 4 the zone is the space.
SELECT count(*) AS spaces, count(*) FILTER (WHERE nvdd_anonymity_zone(s) = s) AS same
FROM unnest('{uniform,I,II,III}'::text[]) AS model, generate_series(3, 4) AS n,
     generate_series(1, 25) AS seed, nvdd_conceal('POINT(0 0)', n, 1, model, seed => seed) AS s;

-- Square metres on longitude/latitude: a box along parallels, over the spheroid's closed form.
SELECT round((nvdd_concealing_cost(ST_MakeEnvelope(0, 60, 20, 70, 4326)) / (
           SELECT 6356752.314245 ^ 2 * radians(20) / 2
                  * sum(sign * (sind(lat) / (1 - (e * sind(lat)) ^ 2) + atanh(e * sind(lat)) / e))
           FROM (VALUES (70, 1), (60, -1)) AS v (lat, sign), CAST(0.0818191908426 AS float8) AS e
       ))::numeric, 5) AS ratio;
