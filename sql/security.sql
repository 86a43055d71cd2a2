-- Names and values stay text.
CREATE SCHEMA "Odd ""Schema""";
CREATE TABLE "Odd ""Schema"""."x; DROP TABLE shapes; --" (
    "Id" int, "it's a ""name"" $1" text, "Where (geom)" geometry(Point, 3067), "select" geometry);
INSERT INTO "Odd ""Schema"""."x; DROP TABLE shapes; --" VALUES
    (1, $$'); DROP TABLE shapes; --$$, 'SRID=3067;POINT(1 0)'), (2, 'a\b,"c"{}%', 'SRID=3067;POINT(2 0)');
SELECT wanted, ARRAY(
    SELECT "Id" FROM nvdd_search(NULL::"Odd ""Schema"""."x; DROP TABLE shapes; --", 'SRID=3067;POINT(0 0)', 5,
                                 match => jsonb_build_object('it''s a "name" $1', wanted),
                                 geom_column => 'Where (geom)')) AS ids
FROM unnest(ARRAY[$$'); DROP TABLE shapes; --$$, 'a\b,"c"{}%', $$' OR true --$$]) AS wanted;
SELECT outcome($$nvdd_search(NULL::shapes, 'SRID=3067;POINT(0 0)', 5, geom_column => 'grid',
                             match => '{"true OR kind": "x"}')$$);

-- Grants and row-level security are the caller's.
CREATE ROLE regress_nvdd_reader;
CREATE TABLE private (id int, owner text, geom geometry(Point, 3067));
INSERT INTO private VALUES (1, 'someone else', 'SRID=3067;POINT(1 0)'),
                           (2, 'regress_nvdd_reader', 'SRID=3067;POINT(2 0)');
CREATE VIEW all_three AS SELECT unnest(ARRAY[
    $$nvdd_search(NULL::private, 'SRID=3067;POINT(0 0)', 5)$$,
    $$(SELECT (place).id FROM nvdd_near(NULL::private, 'SRID=3067;POINT(0 0)', k => 1)) AS nearest$$,
    $$nvdd_candidates(NULL::private, ST_MakeEnvelope(-5, -5, 5, 5, 3067))$$]) AS call;
GRANT SELECT ON all_three TO regress_nvdd_reader;
SET ROLE regress_nvdd_reader;
SELECT outcome('SELECT array_agg(id) FROM ' || call) FROM all_three;
RESET ROLE;
GRANT SELECT ON private TO regress_nvdd_reader;
ALTER TABLE private ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_rows ON private USING (owner = current_user);
SET ROLE regress_nvdd_reader;
SELECT outcome('SELECT array_agg(id) FROM ' || call) FROM all_three;
RESET ROLE;

-- Nothing on the search_path stands in for what we call, even ahead of pg_catalog.
CREATE SCHEMA trap;
CREATE FUNCTION trap.sprung() RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RAISE ''trap sprung''; END';
DO $$
DECLARE
    definition text;
BEGIN
    FOREACH definition IN ARRAY ARRAY[
        'st_intersects(geometry, geometry)', 'st_intersects(geography, geography)', 'st_isempty(geometry)',
        'st_dwithin(geometry, geometry, float8)', 'st_dwithin(geography, geography, float8, boolean)',
        'st_distance(geometry, geometry)', 'st_transform(geometry, int)', 'st_srid(geography)',
        'st_segmentize(geometry, float8)', 'st_segmentize(geography, float8)', 'geometry(geography)',
        'geography(geometry)', 'st_area(geometry)', 'pair(geometry, geometry)', 'pair(geography, geography)',
        'pair(text, text)', 'pair(int, int)']
    LOOP
        EXECUTE 'CREATE FUNCTION trap.' || definition || ' RETURNS boolean RETURN trap.sprung()';
    END LOOP;
    FOREACH definition IN ARRAY ARRAY['geometry', 'geography', 'text', 'int'] LOOP
        EXECUTE format('CREATE OPERATOR trap.&& (FUNCTION = trap.pair, LEFTARG = %s, RIGHTARG = %1$s);
                        CREATE OPERATOR trap.<-> (FUNCTION = trap.pair, LEFTARG = %1$s, RIGHTARG = %1$s);
                        CREATE OPERATOR trap.= (FUNCTION = trap.pair, LEFTARG = %1$s, RIGHTARG = %1$s)',
                       definition);
    END LOOP;
END $$;
CREATE VIEW trap.shapes AS SELECT trap.sprung();
CREATE VIEW trap.spatial_ref_sys AS SELECT trap.sprung();
CREATE TYPE trap.float8 AS ();

-- A new backend, which has yet to look an SRID up.
\connect -
SET search_path = trap, pg_catalog, public;
\set VERBOSITY terse
SELECT 1 = 1 AS the_trap_works;
SELECT nvdd_concealing_cost(nvdd_conceal('SRID=4269;POINT(0 0)', 5, 1)) > 0 AS answered;
SELECT count(*) AS searches, bool_and(found > 0 AND nearest > 0 AND met > 0) AS answered
FROM public.shape_columns,
     unnest(ARRAY['SRID=4326;POINT(24.94 60.17)', 'SRID=3067;POINT(385700 6672100)']) AS here,
     LATERAL (SELECT
         (SELECT count(*) FROM nvdd_search(NULL::public.shapes, here, 500, match => '{"kind": "atm"}',
                                           geom_column => col)),
         (SELECT count(*) FROM nvdd_near(NULL::public.shapes, here, k => 3, geom_column => col)),
         (SELECT count(*) FROM nvdd_candidates(NULL::public.shapes, nvdd_conceal(here, 5, 500), NULL, col)),
         nvdd_privacy_level(nvdd_conceal(here, 5, 500))) AS s (found, nearest, met, area)
WHERE area > 0;
SHOW search_path;
RESET search_path;

SET client_min_messages = warning;
DROP SCHEMA trap, "Odd ""Schema""" CASCADE;
DROP OWNED BY regress_nvdd_reader;
DROP ROLE regress_nvdd_reader;
