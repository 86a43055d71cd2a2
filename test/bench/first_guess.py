"""How the margin of first_guess in widening.cpp trades rows against extra rounds.

This is a simulation, with places spread evenly around a square zone. It needs no server.
"""

import numpy as np

TRIALS = 300
ZONE, STEPS_PER_SIDE = 1024.0, 16
MARGINS = (1.0, 1.2, 1.36, 1.6)


def _kth_distances(places, points, k):
    distances = np.linalg.norm(points[:, None] - places[None], axis=2)
    return np.partition(distances, k - 1, axis=1)[:, k - 1]


def _trial(chance, k, places_in_zone):
    """The k-th distance from the centre, and the reach that the zone's rim needs."""
    half = ZONE * (0.5 + 2 * np.sqrt((k + 8) / places_in_zone))
    count = chance.poisson(places_in_zone * (2 * half / ZONE) ** 2)
    places = chance.uniform(-half, half, (count, 2))
    along = np.linspace(-ZONE / 2, ZONE / 2, STEPS_PER_SIDE + 1)
    sides = [np.c_[along, np.full_like(along, edge)] for edge in (-ZONE / 2, ZONE / 2)]
    rim = np.vstack(sides + [side[:, ::-1] for side in sides])
    needed = _kth_distances(places, rim, k).max() + ZONE / STEPS_PER_SIDE / 2
    return _kth_distances(places, np.zeros((1, 2)), k)[0], needed


def guess_table():
    chance, z = np.random.default_rng(1), ZONE / np.sqrt(2)
    print("\nThe first guess of a search for the nearest: how often it is too small, and the area")
    print("that is read, over that of the proven reach. A guess that is too small is read twice.")
    for k, places_in_zone in ((1, 40), (10, 40), (10, 160), (50, 160)):
        d, needed = np.array([_trial(chance, k, places_in_zone) for _ in range(TRIALS)]).T
        results = []
        for margin in MARGINS:
            guess = np.maximum(margin * d * (1 + 1 / np.sqrt(k)), z / 4)
            second = np.where(guess < needed, (ZONE + 2 * needed) ** 2, 0)
            area = ((ZONE + 2 * guess) ** 2 + second) / (ZONE + 2 * (d + z)) ** 2
            results.append(f"{margin}: {np.mean(guess < needed):4.0%}, {area.mean():.2f}")
        print(f"  k = {k:2}, {places_in_zone:3} places in the zone | " + " | ".join(results))
