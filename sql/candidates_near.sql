\pset format unaligned
\pset fieldsep '  ->  '
-- The zone is the square from (0 0) to (100 100).
CREATE TEMP TABLE spots (id int, gone int, name text NOT NULL, geom geometry(Geometry, 3067));
ALTER TABLE spots DROP gone;
INSERT INTO spots SELECT id, name, ST_GeomFromText(wkt, 3067) FROM (VALUES
    (1, 'inside', 'POINT(50 50)'), (2, '10 east', 'POINT(110 50)'), (3, '10 east', 'POINT(110 50)'),
    (4, '50 off a corner', 'POINT(-30 -40)'), (5, 'behind 2 and 3', 'POINT(400 50)'),
    (6, 'road, 20 north', 'LINESTRING(-9000 120,9000 120)'), (7, 'nowhere', NULL),
    (8, 'empty', 'POINT EMPTY'), (9, 'far house', 'POLYGON((9000 0,9010 0,9000 10,9000 0))'))
    AS given (id, name, wkt);
CREATE FUNCTION pg_temp.candidates(arguments text, zone text DEFAULT 'ST_MakeEnvelope(0, 0, 100, 100, 3067)')
RETURNS text LANGUAGE sql
RETURN outcome(format('SELECT coalesce(string_agg(id::text, '' '' ORDER BY id), ''none'')
                       FROM nvdd_candidates_near(NULL::spots, %s, %s)', zone, arguments));

SELECT behaviour, pg_temp.candidates(e) FROM (VALUES
    ('a radius of 0 finds what is inside', $$0, match => '{"id": {"<>": 6}}'$$),
    ('a radius keeps the rim', '20'),
    ('the corners are round', '49.99'),
    ('a corner keeps the rim', '50'),
    ('an infinite radius finds every place', '''Infinity'''),
    ('the nearest, with both of a tie', 'k => 1'),
    ('match comes before k', $$k => 1, match => '{"id": [5, 9]}'$$),
    ('a radius cuts k short', '20, 1'),
    ('fewer than k rows', 'k => 100'),
    ('a huge k', 'k => 9223372036854775807'),
    ('k = 0', 'k => 0'),
    ('exactly max_rows', 'k => 1, max_rows => 5'),
    ('one more than max_rows', 'k => 1, max_rows => 4'),
    ('k above max_rows, in a small table', 'k => 100, max_rows => 7'),
    ('k above max_rows, in a larger table', 'k => 100, max_rows => 6'),
    ('a huge max_rows', '20, max_rows => 9223372036854775807'),
    ('a negative max_rows', '20, max_rows => -1'),
    ('neither r nor k', 'max_rows => 1'),
    ('a negative r', '-1'),
    ('a negative k', 'k => -1')) AS cases (behaviour, e);

SELECT behaviour, pg_temp.candidates('r => 20', zone) FROM (VALUES
    ('a triangle counts as its box', $$'SRID=3067;POLYGON((0 0,100 0,0 100,0 0))'$$),
    ('a NULL zone', 'NULL::geometry'),
    ('an empty zone', $$'SRID=3067;POLYGON EMPTY'$$),
    ('a point', $$'SRID=3067;POINT(0 0)'$$),
    ('a zone with no SRID', 'ST_MakeEnvelope(0, 0, 100, 100)')) AS cases (behaviour, zone);

-- Columns that are not asked for come back as NULL, as from nvdd_near.
SELECT id, name, geom IS NULL AS has_no_geom
FROM nvdd_candidates_near(NULL::spots, ST_MakeEnvelope(49, 49, 51, 51, 3067), 0, columns => '{name}');

-- In every system, the candidates of a cell hold the answer of a user in it.
SELECT col, wanted.r, wanted.k, count(*) > 50 AS has_answers,
       count(*) FILTER (WHERE (place).id <> ALL (candidates)) AS lost
FROM shape_columns, (VALUES (400, NULL), (NULL, 5), (400, 5)) AS wanted (r, k), searchers,
     LATERAL (SELECT array_agg(id) AS candidates
              FROM nvdd_candidates_near(NULL::shapes, nvdd_cell(here), r, k, geom_column => col)) AS zone,
     nvdd_near(NULL::shapes, here, r, k, geom_column => col)
GROUP BY 1, 2, 3 ORDER BY 1, 2, 3;
