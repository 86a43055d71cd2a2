-- The default space of nvdd_conceal. test/unit/shared_space_test.cpp has its geometry.
\pset format unaligned
CREATE TEMP TABLE homes AS
SELECT p::geometry, n, r, iota
FROM unnest(ARRAY['SRID=3067;POINT(385700 6672100)', 'POINT(-0.5 -3000)', 'SRID=4326;POINT(24.944 60.171)',
                  'SRID=4326;POINT(179.9999 -16.8)', 'SRID=4326;POINT(-180 0)']) AS p,
     generate_series(3, 32) AS n, (VALUES (300, NULL), (0, 20), (9000, 3000)) AS sizes (r, iota);
CREATE TEMP TABLE globe AS
SELECT p::geography, n, r, iota FROM homes WHERE ST_SRID(p) = 4326
UNION ALL SELECT DISTINCT pole::geography, n, r, iota
FROM homes, unnest(ARRAY['POINT(0 90)', 'POINT(45 -90)', 'POINT(-120 89.97)']) AS pole;

-- Format 1. These are stored, so no digit may ever change.
SELECT ST_AsEWKT(nvdd_conceal('SRID=3067;POINT(385700 6672100)', n, 300)) FROM generate_series(3, 5) AS n;
SELECT ST_AsEWKT(nvdd_conceal('SRID=4326;POINT(24.944 60.171)', 5, 300));
SELECT ST_AsEWKT(nvdd_conceal('POINT(24.944 60.171)'::geography, 5, 300));
SELECT ST_AsText(p), md5(string_agg(ST_AsEWKB(nvdd_conceal(p, n, r, iota => iota)), '' ORDER BY n, r))
FROM homes GROUP BY 1 ORDER BY 1;
SELECT ST_AsText(p), md5(string_agg(ST_AsBinary(nvdd_conceal(p, n, r, iota => iota)), '' ORDER BY n, r))
FROM globe GROUP BY 1 ORDER BY 1;

-- An observer finds the cell, with or without r, and whichever way the space has travelled.
SELECT count(*) AS spaces,
       count(*) FILTER (WHERE nvdd_anonymity_zone(s) = cell AND nvdd_anonymity_zone(s, r) = cell) AS as_it_is,
       count(*) FILTER (WHERE nvdd_anonymity_zone(ST_AsEWKT(ST_Reverse(s))) = cell) AS through_ewkt,
       count(*) FILTER (WHERE nvdd_anonymity_zone(ST_SetSRID(ST_GeomFromGeoJSON(ST_AsGeoJSON(s, 15, 0)), ST_SRID(s)))
                              = cell) AS through_geojson,
       count(*) FILTER (WHERE nvdd_privacy_level(s) = nvdd_concealing_cost(cell)) AS privacy_level,
       count(*) FILTER (WHERE (nvdd_construct(p, n, r, iota => iota)).zone = cell
                          AND (nvdd_construct(p, n, r, iota => iota)).space = s) AS constructed
FROM homes, nvdd_conceal(p, n, r, iota => iota) AS s, nvdd_cell(p, iota) AS cell;
SELECT count(*) AS spaces,
       count(*) FILTER (WHERE nvdd_anonymity_zone(s, r)::text = nvdd_cell(p, iota)::text) AS as_it_is,
       count(*) FILTER (WHERE nvdd_anonymity_zone(ST_GeomFromGeoJSON(ST_AsGeoJSON(s, 15)))
                              = nvdd_cell(p::geometry, iota)) AS read_as_geometry
FROM globe, nvdd_conceal(p, n, r, iota => iota) AS s;

-- A square that is typed around a cell, and the cell's cover, keep the paper's zone.
SELECT nvdd_privacy_level(ST_Expand(cell, 300)) AS typed, nvdd_privacy_level(ST_Expand(cell, 300), 300) AS given_r,
       round(nvdd_privacy_level(nvdd_cover(cell, 300))) AS cover
FROM nvdd_cell('POINT(1 1)') AS cell;

-- The zone does not follow r.
SELECT r, nvdd_privacy_level(nvdd_conceal('POINT(1 1)', 5, r)) FROM unnest('{0,10,300,9000}'::float8[]) AS r;

-- By PostGIS's own measure, the cell's outline is r from every edge.
SELECT count(*) AS spaces,
       count(*) FILTER (WHERE ST_Distance(ST_ExteriorRing(nvdd_conceal(p, n, r, iota => iota)::geometry)::geography,
                                          ST_Points(nvdd_cell(p, iota)::geometry)::geography) > r) AS clear
FROM globe WHERE n IN (3, 4, 5, 8);

-- The planner takes the call for immutable, and so uses an index.
CREATE FUNCTION pg_temp.uses_index(query text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    plan json;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT json) ' || query INTO plan;
    RETURN plan::text ~ '"Index Cond": "[^"]*&&';
END $$;
CREATE TEMP VIEW around AS
SELECT searchers.id AS searcher, kind FROM searchers, shapes WHERE ST_Intersects(lonlat, nvdd_conceal(here, 5, 300));
CREATE TEMP VIEW spaces AS SELECT id, nvdd_conceal(here, 5, 300) AS space FROM searchers;
SET plan_cache_mode = force_generic_plan;
PREPARE generic (geography, float8) AS SELECT kind FROM shapes WHERE ST_Intersects(globe, nvdd_conceal($1, 5, $2));
SELECT behaviour, pg_temp.uses_index(query) FROM (VALUES
    ('in WHERE', $$SELECT FROM shapes WHERE ST_Intersects(globe, nvdd_conceal('POINT(24.9 60.2)'::geography, 5, 300))$$),
    ('named', $$SELECT FROM shapes WHERE lonlat && nvdd_conceal('SRID=4326;POINT(24.9 60.2)', r => 3, model => ' Cell', n => 5)$$),
    ('in a join', $$SELECT FROM searchers JOIN shapes ON ST_Intersects(lonlat, nvdd_conceal(here, 5, 300))$$),
    ('in a view', $$SELECT FROM around WHERE searcher = 1$$),
    ('from a view', $$SELECT FROM spaces JOIN shapes ON ST_Intersects(lonlat, space) WHERE spaces.id = 1$$),
    ('in a generic plan', $$EXECUTE generic ('POINT(24.9 60.2)', 300)$$),
    ('but not with a random model', $$SELECT FROM shapes WHERE lonlat && nvdd_conceal('SRID=4326;POINT(24.9 60.2)', 5, 300, 'II')$$)
) AS cases (behaviour, query);

CREATE TEMP TABLE stored (home geometry, space geometry GENERATED ALWAYS AS (nvdd_conceal(home, 5, 300)) STORED);
INSERT INTO stored VALUES ('POINT(1 1)'), ('POINT(1000 1000)'), ('POINT(1024 1)');
SELECT count(DISTINCT space) AS spaces_of_three_homes_in_two_cells FROM stored;
ALTER TABLE stored ADD drawn geometry GENERATED ALWAYS AS (nvdd_conceal(home, 5, 300, 'uniform')) STORED;
SELECT outcome($$_nvdd_conceal_in_cell('POINT(1 1)', 5, 300, 'II', NULL, 0.1, 2, NULL)$$);
