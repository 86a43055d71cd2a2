"""The planted-rows attack, by a provider of the benchmark's own against its own user.

It puts many rows at one spot. If they are within r of the user, the answer takes longer to pick,
and the COMMIT comes later. Each search so says on which side of a circle the user is.
"""

import statistics

import numpy as np
from relay import Relay
from timing import print_header, print_row

from harness.provider import link_provider

WEST, SOUTH, SIDE = 385_024, 6_671_360, 1024  # a public cell of EPSG:3067
RADIUS, PLANTED, SEARCHES, USERS = 300, 2000, 20, 40
DOUBT = 0.05  # the share of timings that the attacker expects to mislead
USER = "ST_Point({}, {}, 3067)"
WAYS = {
    "`nvdd_near`": [f"SELECT count(*) FROM nvdd_near(NULL::planted, {USER}, {RADIUS})"],
    "`nvdd_mirror`, fetching every time": [
        f"SELECT nvdd_mirror('planted', 'copied', nvdd_cell({USER}), {RADIUS}, max_age => '0')",
        f"SELECT count(ST_Distance(g, {USER})) FROM copied WHERE ST_DWithin(g, {USER}, {RADIUS})",
    ],
}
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
    client = sandbox.nvdd_server("attacked").create_database("bench", "nvdd")
    relay = Relay(sandbox, "watching", server)
    link_provider(client, "provider", server)
    holder.execute("CREATE TABLE planted (id int, g geometry(Point, 3067))")
    client.execute(
        f"""ALTER SERVER provider OPTIONS (SET host '{relay.directory}', SET dbname 'bench',
                                           ADD fetch_size '5000');
            IMPORT FOREIGN SCHEMA public LIMIT TO (planted) FROM SERVER provider INTO public;
            CREATE TABLE copied (LIKE planted)"""
    )

    def gap(statements, spot, user):
        holder.execute(
            f"""TRUNCATE planted; INSERT INTO planted
                SELECT generate_series(1, {PLANTED}), {USER.format(*(spot + (WEST, SOUTH)))}"""
        )
        for statement in statements:
            client.execute(statement.format(*[*(user + (WEST, SOUTH))] * 2))
        client.execute("VACUUM copied")
        return relay.gap_before_commit

    def row(label, is_slow):
        chance = np.random.default_rng(1)
        users = chance.uniform(0, SIDE, (USERS, 2))
        errors = [error_of_attack(is_slow, user, chance) for user in users]
        found = sum(error < 50 for error in errors)
        print_row(label, f"{statistics.median(errors):.0f} m", f"{found} of {USERS}")

    print_header(f"Planted rows, {SEARCHES} searches", "Median error", "Found to 50 m")
    for label, statements in WAYS.items():
        # The attacker learns the two timings from a user of its own.
        own = np.array([100.0, 100.0])
        near, far = (
            statistics.median(gap(statements, spot, own) for _ in range(21))
            for spot in (own, own + 800)
        )
        row(
            label,
            lambda spot, user: (gap(statements, spot, user) > (near * far) ** 0.5) == (near > far),
        )
    coin = np.random.default_rng(2)
    row("tossing a coin", lambda *_: coin.random() < 0.5)
