\pset format unaligned
\pset fieldsep '  ->  '
\pset tuples_only on
-- Parameters.
SELECT e, outcome(format('nvdd_conceal(''POINT(24.9 60.1)'', %s)', e)) FROM unnest(ARRAY[
    '2, 1', '33, 1', '5, -1', '5, ''NaN''', '5, ''Infinity''', '5, 1e300', '5, 0', '5, 0, ''II'', 0',
    '5, 1, iota => 0', '5, 1, iota => -1', '5, 1, iota => ''NaN''', '5, 1e-300', '5, 1e9, iota => 1e-3',
    '5, 1, kappa => 0.11', '5, 1, kappa => -0.01', '5, 1, kappa => ''NaN''', '5, 1, kappa => NULL',
    '5, 1, mu => 1', '5, 1, mu => 10.5', '5, 1, mu => ''NaN''', '5, 1, ''IV''', '5, 1, ''alpha''',
    '5, 1, ''keyed''']) AS e;

-- Points. No message repeats a coordinate.
SELECT e, outcome(format('nvdd_conceal(%s)', e)) FROM unnest(ARRAY[
    $$'LINESTRING(0 0,1 1)', 5, 1$$, $$'MULTIPOINT(0 0,1 1)', 5, 1$$, $$'POLYGON EMPTY', 5, 1$$,
    $$'POINT(24.944 60.171', 5, 1$$, $$ST_Point('NaN', 1), 5, 1$$, $$ST_Point('NaN', 'NaN'), 5, 1$$,
    $$ST_Point(1, '-Infinity'), 5, 1$$, $$'POINT(1e300 0)', 5, 1$$, $$'POINT(1e7 1e7)', 5, 1e-6$$,
    $$'SRID=4326;POINT(35.68 139.69)', 5, 1$$, $$'SRID=4326;POINT(190 0)', 5, 1$$,
    $$'SRID=4326;POINT(0 89.999)', 5, 1000$$, $$'POINT(0 0)'::geography, 5, 200001$$,
    $$'POINT(0 0)'::geography, 5, 0.01$$, $$'SRID=999;POINT(0 0)', 5, 1$$,
    $$'SRID=4807;POINT(0 50)', 5, 1$$]) AS e;

-- Polygons.
SELECT e, outcome(format('nvdd_anonymity_zone(%s)', e)) FROM unnest(ARRAY[
    $$'POLYGON((0 0,4 0,4 4,2 1,0 4,0 0))'$$, $$'POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,2 1,2 2,1 1))'$$,
    $$'POLYGON((0 0,4 4,4 0,0 4,0 0))'$$, $$'POLYGON((0 0,1 1,2 2,0 0))'$$, $$'POINT(0 0)'$$,
    $$'MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((5 5,6 5,6 6,5 5)))'$$,
    $$'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))'$$, $$ST_MakeEnvelope(0, 0, 1, 'Infinity')$$,
    $$ST_MakeEnvelope(0, 0, 1, 91, 4326)$$, $$ST_MakeEnvelope(0, 80, 10, 90, 4326)$$,
    $$'POLYGON((0 1,120 1,-120 1,0 1))'::geography$$, $$ST_Buffer('POINT(0 0)', 1, 2501)$$,
    $$ST_MakeEnvelope(0, 0, 1, 1), -1$$, $$ST_MakeEnvelope(0, 0, 1, 1), 'NaN'$$]) AS e;

-- Searches.
CREATE TEMP TABLE plain (id int);
CREATE TEMP TABLE one (id int, tags json, geom geometry(Point, 3067));
CREATE TYPE pg_temp.not_a_table AS (geom geometry);
SELECT e, outcome(format('SELECT count(*) FROM nvdd_search(%s)',
                         replace(e, 'HERE', '''SRID=3067;POINT(0 0)'', 1'))) FROM unnest(ARRAY[
    $$NULL::int, HERE$$, $$NULL::pg_temp.not_a_table, HERE$$, $$NULL::plain, HERE$$,
    $$NULL::shapes, HERE$$, $$NULL::shapes, HERE, geom_column => 'kind'$$,
    $$NULL::shapes, HERE, geom_column => 'nope'$$, $$NULL::one, 'POINT(0 0)', 1$$,
    $$NULL::one, HERE, match => '["id"]'$$, $$NULL::one, HERE, match => '{"id": {"a": 1}}'$$,
    $$NULL::one, HERE, match => '{"id": [[1]]}'$$, $$NULL::one, HERE, match => '{"nope": 1}'$$,
    $$NULL::one, HERE, match => '{"id": "x"}'$$, $$NULL::one, HERE, match => '{"tags": "1"}'$$,
    $$NULL::one, HERE, model => 'alpha'$$, $$NULL::one, HERE, key => a_key()$$,
    $$NULL::one, HERE, 5, 'II', 1, key => a_key()$$, $$NULL::one, HERE, iota => 1, key => 'short'$$]) AS e;

-- The other functions.
SELECT e, outcome(e) FROM unnest(ARRAY[
    $$nvdd_nearest(NULL::one, 'SRID=3067;POINT(0 0)', -1, 1)$$,
    $$nvdd_nearest(NULL::one, 'SRID=3067;POINT(0 0)', 1, NULL)$$,
    $$nvdd_nearest(NULL::one, 'SRID=3067;POINT(0 0)', 1, 0)$$,
    $$nvdd_candidates(NULL::one, 'SRID=3067;POINT(0 0)')$$,
    $$nvdd_candidates(NULL::one, ST_MakeEnvelope(-180, -90, 180, 90, 4326))$$,
    $$nvdd_conceal_keyed('POINT(0 0)', 5, 1, 1, '123456789012345')$$,
    $$nvdd_keyed_cell('POINT(0 0)', 0, a_key())$$,
    $$nvdd_conceal_keyed('SRID=4326;POINT(0 90)', 5, 1, 1, a_key())$$,
    $$nvdd_voronoi_cell('SRID=3067;POINT(0 0)', ST_MakeEnvelope(-1, -1, 1, 1, 3857))$$,
    $$nvdd_voronoi_cell('POINT(5 5)', ST_MakeEnvelope(-1, -1, 1, 1))$$,
    $$nvdd_delaunay_polygon('POINT(5 5)', ST_MakeEnvelope(-1, -1, 1, 1))$$,
    $$nvdd_dual_seed(ST_MakeEnvelope(-3, -3, 3, 3), ST_MakeEnvelope(-1, -1, 1, 1))$$,
    $$nvdd_dual_seed('POLYGON EMPTY', 'POLYGON EMPTY')$$,
    $$nvdd_conceal_ncd('POINT(0 0)', 5, 0)$$, $$nvdd_construct_ncd('SRID=4326;POINT(0 90)', 5, 1)$$,
    $$nvdd_audit(5, 1, trials => 0)$$, $$nvdd_audit(5, 1, trials => NULL)$$,
    $$nvdd_upstream_bytes(2)$$, $$nvdd_upstream_bytes(5, 'x')$$, $$nvdd_downstream_bytes(-1)$$,
    $$nvdd_downstream_bytes(9223372036854775807)$$]) AS e;

-- Every function that takes a size or a shape, against every odd size and shape. The outcome is
-- a value without NaN or Infinity in it, or an error of ours: never an internal one (XX000).
CREATE TEMP TABLE calls AS SELECT unnest(ARRAY[
    'nvdd_conceal(GEOM, 5, SIZE)', 'nvdd_conceal(GEOM, 32, 1, ''IIIa'', SIZE)',
    'nvdd_conceal_keyed(GEOM, 5, SIZE, 1, a_key())', 'nvdd_conceal_keyed(GEOM, 5, 1, SIZE, a_key())',
    'nvdd_keyed_cell(GEOM, SIZE, a_key())', 'nvdd_anonymity_zone(GEOM, SIZE)',
    '(nvdd_construct(GEOM, 5, SIZE, ''II'')).delaunay', '(nvdd_construct_ncd(GEOM, 5, SIZE)).zone',
    'nvdd_voronoi_cell(ST_Centroid(GEOM), GEOM)', 'nvdd_delaunay_polygon(ST_Centroid(GEOM), GEOM)',
    'nvdd_dual_seed(GEOM, GEOM)', 'ST_Point(nvdd_privacy_level(GEOM, SIZE), nvdd_concealing_cost(GEOM))',
    '(SELECT ST_Point(max(radius), 0) FROM nvdd_conceal_ncd(GEOM, 5, SIZE))',
    '(SELECT ST_Point(sum(median_error), sum(area_share)) FROM nvdd_audit(5, SIZE, trials => 1))',
    '(SELECT ST_Point(count(*), 0) FROM nvdd_search(NULL::shapes, GEOM, SIZE, geom_column => ''grid''))',
    '(SELECT ST_Point(count(*), 0) FROM nvdd_nearest(NULL::shapes, GEOM, 1, SIZE, geom_column => ''grid''))',
    '(SELECT ST_Point(count(*), 0) FROM nvdd_candidates(NULL::shapes, GEOM, NULL, ''grid''))']) AS call;
CREATE TEMP TABLE outcomes AS
SELECT call, geom, size,
       outcome('ST_AsText(' || replace(replace(call, 'GEOM', geom), 'SIZE', quote_literal(size)) || ')') AS result
FROM calls, unnest('{NaN,Infinity,-Infinity,-1,0,5e-324,1e-9,1,1e20,1.7e308}'::text[]) AS size,
     unnest(ARRAY[
         $$ST_Point(0, 0, 3067)$$, $$ST_Point(1e29, -1e29, 3067)$$, $$ST_Point(25, 60, 4326)$$,
         $$ST_Point(-180, 90)::geography$$, $$ST_Point(0, 91, 4326)$$, $$ST_Point(0, 0, 999)$$,
         $$ST_Point('NaN', 0, 3067)$$, $$'SRID=3067;LINESTRING(0 0,1 1)'::geometry$$,
         $$'GEOMETRYCOLLECTION EMPTY'::geometry$$, $$ST_MakeEnvelope(0, 0, 1e-300, 1e-300, 3067)$$,
         $$ST_MakeEnvelope(-1e30, -1e30, 1e30, 1e30, 3067)$$, $$ST_MakeEnvelope(24, 60, 25, 61, 4326)$$]) AS geom;
SELECT count(*), 'calls' FROM outcomes;
SELECT * FROM outcomes WHERE result ~ 'NaN|Inf' OR result !~ '^(22|42704|54000|NULL|POINT|POLYGON|MULTI)';
