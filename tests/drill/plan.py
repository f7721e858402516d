"""The moments of the simulated days at which the clock stops, and what is wrong at each."""

import random
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from itertools import cycle

from tests.drill.utility import FIRST_DAY, eastern

SOURCES, DESTINATIONS = ("meter_reads", "nominations"), ("pipeline", "alder")
USAGE_DESTINATION = "birch"
TICK = timedelta(seconds=30)
CALM_DAYS = 2
"""The days at the end in which late reads and corrections come in."""
# Three of these fall from the cut-off to the deadline.
_TIMES = ((10, 30), (12, 0), (15, 10), (16, 0), (16, 35), (16, 55), (21, 0))
_CUTOFF, _WARNED, _LAST_CHANCE = 3, 4, 5
_OF_A_CALM_DAY = (0, _CUTOFF, 6)
_SOURCE_FAULTS = ("error", "hang", "truncation", "empty reply", "error page", "dropped connection")
_DESTINATION_FAULTS = ("error", "hang", "truncation", "lost receipt", "retry-after", "crash before receipt")
_JUMPS = [timedelta(minutes=minutes) for minutes in (90, -90, 1800, -1800, 400, -7)]
_DISK_SIZES = (0, 20_000, 150_000)
DOWN, RESTART, CRASH = "down", "restart between ticks", "crash during a tick"


@dataclass
class Step:
    """`now` is the true time, and the daemon's clock is `skew` ahead. No file may grow past `disk` bytes."""

    day: date
    now: datetime
    faults: dict = field(default_factory=dict)
    skew: timedelta = timedelta(0)
    disk: int | None = None
    database: str | None = None
    kills: int = 0

    @property
    def is_machine_sound(self):
        return self.disk is None and not self.skew and self.database != DOWN


class Plan:
    """`days` are the gas days that are judged."""

    def __init__(self, days, seed):
        every_day = [FIRST_DAY + timedelta(number) for number in range(days + CALM_DAYS)]
        self.days, self._dice = every_day[:days], random.Random(seed)
        self._steps = {day: [Step(day, eastern(day, *time)) for time in _TIMES] for day in every_day}
        self._watched = set()

    def _spells(self, kinds, share, end=None):
        """Give runs of one day's steps. Every kind comes in turn, so that even a short drill has them all."""
        count = min(len(self.days), max(len(kinds), round(len(self.days) * share)))
        for day, kind in zip(self._dice.sample(self.days, count), cycle(kinds)):
            first = self._dice.choice((0, 0, 0, 1, 2, 3))
            yield kind, self._steps[day][:end][first : first + self._dice.choice((1, 2, 3, 4, 6))]

    def break_peers(self):
        receivers = (*DESTINATIONS, *DESTINATIONS, USAGE_DESTINATION)
        for peers, kinds in ((SOURCES, _SOURCE_FAULTS), (receivers, _DESTINATION_FAULTS)):
            for kind, spell in self._spells(kinds, 0.15):
                peer = self._dice.choice(peers)
                for step in spell:
                    step.faults[peer] = kind
        for first in self._dice.sample(range(len(self.days)), 1 + len(self.days) // 180):
            peer = self._dice.choice(DESTINATIONS)
            for day in self.days[first : first + 3]:
                for step in self._steps[day]:
                    step.faults[peer] = "error"

    def break_machine(self, has_postgres):
        """No daemon can be on time with a wrong clock, a full disk or no database, so each is mended by 16:55."""
        for skew, spell in self._spells(_JUMPS, 0.05, end=_LAST_CHANCE):
            for step in spell:
                step.skew = skew
        if has_postgres:
            for kind, spell in self._spells((DOWN, RESTART, CRASH, CRASH), 0.25, end=_LAST_CHANCE):
                for step in spell if kind == DOWN else spell[:1]:
                    step.database = kind
        else:
            for size, spell in self._spells(_DISK_SIZES, 0.05, end=_LAST_CHANCE):
                for step in spell:
                    step.disk = size

    def kill(self, kills):
        # A day's first step has the most to do.
        for _ in range(kills):
            self._steps[self._dice.choice(self.days)][self._dice.choice((0, 0, 0, *_OF_A_CALM_DAY))].kills += 1

    def reject(self, day, destination):
        """Have the destination reject what it is sent until 16:35."""
        for step in self._steps[day][:_WARNED]:
            step.faults[destination] = "rejection"

    def spare(self, day):
        """Take away every fault of the day, but for its kills."""
        self._steps[day] = [Step(day, step.now, kills=step.kills) for step in self._steps[day]]

    def watch_deadlines(self, count):
        """On some days when a destination is down at the cut-off, let every tick happen from then to the deadline."""
        at_risk = [day for day in self.days if self._steps[day][_CUTOFF].faults.keys() & DESTINATIONS]
        self._watched = set(self._dice.sample(at_risk, min(count, len(at_risk))))

    def steps(self):
        for day, steps in self._steps.items():
            is_troubled = any(step.faults or step.database or not step.is_machine_sound for step in steps)
            for number, step in enumerate(steps):
                if is_troubled or number in _OF_A_CALM_DAY:
                    yield step
                if day in self._watched and _CUTOFF <= number <= _LAST_CHANCE:
                    yield from _ticks_after(step, until=min(steps[number + 1].now, eastern(day, 17, 1)))


def _ticks_after(step, until):
    database = DOWN if step.database == DOWN else None
    for number in range(1, (until - step.now) // TICK):
        yield replace(step, now=step.now + number * TICK, database=database, kills=0)
