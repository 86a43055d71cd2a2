"""The planted-rows attack, by a provider of the benchmark's own against its own user.

It puts many rows at one spot. If they are within r of the user, the answer takes longer to pick,
and whatever follows comes later: a COMMIT, or a disconnect. Each search would so say on which
side of a circle the user is.
"""

import functools
import math
import statistics
from contextlib import nullcontext

import numpy as np
from relay import Relay
from searches import link_both_ways
from timing import print_header, print_row


WEST, SOUTH, SIDE = 385_024, 6_671_360, 1024  # a public cell of EPSG:3067
RADIUS, PLANTED, SEARCHES, USERS = 300, 2000, 20, 40
DOUBT = 0.05  # the share of timings that the attacker expects to mislead
USER = "ST_Point({}, {}, 3067)"
PLAIN = f"SELECT count(ST_Distance(g, {USER})) FROM {{}} WHERE ST_DWithin(g, {USER}, {RADIUS})"
WAYS = {
    "a plain query": [PLAIN.replace("FROM {}", "FROM planted")],
    "`nvdd_near`": [f"SELECT count(*) FROM nvdd_near(NULL::planted, {USER}, {RADIUS})"],
    "a mirror": [
        f"SELECT nvdd_mirror('planted', 'copied', nvdd_cell({USER}), {RADIUS}, max_age => '0')",
        PLAIN.replace("FROM {}", "FROM copied"),
    ],
}
# The control sends only the cell, and leaves it to postgres_fdw to end its transaction.
CONTROL = [
    PLAIN.replace(
        "FROM {}",
        f"FROM (SELECT * FROM open.planted WHERE g && ST_Expand(ST_Point({WEST}, {SOUTH}, 3067), "
        "2000) OFFSET 0) AS fetched, generate_series(1, 1)",
    )
]
# nvdd cannot keep a second statement from following an answer at once.
TWICE = WAYS["a plain query"] * 2
STEPS = np.arange(2, SIDE, 4)
GRID = np.stack(np.meshgrid(STEPS, STEPS), -1).reshape(-1, 2)


def inside(spot, points=GRID):
    return ((points - spot) ** 2).sum(axis=1) <= RADIUS**2


def error_of_attack(is_slow, user, chance):
    """How far off its best guess is. Each spot halves what the attacker still believes."""
    belief = np.full(len(GRID), 1 / len(GRID))
    for _ in range(SEARCHES):
        likely = GRID[chance.choice(len(GRID), 300, p=belief)]
        turns = chance.uniform(0, 2 * np.pi, 60)
        spots = likely[:60] + RADIUS * np.stack([np.cos(turns), np.sin(turns)], -1)
        spot = min(spots, key=lambda spot: abs(inside(spot, likely).mean() - 0.5))
        belief *= np.where(inside(spot) == is_slow(spot, user), 1 - DOUBT, DOUBT)
        belief /= belief.sum()
    return np.hypot(*(GRID[belief.argmax()] - user))


def attack_table(sandbox, server, holder):
    trusted = sandbox.nvdd_server("attacked")
    client = trusted.create_database("bench", "nvdd")
    relay = Relay(sandbox, "watching", server)
    holder.execute("CREATE TABLE planted (id int, g geometry(Point, 3067))")
    link_both_ways(client, server)
    for name in ("provider", "open"):
        relay.put_before(client, name)
    client.execute(
        """IMPORT FOREIGN SCHEMA public LIMIT TO (planted) FROM SERVER provider INTO public;
           CREATE SCHEMA open; ALTER SERVER open OPTIONS (SET fetch_size '5000');
           IMPORT FOREIGN SCHEMA public LIMIT TO (planted) FROM SERVER open INTO open;
           CREATE TABLE copied (LIKE planted)"""
    )

    def gap(statements, is_kept, spot, user):
        """How long the provider waits, between the first request and the last that it hears."""
        holder.execute(
            f"""TRUNCATE planted; INSERT INTO planted
                SELECT generate_series(1, {PLANTED}), {USER.format(*(spot + (WEST, SOUTH)))}"""
        )
        still_open = relay.open_connections
        with nullcontext(client) if is_kept else trusted.connect("bench") as own:
            relay.pauses.clear()
            for statement in statements:
                own.execute(statement.format(*[*(user + (WEST, SOUTH))] * 2))
        if not is_kept:
            relay.wait_until_closed(still_open)
        client.execute("VACUUM copied")
        return sum(relay.pauses[1:])

    def row(label, is_slow):
        chance = np.random.default_rng(1)
        users = chance.uniform(0, SIDE, (USERS, 2))
        errors = [error_of_attack(is_slow, user, chance) for user in users]
        found = sum(error < 50 for error in errors)
        print_row(label, f"{statistics.median(errors):.0f} m", f"{found} of {USERS}")

    print_header(f"Planted rows, {SEARCHES} searches", "Median error", "Found to 50 m")
    cases = [
        (f"{way}, {'kept' if is_kept else 'new'} connection", statements, is_kept)
        for way, statements in WAYS.items()
        for is_kept in (True, False)
    ]
    cases += [("two searches in a row", TWICE, True), ("a box through postgres_fdw", CONTROL, True)]
    for label, statements, is_kept in cases:
        timed = functools.partial(gap, statements, is_kept)
        # The attacker learns the two timings from a user of its own.
        own = np.array([100.0, 100.0])

        def slowness(spot, user):
            """A machine's speed drifts, so each search is compared with one that finds nothing."""
            return timed(spot, user) / max(timed(own + 800, own), 1e-9)

        near = statistics.median(slowness(own, own) for _ in range(21))
        row(label, lambda spot, user: (slowness(spot, user) > math.sqrt(near)) == (near > 1))
    coin = np.random.default_rng(2)
    row("tossing a coin", lambda *_: coin.random() < 0.5)
