\echo Use "ALTER EXTENSION nvdd UPDATE" to load this file. \quit

-- No SQL object changes in this version. All that is new is in the library.
