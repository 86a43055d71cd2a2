\pset format unaligned
-- The interface. A change to a line needs an upgrade step in CHANGELOG.md.
CREATE TEMP VIEW functions AS
SELECT p.*, obj_description(p.oid, 'pg_proc') AS comment
FROM pg_proc AS p
JOIN pg_depend AS d ON d.classid = 'pg_proc'::regclass AND d.objid = p.oid AND d.deptype = 'e'
JOIN pg_extension AS e ON e.oid = d.refobjid AND e.extname = 'nvdd';

SELECT proname, replace(pg_get_function_arguments(oid), 'double precision', 'float8') AS arguments,
       pg_get_function_result(oid) AS result, provolatile AS volatility, proparallel AS parallel
FROM functions ORDER BY 1, 2;

SELECT count(*) FILTER (WHERE comment IS NULL) AS without_comment,
       count(*) FILTER (WHERE prosecdef) AS security_definer
FROM functions;

SELECT nvdd_version() = extversion AS same_version FROM pg_extension WHERE extname = 'nvdd';
