-- Test vectors of the stored formats. They must never change.
\pset format unaligned
SELECT ST_AsEWKT(p), ST_AsText(nvdd_cell(p)) AS cell, ST_AsText(nvdd_cover(nvdd_cell(p), 300)) AS cover
FROM unnest(ARRAY['SRID=3067;POINT(385000 6672000)', 'POINT(-1 0)', 'SRID=4326;POINT(24.944 60.171)',
                  'SRID=4326;POINT(180 -16.8)', 'SRID=4326;POINT(45 -90)']::geometry[]) AS p;
SELECT ST_AsText(c) AS cell, ST_AsText(nvdd_cover(c, 300)) AS cover
FROM nvdd_cell('POINT(24.944 60.171)'::geography) AS c;

SELECT md5(string_agg(ST_AsEWKB(shape), '' ORDER BY i, size, slack, form)) AS digest
FROM generate_series(0, 36) AS i, unnest('{1,750,30000}'::float8[]) AS size,
     unnest('{0,60}'::float8[]) AS slack, ST_Point(10 * i - 180, 5 * i - 90, 4326) AS p,
     nvdd_cell(p, size, slack) AS flat, nvdd_cell(p::geography, size, slack) AS round,
     nvdd_cell(ST_SetSRID(p, 0), size, slack) AS plane,
     unnest(ARRAY[flat, round::geometry, plane, nvdd_cover(flat, 9 * size),
                  nvdd_cover(round, 9 * size)::geometry, nvdd_cover(plane, 9 * size)])
         WITH ORDINALITY AS s (shape, form);
\pset format aligned

-- The properties, as PostGIS sees them: anywhere, and on the lines where cells meet.
SELECT FROM setseed(0.1);
CREATE TEMP TABLE cases AS
SELECT p, p::geography AS g, 10 * 10000 ^ random() AS iota, 5e6 ^ random() AS r
FROM (SELECT ST_Point(360 * random() - 180, 180 * random() - 90, 4326) FROM generate_series(1, 300)
      UNION ALL
      SELECT ST_Point(lon, lat, 4326) FROM unnest('{-180,-90,0,22.5,179.9999,180}'::float8[]) AS lon,
                                           unnest('{-90,-89.99,-30,0,30,89.9,90}'::float8[]) AS lat) AS s (p);
SELECT count(*) AS cases,
       count(*) FILTER (WHERE ST_Covers(flat, p)) AS covers,
       count(*) FILTER (WHERE round <-> g < 1e-5) AS covers_geography,
       count(*) FILTER (WHERE ST_Covers(nvdd_cell(p, 2 * iota), flat)) AS nests,
       count(*) FILTER (WHERE ST_Area(round) / (pi() * iota ^ 2)
                        BETWEEN 1 AND CASE WHEN ST_XMax(flat) - ST_XMin(flat) = 360 THEN 16.4 ELSE 2.05 END) AS area,
       count(*) FILTER (WHERE ST_Covers(nvdd_anonymity_zone(nvdd_cover(flat, r), r), flat)) AS in_zone,
       count(*) FILTER (WHERE nvdd_anonymity_zone(nvdd_cover(round, r), r) <-> g = 0) AS in_zone_geography,
       count(*) FILTER (WHERE ST_Distance(ST_Boundary(nvdd_cover(round, r)::geometry)::geography,
                                          ST_Points(round::geometry)::geography) >= r) AS r_from_edges
FROM cases, nvdd_cell(p, iota) AS flat, nvdd_cell(g, iota) AS round;

-- Slack is always added, and the previous zone is kept for as long as it covers the point.
SELECT x, ST_AsText(nvdd_cell(ST_Point(x, 5), slack => 60, previous => nvdd_cell('POINT(5 5)', slack => 60)))
FROM unnest('{5,-60,-61}'::float8[]) AS x;
SELECT ST_AsText(nvdd_cell('SRID=4326;POINT(179.9999 0.001)', slack => 60), 4) AS across_the_antimeridian;
SELECT nvdd_cell(NULL) IS NULL AS null_point, nvdd_cell('POINT EMPTY') IS NULL AS empty_point,
       nvdd_cell('POINT(1 1)', NULL, previous => 'POLYGON EMPTY') = nvdd_cell('POINT(1 1)') AS defaults,
       ST_AsText(nvdd_cover('POLYGON EMPTY', 1)) AS empty_cover;

-- Any polygon has a cover: concave, with a hole, in parts either side of the antimeridian, or huge.
SELECT ST_AsText(nvdd_cover(zone, 1000), 2)
FROM unnest(ARRAY['POLYGON((0 0,8 0,8 8,4 4,0 8,0 0),(1 1,2 1,2 2,1 1))',
                  'SRID=4326;MULTIPOLYGON(((177 0,178 0,178 1,177 0)),((-179 0,-178 0,-178 1,-179 0)))',
                  ST_MakeEnvelope(-180, -90, 180, 90, 4326)]::geometry[]) AS zone;
SELECT ST_NPoints(nvdd_cover(ST_Buffer('POINT(0 0)', 1, 5000), 1)) AS from_20000_vertices;

\pset format unaligned
SELECT behaviour, outcome(e) FROM (VALUES
    ('an iota of 0', $$nvdd_cell('POINT(0 0)', 0)$$),
    ('an iota of NaN', $$nvdd_cell('POINT(0 0)', 'NaN')$$),
    ('a negative slack', $$nvdd_cell('POINT(0 0)', 1, -1)$$),
    ('a NULL slack', $$nvdd_cell('POINT(0 0)', 1, NULL)$$),
    ('a latitude beyond 90', $$nvdd_cell('SRID=4326;POINT(0 91)')$$),
    ('an iota too large for the Earth', $$nvdd_cell('SRID=4326;POINT(0 0)', 300000)$$),
    ('a point as previous', $$nvdd_cell('POINT(0 0)', previous => 'POINT(0 0)')$$),
    ('previous in another SRID', $$nvdd_cell('POINT(0 0)', previous => ST_MakeEnvelope(0, 0, 1, 1, 3067))$$),
    ('the cover of a point', $$nvdd_cover('POINT(0 0)', 1)$$),
    ('a cover with a negative r', $$nvdd_cover(ST_MakeEnvelope(0, 0, 1, 1), -1)$$),
    ('a cover too large for geography', $$nvdd_cover(nvdd_cell('POINT(0 0)'::geography), 1e7)$$),
    ('cell_previous as a model of nvdd_conceal', $$nvdd_conceal('POINT(0 0)', 4, 1, 'cell_previous')$$)) AS cases (behaviour, e);
