-- A newcomer's first mistakes. Each gets a hint that ends in a call, and that call must work.
\pset format unaligned
\pset tuples_only on
SET client_min_messages = warning;
CREATE SCHEMA newcomer;
SET search_path = newcomer, public;
CREATE TABLE places AS SELECT 1 AS id, ST_Point(24.944, 60.171, 4326)::geometry(Point, 4326) AS geom;
CREATE TABLE people AS SELECT geom FROM places, generate_series(1, 1000);
CREATE TABLE crowd AS SELECT ST_Expand(geom, 0.1) AS cell FROM places;
CREATE TABLE lon_lat AS SELECT 24.944::float8 AS lon, 60.171::float8 AS lat;
-- The values that the hints and the descriptions name.
CREATE TABLE given AS
SELECT id, geom AS point, ST_Expand(geom, 0.001) AS parcel, ST_Expand(geom, 1) AS land, a_key() AS key,
       ST_MakeLine(geom, ST_Translate(geom, 0.001, 0)) AS line, nvdd_cell(geom) AS last_zone,
       ST_MakeLine(geom, ST_Translate(geom, 0.1, 0)) AS track, nvdd_cell(geom) AS zone, delaunay, voronoi
FROM places, nvdd_construct(geom, 5, 300, model => 'uniform', seed => 1);

CREATE FUNCTION outcome_for(call text, geom text) RETURNS text LANGUAGE sql STRICT
RETURN outcome(format('SELECT ''works'' FROM (SELECT *, %s AS geom FROM given) AS given, LATERAL (SELECT count(answer::text)
                       FROM (SELECT %s) AS answer) AS run WHERE count >= 0', geom, call));

-- Prints the error, and then what the call in its hint does with the same geom.
CREATE FUNCTION mistake(call text, geom text DEFAULT 'point') RETURNS text LANGUAGE sql
RETURN (SELECT format(E'%s\n  the call in the hint: %s', error,
                      coalesce(outcome_for(substring(error FROM ': (nvdd_.*)$'), geom), 'there is none'))
        FROM outcome_for(call, geom) AS error);

-- A line or a polygon where a point belongs.
SELECT mistake('nvdd_cell(geom)', 'parcel');
SELECT mistake('nvdd_cell(geom)', 'line::geography');
SELECT mistake('nvdd_cell(geom)', 'ST_Points(line)');
SELECT mistake($$nvdd_cell_in(geom, 'crowd')$$, 'parcel');
SELECT mistake('nvdd_conceal(geom, 5, 300)', 'parcel');
SELECT mistake('nvdd_construct(geom, 5, 300)', 'parcel');
SELECT mistake('nvdd_conceal_ncd(geom, 5, 300)', 'parcel');
SELECT mistake('nvdd_construct_ncd(geom, 5, 300)', 'parcel');
SELECT mistake('nvdd_conceal_keyed(geom, 4, 300, 500, key)', 'parcel');
SELECT mistake('nvdd_keyed_cell(geom, 500, key)', 'parcel');
SELECT mistake('nvdd_near(NULL::places, geom, 300)', 'parcel');
SELECT mistake('nvdd_near(NULL::places, geom, 300)', 'ST_ForceCollection(line)');
SELECT mistake('nvdd_near(NULL::places, geom, 300)', 'ST_ForceCurve(line)');
SELECT mistake('nvdd_near(NULL::places, geom, k => 5)', 'line');
SELECT mistake('nvdd_search(NULL::places, geom, 300)', 'line');

-- A point where a polygon belongs.
SELECT mistake('nvdd_mask(geom)');
SELECT mistake('nvdd_cover(geom, 300)');
SELECT mistake('nvdd_anonymity_zone(geom)');
SELECT mistake('nvdd_privacy_level(geom, 300)');
SELECT mistake('nvdd_concealing_cost(geom)');
SELECT mistake('nvdd_candidates(NULL::places, geom)');
SELECT mistake('nvdd_candidates_near(NULL::places, geom, k => 5)');
SELECT mistake('nvdd_near(NULL::places, geom, 300, zone => geom)');
SELECT mistake('nvdd_cell(geom, previous => geom)');
SELECT mistake($$nvdd_cell_in(geom, 'crowd', previous => geom)$$);

-- A polygon in a form that nvdd does not take.
SELECT mistake('nvdd_mask(geom)', 'ST_ForceCollection(parcel)');
SELECT mistake('nvdd_mask(geom)', $$'CURVEPOLYGON(CIRCULARSTRING(0 0,2 0,0 0))'::geometry$$);

-- Something else where a track belongs, and a home where its zone belongs.
SELECT mistake('nvdd_redact(geom, zone)', 'ST_Points(track)');
SELECT mistake('nvdd_redact(ST_ForceCollection(track), zone)');
SELECT mistake($$nvdd_redact('CIRCULARSTRING(0 0,1 1,2 0)', zone)$$);
SELECT mistake('nvdd_redact(zone, track)');
SELECT mistake('nvdd_redact(track, geom)');

-- n and r swapped.
SELECT mistake('nvdd_conceal(geom, 300, 5)');
SELECT mistake('nvdd_search(NULL::places, geom, 5, 300)');
SELECT mistake('nvdd_construct(geom, 300, 5)');
SELECT mistake('nvdd_conceal_keyed(geom, 300, 4, 500, key)');
SELECT mistake('nvdd_conceal_ncd(geom, 300, 5)');
SELECT mistake('nvdd_audit(300, 5)');

-- The point and a polygon of the duality swapped.
SELECT mistake('nvdd_voronoi_cell(delaunay, geom)');
SELECT mistake('nvdd_delaunay_polygon(voronoi, geom)');
SELECT mistake('nvdd_dual_seed(geom, voronoi)');

-- Neither a radius nor a count.
SELECT mistake('nvdd_near(NULL::places, geom)');
SELECT mistake('nvdd_candidates_near(NULL::places, zone)');

-- Mistakes whose hint is not a call.
SELECT outcome_for($$nvdd_near('places'::regclass, geom, 300)$$, 'point');
SELECT outcome_for('nvdd_conceal(geom, 5, 300, iota => 0.003)', 'point');
SELECT outcome_for($$nvdd_near(NULL::places, geom, 300, match => '{"ID": 1}')$$, 'point');
SELECT outcome_for($$nvdd_near(NULL::places, geom, 300, geom_column => 'geog')$$, 'point');
SELECT outcome_for($$nvdd_cell_in(geom, 'people')$$, 'point');
SELECT outcome_for('nvdd_near(NULL::lon_lat, geom, 300)', 'point') AS error \gset
\echo :error
SELECT substring(:'error' FROM 'ALTER TABLE.*') \gexec
SELECT outcome_for('nvdd_near(NULL::lon_lat, geom, 300)', 'point');

-- The description that \df+ shows has a call of its own function, and that call works. The mirror's
-- call needs a provider, so here it gets as far as saying so.
CREATE TABLE nearby (LIKE places);
SELECT result, string_agg(DISTINCT proname, ' ')
FROM pg_proc, substring(obj_description(oid, 'pg_proc') FROM 'Example: SELECT (.*)$') AS example,
     outcome_for(example, 'point') AS result
WHERE proname ~ '^nvdd' AND strpos(example, proname || '(') > 0 GROUP BY 1 ORDER BY 1;
SELECT count(*) AS functions_without_a_call FROM pg_proc
WHERE proname ~ '^nvdd' AND obj_description(oid, 'pg_proc') ~ ('Example: SELECT .*' || proname || '\(') IS NOT TRUE;

DROP SCHEMA newcomer CASCADE;
