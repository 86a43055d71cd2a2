"""How many homes are found behind published rides, for each way of hiding them."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection

from . import drawing
from .report import BLUE, GREEN, ORANGE, RED, Report, panels
from .streets import Floats, Streets, load_streets
from .track_attack import FOUND_WITHIN, Attacker, Published, Zone

RIDERS = 300
SQUARE_KILOMETRE = 564  # as the radius of a circle


class Way(NamedTuple):
    radius: float = 0  # of a circle; without one, the zone is a cell
    slack: float = 0
    with_total: bool = False


COMMON, ADVISED = Way(radius=200, with_total=True), Way(slack=250)
WAYS = {
    COMMON: "a circle of 200 m, with the total distance shown",
    Way(radius=200): "the same, without the total",
    Way(radius=SQUARE_KILOMETRE, with_total=True): "a circle of 1 km², with the total",
    Way(radius=SQUARE_KILOMETRE): "the same, without the total",
    Way(): "`nvdd_cell(home)`, of 1 km², without the total",
    ADVISED: "**the same, with `slack => 250`**",
    Way(slack=500): "the same, with `slack => 500`",
}


class Outcome(NamedTuple):
    zone: Zone
    seen: Published
    likelihoods: Floats
    guess: Floats
    is_found: bool
    is_found_from_zone: bool
    hidden_share: float


def attack_rider(
    attacker: Attacker, house: int, rides: list[Floats], chance: np.random.Generator
) -> dict[Way, Outcome]:
    def is_near_home(guess: Floats) -> bool:
        return bool(np.hypot(*(guess - attacker.streets.houses[house])) <= FOUND_WITHIN)

    ridden = sum(np.hypot(*np.diff(ride, axis=0).T).sum() for ride in rides)
    outcomes: dict[Way, Outcome] = {}
    for way in WAYS:
        if same_zone := outcomes.get(way._replace(with_total=True)):
            zone, seen = same_zone.zone, same_zone.seen
        else:
            zone = (
                attacker.circle(house, way.radius, chance)
                if way.radius
                else attacker.cell(house, way.slack)
            )
            seen = attacker.publish(rides, zone)
        likelihoods = attacker.likelihoods(zone, seen, way.with_total)
        guess = attacker.guess(zone, likelihoods)
        blind_guess = attacker.guess(zone, np.ones(len(zone.suspects)))
        outcomes[way] = Outcome(
            zone,
            seen,
            likelihoods,
            guess,
            is_near_home(guess),
            is_near_home(blind_guess),
            1 - seen.visible.sum() / ridden,
        )
    return outcomes


def draw_map(axes: Any, streets: Streets, home: Floats, runs: list[Floats], title: str) -> None:
    axes.add_collection(LineCollection(streets.nodes[streets.ends], colors="#dcdcdc", linewidths=1))
    drawing.points(axes, streets.houses.tolist(), drawing.GREY, "house", 3)
    axes.add_collection(LineCollection(runs, colors=BLUE, linewidths=1.3, label="ride"))
    axes.plot(*home, "k*", markersize=10, label="home", zorder=5)
    drawing.frame(axes, title, 1250, home.tolist())


def picture(
    report: Report,
    attacker: Attacker,
    house: int,
    rides: list[Floats],
    outcomes: dict[Way, Outcome],
) -> None:
    streets, home = attacker.streets, attacker.streets.houses[house]
    figure, (recorded, *attacked) = panels(1, 3, 4.55)
    draw_map(recorded, streets, home, rides, f"{len(rides)} rides, as recorded\n")
    titles = {COMMON: "A circle, with the totals shown", ADVISED: "A cell with slack, no totals"}
    for axes, (way, title) in zip(attacked, titles.items()):
        outcome = outcomes[way]
        miss = np.hypot(*(outcome.guess - home))
        runs = [run for runs in outcome.seen.runs for run in runs]
        draw_map(axes, streets, home, runs, f"{title}\nThe guess is {miss:.0f} m from the home")
        drawing.polygon(axes, attacker.outline(outcome.zone), ORANGE, "zone", 0.12)
        likely = streets.houses[outcome.zone.suspects[outcome.likelihoods > 0.1]]
        drawing.points(axes, likely.tolist(), GREEN, "house that fits the rides", 9)
        axes.plot(
            *outcome.guess, "o", color=RED, markersize=13, mfc="none", label="guess", zorder=6
        )
    drawing.legend_below(figure, [recorded, *attacked])
    figure.text(0.995, 0.075, f"{streets.name}. {streets.credit}", ha="right", fontsize=7)
    report.save_plot("tracks", figure)


def attack(report: Report) -> None:
    streets = load_streets(report.database)
    attacker, chance = Attacker(report.database, streets), np.random.default_rng(1)
    riders, is_drawn = [], False
    for house in chance.choice(len(streets.houses), RIDERS, replace=False):
        rides = list(streets.rides(house, chance))
        outcomes = attack_rider(attacker, house, rides, chance)
        riders.append(
            {way: (o.is_found, o.is_found_from_zone, o.hidden_share) for way, o in outcomes.items()}
        )
        # The picture shows the first rider with the usual outcome, among many neighbours.
        is_usual = outcomes[COMMON].is_found and not outcomes[ADVISED].is_found
        if not is_drawn and is_usual and len(outcomes[ADVISED].zone.suspects) > 100:
            picture(report, attacker, house, rides, outcomes)
            is_drawn = True

    shares = {way: np.mean([rider[way] for rider in riders], axis=0).tolist() for way in WAYS}
    if any(shares[way][0] < 0.9 for way in WAYS if way.with_total):
        raise AssertionError(
            "the attack is too weak: it must break a circle whose totals are shown"
        )
    names = ("found", "found_from_zone", "hidden")
    report.save_csv(
        "tracks",
        [
            {"streets": streets.name, **way._asdict(), **dict(zip(names, shares[way]))}
            for way in WAYS
        ],
    )
    report.table(
        "tracks",
        [
            f"What is hidden, in {streets.name}",
            f"Homes found to within {FOUND_WITHIN} m",
            "The same from the zone alone, with no rides",
            "Share of a ride that is hidden",
        ],
        [[WAYS[way], *(f"{share:.0%}" for share in shares[way])] for way in WAYS],
    )
