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

SELECT behaviour, near(format('NULL::shops, ''POINT(0 0)'', k => 2, match => %L', match)) FROM (VALUES
    ('at least', '{"rating": {">=": 4}}'::jsonb),
    ('between', '{"rating": {">": 3, "<": 5}}'),
    ('at most', '{"rating": {"<=": 3}}'),
    ('a value outside the domain', '{"rating": {"<": 99}}'),
    ('equal', '{"rating": {"=": 5}}'),
    ('not equal', '{"rating": {"<>": 3}}'),
    ('one of a list', '{"rating": {"=": [3, 5]}}'),
    ('none of a list', '{"rating": {"<>": [3, 4]}}'),
    ('is NULL', '{"rating": {"=": null}}'),
    ('two columns', '{"rating": {"<>": null}, "id": {">": 2}}'),
    ('an enum in its own order', '{"price": {">": "low"}}'),
    ('like', '{"name": {"like": "%cafe%"}}'),
    ('ilike in capitals', '{"name": {"ILIKE": "%cafe%"}}'),
    ('like with an escape', '{"name": {"like": "%\\%"}}'),
    ('text order', '{"name": {"<": "C"}}'),
    ('like on citext', '{"brand": {"like": "ac%"}}'),
    ('not equal on citext', '{"brand": {"<>": "acme"}}'),
    ('jsonb contains', '{"props": {"@>": {"wheelchair": "yes"}}}'),
    ('jsonb contains a number', '{"props": {"@>": {"seats": 4}}}'),
    ('jsonb has a key', '{"props": {"?": "atm"}}'),
    ('jsonb equals', '{"props": {"=": {"atm": true}}}'),
    ('hstore contains', '{"tags": {"@>": {"wheelchair": "yes"}}}'),
    ('hstore with quotes and backslashes', '{"tags": {"@>": {"a\"b": "c\\d"}}}'),
    ('hstore has a key', '{"tags": {"?": "atm"}}'),
    ('array contains', '{"foods": {"@>": ["tea", "pie"]}}'),
    ('arrays overlap', '{"foods": {"&&": ["pie", "cake"]}}'),
    ('array contains one value', '{"foods": {"@>": "tea"}}'),
    ('an empty array', '{"foods": {"=": []}}'),
    ('a range contains a value', '{"hours": {"@>": 21}}'),
    ('a range contains a range', '{"hours": {"@>": "[10,15)"}}'),
    ('ranges overlap', '{"hours": {"&&": "[0,7)"}}'),
    ('no operator', '{"rating": {}}'),
    ('an order with NULL', '{"rating": {">": null}}'),
    ('an order with a list', '{"rating": {">": [1]}}'),
    ('a value of the wrong type', '{"rating": {">": "x"}}'),
    ('like on a number', '{"rating": {"like": "4"}}'),
    ('contains on text', '{"name": {"@>": "a"}}'),
    ('SQL as an operator', '{"rating": {"= 1 OR true --": 1}}'),
    ('an object without an operator', '{"tags": {"wheelchair": "yes"}}'),
    ('a nested object in hstore', '{"tags": {"@>": {"a": {"b": 1}}}}')) AS cases (behaviour, match);

-- All the searches take them.
\set match '''{"rating": {">=": 4}, "tags": {"?": "wheelchair"}}'''
SELECT (SELECT id FROM nvdd_search(NULL::shops, 'POINT(0 0)', 9, match => :match)) AS search,
       (SELECT (place).id FROM nvdd_near(NULL::shops, 'POINT(0 0)', k => 1, match => :match)) AS nearest,
       (SELECT id FROM nvdd_candidates(NULL::shops, ST_MakeEnvelope(0, -1, 9, 1), :match)) AS candidates;

-- An operator that someone puts beside an extension's is not used.
CREATE FUNCTION contrib.planted(contrib.hstore, contrib.hstore) RETURNS boolean RETURN true;
CREATE OPERATOR contrib.&& (FUNCTION = contrib.planted, LEFTARG = contrib.hstore, RIGHTARG = contrib.hstore);
SELECT near($$NULL::shops, 'POINT(0 0)', 9, match => '{"tags": {"&&": {}}}'$$);
DROP SCHEMA contrib CASCADE;
