-- Every kind of column against every kind of point, for points, lines and polygons. The distance
-- is in the point's units, so each is held against the column that is in the point's system.
SELECT col, count(*) AS searches, sum(cardinality(on_earth)) > 2000 AS found_many,
       count(*) FILTER (WHERE on_earth = ARRAY(
           SELECT id FROM nvdd_search(NULL::shapes, here, 600, 6, model, geom_column => col)
           ORDER BY id)) AS geometry,
       count(*) FILTER (WHERE on_earth = ARRAY(
           SELECT id FROM nvdd_search(NULL::shapes, here::geography, 600, iota => 100, geom_column => col)
           ORDER BY id)) AS geography,
       count(*) FILTER (WHERE on_grid = ARRAY(
           SELECT id FROM nvdd_search(NULL::shapes, ST_Transform(here, 3067), 600, 4, model,
                                      geom_column => col)
           ORDER BY id)) AS projected
FROM shape_columns, models, searchers,
     LATERAL (SELECT ARRAY(SELECT id FROM shapes WHERE ST_DWithin(globe, here::geography, 600) ORDER BY id),
                     ARRAY(SELECT id FROM shapes WHERE ST_DWithin(grid, ST_Transform(here, 3067), 600)
                           ORDER BY id)) AS plain (on_earth, on_grid)
GROUP BY col ORDER BY col;

-- The same for the provider's half, and for each form of a space.
SELECT col, count(*) AS spaces,
       count(*) FILTER (WHERE ARRAY(SELECT id FROM shapes WHERE ST_Intersects(lonlat, flat) ORDER BY id)
           = ARRAY(SELECT id FROM nvdd_candidates(NULL::shapes, flat, NULL, col) ORDER BY id)) AS geometry,
       count(*) FILTER (WHERE ARRAY(SELECT id FROM shapes WHERE ST_Intersects(globe, round) ORDER BY id)
           = ARRAY(SELECT id FROM nvdd_candidates(NULL::shapes, round, NULL, col) ORDER BY id)) AS geography,
       count(*) FILTER (WHERE ARRAY(SELECT id FROM shapes WHERE ST_Intersects(grid, projected) ORDER BY id)
           = ARRAY(SELECT id FROM nvdd_candidates(NULL::shapes, projected, NULL, col) ORDER BY id)) AS projected
FROM shape_columns, searchers, nvdd_conceal(here, 5, 300, model => 'uniform', seed => searchers.id) AS flat,
     nvdd_conceal(here::geography, 5, 300, model => 'uniform', seed => searchers.id) AS round,
     nvdd_conceal(ST_Transform(here, 3067), 5, 300, model => 'uniform', seed => searchers.id) AS projected
GROUP BY col ORDER BY col;

-- Each column's own index serves, whatever the point's system.
CREATE FUNCTION pg_temp.scans(col name) RETURNS bigint LANGUAGE sql
RETURN pg_stat_get_xact_numscans(('shapes_' || col || '_idx')::regclass);
CREATE FUNCTION pg_temp.uses_index(col name, here geometry) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    before bigint = pg_temp.scans(col);
BEGIN
    PERFORM nvdd_search(NULL::shapes, here, 100, geom_column => col);
    RETURN pg_temp.scans(col) > before;
END $$;
SELECT col, pg_temp.uses_index(col, here) AS lonlat_point,
       pg_temp.uses_index(col, ST_Transform(here, 3067)) AS projected_point
FROM shape_columns, searchers WHERE id = 1;

-- The edges of the map: the antimeridian, the poles, longitudes kept in 0...360, and a user
-- outside the column's projection.
SET client_min_messages = warning;
CREATE TEMP TABLE edges AS
SELECT id, p::geometry(Point, 4326) AS lonlat, p::geography AS globe, ST_ShiftLongitude(p) AS pacific,
       ST_Transform(p, CASE WHEN abs(ST_Y(p)) < 85 THEN 3857 END) AS mercator
FROM unnest('{179.99,-179.99,180,0,-90,-0.001,0.001}'::float8[], '{0,0,0.01,90,89.99,50,50}'::float8[])
         WITH ORDINALITY AS v (lon, lat, id), ST_Point(lon, lat, 4326) AS p;
SELECT ST_AsText(here), col,
       ARRAY(SELECT id FROM nvdd_search(NULL::edges, here, 5000, geom_column => col) ORDER BY id) AS ids
FROM unnest(ARRAY['SRID=4326;POINT(-179.999 0)', 'SRID=4326;POINT(45 89.999)',
                  'SRID=4326;POINT(0 50)']::geometry[]) AS here,
     unnest('{lonlat,globe,pacific,mercator}'::name[]) AS col;
SELECT count(*) FROM nvdd_search(NULL::shapes, 'SRID=4326;POINT(117 0)', 5000, geom_column => 'grid');

-- A long edge runs where its own type says: along the parallel in geometry, over the great circle
-- in geography.
CREATE TEMP TABLE border AS
SELECT line AS lonlat, line::geography AS globe
FROM CAST('SRID=4326;LINESTRING(0 60,40 60)' AS geometry) AS line;
SELECT col, lat, (SELECT count(*) FROM nvdd_search(NULL::border, ST_Point(20, lat, 4326), 5000,
                                                   geom_column => col)) AS found
FROM unnest('{lonlat,globe}'::name[]) AS col, unnest('{60,61.52}'::float8[]) AS lat;

-- A metre from a pole, where ST_Intersects misses points inside a polygon with short edges.
CREATE TEMP TABLE polar AS
SELECT bearing, ST_Project('POINT(10 -89.99999)'::geography, 0.99, radians(bearing)) AS globe
FROM generate_series(0, 350, 10) AS bearing;
SELECT count(*) AS spaces,
       count(*) FILTER (WHERE (SELECT count(*) FROM nvdd_candidates(NULL::polar, s)) = 36) AS complete
FROM models, generate_series(3, 32) AS n,
     nvdd_conceal('POINT(10 -89.99999)'::geography, n, 1, model, seed => n) AS s;
