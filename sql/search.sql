CREATE TABLE pois (id int PRIMARY KEY, gone text, name text, kind varchar(10), stars int, open boolean,
                   geom geometry(Geometry, 3067));
ALTER TABLE pois DROP gone;
INSERT INTO pois VALUES
    (1, 'on the rim', 'atm', 3, true, 'SRID=3067;POINT(100 0)'),
    (2, 'just outside', 'atm', 3, true, 'SRID=3067;POINT(100.001 0)'),
    (3, 'road', 'road', NULL, true, 'SRID=3067;LINESTRING(-9000 50,9000 50)'),
    (4, 'park around', 'park', 5, false, 'SRID=3067;POLYGON((-9000 -9000,9000 -9000,0 9000,-9000 -9000))'),
    (6, 'tied', 'cafe', 4, true, 'SRID=3067;POINT(0 10)'),
    (5, 'tied', 'bank', 4, false, 'SRID=3067;POINT(10 0)'),
    (7, 'nowhere', 'atm', 1, true, NULL),
    (8, 'empty', 'atm', 1, true, 'SRID=3067;POINT EMPTY'),
    (9, 'far', 'atm', 1, true, 'SRID=3067;POINT(90000 0)');
\set here '''SRID=3067;POINT(0 0)'''

-- Nearest first, and ties in the order of the columns.
SELECT id, name, ST_Distance(geom, :here) FROM nvdd_search(NULL::pois, :here, 100);
SELECT (nvdd_search(NULL::pois, :here, 10, iota => 500)).id;
SELECT id FROM nvdd_search(NULL::pois, :here, 0, iota => 50);

SELECT behaviour, ARRAY(SELECT id FROM nvdd_search(NULL::pois, :here, 100, match => match)) AS ids
FROM (VALUES
    ('no condition', '{}'::jsonb),
    ('one value', '{"kind": "atm"}'),
    ('a list', '{"kind": ["atm", "bank"]}'),
    ('an empty list', '{"kind": []}'),
    ('two columns', '{"stars": [4, 5], "open": false}'),
    ('NULL', '{"stars": null}'),
    ('a list with text and NULL', '{"stars": ["3", null]}'),
    ('a value too long for the column', '{"kind": "far too long for the column"}')) AS cases (behaviour, match);

SELECT (SELECT count(*) FROM nvdd_search(NULL::pois, NULL, 100)) AS geom,
       (SELECT count(*) FROM nvdd_search(NULL::pois, 'POINT EMPTY', 100)) AS empty,
       (SELECT count(*) FROM nvdd_search(NULL::pois, :here, NULL)) AS r,
       (SELECT count(*) FROM nvdd_search(NULL::pois, :here, 100, NULL)) AS n,
       (SELECT count(*) FROM nvdd_search(NULL::pois, :here, 100, 5, NULL)) AS model,
       (SELECT count(*) FROM nvdd_candidates(NULL::pois, NULL)) AS poly,
       (SELECT count(*) FROM nvdd_candidates(NULL::pois, 'POLYGON EMPTY')) AS empty_poly;

-- Candidates meet the space itself, not its box: 6 is in the box of this triangle.
SELECT id FROM nvdd_candidates(NULL::pois, 'SRID=3067;POLYGON((-1 -1,200 -1,200 20,-1 -1))') ORDER BY id;

-- Any relation will do, and any way of declaring the column.
CREATE VIEW a_view AS SELECT id, ST_Centroid(geom) AS middle FROM pois WHERE kind <> 'park';
CREATE MATERIALIZED VIEW a_matview AS SELECT id, geom FROM pois;
CREATE TABLE parted (id int, geom geometry) PARTITION BY RANGE (id);
CREATE TABLE parted_low PARTITION OF parted FOR VALUES FROM (0) TO (5);
CREATE TABLE parted_high PARTITION OF parted DEFAULT;
INSERT INTO parted SELECT id, geom FROM pois;
CREATE DOMAIN spot AS geometry(Geometry, 3067);
CREATE DOMAIN code AS char(4);
CREATE TYPE size AS ENUM ('small', 'large');
CREATE TEMP TABLE typed AS
SELECT id, geom::spot, kind::code, 'small'::size AS size, '{}'::json AS unsortable FROM pois;
CREATE TABLE vacant (id int, geom geometry);

SELECT ARRAY(SELECT id FROM nvdd_search(NULL::a_view, :here, 100)) AS view,
       ARRAY(SELECT id FROM nvdd_search(NULL::a_matview, :here, 100)) AS materialized,
       ARRAY(SELECT id FROM nvdd_search(NULL::parted, :here, 100)) AS partitioned,
       ARRAY(SELECT id FROM nvdd_search(NULL::typed, :here, 100,
                                        match => '{"kind": ["atm", "cafe"], "size": "small"}')) AS domains,
       ARRAY(SELECT id FROM nvdd_search(NULL::vacant, :here, 100)) AS no_rows;

-- An answer larger than work_mem, with toasted rows, in order.
CREATE TEMP TABLE crowd AS
SELECT id, repeat(md5(id::text), CASE WHEN id % 1000 = 0 THEN 9000 ELSE 3 END) AS filler,
       ST_Point(id, 0, 3067) AS geom
FROM generate_series(20000, 1, -1) AS id;
SET work_mem = '64kB';
SELECT count(*), bool_and(id = ordinality AND filler LIKE md5(id::text) || '%') AS intact
FROM nvdd_search(NULL::crowd, :here, 15000) WITH ORDINALITY;
RESET work_mem;

SET client_min_messages = warning;
DROP TABLE pois, parted, typed, vacant CASCADE;
