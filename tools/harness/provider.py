"""A provider: a second server with stock PostGIS, which holds places and logs every statement."""

import re

from psycopg import sql

from .places import Place, load_places
from .server import PORT, SUPERUSER, Connection, Sandbox, Server

DATABASE = "provider"


def start_provider(sandbox: Sandbox, name: str, places: list[Place]) -> Server:
    provider = sandbox.stock_server(name, log_statement="all", log_line_prefix="")
    with provider.create_database(DATABASE, "postgis") as holder:
        load_places(holder, places)
    return provider


def queries_in(log: str) -> list[str]:
    """The queries of the wrapper in a provider's log, without the settings that go before them."""
    statements = re.findall(r"execute <unnamed>: (SELECT .*(?:\n\t.*)*)", log)
    return [statement for statement in statements if "set_config" not in statement]


def link_provider(
    connection: Connection, name: str, provider: Server, is_private: bool = True
) -> None:
    """Declares `provider` as a server of nvdd's wrapper, or else as one of postgres_fdw."""
    if not is_private:
        connection.execute("CREATE EXTENSION IF NOT EXISTS postgres_fdw")
    statements = sql.SQL(
        """
        CREATE SERVER {name} FOREIGN DATA WRAPPER {wrapper}
            OPTIONS (host {host}, port {port}, dbname {database}{more});
        CREATE USER MAPPING FOR CURRENT_USER SERVER {name} OPTIONS (user {user})"""
    )
    connection.execute(
        statements.format(
            name=sql.Identifier(name),
            wrapper=sql.Identifier("nvdd" if is_private else "postgres_fdw"),
            host=str(provider.directory),
            port=PORT,
            database=DATABASE,
            more=sql.SQL("" if is_private else ", extensions 'postgis'"),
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
        "CREATE SCHEMA remote; "
        "IMPORT FOREIGN SCHEMA public LIMIT TO (places) FROM SERVER provider INTO remote"
    )
    return provider
