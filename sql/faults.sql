\pset format unaligned
\pset fieldsep '  ->  '
\pset tuples_only on
-- Parameters.
SELECT behaviour, outcome(format('nvdd_conceal(''POINT(24 60)'', %s)', e)) FROM (VALUES
    ('too few sides', '2, 1'),
    ('too many sides', '33, 1'),
    ('a negative r', '5, -1'),
    ('an r of NaN', '5, ''NaN'''),
    ('an infinite r', '5, ''Infinity'''),
    ('a huge r', '5, 1e300'),
    ('r = 0 and no iota', '5, 0, ''uniform'''),
    ('r and iota 0 in a published model', '5, 0, ''II'', 0'),
    ('an iota of 0', '5, 1, iota => 0'),
    ('a negative iota', '5, 1, iota => -1'),
    ('an iota of NaN', '5, 1, iota => ''NaN'''),
    ('a tiny r', '5, 1e-300, ''uniform'''),
    ('an iota that is lost beside r', '5, 1e9, iota => 1e-3'),
    ('kappa too large', '5, 1, kappa => 0.11'),
    ('a negative kappa', '5, 1, kappa => -0.01'),
    ('a kappa of NaN', '5, 1, kappa => ''NaN'''),
    ('a NULL kappa', '5, 1, kappa => NULL'),
    ('mu too small', '5, 1, mu => 1'),
    ('mu too large', '5, 1, mu => 10.5'),
    ('a mu of NaN', '5, 1, mu => ''NaN'''),
    ('a seed with no model', '5, 1, seed => 1'),
    ('an unknown model', '5, 1, ''IV'''),
    ('the model that hides nothing', '5, 1, ''alpha'''),
    ('a model for the audit only', '5, 1, ''cell_previous''')) AS cases (behaviour, e);

-- Points. No message repeats a coordinate.
SELECT behaviour, outcome(format('nvdd_conceal(%s)', e)) FROM (VALUES
    ('a line', $$'LINESTRING(0 0,1 1)', 5, 1$$),
    ('several points', $$'MULTIPOINT(0 0,1 1)', 5, 1$$),
    ('an empty polygon', $$'POLYGON EMPTY', 5, 1$$),
    ('malformed text', $$'POINT(24.944 60.171', 5, 1$$),
    ('one NaN coordinate', $$ST_Point('NaN', 1), 5, 1$$),
    ('two NaN coordinates, which EWKB writes as empty', $$ST_Point('NaN', 'NaN'), 5, 1$$),
    ('an infinite coordinate', $$ST_Point(1, '-Infinity'), 5, 1$$),
    ('a huge coordinate', $$'POINT(1e300 0)', 5, 1$$),
    ('r too small for the coordinates', $$'POINT(1e7 1e7)', 5, 1e-6, 'uniform'$$),
    ('swapped axes', $$'SRID=4326;POINT(35.68 139.69)', 5, 1$$),
    ('a longitude beyond 180', $$'SRID=4326;POINT(190 0)', 5, 1$$),
    ('geometry that would reach a pole', $$'SRID=4326;POINT(0 89.999)', 5, 1000$$),
    ('r too large for the Earth', $$'POINT(0 0)'::geography, 5, 200001$$),
    ('r too small for the Earth', $$'POINT(0 0)'::geography, 5, 0.01, 'uniform'$$),
    ('an unknown SRID', $$'SRID=999;POINT(0 0)', 5, 1$$),
    ('an SRID in grads', $$'SRID=4807;POINT(0 50)', 5, 1$$)) AS cases (behaviour, e);

-- Polygons.
SELECT behaviour, outcome(format('nvdd_anonymity_zone(%s)', e)) FROM (VALUES
    ('concave', $$'POLYGON((0 0,4 0,4 4,2 1,0 4,0 0))'$$),
    ('with a hole', $$'POLYGON((0 0,9 0,9 9,0 9,0 0),(1 1,2 1,2 2,1 1))'$$),
    ('crossing itself', $$'POLYGON((0 0,4 4,4 0,0 4,0 0))'$$),
    ('with no area', $$'POLYGON((0 0,1 1,2 2,0 0))'$$),
    ('a point', $$'POINT(0 0)'$$),
    ('in two parts', $$'MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((5 5,6 5,6 6,5 5)))'$$),
    ('curved', $$'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))'$$),
    ('an infinite vertex', $$ST_MakeEnvelope(0, 0, 1, 'Infinity')$$),
    ('a latitude beyond 90', $$ST_MakeEnvelope(0, 0, 1, 91, 4326)$$),
    ('geometry that touches a pole', $$ST_MakeEnvelope(0, 80, 10, 90, 4326)$$),
    ('geography as large as a hemisphere', $$'POLYGON((0 1,120 1,-120 1,0 1))'::geography$$),
    ('too many vertices', $$ST_Buffer('POINT(0 0)', 1, 2501)$$),
    ('a negative r', $$ST_MakeEnvelope(0, 0, 1, 1), -1$$),
    ('an r of NaN', $$ST_MakeEnvelope(0, 0, 1, 1), 'NaN'$$)) AS cases (behaviour, e);

-- Searches.
CREATE TEMP TABLE plain (id int);
CREATE TEMP TABLE one (id int, tags xml, geom geometry(Point, 3067));
CREATE TYPE pg_temp.not_a_table AS (geom geometry);
SELECT behaviour, outcome(format('SELECT count(*) FROM nvdd_search(%s)',
                         replace(e, 'HERE', '''SRID=3067;POINT(0 0)'', 1'))) FROM (VALUES
    ('not a row type', $$NULL::int, HERE$$),
    ('a composite type', $$NULL::pg_temp.not_a_table, HERE$$),
    ('no spatial column', $$NULL::plain, HERE$$),
    ('several spatial columns', $$NULL::shapes, HERE$$),
    ('a geom_column that is not spatial', $$NULL::shapes, HERE, geom_column => 'kind'$$),
    ('an unknown geom_column', $$NULL::shapes, HERE, geom_column => 'nope'$$),
    ('a point with no SRID', $$NULL::one, 'POINT(0 0)', 1$$),
    ('match as a list', $$NULL::one, HERE, match => '["id"]'$$),
    ('an unknown operator', $$NULL::one, HERE, match => '{"id": {"a": 1}}'$$),
    ('a nested list', $$NULL::one, HERE, match => '{"id": [[1]]}'$$),
    ('an unknown column in match', $$NULL::one, HERE, match => '{"nope": 1}'$$),
    ('a value of the wrong type', $$NULL::one, HERE, match => '{"id": "x"}'$$),
    ('a column with no equality', $$NULL::one, HERE, match => '{"tags": "1"}'$$),
    ('the model that hides nothing', $$NULL::one, HERE, model => 'alpha'$$)) AS cases (behaviour, e);

-- The other functions.
SELECT behaviour, outcome(e) FROM (VALUES
    ('candidates: a point', $$nvdd_candidates(NULL::one, 'SRID=3067;POINT(0 0)')$$),
    ('candidates: the whole globe in another SRID', $$nvdd_candidates(NULL::one, ST_MakeEnvelope(-180, -90, 180, 90, 4326))$$),
    ('keyed: a short key', $$nvdd_conceal_keyed('POINT(0 0)', 5, 1, 1, '123456789012345')$$),
    ('keyed: an iota of 0', $$nvdd_keyed_cell('POINT(0 0)', 0, a_key())$$),
    ('keyed: geometry at a pole', $$nvdd_conceal_keyed('SRID=4326;POINT(0 90)', 5, 1, 1, a_key())$$),
    ('duality: mixed SRIDs', $$nvdd_voronoi_cell('SRID=3067;POINT(0 0)', ST_MakeEnvelope(-1, -1, 1, 1, 3857))$$),
    ('duality: the point outside the Delaunay polygon', $$nvdd_voronoi_cell('POINT(5 5)', ST_MakeEnvelope(-1, -1, 1, 1))$$),
    ('duality: the point outside the Voronoi polygon', $$nvdd_delaunay_polygon('POINT(5 5)', ST_MakeEnvelope(-1, -1, 1, 1))$$),
    ('duality: not a pair', $$nvdd_dual_seed(ST_MakeEnvelope(-3, -3, 3, 3), ST_MakeEnvelope(-1, -1, 1, 1))$$),
    ('duality: empty polygons', $$nvdd_dual_seed('POLYGON EMPTY', 'POLYGON EMPTY')$$),
    ('n-CD: r = 0', $$nvdd_conceal_ncd('POINT(0 0)', 5, 0)$$),
    ('n-CD: geometry at a pole', $$nvdd_construct_ncd('SRID=4326;POINT(0 90)', 5, 1)$$),
    ('audit: no trials', $$nvdd_audit(5, 1, trials => 0)$$),
    ('audit: NULL trials', $$nvdd_audit(5, 1, trials => NULL)$$),
    ('traffic: too few sides', $$nvdd_upstream_bytes(2)$$),
    ('traffic: an unknown method', $$nvdd_upstream_bytes(5, 'x')$$),
    ('traffic: a negative count', $$nvdd_downstream_bytes(-1)$$),
    ('traffic: an overflow', $$nvdd_downstream_bytes(9223372036854775807)$$)) AS cases (behaviour, e);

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
    '(SELECT ST_Point(count(*), 0) FROM nvdd_near(NULL::shapes, GEOM, k => 1, iota => SIZE, geom_column => ''grid''))',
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
