"""A role cannot use the wrapper to borrow the database server's own identity or files."""

import psycopg
import pytest
from providers import made_up_places, start_provider

from harness.provider import DATABASE
from harness.server import one

LOOK = "SELECT id FROM own.places LIMIT 1"


@pytest.fixture(scope="module")
def guarded(sandbox):
    """It trusts the role postgres, and asks the role reader for a password."""
    provider = start_provider(sandbox, "guarded", made_up_places(9))
    with provider.connect(DATABASE) as holder:
        holder.execute("CREATE ROLE reader LOGIN PASSWORD 'secret' IN ROLE pg_read_all_data")
    rules = provider.data / "pg_hba.conf"
    rules.write_text("local all reader scram-sha-256\n" + rules.read_text())
    provider.stop("fast")
    provider.start()
    return provider


@pytest.fixture
def user(database, guarded, fresh_name):
    """A connection as a role that may use the wrapper, and has made a server and a table."""
    role = fresh_name()
    database.execute(
        f"""CREATE ROLE {role}; CREATE SCHEMA own AUTHORIZATION {role};
            GRANT USAGE ON FOREIGN DATA WRAPPER nvdd TO {role}; SET ROLE {role};
            CREATE SERVER own FOREIGN DATA WRAPPER nvdd
                OPTIONS (host '{guarded.directory}', dbname '{DATABASE}');
            CREATE FOREIGN TABLE own.places (id bigint) SERVER own OPTIONS (schema_name 'public')"""
    )
    return database


def test_a_role_needs_a_grant_to_make_a_server(database):
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        database.execute("SET ROLE pg_monitor; CREATE SERVER own FOREIGN DATA WRAPPER nvdd")


def test_a_password_of_ones_own_works(user):
    user.execute("CREATE USER MAPPING FOR USER SERVER own OPTIONS (user 'reader', password 'no')")
    with pytest.raises(psycopg.OperationalError, match="password authentication failed"):
        user.execute(LOOK)
    user.execute("ALTER USER MAPPING FOR USER SERVER own OPTIONS (SET password 'secret')")
    assert one(user, LOOK) == one(user, LOOK) == 1


@pytest.mark.parametrize(
    "login", ["user 'postgres'", "user 'postgres', password 'unused'", "user 'reader', password ''"]
)
@pytest.mark.parametrize("use", [LOOK, "IMPORT FOREIGN SCHEMA public FROM SERVER own INTO own"])
def test_a_login_that_used_no_password_is_refused(user, login, use):
    user.execute(f"CREATE USER MAPPING FOR USER SERVER own OPTIONS ({login})")
    with pytest.raises(psycopg.errors.ProhibitedSqlStatementAttempted, match="password"):
        user.execute(use)


def test_a_superusers_kept_connection_is_not_lent(user):
    role = one(user, "SELECT current_user")
    user.execute(
        """RESET ROLE; CREATE USER MAPPING FOR PUBLIC SERVER own
           OPTIONS (user 'postgres', password 'unused')"""
    )
    assert one(user, LOOK) == one(user, LOOK) == 1
    user.execute(f"CREATE VIEW own.shown AS {LOOK}; GRANT SELECT ON own.shown TO {role}")
    user.execute(f"SET ROLE {role}")
    with pytest.raises(psycopg.errors.ProhibitedSqlStatementAttempted):
        user.execute(LOOK)
    assert one(user, "TABLE own.shown") == 1  # a view has its owner's rights


@pytest.mark.parametrize(
    "statement",
    [
        "CREATE USER MAPPING FOR USER SERVER own OPTIONS (password_required 'false')",
        "CREATE USER MAPPING FOR USER SERVER own OPTIONS (sslcert 'server.crt')",
        "CREATE USER MAPPING FOR USER SERVER own OPTIONS (sslkey 'server.key')",
        "ALTER SERVER own OPTIONS (ADD sslkey 'server.key')",
        "ALTER SERVER own OPTIONS (ADD passfile '.pgpass')",
        "ALTER SERVER own OPTIONS (ADD service 'production')",
    ],
)
def test_only_a_superuser_names_the_servers_files(user, statement):
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        user.execute(statement)


@pytest.mark.parametrize(
    "statement, state",
    [
        ("ALTER SERVER own OPTIONS (ADD password 'secret')", "HV00D"),
        ("ALTER SERVER own OPTIONS (ADD fetch_size '100')", "HV00D"),
        ("ALTER SERVER own OPTIONS (ADD iota '0')", "22023"),
        ("ALTER FOREIGN TABLE own.places OPTIONS (ADD query 'TABLE places')", "22023"),
        ("ALTER FOREIGN TABLE own.places ALTER id OPTIONS (ADD shared 'maybe')", "42601"),
    ],
)
def test_bad_options(user, statement, state):
    with pytest.raises(psycopg.DatabaseError) as error:
        user.execute(statement)
    assert error.value.sqlstate == state


def test_dbname_is_no_connection_string(user):
    user.execute(
        f"""ALTER SERVER own OPTIONS (SET dbname 'dbname={DATABASE} passfile=.pgpass');
            CREATE USER MAPPING FOR USER SERVER own OPTIONS (user 'reader', password 'secret')"""
    )
    with pytest.raises(psycopg.OperationalError, match="does not exist"):
        user.execute(LOOK)
