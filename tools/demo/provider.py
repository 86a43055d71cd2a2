"""The end of `make demo SERVERS=2`: the same search as a plain query, and through a mirror."""

import sys
from typing import Any

from harness.provider import queries_in
from harness.server import Connection, Server, one

from .scene import USER


def show_plain_query(
    database: Connection, provider: Server, ask: dict[str, Any], plain: str
) -> None:
    """`plain` is the ordinary search of the table places."""
    remote = plain.replace("FROM places", "FROM remote.places")
    offset = provider.log.stat().st_size
    rows = database.execute(remote, ask).fetchall()
    print("\nA plain query on the provider's table, through nvdd's wrapper:")
    print("  SELECT id FROM remote.places WHERE ST_DWithin(geog, me, radius)")
    print("The provider heard only a box around the user's cell:")
    for query in queries_in(provider.log_since(offset)):
        print(f"  {query}")
    if rows != database.execute(plain, ask).fetchall():
        sys.exit("The wrapper's answer differs from the plain search. This is a bug.")


def show_mirror(database: Connection, provider: Server, ask: dict[str, Any], plain: str) -> None:
    """`plain` is the ordinary search of the table places."""
    database.execute(
        "CREATE TABLE nearby (LIKE remote.places); CREATE INDEX ON nearby USING gist (geog)"
    )
    print("\nThe same through a mirror, so that most searches are not heard at all:")
    print(
        "  SELECT nvdd_mirror('places', 'nearby', nvdd_cell(me), radius), "
        "and then any SQL on nearby."
    )
    call = f"SELECT nvdd_mirror('remote.places', 'nearby', nvdd_cell({USER}), %(radius)s)"
    for turn in ("first", "second"):
        offset = provider.log.stat().st_size
        tiles = one(database, call, ask)
        heard = len(queries_in(provider.log_since(offset)))
        rows = one(database, "SELECT count(*) FROM nearby")
        print(
            f"  The {turn} call: {tiles} tiles fetched, {heard} queries in the provider's log, ",
            end="",
        )
        print(f"{rows:,} places in the mirror.")
    mirrored = database.execute(plain.replace("FROM places", "FROM nearby"), ask).fetchall()
    if mirrored != database.execute(plain, ask).fetchall():
        sys.exit("The mirror's answer differs from the plain search. This is a bug.")
    print("  ST_DWithin on the mirror gives the same answer.")
