"""Taking one site through the faults and the stories, and gathering the evidence."""

import random
import shutil
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from time import monotonic
from typing import NamedTuple

from tests.drill import peers, people, upkeep
from tests.drill.daemons import Daemons
from tests.drill.plan import Plan
from tests.drill.undisturbed import Books, books_of
from tests.drill.utility import FIRST_DAY, Utility

UPGRADE_DAY = FIRST_DAY + timedelta(60)
_SHARE_OF_STORIES = 0.4
_RESTORE_MONTHS = (2, 8)


class Act(NamedTuple):
    """What somebody does at the first chance from `due`. If `do` gives False it is too soon, and they come back."""

    due: datetime
    name: str
    do: Callable
    answers: object


@dataclass
class Evidence:
    """`reports` are the folder destination's files by name, and `exports` each closed month's lines at the end."""

    days: list
    usage_from: date
    steps: list
    ticks: int
    injected: Counter
    posts: list
    reports: dict
    alerts: list
    log: str
    books: Books
    exports: dict
    dropped: dict
    imports: list
    doubts: list
    doubted_bills: list
    upgrades: list
    unexplained_failures: list
    left_undone: list
    verify_status: int


class Rehearsal:
    """The site starts under the release that it has. If that is not `release`, it is upgraded on the way."""

    def __init__(self, site, release, server, cluster, size):
        self.site, self.cluster, self._server = site, cluster, server
        self.dice, self.plan = random.Random(size.seed), Plan(size.days, size.seed)
        self.utility = Utility(size.seed, last_troubled_day=self.plan.days[-1])
        self.injected, self.job_seconds = Counter(), 0.3
        self.daemons = Daemons(site, cluster, self.injected, size.seed)
        self.peers = peers.Peers(self.utility, lambda: site.now, self.injected)
        self.peers.crash, server.respond = self.daemons.kill, self.peers.respond
        self.steps, self.packages, self.doubts, self.doubted_bills, self.upgrades = [], [], [], [], []
        self.inbox, self._reports, self._acts, self._usage_from = {}, {}, [], None
        self._host = server.url.removeprefix("http://")
        site.configure(peers.CONFIGURATION.format(host=self._host))
        self._write_the_plan(release, size)

    def _write_the_plan(self, release, size):
        plan = self.plan
        plan.break_peers()
        plan.break_machine(has_postgres=self.cluster is not None)
        plan.kill(size.kills)
        if self.site.release is release:
            self.add_usage_destination(FIRST_DAY)
            self._add_stories([day for day in plan.days if day.replace(day=1) > FIRST_DAY])
        else:
            upkeep.upgrade(self, UPGRADE_DAY, release)
            self._add_stories([day for day in plan.days if day.replace(day=1) > UPGRADE_DAY])
        for day in plan.days:
            if day.day in upkeep.MONTH_END_DAYS:
                upkeep.month_end(self, day)
        plan.watch_deadlines(size.watched_days)
        self._acts.sort(key=lambda act: act.due)

    def _add_stories(self, days):
        """The first month has every story, and each later one a share of them."""
        for day in days:
            is_first_month = day.replace(day=1) == days[0]
            story = people.BY_DAY_OF_THE_MONTH.get(day.day)
            is_chosen = is_first_month or self.dice.random() < _SHARE_OF_STORIES
            if story and is_chosen and day + people.LONGEST_STORY <= days[-1]:
                story(self, day)
            is_restored = is_first_month or day.month in _RESTORE_MONTHS
            if day.day == upkeep.BACKUP_DAY and is_restored and day + upkeep.BACKUP_AGE <= days[-1]:
                upkeep.restore(self, day)

    def at(self, due, name, do, answers=None):
        self._acts.append(Act(due, name, do, answers))

    def add_usage_destination(self, from_day):
        self.site.configure(peers.USAGE_CONFIGURATION.format(host=self._host, from_day=from_day))
        self._usage_from = from_day

    def timed(self, work):
        began = monotonic()
        work()
        return monotonic() - began

    def collect_reports(self):
        """Take the folder destination's files away, as its receiver would, and give all that it has ever had."""
        for path in (self.site.folder / "outbox/dti").glob("csc-*"):
            self._reports.setdefault(path.name, set()).add(path.read_bytes())
            path.unlink()
        return self._reports

    def play(self):
        """Take each step, and give each gas day as it begins."""
        for feed, data in self.utility.first_files().items():
            self.site.load(feed, data)
        for step in self.plan.steps():
            last = self.steps[-1] if self.steps else None
            if last is None or step.day != last.day:
                yield step.day
                self._begin(step.day)
            if last and step.skew != last.skew:
                self.injected[f"clock: set {'forward' if step.skew > last.skew else 'back'}"] += 1
            self.steps.append(step)
            self.site.now, self.peers.faults = max(step.now, self.site.now), step.faults
            self.daemons.see_through(step)
            if step.is_machine_sound and not step.faults:
                self._let_people_act()
        self.daemons.stop()

    def _begin(self, day):
        self._server.requests.clear()
        if day.day == 1:
            self.collect_reports()
            # gasday prunes these by the files' own times, which the drill's clock does not reach.
            for done in (self.site.folder / "inbox").glob("*/done"):
                shutil.rmtree(done)
        for feed, data in (self.utility.inbox_files(day) | self.inbox.get(day, {})).items():
            self.site.drop(feed, data)

    def _let_people_act(self):
        """They act in order, so one who must come back holds up the rest."""
        while self._acts and (act := self._acts[0]).due <= self.site.now and act.do() is not False:
            del self._acts[0]
            self.injected[f"people: {act.name}"] += 1
            if act.answers:
                act.answers.answered_at = self.site.now

    def evidence(self):
        site = self.site
        return Evidence(
            days=self.plan.days,
            usage_from=self._usage_from,
            steps=self.steps,
            ticks=self.daemons.ticks,
            injected=self.injected,
            posts=self.peers.posts,
            reports=self.collect_reports(),
            alerts=self.peers.alerts,
            books=books_of(site, self.packages, self.steps[-1].day),
            exports={package.month: site.rows(f"export {package.month}") for package in self.packages},
            dropped=site.dropped,
            imports=site.rows("imports"),
            doubts=self.doubts,
            doubted_bills=self.doubted_bills,
            upgrades=self.upgrades,
            unexplained_failures=self.daemons.unexplained_failures,
            left_undone=[(act.due, act.name) for act in self._acts] + ["a kill"] * self.daemons.kills_owed,
            verify_status=site.attempt("verify")[0],
            log=site.log.read_text(errors="replace"),
        )
