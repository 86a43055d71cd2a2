\pset format unaligned
\pset fieldsep '  ->  '
SET client_min_messages = warning;
CREATE SCHEMA contrib;
CREATE EXTENSION hstore SCHEMA contrib;
CREATE EXTENSION citext SCHEMA contrib;
CREATE TYPE pg_temp.price AS ENUM ('low', 'mid', 'high');
CREATE DOMAIN pg_temp.stars AS int CHECK (VALUE <= 5);
CREATE TEMP TABLE shops (id int, name varchar(20), brand contrib.citext, rating pg_temp.stars,
                         price pg_temp.price, props jsonb, tags contrib.hstore, foods text[],
                         hours int4range, geom geometry);
INSERT INTO shops VALUES
    (1, 'Corner Cafe', 'Acme', 3, 'low', '{"wheelchair": "no", "seats": 4}', 'wheelchair=>no', '{tea}', '[6,12)', 'POINT(1 0)'),
    (2, 'cafe 100%', 'ACME', 4, 'high', '{"wheelchair": "yes"}', 'wheelchair=>yes, "a\"b"=>"c\\d"', '{tea,pie}', '[9,17)', 'POINT(2 0)'),
    (3, 'Bank', 'Other', 5, 'mid', '{"atm": true}', 'atm=>yes', '{}', '[20,24)', 'POINT(3 0)'),
    (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'POINT(4 0)');

SELECT match, near(format('NULL::shops, ''POINT(0 0)'', k => 2, match => %L', match)) FROM unnest(ARRAY[
    '{"rating": {">=": 4}}', '{"rating": {">": 3, "<": 5}}', '{"rating": {"<=": 3}}', '{"rating": {"<": 99}}',
    '{"rating": {"=": 5}}', '{"rating": {"<>": 3}}', '{"rating": {"=": [3, 5]}}', '{"rating": {"<>": [3, 4]}}',
    '{"rating": {"=": null}}', '{"rating": {"<>": null}, "id": {">": 2}}', '{"price": {">": "low"}}',
    '{"name": {"like": "%cafe%"}}', '{"name": {"ILIKE": "%cafe%"}}', '{"name": {"like": "%\\%"}}',
    '{"name": {"<": "C"}}', '{"brand": {"like": "ac%"}}', '{"brand": {"<>": "acme"}}',
    '{"props": {"@>": {"wheelchair": "yes"}}}', '{"props": {"@>": {"seats": 4}}}', '{"props": {"?": "atm"}}',
    '{"props": {"=": {"atm": true}}}',
    '{"tags": {"@>": {"wheelchair": "yes"}}}', '{"tags": {"@>": {"a\"b": "c\\d"}}}', '{"tags": {"?": "atm"}}',
    '{"foods": {"@>": ["tea", "pie"]}}', '{"foods": {"&&": ["pie", "cake"]}}', '{"foods": {"@>": "tea"}}',
    '{"foods": {"=": []}}', '{"hours": {"@>": 21}}', '{"hours": {"@>": "[10,15)"}}', '{"hours": {"&&": "[0,7)"}}',
    -- Errors.
    '{"rating": {}}', '{"rating": {">": null}}', '{"rating": {">": [1]}}', '{"rating": {">": "x"}}',
    '{"rating": {"like": "4"}}', '{"name": {"@>": "a"}}', '{"rating": {"= 1 OR true --": 1}}',
    '{"tags": {"wheelchair": "yes"}}', '{"tags": {"@>": {"a": {"b": 1}}}}']::jsonb[]) AS match;

-- All the searches take them.
\set match '''{"rating": {">=": 4}, "tags": {"?": "wheelchair"}}'''
SELECT (SELECT id FROM nvdd_search(NULL::shops, 'POINT(0 0)', 9, match => :match)) AS search,
       (SELECT id FROM nvdd_nearest(NULL::shops, 'POINT(0 0)', 1, 9, match => :match)) AS nearest,
       (SELECT id FROM nvdd_candidates(NULL::shops, ST_MakeEnvelope(0, -1, 9, 1), :match)) AS candidates;

-- An operator that someone puts beside an extension's is not used.
CREATE FUNCTION contrib.planted(contrib.hstore, contrib.hstore) RETURNS boolean RETURN true;
CREATE OPERATOR contrib.&& (FUNCTION = contrib.planted, LEFTARG = contrib.hstore, RIGHTARG = contrib.hstore);
SELECT near($$NULL::shops, 'POINT(0 0)', 9, match => '{"tags": {"&&": {}}}'$$);
DROP SCHEMA contrib CASCADE;
