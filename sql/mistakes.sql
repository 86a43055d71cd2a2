\pset format unaligned
\pset fieldsep '  ->  '
\set me 'ST_Point(24.944, 60.171, 4326)'
-- Rows without a finite place come first in an index's order. Under a policy they end no search.
CREATE ROLE regress_nvdd_guest;
CREATE TABLE odd AS
SELECT id, p::geometry(Point, 4326) AS flat, p::geography(Point, 4326) AS round
FROM generate_series(1, 2000) AS id, ST_Project(:me::geography, 100 * id, id) AS q, CAST(q AS geometry) AS p;
INSERT INTO odd SELECT -1, p, p FROM ST_Point('NaN', 'NaN', 4326) AS p;
INSERT INTO odd (id, flat) VALUES (-2, ST_Point('NaN', 60.171, 4326)), (-3, ST_Point(24.944, 'NaN', 4326)),
    (-4, ST_Point('Infinity', 'Infinity', 4326));
CREATE INDEX ON odd USING gist (flat);
CREATE INDEX ON odd USING gist (round);
ANALYZE odd;
ALTER TABLE odd ENABLE ROW LEVEL SECURITY;
CREATE POLICY everyone ON odd USING (id <> 0);
GRANT SELECT ON odd TO PUBLIC;
SET ROLE regress_nvdd_guest;
SELECT col, wanted, near(format('NULL::odd, %L::geometry, %s, geom_column => %L', :me, wanted, col))
FROM unnest('{flat,round}'::text[]) AS col, unnest('{r => 350,k => 3}'::text[]) AS wanted;
RESET ROLE;
DROP TABLE odd;
DROP ROLE regress_nvdd_guest;

-- A tie goes by the whole row, whichever columns are asked for.
CREATE TEMP TABLE tied (note json, id int, name text, geom geometry);
INSERT INTO tied VALUES ('1', 2, 'a', 'POINT(1 0)'), ('1', 1, 'z', 'POINT(-1 0)'), ('1', 3, 'm', 'POINT(-1 0)');
SELECT columns, k, string_agg(place::text, ' ')
FROM (VALUES ('{name}'::name[]), ('{id,name}')) AS c (columns), (VALUES (1), (NULL)) AS v (k),
     nvdd_near(NULL::tied, 'POINT(0 0)', 5, k, columns => columns)
GROUP BY 1, 2 ORDER BY 1, 2;

-- match compares as SQL does.
CREATE TEMP TABLE rated (id int, stars smallint, foods text[], note json, geom geometry);
INSERT INTO rated VALUES (1, 3, '{tea}', '1', 'POINT(1 0)'), (2, 4, NULL, NULL, 'POINT(2 0)'),
    (3, 5, '{tea,NULL}', '1', 'POINT(3 0)');
SELECT behaviour, near(format('NULL::rated, ''POINT(0 0)'', 9, match => %L', match)) FROM (VALUES
    ('a fraction against an integer column', '{"stars": {">=": 3.5}}'::jsonb),
    ('between a whole number and a fraction', '{"stars": {">": 3, "<": 4.5}}'),
    ('4.0 equals 4', '{"stars": 4.0}'),
    ('no integer equals 3.5', '{"stars": 3.5}'),
    ('a list with a fraction and NULL', '{"stars": [3, 4.5, null]}'),
    ('none of a list with a large number', '{"stars": {"<>": [3.0, 1e9]}}'),
    ('a number beyond any integer', '{"stars": {"<": 1e30}}'),
    ('a NULL array', '{"foods": null}'),
    ('an array that is not NULL', '{"foods": {"<>": null}}'),
    ('NULL in a type with no equality', '{"note": null}'),
    ('an array that holds NULL', '{"foods": {"=": ["tea", null]}}')) AS cases (behaviour, match);

-- A view sees the caller's search_path.
CREATE SCHEMA tenant;
CREATE VIEW tenant.own AS SELECT 2 AS id, 'POINT(2 0)'::geometry AS geom WHERE current_schema() = 'tenant';
CREATE VIEW tenant.map AS SELECT ST_Expand(geom, 5) FROM tenant.own;
SET search_path = tenant, public, pg_catalog;
SELECT near($$NULL::own, 'POINT(0 0)', 9$$), ST_AsText(nvdd_cell_in('POINT(0 0)', 'map'));
RESET search_path;
SET client_min_messages = warning;
DROP SCHEMA tenant CASCADE;

-- Degrees without an SRID: one warning in a connection, and none on a plane that is meant.
CREATE TEMP TABLE shops (id int, geom geometry(Point));
INSERT INTO shops VALUES (1, 'POINT(24.945 60.171)'), (2, 'POINT(-74 40.7)');
SELECT near($$NULL::shops, 'POINT(24.944 60.171)', 0.01, iota => 0.01$$), near($$NULL::shops, 'POINT(25 60.5)', 50$$),
       near($$NULL::shops, 'POINT(385000.3 6672000.3)', 300$$);
SELECT near($$NULL::shops, ST_MakePoint(24.944, 60.171), 300$$);
SELECT near($$NULL::shops, ST_MakePoint(24.944, 60.171), 300$$);
SELECT near($$NULL::shops, ST_Point(24.944, 60.171, 4326), 300$$) ~ 'ALTER TABLE pg_temp.shops ALTER geom TYPE geometry\(Point, 4326\) USING ST_SetSRID\(geom, 4326\);$' AS names_the_fix;
ALTER TABLE pg_temp.shops ALTER geom TYPE geometry(Point, 4326) USING ST_SetSRID(geom, 4326);
SELECT near($$NULL::shops, ST_Point(24.944, 60.171, 4326), 300$$);
SELECT near($$NULL::shops, ST_MakePoint(385000, 6672000), 300$$);
