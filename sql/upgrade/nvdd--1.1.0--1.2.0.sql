\echo Use "ALTER EXTENSION nvdd UPDATE" to load this file. \quit
