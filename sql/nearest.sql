-- Against brute force, for points, lines and polygons in every kind of column. Distances are
-- compared, since a transform can reorder places that tie.
CREATE FUNCTION pg_temp.mm(metres float8) RETURNS numeric LANGUAGE sql RETURN round(metres::numeric, 3);
CREATE TEMP TABLE plain AS
SELECT here,
       ARRAY(SELECT pg_temp.mm(ST_Distance(globe, here::geography)) FROM shapes ORDER BY 1) AS on_earth,
       ARRAY(SELECT pg_temp.mm(ST_Distance(grid, ST_Transform(here, 3067))) FROM shapes ORDER BY 1) AS on_grid
FROM (SELECT here FROM searchers UNION ALL VALUES ('SRID=4326;POINT(20 51)'::geometry)) AS a;

SELECT col, count(*) AS searches,
       count(*) FILTER (WHERE on_earth[:k] = ARRAY(
           SELECT pg_temp.mm(ST_Distance((place).globe, here::geography))
           FROM nvdd_near(NULL::shapes, here, k => k, iota => 300, geom_column => col))) AS lonlat,
       count(*) FILTER (WHERE on_grid[:k] = ARRAY(
           SELECT pg_temp.mm(ST_Distance((place).grid, ST_Transform(here, 3067)))
           FROM nvdd_near(NULL::shapes, ST_Transform(here, 3067), k => k, iota => 300, geom_column => col))) AS projected
FROM shape_columns, plain, unnest('{1,5,50}'::int[]) AS k
GROUP BY col ORDER BY col;

CREATE TEMP TABLE stations (id int, kind text, geom geometry);
INSERT INTO stations VALUES (4, 'gas', 'POINT(0 5)'), (2, 'gas', 'POINT(3 4)'), (3, 'gas', 'POINT(-5 0)'),
    (1, 'air', 'POINT(1 0)'), (5, 'gas', 'POINT(1e9 0)'), (6, 'gas', NULL), (7, 'gas', 'POINT EMPTY');

-- Ties go by the columns; a place far away is found; with fewer than k, all come back.
SELECT k, ARRAY(SELECT (place).id FROM nvdd_near(NULL::stations, 'POINT(0 0)', k => k, iota => 10,
                                                 match => '{"kind": "gas"}')) AS ids
FROM unnest('{0,1,2,4,5,2147483647}'::int[]) AS k;
SELECT count(*) FROM nvdd_near(NULL::stations, 'POINT(0 0)', k => 3, match => '{"kind": "none"}');

-- The worst case for the bound: the witness on one side of the zone, the answer far out on the
-- other, and the user in every corner of the cell in turn.
CREATE TEMP TABLE trap (id int, geom geometry);
CREATE FUNCTION pg_temp.nearest_from(corner geometry, middle geometry) RETURNS int LANGUAGE sql AS $$
    TRUNCATE trap;
    INSERT INTO trap VALUES (1, middle), (2, ST_Scale(corner, ST_Point(1.98, 1.98), middle));
    SELECT (place).id FROM nvdd_near(NULL::trap, ST_Scale(corner, ST_Point(0.999, 0.999), middle),
                                     k => 1, iota => 100);
$$;
SELECT pg_temp.nearest_from(corner.geom, ST_Centroid(cell))
FROM nvdd_cell('POINT(1000 1000)', 100) AS cell, ST_DumpPoints(cell) AS corner
WHERE corner.path[2] <= 4;
