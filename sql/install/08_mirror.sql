CREATE FUNCTION nvdd_mirror(
    source regclass, target regclass, zone @input@, r float8 DEFAULT 0, tile float8 DEFAULT NULL,
    max_age interval DEFAULT '1 day', geom_column name DEFAULT NULL) RETURNS bigint
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror(regclass, regclass, @input@, float8, float8, interval, name)
    IS 'Copies the places within r of a zone from a provider into a local table. Returns the '
       'number of tiles that it fetched. '
       'Example: SELECT nvdd_mirror(source => ''places'', target => ''nearby'', zone => '
       'nvdd_cell(geom), r => 300)';

CREATE FUNCTION nvdd_mirror_tiles(target regclass) RETURNS TABLE (tile geometry, fetched timestamptz)
    AS 'MODULE_PATHNAME' LANGUAGE c VOLATILE PARALLEL UNSAFE COST 10000;
COMMENT ON FUNCTION nvdd_mirror_tiles(regclass)
    IS 'Returns the tiles that nvdd_mirror has fetched into a table, and when. Only the owner '
       'of the table may call it. Example: SELECT * FROM nvdd_mirror_tiles(''nearby'')';

CREATE FUNCTION _nvdd_guard_mirror() RETURNS trigger
    AS 'MODULE_PATHNAME', 'nvdd_guard_mirror' LANGUAGE c;
COMMENT ON FUNCTION _nvdd_guard_mirror()
    IS 'Internal: marks a table as the target of nvdd_mirror, and guards its rows.';

-- The ledger has a schema of its own, where schema dumpers and test suites do not look. Some of them
-- create every schema that they have seen before they enable the extensions.
DO $$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_catalog.pg_namespace WHERE nspname = 'nvdd_internal') THEN
        CREATE SCHEMA nvdd_internal;
    ELSIF NOT (SELECT rolsuper FROM pg_catalog.pg_namespace JOIN pg_catalog.pg_roles ON pg_roles.oid = nspowner
               WHERE nspname = 'nvdd_internal') THEN
        RAISE EXCEPTION 'schema nvdd_internal exists, and does not belong to a superuser'
            USING ERRCODE = 'duplicate_schema', HINT = 'nvdd needs that name. Drop or rename the schema.';
    END IF;
END $$;

-- A restore empties the ledger, which only costs a fetch. Row security without a policy keeps it from
-- those whom default privileges or pg_read_all_data would let in. A publication of all tables needs the key.
CREATE TABLE nvdd_internal.nvdd_mirror_ledger (
    target oid NOT NULL,
    west float8 NOT NULL, south float8 NOT NULL, east float8 NOT NULL, north float8 NOT NULL,
    x_min float8 NOT NULL, y_min float8 NOT NULL, x_max float8 NOT NULL, y_max float8 NOT NULL,
    srid int NOT NULL, fingerprint bigint NOT NULL, fetched timestamptz NOT NULL, is_complete bool NOT NULL,
    content bigint NOT NULL DEFAULT 0, window_box box, id bigint PRIMARY KEY);
CREATE INDEX nvdd_mirror_ledger_tiles ON nvdd_internal.nvdd_mirror_ledger (target, west, south);
CREATE INDEX nvdd_mirror_ledger_windows ON nvdd_internal.nvdd_mirror_ledger USING gist (window_box);
ALTER TABLE nvdd_internal.nvdd_mirror_ledger ENABLE ROW LEVEL SECURITY;
COMMENT ON TABLE nvdd_internal.nvdd_mirror_ledger
    IS 'The tiles that nvdd_mirror has fetched. Its columns are no interface, and may change.';

-- ALTER EXTENSION SET SCHEMA needs every table in the extension's own schema, for that moment.
CREATE FUNCTION _nvdd_carry_ledger() RETURNS event_trigger
    AS 'MODULE_PATHNAME', 'nvdd_carry_ledger' LANGUAGE c;
COMMENT ON FUNCTION _nvdd_carry_ledger()
    IS 'Internal: lets ALTER EXTENSION nvdd SET SCHEMA work.';
CREATE EVENT TRIGGER nvdd_before_move ON ddl_command_start WHEN TAG IN ('ALTER EXTENSION')
    EXECUTE FUNCTION _nvdd_carry_ledger();
CREATE EVENT TRIGGER nvdd_after_move ON ddl_command_end WHEN TAG IN ('ALTER EXTENSION')
    EXECUTE FUNCTION _nvdd_carry_ledger();
-- Without this, they would not fire while session_replication_role is replica.
ALTER EVENT TRIGGER nvdd_before_move ENABLE ALWAYS;
ALTER EVENT TRIGGER nvdd_after_move ENABLE ALWAYS;
