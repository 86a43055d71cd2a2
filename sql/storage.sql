-- What nvdd writes directly is, to the last bit and with its box, what PostGIS would have stored.
SELECT FROM setseed(0.6);
CREATE TEMP TABLE sites AS
SELECT ST_Point(360 * random() - 180, 170 * random() - 85, 4326) AS p, 1e5 ^ random() AS r
FROM generate_series(1, 3000)
UNION ALL SELECT ST_Point(lon, lat, 4326), 300 FROM generate_series(-180, 180, 90) AS lon, generate_series(-80, 80, 40) AS lat;
SELECT count(*) AS shapes, count(*) FILTER (WHERE record_image_eq(ROW(g), ROW(g::bytea::geometry))) AS same
FROM sites, unnest(ARRAY[nvdd_conceal(ST_Translate(ST_SetSRID(p, 0), 400, 0), 5, r), nvdd_cell(p, r), nvdd_mask(nvdd_cell(p, r)),
                         nvdd_cell(ST_Point(ST_X(p) * 1e4, ST_Y(p) * 1e4, 3067), r)]) AS g;
SELECT count(*) AS shapes, count(*) FILTER (WHERE record_image_eq(ROW(g), ROW(g::bytea::geography))) AS same
FROM sites, CAST(p AS geography) AS q,
     unnest(ARRAY[nvdd_conceal(q, 5, r, model => 'uniform', seed => 1), nvdd_cell(q, r), nvdd_cover(nvdd_cell(q), 9 * r),
                  nvdd_mask(nvdd_cell(q, r))]) AS g;
SELECT count(*) AS tracks, count(*) FILTER (WHERE record_image_eq(ROW(g), ROW(g::bytea::geometry))) AS same,
       bool_and(ST_AsEWKB(g) = ST_AsEWKB(nvdd_redact(ST_Multi(track), zone))) AS read_as_through_ewkb
FROM (SELECT ST_MakeLine(ST_PointZM(4 * random() - 2, 4 * random() - 2, CASE WHEN n % 9 = 0 THEN 'NaN' ELSE 1e45 ^ random() / n END,
                                    1e3 * random(), 3067)) AS line
      FROM generate_series(1, 300) AS n, generate_series(0, 1 + n % 8) GROUP BY n) AS lines,
     unnest(ARRAY[line, ST_Force2D(line), ST_Force3DZ(line), ST_Force3DM(line), postgis_dropbbox(line)]) AS track,
     ST_MakeEnvelope(0, 0, 1, 1, 3067) AS zone, nvdd_redact(track, zone) AS g;

-- And it reads every form of a point or a polygon: with Z, M or a box, short or compressed.
SELECT count(DISTINCT nvdd_cell(p, 0.001)) AS cells
FROM unnest(ARRAY['POINT(3 4)', 'POINT Z(3 4 5)', 'POINT M(3 4 5)', 'POINT ZM(3 4 5 6)', 'MULTIPOINT(3 4)',
                  postgis_addbbox('POINT(3 4)'), postgis_addbbox('POINT ZM(3 4 5 6)')]::geometry[]) AS p;
CREATE TEMP TABLE forms AS
SELECT unnest(ARRAY[box, ST_Force3D(box), ST_Force4D(box), ST_Multi(box), postgis_dropbbox(box),
                    ST_Segmentize(box, 0.125)]) AS zone
FROM ST_MakeEnvelope(0, 0, 512, 512) AS box;
SELECT count(DISTINCT nvdd_cover(zone, 1)) AS covers, count(pg_column_compression(zone)) AS compressed FROM forms;
