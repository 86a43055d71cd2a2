\pset format unaligned
-- What each of the four searches finds in the table "kept". They must agree.
CREATE FUNCTION pg_temp.searches(here geometry, r float8)
RETURNS TABLE (near text, search text, nearest text, candidates text) LANGUAGE sql AS $$
    SELECT near(format('NULL::kept, %L::geometry, %s', here, r)),
           outcome(format('ARRAY(SELECT id FROM nvdd_search(NULL::kept, %L::geometry, %s))', here, r)),
           outcome(format('ARRAY(SELECT (place).id FROM nvdd_near(NULL::kept, %L::geometry, k => 1, iota => 10))', here)),
           outcome(format('ARRAY(SELECT id FROM nvdd_candidates(NULL::kept, nvdd_cover(nvdd_cell(%L::geometry, 1), %s))
                                 ORDER BY id)', here, r))
$$;
CREATE PROCEDURE pg_temp.keep(type text, VARIADIC places geometry[]) LANGUAGE plpgsql
SET client_min_messages = warning AS $$
BEGIN
    DROP TABLE IF EXISTS kept;
    EXECUTE format('CREATE TEMP TABLE kept AS SELECT id, g::%s FROM unnest($1) WITH ORDINALITY AS p (g, id);
                    CREATE INDEX ON kept USING gist (g)', type) USING places;
END $$;
SET enable_seqscan = off;
\set me '''SRID=4326;POINT(24.944 60.171)'''

-- Boxes that geography cannot hold.
CALL pg_temp.keep('geometry', ST_MakeEnvelope(-1, -1, 91, 1, 4326), ST_MakeEnvelope(-180, -90, 180, 90, 4326),
                  ST_MakeEnvelope(-170, -60, 170, 0.499, 4326), ST_MakeEnvelope(100, -1, 170, 1, 4326));
SELECT * FROM pg_temp.searches('SRID=4326;POINT(30 0.5)', 300);

-- A polygon across the antimeridian, from either edge of Web Mercator.
CALL pg_temp.keep('geography', 'SRID=4326;POLYGON((179 -1,-179 -1,-179 1,179 1,179 -1))', 'SRID=4326;POINT(0 0)');
SELECT s.* FROM unnest('{179.5,-179.5}'::float8[]) AS lon,
                pg_temp.searches(ST_Transform(ST_Point(lon, 0, 4326), 3857), 300) AS s;

-- PostGIS picks a part on the sphere. From the user the multipoint is nearer, 22,114 m to 22,186.
CALL pg_temp.keep('geography', 'POINT(-0.1993 0)', 'MULTIPOINT(0 0.19999,0.2 0)', 'POINT(5 5)', 'POINT(6 6)', 'POINT(7 7)');
SELECT DISTINCT (place).id FROM generate_series(1, 100) AS i,
                                nvdd_near(NULL::kept, 'POINT(0 0)'::geography, k => 1, iota => 1.07 ^ i);
SELECT near($$NULL::kept, 'POINT(0 0)'::geography, k => 1, iota => 10$$);
-- And the other way: 22,264 m from the user, so that the point wins with 22,203; but 22,116 m from just north.
CALL pg_temp.keep('geography', 'POINT(0 -0.2008)', 'MULTIPOINT(0 0.20001,0.2 0)');
SELECT DISTINCT (place).id FROM generate_series(1, 100) AS i,
                                nvdd_near(NULL::kept, 'POINT(0 0)'::geography, k => 1, iota => 1.07 ^ i);

-- A curve, a collection with an empty member, and a line that leaves the user's projection.
CALL pg_temp.keep('geometry',
                  'SRID=4326;CURVEPOLYGON(CIRCULARSTRING(24.9 60.171,25 60.171,24.9 60.171))',
                  'SRID=4326;GEOMETRYCOLLECTION(POINT EMPTY,POINT(24.944 60.172))',
                  'SRID=4326;LINESTRING(24.944 60.173,24.944 70,117 0)', 'SRID=4326;POINT(117 0)');
SELECT s.* FROM unnest('{4326,3067}'::int[]) AS srid, pg_temp.searches(ST_Transform(:me::geometry, srid), 300) AS s;
SELECT near(format('NULL::kept, %L::geometry, k => 9', ST_Transform(:me::geometry, 3067))) AS all_on_the_map;
CALL pg_temp.keep('geography', 'GEOMETRYCOLLECTION(POINT EMPTY,POINT(24.944 60.172))', 'POINT(24.944 60.173)');
SELECT * FROM pg_temp.searches(:me, 300);

-- An index on another spheroid than WGS 84.
CREATE TEMP TABLE bessel AS
SELECT id, ST_Point(10 + id % 50 / 70.0, 50 + id / 50 / 90.0, 4314)::geography(Point, 4314) AS g
FROM generate_series(1, 2500) AS id;
CREATE INDEX ON bessel USING gist (g);
SELECT ARRAY(SELECT id FROM bessel ORDER BY ST_Distance(g, here) LIMIT 4) AS plain,
       ARRAY(SELECT (place).id FROM nvdd_near(NULL::bessel, here, k => 4, iota => 100)) AS nearest,
       ARRAY(SELECT (place).id FROM nvdd_near(NULL::bessel, here, k => 4)) AS near
FROM CAST('SRID=4314;POINT(10.303 50.204)' AS geography) AS here;

-- Systems in degrees, however their rows are written. Sydney is not within 300 of Helsinki.
INSERT INTO spatial_ref_sys (srid, auth_name, auth_srid, srtext, proj4text) VALUES
    (990001, NULL, NULL, 'EPSG:4326', NULL), (990002, 'EPSG', 4326, NULL, NULL),
    (990003, NULL, NULL, NULL, '+proj=longlat +ellps=intl +towgs84=-87,-98,-121');
CREATE FUNCTION pg_temp.in_system(srid int) RETURNS SETOF text LANGUAGE plpgsql AS $$
BEGIN
    CALL pg_temp.keep('geometry', ST_Point(24.944, 60.172, srid), ST_Point(151.2, -33.9, srid));
    RETURN QUERY SELECT s::text FROM pg_temp.searches(ST_Point(24.944, 60.171, srid), 300) AS s;
END $$;
SELECT srid, pg_temp.in_system(srid),
       round(nvdd_privacy_level(nvdd_conceal(ST_Point(25, 60, srid), 5, 100, 'uniform'), 100) / 1000) AS thousand_m2
FROM unnest('{990001,990002,990003,6697,5498}'::int[]) AS srid;
-- And planes: by authority alone, and one that is not on the Earth.
INSERT INTO spatial_ref_sys (srid, auth_name, auth_srid, srtext) VALUES
    (990004, 'EPSG', 3067, NULL), (990005, NULL, NULL, 'LOCAL_CS["site",UNIT["metre",1]]');
SELECT srid, pg_temp.in_system(srid) FROM unnest('{990004,990005}'::int[]) AS srid;
DELETE FROM spatial_ref_sys WHERE srid > 990000;

-- A row of another SRID: among the first, and deep in the table but within the search.
CALL pg_temp.keep('geometry', 'SRID=3067;POINT(385700 6672100)', :me);
\x on
SELECT * FROM pg_temp.searches(:me, 300);
CALL pg_temp.keep('geometry', VARIADIC array_fill(:me::geometry, '{99}') || 'SRID=4258;POINT(24.944 60.171)'::geometry);
SELECT * FROM pg_temp.searches(:me, 300);
\x off
