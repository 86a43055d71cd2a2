\echo Use "ALTER EXTENSION nvdd UPDATE" to load this file. \quit

-- A function cannot lose a parameter. So the old searches step aside, new ones take their names,
-- and whatever called the old ones is moved over.
ALTER FUNCTION
    nvdd_near(anyelement, @input@, float8, bigint, float8, @output@, jsonb, name[], interval, name)
    RENAME TO nvdd_near_of_1_5;
ALTER FUNCTION nvdd_search(anyelement, @input@, float8, int, text, float8, jsonb, bytea, name)
    RENAME TO nvdd_search_of_1_5;
ALTER FUNCTION nvdd_nearest(anyelement, @input@, int, float8, int, jsonb, bytea, name)
    RENAME TO nvdd_nearest_of_1_5;

ALTER FUNCTION nvdd_cache_stats() RENAME TO nvdd_cache_stats_of_1_5;
ALTER FUNCTION nvdd_cache_reset() RENAME TO nvdd_cache_reset_of_1_5;

CREATE FUNCTION nvdd_near(
    poi anyelement, geom @input@, r float8 DEFAULT NULL, k bigint DEFAULT NULL,
    iota float8 DEFAULT NULL, zone @output@ DEFAULT NULL, match jsonb DEFAULT NULL,
    columns name[] DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS TABLE (place anyelement, distance float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_near(anyelement, @input@, float8, bigint, float8, @output@, jsonb, name[], name)
    IS 'Returns the places within r of a point, or the k nearest. The table of places learns '
       'only the cell around the point. '
       'Example: SELECT (place).*, distance FROM nvdd_near(NULL::places, geom, r => 300, k => 5)';

CREATE FUNCTION nvdd_search(
    poi anyelement, geom @input@, r float8, n int DEFAULT 5, model text DEFAULT 'cell',
    iota float8 DEFAULT NULL, match jsonb DEFAULT NULL, geom_column name DEFAULT NULL)
    RETURNS SETOF anyelement
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000 ROWS 100;
COMMENT ON FUNCTION
    nvdd_search(anyelement, @input@, float8, int, text, float8, jsonb, name)
    IS 'Returns the places within r of a point, nearest first. The table of places sees only a '
       'concealing space. '
       'Example: SELECT * FROM nvdd_search(NULL::places, geom, r => 300, n => 5)';

DO $$
DECLARE
    retired oid[] = ARRAY(
        SELECT pg_proc.oid FROM pg_proc JOIN pg_depend ON classid = 'pg_proc'::regclass AND objid = pg_proc.oid
        WHERE deptype = 'e' AND proname ~ '^nvdd_\w+_of_1_5$');
    caller record;
    stuck text[];
    pair record;
    privilege record;
BEGIN
    -- A constant must keep all its digits on its way through text.
    SET LOCAL extra_float_digits = 3;
    FOR caller IN
        SELECT DISTINCT classid, objid, ev_class, relkind, relam,
               CASE WHEN rulename = '_RETURN' THEN pg_describe_object('pg_class'::regclass, ev_class, 0)
                    ELSE pg_describe_object(classid, objid, 0) END AS name
        FROM pg_depend
        LEFT JOIN pg_rewrite ON classid = 'pg_rewrite'::regclass AND objid = pg_rewrite.oid
        LEFT JOIN pg_class ON pg_class.oid = ev_class
        WHERE refclassid = 'pg_proc'::regclass AND refobjid = ANY (retired) ORDER BY name
    LOOP
        BEGIN
            IF caller.classid = 'pg_rewrite'::regclass THEN
                -- Only a plain view can be given a new query. A materialized view poses as one for
                -- a moment, and so keeps its rows, indexes and grants.
                UPDATE pg_class SET relkind = 'v', relam = 0 WHERE oid = caller.ev_class AND relkind = 'm';
                EXECUTE regexp_replace(replace(pg_get_ruledef(caller.objid), '_of_1_5(', '('),
                                       '^CREATE', 'CREATE OR REPLACE');
                UPDATE pg_class SET relkind = 'm', relam = caller.relam
                WHERE oid = caller.ev_class AND caller.relkind = 'm';
            ELSIF caller.classid = 'pg_proc'::regclass THEN
                -- An extension may replace only its own members.
                EXECUTE 'ALTER EXTENSION nvdd ADD ROUTINE ' || caller.objid::regprocedure;
                EXECUTE replace(pg_get_functiondef(caller.objid), '_of_1_5(', '(');
                EXECUTE 'ALTER EXTENSION nvdd DROP ROUTINE ' || caller.objid::regprocedure;
            ELSE
                stuck = stuck || caller.name;
            END IF;
        EXCEPTION WHEN undefined_function OR object_not_in_prerequisite_state THEN
            stuck = stuck || caller.name;
        END;
    END LOOP;
    IF stuck IS NOT NULL THEN
        RAISE dependent_objects_still_exist USING
            MESSAGE = 'nvdd cannot be updated, because of ' || array_to_string(stuck, ', '),
            DETAIL = 'Version 2.0.0 removes nvdd_nearest, the cache functions, the max_age of nvdd_near '
                     'and the key of nvdd_search.',
            HINT = 'Drop or rewrite those objects as CHANGELOG.md shows, and then update again.';
    END IF;

    FOR pair IN
        SELECT former.oid::regprocedure AS former, successor.oid::regprocedure AS successor, former.proacl
        FROM pg_proc AS former
        LEFT JOIN pg_proc AS successor
            ON successor.proname || '_of_1_5' = former.proname AND successor.prosrc = former.prosrc
           AND successor.pronamespace = former.pronamespace AND successor.proargtypes[1] = former.proargtypes[1]
        WHERE former.oid = ANY (retired)
    LOOP
        IF pair.successor IS NOT NULL AND pair.proacl IS NOT NULL THEN
            EXECUTE format('REVOKE ALL ON FUNCTION %s FROM PUBLIC', pair.successor);
            FOR privilege IN SELECT * FROM aclexplode(pair.proacl) LOOP
                EXECUTE format('GRANT EXECUTE ON FUNCTION %s TO %s%s', pair.successor,
                               coalesce(nullif(privilege.grantee, 0)::regrole::text, 'PUBLIC'),
                               CASE WHEN privilege.is_grantable THEN ' WITH GRANT OPTION' END);
            END LOOP;
            -- Otherwise pg_dump would take these grants for nvdd's own, and leave them out.
            DELETE FROM pg_init_privs WHERE classoid = 'pg_proc'::regclass AND objoid = pair.successor;
        END IF;
        EXECUTE 'DROP FUNCTION ' || pair.former;
    END LOOP;
END $$;

CREATE OR REPLACE FUNCTION nvdd_mirror(
    source regclass, target regclass, zone @input@, r float8 DEFAULT 0, tile float8 DEFAULT NULL,
    max_age interval DEFAULT '1 day', geom_column name DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;

CREATE FUNCTION _nvdd_guard_mirror() RETURNS trigger
    AS 'MODULE_PATHNAME', 'nvdd_guard_mirror' LANGUAGE c;
COMMENT ON FUNCTION _nvdd_guard_mirror()
    IS 'Internal: marks a table as the target of nvdd_mirror, and guards its rows.';

-- Each known mirror gets a mark with no source, which adopts the source of its next refresh. Nothing
-- shows whether rows were deleted since a tile was fetched, so every tile is fetched again.
DO $$
DECLARE
    known regclass;
    part regclass;
    has_rows bool;
BEGIN
    FOR known IN SELECT DISTINCT target FROM nvdd_internal.nvdd_mirror_ledger JOIN pg_class ON pg_class.oid = target
                 WHERE relkind IN ('r', 'p') AND relpersistence = 'p' LOOP
        EXECUTE format('SELECT EXISTS (SELECT FROM %s)', known) INTO has_rows;
        UPDATE nvdd_internal.nvdd_mirror_ledger SET had_rows = has_rows AND isfinite(fetched), fetched = '-infinity'
        WHERE target = known;
        FOR part IN SELECT known UNION SELECT relid FROM pg_partition_tree(known) LOOP
            EXECUTE format('CREATE OR REPLACE TRIGGER nvdd_mirror BEFORE INSERT OR DELETE OR TRUNCATE ON %s '
                           'EXECUTE FUNCTION _nvdd_guard_mirror()', part);
        END LOOP;
    END LOOP;
END $$;
ALTER TABLE nvdd_internal.nvdd_mirror_ledger RENAME had_rows TO is_complete;
ALTER TABLE nvdd_internal.nvdd_mirror_ledger RENAME sentinels TO id;
ALTER TABLE nvdd_internal.nvdd_mirror_ledger ALTER id TYPE bigint USING ('x' || md5(gen_random_uuid()::text))::bit(64)::bigint;
ALTER TABLE nvdd_internal.nvdd_mirror_ledger ADD PRIMARY KEY (id);
ALTER TABLE nvdd_internal.nvdd_mirror_ledger SET LOGGED;

CREATE OR REPLACE FUNCTION nvdd_cell(
    geom @input@, iota float8 DEFAULT NULL, slack float8 DEFAULT 0, previous @output@ DEFAULT NULL)
    RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;

CREATE OR REPLACE FUNCTION nvdd_partition(
    people regclass, k float8, step float8 DEFAULT NULL, weight name DEFAULT NULL,
    geom_column name DEFAULT NULL) RETURNS TABLE (cell geometry, people float8)
    AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL UNSAFE COST 100000;

-- Some results of these functions have been corrected, so an index on them could give wrong rows. A
-- function of the user's own may call them, and PostgreSQL may know its body only as text.
DO $$
DECLARE
    stale regclass;
BEGIN
    FOR stale IN
        WITH RECURSIVE changed AS (
            SELECT oid, proname FROM pg_proc WHERE proname IN ('nvdd_cell', 'nvdd_redact', 'nvdd_mask')
            UNION
            SELECT caller.oid, caller.proname FROM changed, pg_proc AS caller
            WHERE caller.provolatile = 'i' AND caller.oid >= 16384
              AND strpos(lower(coalesce(pg_get_function_sqlbody(caller.oid), caller.prosrc)), lower(changed.proname)) > 0)
        SELECT DISTINCT objid FROM pg_depend JOIN pg_class ON classid = 'pg_class'::regclass AND pg_class.oid = objid
        WHERE refclassid = 'pg_proc'::regclass AND refobjid IN (SELECT oid FROM changed) AND relkind = 'i'
          AND relpersistence <> 't'
    LOOP
        BEGIN
            EXECUTE 'REINDEX INDEX ' || stale;
        EXCEPTION WHEN OTHERS THEN
            RAISE dependent_objects_still_exist USING
                MESSAGE = 'nvdd cannot be updated, because index ' || stale || ' cannot be rebuilt',
                DETAIL = SQLERRM, HINT = 'Mend its rows or drop the index, and then update again.';
        END;
    END LOOP;
END $$;

COMMENT ON FUNCTION nvdd_generate_key()
    IS 'Returns a new secret key of 32 bytes for the keyed functions. '
       'Example: SELECT nvdd_generate_key()';

CREATE FUNCTION _nvdd_conceal_support(internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'nvdd_conceal_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION _nvdd_conceal_support(internal)
    IS 'Internal: lets the planner treat nvdd_conceal as immutable if its model is cell.';

CREATE FUNCTION _nvdd_conceal_in_cell(@input@, int, float8, text, float8, float8, float8, bigint)
    RETURNS @output@
    AS 'MODULE_PATHNAME', 'nvdd_conceal_in_cell' LANGUAGE c IMMUTABLE PARALLEL SAFE COST 50;
COMMENT ON FUNCTION _nvdd_conceal_in_cell(@input@, int, float8, text, float8, float8, float8, bigint)
    IS 'Internal: the immutable form of nvdd_conceal.';

CREATE OR REPLACE FUNCTION nvdd_conceal(
    geom @input@, n int, r float8, model text DEFAULT 'cell', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL) RETURNS @output@
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 50
    SUPPORT _nvdd_conceal_support;
COMMENT ON FUNCTION nvdd_conceal(@input@, int, float8, text, float8, float8, float8, bigint)
    IS 'Returns a concealing space: a convex polygon of n sides that holds everything within r '
       'of a point. By default, everyone in a public cell gets the same one. '
       'Example: SELECT nvdd_conceal(geom, n => 5, r => 300)';

CREATE OR REPLACE FUNCTION nvdd_construct(
    geom @input@, n int, r float8, model text DEFAULT 'cell', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, seed bigint DEFAULT NULL,
    OUT delaunay @output@, OUT voronoi @output@, OUT space @output@, OUT zone @output@,
    OUT lambda float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL RESTRICTED COST 500;

CREATE OR REPLACE FUNCTION nvdd_audit(
    n int, r float8, model text DEFAULT 'cell', iota float8 DEFAULT NULL,
    kappa float8 DEFAULT 0.1, mu float8 DEFAULT 2, trials int DEFAULT 1000, seed bigint DEFAULT NULL)
    RETURNS TABLE (attack text, hit_rate float8, area_share float8, median_error float8)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL SAFE COST 10000 ROWS 10;

CREATE FUNCTION _nvdd_wrapper_handler() RETURNS fdw_handler
    AS 'MODULE_PATHNAME', 'nvdd_wrapper_handler' LANGUAGE c STRICT;
COMMENT ON FUNCTION _nvdd_wrapper_handler() IS 'Internal: the handler of the wrapper nvdd.';

CREATE FUNCTION _nvdd_wrapper_validator(text[], oid) RETURNS void
    AS 'MODULE_PATHNAME', 'nvdd_wrapper_validator' LANGUAGE c STRICT;
COMMENT ON FUNCTION _nvdd_wrapper_validator(text[], oid)
    IS 'Internal: checks the options of the wrapper nvdd.';

CREATE FOREIGN DATA WRAPPER nvdd HANDLER _nvdd_wrapper_handler VALIDATOR _nvdd_wrapper_validator;
COMMENT ON FOREIGN DATA WRAPPER nvdd
    IS 'Reads the places in another PostGIS database, and tells it only a public cell.';

CREATE FUNCTION _nvdd_is_searched(geometry) RETURNS boolean
    AS 'MODULE_PATHNAME', 'nvdd_is_searched' LANGUAGE c STABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION _nvdd_is_searched(geometry)
    IS 'Internal: shows the wrapper which column one of nvdd''s searches reads.';

CREATE FUNCTION _nvdd_is_searched(geography) RETURNS boolean
    AS 'MODULE_PATHNAME', 'nvdd_is_searched' LANGUAGE c STABLE STRICT LEAKPROOF PARALLEL SAFE;
COMMENT ON FUNCTION _nvdd_is_searched(geography)
    IS 'Internal: shows the wrapper which column one of nvdd''s searches reads.';
