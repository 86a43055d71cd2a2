-- Test vectors of the stored format. They must never change.
\pset format unaligned
CREATE TEMP TABLE vectors AS
SELECT p, '\x000102030405060708090a0b0c0d0e0f'::bytea AS key
FROM unnest(ARRAY['SRID=3067;POINT(385000 6672000)', 'SRID=4326;POINT(24.944 60.171)',
                  'SRID=4326;POINT(180 -16.8)', 'SRID=4277;POINT(-2 54)']::geometry[]) AS p;

SELECT ST_AsEWKT(p), ST_AsText(nvdd_keyed_cell(p, 500, key), 6) AS cell,
       ST_AsHEXEWKB(nvdd_conceal_keyed(p, 4, 300, 500, key)) AS space
FROM vectors;
SELECT ST_AsText(p), ST_AsHEXEWKB(nvdd_conceal_keyed(p, 4, 300, 500, key)::geometry) AS space
FROM unnest(ARRAY['POINT(24.944 60.171)', 'POINT(180 -16.8)', 'POINT(0 -90)']::geography[]) AS p,
     (SELECT key FROM vectors LIMIT 1) AS k;

-- One digest over every n, a range of sizes, and keys of 16 to 128 bytes.
SELECT md5(string_agg(ST_AsEWKB(shape), '' ORDER BY n, size, form)) AS digest
FROM generate_series(3, 32) AS n, unnest('{1,750,30000}'::float8[]) AS size,
     ST_Point(11.5 * n - 188, 4.5 * n - 80, 4326) AS p,
     substring(a_key(1) || a_key(2) || a_key(3) || a_key(4) FOR 4 * n + 4) AS key,
     unnest(ARRAY[nvdd_conceal_keyed(p, n, size / 2, size, key),
                  nvdd_conceal_keyed(p::geography, n, size / 2, size, key)::geometry,
                  nvdd_conceal_keyed(ST_SetSRID(p, 0), n, size / 2, size, key),
                  nvdd_keyed_cell(p, size, key),
                  nvdd_keyed_cell(p::geography, size, key)::geometry,
                  nvdd_keyed_cell(ST_SetSRID(p, 0), size, key)]) WITH ORDINALITY AS s (shape, form);
\pset format aligned

-- 10,000 points of a cell give one space and one cell. The zone holds the cell for any n and r.
SELECT ST_AsText(p), count(*) AS points,
       count(DISTINCT ST_AsEWKB(nvdd_conceal_keyed(q.geom, 5, 300, 500, key))) AS spaces,
       count(DISTINCT ST_AsEWKB(nvdd_keyed_cell(q.geom, 500, key))) AS cells
FROM vectors, ST_DumpPoints(ST_GeneratePoints(nvdd_keyed_cell(p, 500, key), 10000, 1)) AS q
WHERE ST_SRID(p) = 3067 OR ST_X(p) = 24.944
GROUP BY 1 ORDER BY 1;

SELECT count(*) AS spaces,
       count(*) FILTER (WHERE ST_Covers(
           nvdd_anonymity_zone(nvdd_conceal_keyed(p, n, r, 500, key), r),
           nvdd_keyed_cell(p, 500, key))) AS zone_holds_cell
FROM vectors, generate_series(3, 32) AS n, unnest('{0,300,5000}'::float8[]) AS r;

SELECT ST_AsText(p) AS geography, count(*) AS keys,
       count(*) FILTER (WHERE ST_Covers(cell, p)) AS cell_holds_user,
       count(*) FILTER (WHERE ST_Area(cell) >= pi() * iota ^ 2) AS large_enough,
       count(*) FILTER (WHERE (SELECT bool_and(ST_Covers(zone, geom::geography))
                               FROM ST_DumpPoints(cell::geometry))) AS zone_holds_cell
FROM unnest(ARRAY['POINT(9.5 47)', 'POINT(180 -16.8)', 'POINT(-180 70)', 'POINT(0 90)', 'POINT(45 -90)',
                  'POINT(45 -89.99)']::geography[]) AS p,
     generate_series(1, 10) AS number, unnest('{10,500,200000}'::float8[]) AS iota,
     nvdd_keyed_cell(p, iota, a_key(number)) AS cell,
     nvdd_anonymity_zone(nvdd_conceal_keyed(p, 3 + number, 300, iota, a_key(number)), 300) AS zone
GROUP BY 1 ORDER BY 1;

-- In geometry a polar cell is a band along the top of the map.
SELECT ST_XMin(cell), ST_XMax(cell), ST_YMax(cell), nvdd_concealing_cost(cell) >= pi() * 500 ^ 2 AS large_enough
FROM nvdd_keyed_cell('SRID=4326;POINT(0 90)', 500, a_key()) AS cell;

-- Another key or iota is another tiling.
SELECT count(DISTINCT ST_AsEWKB(nvdd_keyed_cell('POINT(0 0)', iota, a_key(number)))) AS cells
FROM generate_series(1, 5) AS number, unnest('{100,101}'::float8[]) AS iota;

SELECT length(nvdd_generate_key()), nvdd_generate_key() <> nvdd_generate_key() AS fresh;
