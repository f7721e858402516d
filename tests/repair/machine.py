"""The rule of repair, as a state machine: two sites are told the same truths, and one is also told mistakes.

Once each mistake is repaired, both must have the same figures, and the same total billed for each flow month.
More sequences than the tests try: `python -m tests.repair.machine FIRST LAST`.
"""

import sys
from collections import Counter
from contextlib import ExitStack, suppress
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from gasday import logs
from gasday.errors import GasdayError
from gasday.feeds.catalog import FEEDS
from gasday.feeds.document import Document
from gasday.net.calls import Deadline
from gasday.operations import undo, withdraw
from gasday.operations.close import close_month
from gasday.operations.confirm import confirm
from gasday.operations.importing import import_file
from gasday.operations.rerate import rerate
from gasday.operations.settle import settle_days
from gasday.operations.verify.everything import faults
from gasday.reports.listings import figures_of
from gasday.settings.layout import Layout
from gasday.settlement.intake.submission import Submission
from gasday.settlement.month.bill import bill_of
from gasday.settlement.repair.shortcuts import find_needless
from gasday.store import days, journal, months, questions
from gasday.tariff.calendar import Month
from tests.oracle.scenario import as_csv
from tests.repair.happenings import Happenings
from tests.support import Gasday

FIRST, MONTHS = date(2026, 1, 28), (Month(2026, 1), Month(2026, 2))


class Ledger:
    """A site, driven through the operations that the commands call."""

    def __init__(self, site):
        self.site = site

    def load(self, file):
        document = Document("file.csv", as_csv(file.rows).replace("|", "\n").encode() + b"\n")
        layout = Layout(complete=file.complete_on is not None)
        with self.site.database.write() as tx:
            submission = Submission(FEEDS[file.feed], document, layout, file.sender, file.complete_on)
            return import_file(self.site, tx, submission)

    def undo(self, number):
        needless = find_needless(self.site, lambda tx: undo.mistake_in(tx, number))
        with self.site.database.write() as tx:
            undo.undo(self.site, tx, number, "a mistake", needless)

    def withdraw(self, feed, fields):
        """Gives its number, or None if no current row matches."""
        try:
            needless = find_needless(self.site, lambda tx: withdraw.find(tx, FEEDS[feed], fields).mistake)
        except GasdayError as error:
            assert "no current row" in str(error), error
            return None
        with self.site.database.write() as tx:
            return withdraw.withdraw(self.site, tx, FEEDS[feed], fields, "a mistake", needless).id

    def confirm(self, *kinds):
        with self.site.database.write() as tx:
            confirm(self.site, tx, [row.id for row in questions.listed(tx, kinds)], "agreed")

    def run(self, through):
        with self.site.database.read() as tx:
            owed = set(days.owed(tx))
            wanted = sorted(owed.union(days.unsettled(tx, FIRST, through)))
        assert settle_days(self.site, wanted, Deadline(600)) == [], "a day could not be settled"

    def verify(self):
        with self.site.database.read() as tx:
            found = list(faults(tx, lambda _: None))
        assert not found, found

    def closed(self):
        with self.site.database.read() as tx:
            return list(months.closes(tx))

    def outcome(self):
        """Every day's figures, and what is billed in all for each flow month, account and item."""
        quantities, amounts, pending = Counter(), Counter(), set()
        with self.site.database.read() as tx:
            for line in (line for month in (*MONTHS, Month(2026, 3)) for line in bill_of(tx, month).lines):
                key = str(line.flow_month), line.account, line.item
                quantities[key] += line.quantity or 0
                amounts[key] += line.amount or 0
                pending |= {key} if line.amount is None else set()
            figures = {(str(each.gas_day), each.account): each for each in figures_of(tx, FIRST, date.max)}
        billed = {key: (quantities[key], amounts[key]) for key in amounts if quantities[key] or amounts[key]}
        return figures | billed | dict.fromkeys(pending, "pending")


class Machine:
    def __init__(self, truth, messy, seed):
        self.truth, self.messy = Ledger(truth), Ledger(messy)
        self.happenings = Happenings(seed, FIRST)
        self.random, self.last_day = self.happenings.random, self.happenings.days[-1]
        self.undos, self.withdrawals, self.story, self.counts = [], [], [], Counter()
        self.sent_in_error = []

    def tell(self, what):
        self.story.append(what)
        self.counts[what.split()[0]] += 1

    def tell_the_truth(self, file=None):
        file = file or self.happenings.truth()
        self.truth.load(file)
        self.tell(f"truth {self.messy.load(file).id}: {file}")
        # A sender cannot reverse an undo by repeating its row, so one that has since come true is imported by hand.
        if file.sender and any((file.feed, file.sender, row) in self.sent_in_error for row in file.rows):
            self.tell_the_truth(file._replace(sender=None))

    def wrong_file(self):
        file = self.happenings.mistake()
        receipt = self.messy.load(file)
        self.tell(f"mistake {receipt.id} ({receipt.status}): {file}")
        if receipt.status != journal.REFUSED:
            self.undos.append(receipt.id)
            self.sent_in_error += [(file.feed, file.sender, row) for row in file.rows]

    def wrong_row(self):
        true, mixed, fields = self.happenings.one_wrong_row()
        if true.rows:
            self.truth.load(true)
        self.tell(f"mixed {self.messy.load(mixed).id}: {mixed}")
        self.withdrawals.append((mixed.feed, fields))

    def wrong_withdrawal(self):
        feed, fields = self.happenings.some_rows()
        if number := self.messy.withdraw(feed, fields):
            self.tell(f"withdrew {number} in error: {feed} {fields}")
            self.undos.append(number)

    def wrong_confirmation(self):
        self.tell("confirm")
        self.messy.confirm("high_read", "high_nomination", "impossible_rate")

    def undo_one(self):
        if self.undos:
            number = self.undos.pop(self.random.randrange(len(self.undos)))
            self.tell(f"undo {number}")
            self.messy.undo(number)

    def withdraw_what_is_current(self):
        """A wrong row that another has replaced cannot be withdrawn, and may yet come back."""
        for feed, fields in reversed(self.withdrawals.copy()):
            if self.messy.withdraw(feed, fields):
                self.tell(f"withdraw {feed} {fields}")
                self.withdrawals.remove((feed, fields))

    def run(self):
        through = self.random.choice(self.happenings.days[2:])
        self.tell(f"run {through}")
        self.messy.run(through)

    def close(self):
        self.messy.run(self.last_day)
        self.messy.confirm("assumed_nominations")
        with suppress(GasdayError):
            close_month(self.messy.site, MONTHS[0])
        self.tell("closed" if self.messy.closed() else "unclosed")

    def play(self, steps=16):
        for file in self.happenings.opening():
            self.tell_the_truth(file)
        self.story.clear()
        moves = {self.tell_the_truth: 6, self.wrong_file: 5, self.wrong_row: 2, self.wrong_withdrawal: 1}
        moves |= {self.wrong_confirmation: 1, self.undo_one: 3, self.withdraw_what_is_current: 1}
        moves |= {self.run: 2, self.close: 1, self.messy.verify: 1}
        for move in self.random.choices(list(moves), list(moves.values()), k=steps):
            move()
        for file in self.happenings.the_rest():
            self.tell_the_truth(file)
        self.repair_all()
        self.truth.run(self.last_day)
        self.messy.verify()
        wanted, got = self.truth.outcome(), self.messy.outcome()
        differences = {key: (got.get(key), wanted.get(key)) for key in got | wanted if got.get(key) != wanted.get(key)}
        assert not differences, differences

    def repair_all(self):
        while self.undos:
            self.undo_one()
        self.withdraw_what_is_current()
        for month in self.messy.closed():
            with self.messy.site.database.write() as tx:
                rerate(self.messy.site, tx, month, "its inputs were wrong")
        self.messy.run(self.last_day)


def play(folder, seed, before_each_site=lambda: None):
    with ExitStack() as stack:
        sites = []
        for name in ("truth", "messy"):
            before_each_site()
            sites.append(stack.enter_context(Gasday(folder / name, str(FIRST)).open()))
        logs.configure("error")
        machine = Machine(*sites, seed)
        try:
            machine.play()
        except (AssertionError, GasdayError) as error:
            raise AssertionError("\n    ".join([f"seed {seed}: {str(error)[:1500]}", *machine.story])) from error
    return machine.counts


if __name__ == "__main__":
    seeds, counts = range(int(sys.argv[1]), int(sys.argv[2]) + 1), Counter()
    for each in seeds:
        with TemporaryDirectory() as scratch:
            try:
                counts += play(Path(scratch), each)
            except AssertionError as difference:
                counts["differing sequences"] += 1
                print(difference, flush=True)
    print(f"{len(seeds)} sequences: {dict(counts)}")
