"""Counts the rows that a query reads from a local table named `kept`."""

from harness.server import one


def rows_read(database, query):
    """The answer, and how many rows of `kept` were read for it."""
    counter = """SELECT seq_tup_read + coalesce(idx_tup_fetch, 0) FROM pg_stat_xact_user_tables
                 WHERE relname = 'kept'"""
    with database.transaction():
        before = one(database, counter)
        rows = database.execute(query).fetchall()
        return rows, one(database, counter) - before


POLICY = """ALTER TABLE kept ENABLE ROW LEVEL SECURITY; CREATE POLICY most ON kept USING (id > 0);
            GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC; SET ROLE pg_monitor"""
