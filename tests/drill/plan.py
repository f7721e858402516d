"""The ticks of the simulated days, and what is wrong at each."""

import random
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from itertools import cycle

from tests.drill.utility import FIRST_DAY, eastern

SOURCES, DESTINATIONS = ("meter_reads", "nominations"), ("pipeline", "alder")
# Seven of the day's ticks stand for them all. Three fall from the cut-off to the deadline.
_TICKS = ((10, 30), (12, 0), (15, 10), (16, 0), (16, 35), (16, 55), (21, 0))
_LAST_CHANCE = 5
# Days of calm at the end, in which late reads and corrections come in.
CALM_DAYS = 2
_SOURCE_FAULTS = ("error", "hang", "truncation", "empty reply", "error page", "dropped connection")
_DESTINATION_FAULTS = ("error", "hang", "truncation", "lost receipt", "retry-after", "crash before receipt")
_JUMPS = [timedelta(minutes=minutes) for minutes in (90, -90, 1800, -1800, 400, -7)]


@dataclass
class Step:
    """`now` is the true time, and the daemon's clock is `skew` ahead. No file may grow past `disk` bytes."""

    day: date
    now: datetime
    faults: dict = field(default_factory=dict)
    skew: timedelta = timedelta(0)
    disk: int | None = None
    kills: int = 0


def calm(days, ticks=_TICKS):
    every_day = (FIRST_DAY + timedelta(number) for number in range(days + CALM_DAYS))
    return [Step(day, eastern(day, *at).astimezone(UTC)) for day in every_day for at in ticks]


def disturbed(days, kills, seed):
    steps, dice = calm(days), random.Random(seed)

    def spells(kinds, share, spare_last_chance=False):
        """Every kind comes in turn, so that even a short drill has them all."""
        chosen = dice.sample(range(days), min(days, max(len(kinds), round(days * share))))
        for number, kind in zip(chosen, cycle(kinds)):
            first = dice.choice((0, 0, 0, 1, 2, 3))
            last = first + dice.choice((1, 2, 3, 4, 6))
            last = min(last, _LAST_CHANCE if spare_last_chance else len(_TICKS))
            yield kind, steps[number * len(_TICKS) :][first:last]

    for peers, kinds in ((SOURCES, _SOURCE_FAULTS), (DESTINATIONS, _DESTINATION_FAULTS)):
        for kind, spell in spells(kinds, 0.2):
            peer = dice.choice(peers)
            for step in spell:
                step.faults[peer] = kind
    # No daemon can be on time with a full disk or a slow clock, so both are mended by 16:55.
    for skew, spell in spells(_JUMPS, 0.1, spare_last_chance=True):
        for step in spell:
            step.skew = skew
    for size, spell in spells((0, 20_000, 150_000), 0.1, spare_last_chance=True):
        for step in spell:
            step.disk = size
    # A day's first ticks have the most to do.
    for _ in range(kills):
        steps[dice.randrange(days) * len(_TICKS) + dice.choice((0, 0, 0, 1, 1, 2, 3, 6))].kills += 1
    return steps
