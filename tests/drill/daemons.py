"""Taking a site's daemons through each step, with its kills and the faults of its machine."""

import random
from collections import deque
from time import monotonic
from typing import NamedTuple

from tests.drill.plan import CRASH, DOWN, RESTART, TICK
from tests.drill.process import Order

KILLS = "daemon: SIGKILL at a random moment of a tick"
_MOST_TRIES = 50


class Outcome(NamedTuple):
    """What a daemon says once it is at rest. `ticks` are those since it last spoke."""

    ticks: int
    role: str
    error: str | None


class Daemons:
    """One `gasday serve` on SQLite, or two on a PostgreSQL `cluster`. One that has died is started again."""

    def __init__(self, site, cluster, injected, seed):
        self._site, self._cluster, self._injected, self._dice = site, cluster, injected, random.Random(seed)
        self._processes = [None] * (2 if cluster else 1)
        self._leader, self.kills_owed, self._is_database_down = 0, 0, False
        self._tick_lengths = deque([0.05], maxlen=20)
        self.ticks, self.unexplained_failures = 0, []

    def see_through(self, step):
        """Go on until a daemon has ticked to the end, or has failed for a reason that the step gives."""
        self.kills_owed += step.kills
        self._arrange_database(step)
        must_crash = step.database == CRASH
        for _ in range(_MOST_TRIES):
            outcomes = self._tick(step, must_crash)
            errors = [each.error for each in outcomes if each and each.ticks and each.error]
            if errors and (must_crash or step.disk is not None or step.database == DOWN):
                self._injected["database: tick failed" if self._cluster else "full disk: tick failed"] += 1
            elif errors:
                self.unexplained_failures.append((step.now, errors))
            has_worked = any(each and each.ticks and each.role == "working" for each in outcomes)
            if (has_worked or errors) and not must_crash:
                return
            must_crash = False
            if any(outcomes):
                self._site.now += TICK
        raise AssertionError(f"no daemon would work at {step.now}")

    def _arrange_database(self, step):
        if step.database in (DOWN, RESTART) and not self._is_database_down:
            self._cluster.stop("fast")
            self._is_database_down = True
            self._injected[f"database: {step.database}"] += 1
        if self._is_database_down and step.database != DOWN:
            self._cluster.start()
            self._is_database_down = False

    def _tick(self, step, must_crash):
        """Set every daemon's clock, and give what each then did, or None if it was killed."""
        hanging = tuple(name for name, fault in step.faults.items() if fault == "hang")
        order, began = Order(self._site.now + step.skew, step.disk, hanging), monotonic()
        is_starting = self._processes[self._leader] is None
        for number, process in enumerate(self._processes):
            if process:
                process.tell(order)
            else:
                self._processes[number] = self._site.start("serve", order)
        self._strike(self._processes[self._leader], must_crash, may_kill=not is_starting or self._dice.random() < 0.15)
        outcomes = [self._outcome(number) for number in range(len(self._processes))]
        if all(outcomes) and not (is_starting or must_crash):
            self._tick_lengths.append(monotonic() - began)
        return outcomes

    def _strike(self, leader, must_crash, may_kill):
        """Strike at a random moment. If the tick ends before a kill, the kill is owed to a later one."""
        moment = self._dice.random() * self._dice.choice(self._tick_lengths)
        if must_crash:
            leader.answers_within(moment)
            self._cluster.stop("immediate")
            self._cluster.start()
            self._injected[f"database: {CRASH}"] += 1
        elif self.kills_owed and may_kill and not leader.answers_within(moment):
            leader.kill()
            self.kills_owed -= 1
            self._injected[KILLS] += 1

    def _outcome(self, number):
        answer = self._processes[number].answer()
        if answer is None:
            self._processes[number] = None
            return None
        outcome = Outcome(*answer)
        self.ticks += outcome.ticks
        if outcome.role == "working" and not outcome.error and number != self._leader:
            self._leader = number
            self._injected["daemon: the other took over"] += 1
        return outcome

    def kill(self):
        for process in filter(None, self._processes):
            process.kill()

    def stop(self):
        for process in filter(None, self._processes):
            process.terminate()
        self._processes = [None] * len(self._processes)
