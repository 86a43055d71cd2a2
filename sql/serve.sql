\pset format unaligned
\pset tuples_only on
\pset fieldsep '  ->  '
CREATE TEMP TABLE shops (id int, name text, secret text, open bool, geom geometry(Geometry, 4326));
INSERT INTO shops VALUES
    (2, 'Corner "cafe"', 'x', true, 'SRID=4326;POINT(24.945200000000003 60.1705)'),
    (1, NULL, 'y', false, 'SRID=4326;MULTIPOINT(24.9414 60.1712)'),
    (3, 'Taveuni', 'z', true, 'SRID=4326;LINESTRING(-179.9 -16.8,-179.8 -16.8)'),
    (4, 'nowhere', 'w', true, NULL);

-- Whole replies.
SELECT * FROM nvdd_serve(NULL::shops, 'zone=24.94,60.17,24.95,60.18&k=1', '{name,open,geom,name}');
SELECT * FROM nvdd_serve(NULL::shops, 'zone=179,-17,-179.85,-16&r=0', '{}');
SELECT * FROM nvdd_serve(NULL::shops, 'zone=0,0,1,1&r=5', '{id}');

-- The status, and the ids of the places or else the refusal.
CREATE FUNCTION pg_temp.served(query text) RETURNS text LANGUAGE sql
RETURN (SELECT status || ' ' || CASE WHEN status = 200
                   THEN jsonb_path_query_array(body::jsonb, '$.features[*].properties.id')::text ELSE body END
        FROM nvdd_serve(NULL::shops, query, '{id,name,open}', max_rows => 2));

SELECT behaviour, pg_temp.served(query) FROM (VALUES
    ('a zone with no area', 'zone=24.9452,60.1705,24.9452,60.1705&k=1'),
    ('k = 0', 'zone=24,60,25,61&k=0'),
    ('a leading question mark', '?zone=24,60,25,61&r=1'),
    ('a match', 'zone=24,60,25,61&r=1&match=%7B%22open%22:+true%7D'),
    ('a space', 'space=24,60,26,60,25,61'),
    ('a space that runs on past 180', 'space=179,-17,181,-17,181,-16'),
    ('too many places', 'zone=-180,-90,180,90&r=0'),
    ('too many places for k', 'zone=0,0,1,1&k=3'),
    ('no query', NULL),
    ('an unknown parameter', 'zone=0,0,1,1&k=1&lat=60'),
    ('a repeated parameter', 'zone=0,0,1,1&k=1&%6B=2'),
    ('neither r nor k', 'zone=0,0,1,1'),
    ('three numbers', 'zone=0,0,1&k=1'),
    ('south of north', 'zone=0,1,1,0&k=1'),
    ('swapped axes', 'zone=60,120,61,121&k=1'),
    ('a bad number', 'zone=0,0,1,1&r=NaN'),
    ('a negative r', 'zone=0,0,1,1&r=-1'),
    ('a fraction for k', 'zone=0,0,1,1&k=1.5'),
    ('a bad encoding', 'zone=0,0,1,1&k=1&match=%2'),
    ('too long', 'zone=0,0,1,1&k=1' || repeat('&', 4096)),
    ('a space with r', 'space=0,0,1,0,0,1&r=1'),
    ('a space of two vertices', 'space=0,0,1,1'),
    ('a concave space', 'space=0,0,4,0,1,1,0,4'),
    ('a space round the globe', 'space=-180,-80,180,-80,180,80,-180,80'),
    ('a match that is not JSON', 'zone=0,0,1,1&k=1&match=open'),
    ('a match that is no object', 'zone=0,0,1,1&k=1&match=[]'),
    ('a value of the wrong type', 'zone=0,0,1,1&k=1&match={"id":"one"}'),
    ('a pattern that would fail on a row', 'zone=24,60,25,61&k=1&match={"name":{"like":"C\\"}}'),
    ('the same where no row fits', 'zone=24,60,25,61&k=1&match={"name":{"like":"Z\\"}}'),
    ('a pattern that finds a backslash', 'zone=24,60,25,61&k=1&match={"name":{"like":"Z\\\\"}}'),
    ('a column that is not published', 'zone=0,0,1,1&k=1&match={"secret":{"like":1}}'),
    ('a column that does not exist', 'zone=0,0,1,1&k=1&match={"absent":{"like":1}}')) AS cases (behaviour, query);

-- The owner's mistakes are errors, whatever the request is.
SELECT behaviour, outcome(format('nvdd_serve(NULL::shops, ''bad'', %s)', arguments)) FROM (VALUES
    ('no columns', 'NULL'),
    ('a misspelt column', '''{nmae}'''),
    ('a negative max_rows', '''{name}'', -1')) AS cases (behaviour, arguments);
