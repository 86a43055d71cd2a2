\pset format unaligned
\pset tuples_only on
-- A default size is metres on the ground, in every system. Each default cell lies on the SRID's own grid.
CREATE TEMP TABLE systems (srid, lon, lat) AS VALUES
    (2248, -76.61, 39.29), (3857, 24.944, 60.171), (3857, 32.58, 0.32), (3857, 15.6, 78.2), (3067, 24.944, 60.171),
    (3035, 10, 52), (3413, 0, 89.999), (4087, 24.944, 60.171), (2314, -61.3, 10.5), (29871, 116, 5.9);
CREATE FUNCTION pg_temp.hectares(zone geometry) RETURNS float8
RETURN ST_Area(ST_Transform(ST_Segmentize(zone, sqrt(ST_Area(zone)) / 20), 4326)::geography) / 1e4;
SELECT srid, lat, ST_Area(nvdd_cell(p)) AS square_units, pg_temp.hectares(nvdd_cell(p)) BETWEEN 78.5 AND 158 AS has_the_area,
       ST_Covers(nvdd_cell(p), nvdd_cell(p, 500)) OR ST_Covers(nvdd_cell(p, 500), nvdd_cell(p)) AS nests,
       nvdd_anonymity_zone(nvdd_conceal(p, 5, 30))::bytea = nvdd_cell(p)::bytea AS is_the_zone_of_a_space
FROM systems, ST_Transform(ST_Point(lon, lat, 4326), srid) AS p;

-- Web Mercator's cells double at about 30 degrees. Around there too, everyone in a cell gets that cell.
SELECT count(DISTINCT ST_Area(cell)) AS sizes, min(pg_temp.hectares(cell)) >= 78.5 AS all_large_enough,
       bool_and(nvdd_cell(inside.geom)::bytea = cell::bytea) AS is_shared
FROM generate_series(3400000, 3600000, 700) AS y, nvdd_cell(ST_Point(1000, y, 3857)) AS cell,
     ST_DumpPoints(ST_Expand(cell, -1)) AS inside;

-- A ride is hidden for 250 m of ground from both ends, wherever in its cell it starts.
SELECT srid, lat, min(least(ST_Distance(shown, ST_StartPoint(ride)::geography),
                            ST_Distance(shown, ST_EndPoint(ride)::geography))) BETWEEN 249 AND 400
FROM systems, generate_series(1, 60) AS i, CAST(ST_Point(lon + i / 2900.0, lat - i / 3700.0, 4326) AS geography) AS home,
     CAST(ST_Segmentize(ST_MakeLine(home::geometry, ST_Project(home, 6000, i)::geometry)::geography, 10) AS geometry) AS ride,
     CAST(ST_Transform(nvdd_redact(ST_Transform(ride, srid)), 4326) AS geography) AS shown
WHERE lat < 85 GROUP BY 1, 2 ORDER BY 1, 2;

-- A receiver may begin or end with fixes that are not where it is. The result is that of the clean ride.
CREATE TEMP TABLE rides AS
SELECT i, ST_Segmentize(ST_MakeLine(home, ST_Translate(home, 0.05 * cos(i), 0.05 * sin(i))), 1e-4) AS ride
FROM generate_series(1, 200) AS i, ST_Point(9.521 + i / 7000.0, 47.141 + i / 9000.0, 4326) AS home;
SELECT fault, count(*) FILTER (WHERE nvdd_redact(ST_MakeLine(ARRAY[bad, ride, ST_Reverse(bad)]))::bytea = nvdd_redact(ride)::bytea),
       count(*) FILTER (WHERE nvdd_redact(ST_Transform(ST_MakeLine(bad, ride), 3857))::bytea
                              = nvdd_redact(ST_Transform(ride, 3857))::bytea)
FROM rides, (VALUES ('0, 0', 'SRID=4326;LINESTRING(0 0,0 0,0 0)'::geometry),
                    ('another town', 'SRID=4326;LINESTRING(9.74 47.41,9.7401 47.4101)'),
                    ('both', 'SRID=4326;LINESTRING(0 0,9.74 47.41,9.7401 47.4101)')) AS faults (fault, bad)
GROUP BY 1 ORDER BY 1;
SELECT fault, min(ST_Distance(nvdd_redact(ST_MakeLine(bad, ride))::geography, ST_StartPoint(ride)::geography)) >= 250
FROM rides, LATERAL (VALUES ('the same town', ST_Translate(ST_StartPoint(ride), -0.008, 0.001)),
                            ('stale fixes that wander', ST_Segmentize('SRID=4326;LINESTRING(9.74 47.41,9.74 47.417)'::geometry, 1e-4)))
            AS faults (fault, bad)
GROUP BY 1 ORDER BY 1;
-- A tunnel on the way, and a planned route with long steps, are no such jumps.
SELECT count(*) FILTER (WHERE nvdd_redact(line)::bytea = nvdd_redact(nvdd_redact(line, nvdd_cell(ST_StartPoint(line), slack => 250)),
                                                                     nvdd_cell(ST_EndPoint(line), slack => 250))::bytea)
FROM rides, LATERAL (VALUES (ST_MakeLine(ST_LineSubstring(ride, 0, 0.45), ST_LineSubstring(ride, 0.55, 1))),
                            (ST_Segmentize(ST_Simplify(ride, 1), 0.005))) AS lines (line);

-- previous counts only if it holds a cell of the size that is asked for.
CREATE TEMP TABLE coarse AS SELECT nvdd_cell(ST_Point(24.944, 60.171, 4326), 4000) AS cell;
CREATE TEMP TABLE fine AS SELECT nvdd_cell(ST_Point(24.944, 60.171, 4326), 200) AS cell;
SELECT nvdd_cell(p, 2000, 60, small)::bytea = nvdd_cell(p, 2000, 60)::bytea AS grows,
       nvdd_cell(p, 100, 60, large)::bytea = large::bytea AS never_shrinks,
       nvdd_cell(p::geography, 2000, 60, small::geography)::bytea = nvdd_cell(p::geography, 2000, 60)::bytea AS as_geography,
       nvdd_cell(p, 100, 0, rounded)::bytea = rounded::bytea AS survives_text
FROM (VALUES (24.944, 60.171), (179.9999, -16.8), (-179.9999, 0.0001), (40, 89.9999)) AS sites (x, y), ST_Point(x, y, 4326) AS p,
     nvdd_cell(p, 100, 60) AS small, nvdd_cell(p, 2000, 60) AS large, ST_GeomFromText(ST_AsText(nvdd_cell(p, 100), 7), 4326) AS rounded;
SELECT nvdd_cell_in(p, 'coarse', 60, old)::bytea = nvdd_cell_in(p, 'coarse', 60)::bytea AS follows_the_map,
       nvdd_cell_in(beside, 'fine', 60, old, 100)::bytea = old::bytea AS keeps_the_zone,
       nvdd_cell_in(far, 'fine', 60, nvdd_cell(far, 100, 60), 900)::bytea = nvdd_cell(far, 900, 60)::bytea AS follows_otherwise
FROM ST_Point(24.944, 60.171, 4326) AS p, nvdd_cell_in(p, 'fine', 60) AS old, ST_Point(9, 9, 4326) AS far,
     ST_Point(ST_XMax(old) - 1e-5, 60.171, 4326) AS beside;

-- Degrees with no SRID are an error, each time.
CREATE TEMP TABLE unlabelled AS SELECT 1 AS id, ST_MakePoint(24.9441, 60.1712) AS geom;
SELECT count(*) FILTER (WHERE outcome(call) LIKE '22023 the coordinates have no SRID%'), count(*)
FROM generate_series(1, 2), unnest(ARRAY[
    $$nvdd_cell('POINT(24.9441 60.1712)')$$, $$nvdd_conceal('POINT(24.9441 60.1712)', 5, 300)$$,
    $$nvdd_conceal('POINT(24.9441 60.1712)', 5, 0.003)$$, $$nvdd_conceal('POINT(24.9441 60.1712)', 5, 300, 'II')$$,
    $$nvdd_construct('POINT(24.9441 60.1712)', 5, 300)$$, $$nvdd_construct_ncd('POINT(24.9441 60.1712)', 5, 300)$$,
    $$nvdd_redact('LINESTRING(0 0,24.9441 60.1712,0 0)')$$, $$nvdd_cover(ST_Expand('POINT(24.9441 60.1712)'::geometry, 0.01), 300)$$,
    $$nvdd_near(NULL::unlabelled, 'POINT(24.9441 60.1712)', k => 1)$$, $$nvdd_search(NULL::unlabelled, 'POINT(24.9441 60.1712)', 300)$$,
    $$nvdd_candidates_near(NULL::unlabelled, ST_Expand('POINT(24.9441 60.1712)'::geometry, 0.01), 300)$$,
    $$nvdd_partition('unlabelled', 1)$$]) AS call;

-- Metres that are labelled as degrees.
CREATE TEMP TABLE pumps (id int, geom geometry(Point, 4326));
INSERT INTO pumps VALUES (1, 'POINT(-15500 6713100)'), (2, 'POINT(-15200 6712600)');
CREATE TEMP VIEW shown_pumps AS TABLE pumps;
CREATE TEMP TABLE bare_pumps AS SELECT id, ST_SetSRID(geom, 0) AS geom FROM pumps;
SELECT near(format('NULL::%s, ST_Point(-0.137, 51.513, 4326), %s', name, cutoff))
FROM (VALUES ('pumps', 'k => 5'), ('pumps', 'r => 300'), ('shown_pumps', 'k => 5'), ('bare_pumps', 'r => 300')) AS cases (name, cutoff);
SELECT left(outcome($$nvdd_serve(NULL::pumps, 'zone=0,0,0,0&r=0', '{id}')$$), 72);
-- One stray row does not stop the searches of a table.
INSERT INTO pumps VALUES (3, 'POINT(-0.137 51.514)'), (4, 'POINT(-0.137 51.515)');
SELECT near($$NULL::pumps, ST_Point(-0.137, 51.513, 4326), k => 5$$), near($$NULL::pumps, ST_Point(9, 9, 4326), 300$$);

-- ogr2ogr loads many numbers as text, and nested properties as json.
CREATE TEMP TABLE chargers (id int, kw varchar, data json, geom geometry(Point, 4326));
INSERT INTO chargers VALUES (11, '11', '{"operator": 23}', 'POINT(13.401 52.52)'), (22, '22', '{"operator": 5}', 'POINT(13.402 52.52)'),
                            (350, '350', '{"fast": true}', 'POINT(13.403 52.52)');
CREATE FUNCTION pg_temp.matching(match text) RETURNS text
RETURN near(format('NULL::chargers, ST_Point(13.4, 52.52, 4326), 1000, match => %L', match));
SELECT match, pg_temp.matching(match) FROM unnest(ARRAY[
    '{"kw": {">=": 100}}', '{"kw": 22}', '{"kw": {">=": "3"}}',
    '{"data": {"@>": {"operator": 23}}}', '{"data": {"?": "fast"}}', '{"data": {"=": {"operator": 5}}}']) AS match;
SELECT split_part(pg_temp.matching('{"kw": {">=": 100}}'), 'type: ', 2) \gexec
SELECT pg_temp.matching('{"kw": {">=": 100}}');

-- The middle of a star that crosses itself is inside as geometry, and outside as geography.
CREATE TEMP TABLE storms AS SELECT 1 AS id, star::geometry(Polygon, 4326) AS flat, star::geography AS round, ST_Transform(star, 3067) AS grid
FROM CAST('SRID=4326;POLYGON((24.94 60.37,25.18 60.01,24.56 60.23,25.32 60.23,24.70 60.01,24.94 60.37))' AS geometry) AS star;
SELECT ST_DWithin(flat, me, 0), ST_DWithin(round, me, 0), ST_DWithin(grid, ST_Transform(me, 3067), 0)
FROM storms, ST_Point(24.94, 60.17, 4326) AS me;
SELECT name, (SELECT count(*) FROM nvdd_near(NULL::storms, me, r => 0, geom_column => name)) AS near,
       (SELECT count(*) FROM nvdd_candidates_near(NULL::storms, nvdd_cell(me), r => 0, geom_column => name)) AS candidates,
       (SELECT ST_DWithin(ST_GeomFromGeoJSON(body::json #> '{features,0,geometry}'), me, 0)
        FROM nvdd_serve(NULL::storms, 'zone=24.93,60.16,24.95,60.18&k=1', '{id}', geom_column => name)) AS inside_on_a_device
FROM unnest('{flat,round,grid}'::name[]) AS name, ST_Point(24.94, 60.17, 4326) AS me;

-- The centres of a census's squares are enough only if no cell can cut through a square.
CREATE TEMP TABLE centres AS SELECT ST_Point(x, y, 3067) AS geom, 100 + (x / 1000 * 7 + y / 1000 * 13) % 900 AS people
FROM generate_series(380500, 392500, 1000) AS x, generate_series(6670500, 6682500, 1000) AS y;
CREATE TEMP VIEW in_degrees AS SELECT ST_Transform(geom, 4326) AS geom, people FROM centres;
CREATE TEMP VIEW squares AS SELECT ST_Expand(geom, 500) AS geom, people FROM centres;
SELECT outcome($$nvdd_partition('centres', 1000, weight => 'people')$$);
SELECT left(outcome($$nvdd_partition('in_degrees', 1000, 1000, 'people')$$), 53);
SELECT name, count(*) > 40, min((SELECT sum(s.people * ST_Area(ST_Intersection(cell, s.geom)) / 1e6) FROM squares AS s)) >= 1000
FROM (VALUES ('centres', 1000), ('squares', NULL)) AS ways (name, step), nvdd_partition(name::regclass, 1000, step, 'people')
GROUP BY 1 ORDER BY 1;
