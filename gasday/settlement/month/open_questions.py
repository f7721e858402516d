"""What the unattended month-end job waits for. An operator's own close is only told of them."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from gasday.settings.doubt import Doubt as Limits
from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.settlement.month.bill import Bill, rates_of
from gasday.settlement.month.charges import MonthlyRates
from gasday.settlement.month.implausible_prices import ImplausiblePrices
from gasday.settlement.month.month_working import last_working
from gasday.settlement.working import Working
from gasday.store import cycle_reads, days, feed_rows, meter_reads, months, points, questions
from gasday.store.questions import Question
from gasday.store.tables.work import QuestionRow
from gasday.tariff import calendar
from gasday.tariff.calendar import Month
from gasday.tariff.numbers import ZERO, plain, rounded
from gasday.tariff.points import row_on
from gasday.tariff.units import as_dt
from gasday.tariff.words import CSC_SMALL, ESTIMATED


class MonthQuestions:
    """The unanswered questions about a month: those that are open already, and those that have yet to be asked."""

    def __init__(self, inputs: Inputs, bill: Bill, first_day: date, limits: Limits) -> None:
        self._inputs, self._month, self._workings, self._limits = inputs, bill.month, bill.workings, limits
        self._first_day = max(first_day, bill.month.first)
        self._site_first_day = first_day
        self.open: list[QuestionRow] = list(self._doubts())
        self.unasked: list[Question] = []
        self._sort(self._unknown_names(), same_as=(kinds.UNKNOWN_POINT, kinds.UNKNOWN_ACCOUNT, kinds.LOST_ZEROS))
        self._sort([*self._rate_jumps(), *self._much_estimated(), *self._many_unread()], same_as=kinds.OF_A_MONTH)
        prices = ImplausiblePrices(inputs, bill)
        self.open += prices.open
        self.unasked += prices.unasked

    def _sort(self, found: Iterable[Question], same_as: tuple[str, ...]) -> None:
        """Sort the questions into those that are open and those to ask. Any of those kinds with its key is the same."""
        rows = questions.not_cleared(self._inputs.tx, same_as)
        asked = {(row.gas_day, row.key): row for row in rows}
        answered = {(row.gas_day, row.key) for row in rows if row.confirmation}
        for question in found:
            if (key := (question.gas_day, question.key)) not in asked:
                self.unasked.append(question)
            elif key not in answered:
                self.open.append(asked[key])

    def _doubts(self) -> Iterator[QuestionRow]:
        """Give the doubts about the month, and those about a closed one that would become its prior-period lines."""
        closes, month = months.closes(self._inputs.tx), self._month
        doubted_rates = {
            name for day in calendar.days(self._first_day, month.last) for name in self._inputs.doubted_rates_on(day)
        }
        for row in questions.listed(self._inputs.tx, kinds.DOUBTS):
            if row.gas_day is None or row.gas_day > month.last:
                continue
            close = closes.get(Month.of(row.gas_day))
            is_billed = row.gas_day >= self._site_first_day or row.kind == kinds.HIGH_CYCLE_READ
            is_ours = row.gas_day >= month.first or (close is not None and row.raised_at > close.closed_at)
            name, _, _ = row.key.partition("\t")
            if (is_billed and is_ours) or (row.kind == kinds.IMPOSSIBLE_RATE and name in doubted_rates):
                yield row

    def _unknown_names(self) -> Iterator[Question]:
        view, first, last = self._inputs.view, self._first_day, self._month.last
        read = meter_reads.points_read(view, first.toordinal(), last.toordinal())
        for name in sorted((read - points.known(view, read)) | cycle_reads.of_unknown_points(view, self._month)):
            message = f"{name} has reads in {self._month} and is an unknown point; import it, or withdraw its reads"
            yield Question(kinds.UNKNOWN_POINT, name, message)
        nominated = {row["account"] for row in feed_rows.current(view, "nominations", first, last).values()}
        for name in sorted(nominated - self._inputs.accounts.keys()):
            message = f"{name} has nominations in {self._month} and is an unknown account; import it, or withdraw them"
            yield Question(kinds.UNKNOWN_ACCOUNT, name, message)

    def _rate_jumps(self) -> Iterator[Question]:
        """Compare each prior period's rates with those that it was billed at, and the month's with the last one's."""
        inputs, month = self._inputs, self._month
        for flow_month in self._workings:
            if billed := last_working(inputs.tx, flow_month):
                for name, old, new in self._jumps(billed.billed, rates_of(inputs, flow_month)):
                    message = (
                        f"{name} is now {new} a therm in {flow_month}, which was billed at {old}, "
                        f"and {month} would bill the difference"
                    )
                    yield Question(kinds.RATE_JUMP, f"{name}\t{new}\t{flow_month}", message, month.last)
        earlier = month.plus(-1)
        for name, old, new in self._jumps(rates_of(inputs, earlier), rates_of(inputs, month)):
            message = f"{name} is {new} a therm in {month}, and was {old} in {earlier}"
            yield Question(kinds.RATE_JUMP, f"{name}\t{new}", message, month.last)

    def _jumps(self, before: MonthlyRates, after: MonthlyRates) -> Iterator[tuple[str, str, str]]:
        """Give the name, the old value and the new one of each rate that has jumped."""
        times = self._limits.rate_jump_times
        for name, rate in after.items():
            old, new = before[name].per_therm if name in before else None, rate.per_therm
            if old is not None and new is not None and max(abs(old), abs(new)) > times * min(abs(old), abs(new)):
                yield name, plain(old), plain(new)

    def _much_estimated(self) -> Iterator[Question]:
        tx, total, estimated = self._inputs.tx, ZERO, ZERO
        for stored in days.figures(tx, self._first_day, self._month.last):
            if stored.figures.service != CSC_SMALL:
                total += stored.figures.usage_dt or ZERO
            if stored.figures.basis == ESTIMATED:
                usages = Working.decode(days.working(tx, stored)).points
                estimated += as_dt(sum(use.btu or 0 for use in usages if use.basis == ESTIMATED))
        if estimated > self._limits.estimated_share * total:
            message = f"{_percent(estimated, total)} of the daily-metered gas of {self._month} is estimated"
            yield Question(kinds.MUCH_ESTIMATED, kinds.MUCH_ESTIMATED, message, self._month.last)

    def _many_unread(self) -> Iterator[Question]:
        """Count the small points, in force on the last day and old enough to have been read, that have not been."""
        inputs, last, limits = self._inputs, self._month.last, self._limits
        since = (last - timedelta(limits.unread_days)).toordinal()
        small = inputs.small_accounts
        unread = 0
        for names in cycle_reads.points_unread_since(inputs.view, since) if small else ():
            for rows in points.timelines(inputs.view, names).values():
                row = row_on(rows, last.toordinal())
                if row and row.account in small and rows[0].from_day <= since:
                    unread += 1
        total = sum(
            sums.points for cohort, sums in points.cohorts(inputs.view, last).items() if cohort.account in small
        )
        if unread > limits.unread_share * total:
            message = f"{unread:,} of the {total:,} small points have had no cycle read for {limits.unread_days} days"
            yield Question(kinds.MANY_UNREAD, kinds.MANY_UNREAD, message, last)


def _percent(part: Decimal, whole: Decimal) -> str:
    return f"{plain(rounded(100 * Fraction(part) / Fraction(whole), 1))}%" if whole else "all"
