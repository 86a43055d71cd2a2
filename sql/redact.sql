\pset format unaligned
\pset tuples_only on
-- Unless a case names another zone, it is the square from 0 to 10.
CREATE FUNCTION redacted(track text, zone text DEFAULT 'POLYGON((0 0,10 0,10 10,0 10,0 0))') RETURNS text LANGUAGE sql
RETURN outcome(format('ST_AsEWKT(nvdd_redact(%L, %L))', track, zone));

SELECT behaviour, redacted(track) FROM (VALUES
    ('both ends are cut', 'LINESTRING(5 5,9 5,12 5,20 5,12 6,5 6)'),
    ('a pass in the middle is cut', 'LINESTRING(-9 5,-2 5,5 5,12 5,19 5)'),
    ('a step that jumps over the zone is cut', 'LINESTRING(-9 5,-2 5,12 5,19 5)'),
    ('a step that grazes a corner is cut', 'LINESTRING(-9 5,-2 8,2 12,9 19)'),
    ('a step that just misses a corner stays', 'LINESTRING(-2 8.000001,2 12)'),
    ('a step along an edge is cut', 'LINESTRING(-9 0,-2 0,12 0,19 0)'),
    ('a step in line with an edge stays', 'LINESTRING(11 0,19 0)'),
    ('a fix on the border is inside', 'LINESTRING(10 5,11 5,12 5)'),
    ('a lone fix is dropped', 'LINESTRING(5 5,12 5,6 6,5 12,5 14)'),
    ('a track that crosses itself stays whole and in order', 'LINESTRING(20 0,30 10,30 0,20 10,20 10,20 0)'),
    ('a track wholly inside', 'LINESTRING ZM(1 1 1 1,2 2 2 2)'),
    ('an empty track', 'LINESTRING EMPTY'),
    ('an empty part', 'MULTILINESTRING(EMPTY,(20 0,30 0))'),
    ('Z stays', 'LINESTRING Z(5 5 1,12 5 2,14 5 3)'),
    ('M starts at 0 and has no gap', 'LINESTRING M(5 5 100,12 5 130,14 5 135,5 5 170,-2 5 900,-4 5 907)'),
    ('the gap between two parts is closed too', 'MULTILINESTRING M((12 5 7,14 5 9),(1 1 20,2 2 30),(20 5 50,22 5 54))'),
    ('a part inside follows a part outside', 'MULTILINESTRING((12 5,14 5),(1 1,2 2),(12 6,14 6))'),
    ('M may fall', 'LINESTRING M(12 5 9,14 5 7)'),
    ('times keep their microseconds', 'LINESTRING M(12 5 4102444800.000001,14 5 4102444800.100003)'),
    ('Z and M inside the zone are never read', 'LINESTRING ZM(5 5 NaN NaN,12 5 1 2,14 5 3 4)')) AS cases (behaviour, track);

SELECT behaviour, redacted(track, zone) FROM (VALUES
    ('home and work', 'LINESTRING(1 1,4 1,6 1,9 1,14 1,16 1)', 'MULTIPOLYGON(((0 0,2 0,2 2,0 2,0 0)),((8 0,10 0,10 2,8 2,8 0)))'),
    ('parts that overlap hide what they share', 'LINESTRING(3 3,3.5 3)', 'MULTIPOLYGON(((0 0,4 0,4 4,0 4,0 0)),((2 2,6 2,6 6,2 6,2 2)))'),
    ('a hole is outside', 'LINESTRING(1 1,4 4,5 5,9 9)', 'POLYGON((0 0,10 0,10 10,0 10,0 0),(3 3,7 3,7 7,3 7,3 3))'),
    ('a bay is outside', 'LINESTRING(5 20,5 5,5 1)', 'POLYGON((0 0,10 0,10 10,7 10,7 3,3 3,3 10,0 10,0 0))')) AS cases (behaviour, track, zone);

SELECT 'an empty result keeps Z and M', ST_AsText(nvdd_redact('LINESTRING ZM(1 1 1 1,2 2 2 2)', ST_MakeEnvelope(0, 0, 9, 9)));

-- Each row is run on geometry and on geography, which must agree.
SELECT behaviour, ST_AsText(nvdd_redact(track, zone)), ST_AsText(nvdd_redact(track::geography, zone::geography)) = ST_AsText(nvdd_redact(track, zone))
FROM (VALUES
    ('a step over the antimeridian that jumps the zone', 'LINESTRING(179.8 -16.8,179.9 -16.8,-179.9 -16.8,-179.8 -16.8)', 'POINT(180 -16.8)'),
    ('such a step goes the short way', 'LINESTRING(179.9 -16.8,-179.9 -16.8)', 'POINT(0 -16.8)'),
    ('a step from 180 to -180', 'LINESTRING(180 -16.8,-180 -16.8)', 'POINT(0 -16.8)'),
    ('a fix at the pole', 'LINESTRING(0 89.7,0 89.8,0 90,180 89.8,180 89.7)', 'POINT(0 90)')) AS cases (behaviour, line, home),
    ST_GeomFromText(line, 4326) AS track, nvdd_cell(ST_GeomFromText(home, 4326), slack => 250) AS zone;
SELECT 'longitudes beyond 180',
       ST_AsText(nvdd_redact('SRID=4326;LINESTRING(180.001 -16.8,180.1 -16.8,180.2 -16.8)', nvdd_cell('SRID=4326;POINT(-179.999 -16.8)')));
-- The great circle between these two fixes passes through 61.5 degrees north.
SELECT 'a long step bends on geography', ST_AsText(nvdd_redact(track, zone)), ST_AsText(nvdd_redact(track::geography, zone::geography))
FROM ST_GeomFromText('LINESTRING(0 60,40 60)', 4326) AS track, ST_MakeEnvelope(19, 61, 21, 62, 4326) AS zone;

-- The result has the track's type and SRID. The zone keeps its own edges: as geography, its southern
-- edge bends north of the track.
SELECT pg_typeof(kept), ST_SRID(kept), ST_AsText(kept), pg_typeof(other), ST_SRID(other), ST_AsText(other)
FROM ST_GeomFromText('LINESTRING(19 60.5,21 60.5)', 4258) AS track, ST_MakeEnvelope(0, 60, 40, 70, 4258) AS zone,
     nvdd_redact(track::geography, zone) AS kept, nvdd_redact(track, zone::geography) AS other;

-- Two rides differ only in how far they went inside. Subtracting M, with no rounding, would give the
-- distance away in its last bits.
SELECT count(DISTINCT nvdd_redact(track, ST_MakeEnvelope(0, 0, 10, 10))::bytea) AS results,
       count(DISTINCT ST_M(ST_EndPoint(track)) - ST_M(ST_PointN(track, 2))) AS plain_differences
FROM unnest('{211.8,5294.3}'::float8[]) AS hidden,
     ST_MakeLine(ARRAY[ST_MakePointM(5, 5, 0), ST_MakePointM(12, 5, hidden), ST_MakePointM(14, 5, hidden + pi())]) AS track;

-- A stored format: these bits never change.
SELECT ST_AsEWKT(kept), encode(ST_AsEWKB(kept), 'hex')
FROM nvdd_redact('SRID=3067;LINESTRING ZM(5 5 1 1700000000,12 5 2 1700000030.1,14 5 3 1700000031.2,5 5 4 1700000099,-2 5 5 1700000200.3333333,-4 5 6 1700000201)',
                 ST_MakeEnvelope(0, 0, 10, 10, 3067)) AS kept;
SELECT pg_typeof(kept), ST_NumGeometries(kept::geometry), md5(ST_AsBinary(kept)), ST_NPoints(kept::geometry) AS fixes,
       (SELECT count(*) FROM ST_DumpPoints(line) WHERE NOT ST_Intersects(geom::geography, zone)) AS fixes_outside
FROM (SELECT ST_MakeLine(ST_MakePointM(24.944 + (abs(i % 400 - 200) - 100) / 4096.0, 60.171 + (i - 500) / 65536.0, i / 7.0) ORDER BY i) AS line
      FROM generate_series(0, 999) AS i) AS zigzag,
     nvdd_cell('POINT(24.944 60.171)'::geography, slack => 250) AS zone, nvdd_redact(line::geography, zone) AS kept;

-- With no zone, the cells of both ends are hidden. The cell of (0 0) ends at 1024, and its slack at 1274.
SELECT behaviour, outcome(format('ST_AsText(nvdd_redact(%L))', 'SRID=3067;' || track)) FROM (VALUES
    ('both ends, with slack', 'LINESTRING(0 0,1274 0,1275 0,3845 0,3846 0,5000 0)'),
    ('a later pass by the start', 'LINESTRING(0 0,2000 0,2001 0,0 1,-2000 0,-2001 0,-9000 0)'),
    ('the ends of the whole, and not of each part', 'MULTILINESTRING(EMPTY,(0 0,2000 0,3000 0),(6000 0,7000 0,9000 0))'),
    ('a short ride', 'LINESTRING M(0 0 1,1500 0 2)'),
    ('an empty track', 'LINESTRING ZM EMPTY'),
    ('a first fix that is not a number', 'LINESTRING(NaN 0,1500 0)')) AS cases (behaviour, track);
-- A stored format too. Each result is also that of the two cells as a zone.
SELECT ST_AsText(ST_StartPoint(line)), md5(ST_AsBinary(nvdd_redact(line))), md5(ST_AsBinary(nvdd_redact(line::geography))),
       ST_NPoints(nvdd_redact(line)) AS fixes,
       nvdd_redact(line)::bytea = nvdd_redact(nvdd_redact(line, nvdd_cell(ST_StartPoint(line), slack => 250)),
                                              nvdd_cell(ST_EndPoint(line), slack => 250))::bytea AS is_the_same
FROM (VALUES (24.944, 60.171), (179.96875, -16.8), (0, 89.90625)) AS starts (x, y),
     LATERAL (SELECT ST_MakeLine(ST_PointZM((x + i / 8192.0 + 180) % 360 - 180, y + i / 16384.0, i, i / 7.0, 4326) ORDER BY i) AS line
              FROM generate_series(0, 999) AS i) AS ride;
SELECT 'longitudes beyond 180', ST_AsText(nvdd_redact('SRID=4326;LINESTRING(180.001 -16.8,180.1 -16.8,180.2 -16.8,180.3 -16.8)'));

SELECT behaviour, outcome(call) FROM (VALUES
    ('a NULL zone publishes nothing', $$nvdd_redact('LINESTRING(0 0,1 1)', NULL)$$),
    ('an empty zone', $$nvdd_redact('SRID=4326;LINESTRING(0 0,1 1)', 'POLYGON EMPTY')$$),
    ('a zone in another SRID', $$nvdd_redact('SRID=4326;LINESTRING(0 0,1 1)', ST_MakeEnvelope(0, 0, 9, 9, 3067))$$),
    ('a track with no SRID', $$nvdd_redact('LINESTRING(0 0,1 1)', ST_MakeEnvelope(0, 0, 9, 9, 4326))$$),
    ('a line as the zone', $$nvdd_redact('LINESTRING(0 0,1 1)', 'LINESTRING(0 0,1 1)')$$),
    ('a fix that is not a number', $$nvdd_redact('LINESTRING(20 20,NaN 1)', ST_MakeEnvelope(0, 0, 9, 9))$$),
    ('swapped axes', $$nvdd_redact('SRID=4326;LINESTRING(35 139,35 140)', ST_MakeEnvelope(0, 0, 9, 9, 4326))$$),
    ('a missing time', $$nvdd_redact('LINESTRING M(20 20 1,21 20 NaN)', ST_MakeEnvelope(0, 0, 9, 9))$$)) AS cases (behaviour, call);
DROP FUNCTION redacted;
