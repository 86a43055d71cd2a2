"""A provider: a second server with stock PostGIS, which holds places and logs every statement."""

from psycopg import sql

from .places import Place, load_places
from .server import PORT, SUPERUSER, Connection, Sandbox, Server

DATABASE = "provider"


def start_provider(sandbox: Sandbox, name: str, places: list[Place]) -> Server:
    provider = sandbox.stock_server(name, log_statement="all", log_line_prefix="")
    with provider.create_database(DATABASE, "postgis") as holder:
        load_places(holder, places)
    return provider


def link_provider(connection: Connection, name: str, provider: Server) -> None:
    """Declares `provider` as a foreign server that takes PostGIS conditions."""
    statements = sql.SQL(
        """
        CREATE EXTENSION IF NOT EXISTS postgres_fdw;
        CREATE SERVER {name} FOREIGN DATA WRAPPER postgres_fdw
            OPTIONS (host {host}, port {port}, dbname {database}, extensions 'postgis');
        CREATE USER MAPPING FOR CURRENT_USER SERVER {name} OPTIONS (user {user})"""
    )
    connection.execute(
        statements.format(
            name=sql.Identifier(name),
            host=str(provider.directory),
            port=PORT,
            database=DATABASE,
            user=SUPERUSER,
        )
    )


def serve_remotely(
    sandbox: Sandbox, connection: Connection, places: list[Place], name: str = "provider"
) -> Server:
    """Starts a provider, whose table `connection` then has as remote.places, as in the docs."""
    provider = start_provider(sandbox, name, places)
    link_provider(connection, "provider", provider)
    connection.execute(
        "ALTER SERVER provider OPTIONS (ADD fetch_size '2000'); CREATE SCHEMA remote; "
        "IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO remote"
    )
    return provider
