"""What the unattended month-end job waits for. An operator's own close is only told of them."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from gasday.settings.doubt import Doubt as Limits
from gasday.settlement import kinds
from gasday.settlement.inputs import Inputs
from gasday.settlement.intake.plausibility import why_implausible
from gasday.settlement.month.bill import rates_of
from gasday.settlement.month.month_working import MonthWorking
from gasday.settlement.month.reconcile import daily_rates
from gasday.settlement.working import Working
from gasday.store import cycle_reads, days, feed_rows, meter_reads, months, points, questions
from gasday.store.questions import Question
from gasday.store.tables.work import QuestionRow
from gasday.tariff import calendar
from gasday.tariff.calendar import DAY, Month
from gasday.tariff.numbers import ZERO, plain, rounded
from gasday.tariff.points import row_on
from gasday.tariff.units import as_dt
from gasday.tariff.words import CSC_SMALL, DAWN, ESTIMATED, NIAGARA, SOUTH_POINT


class MonthQuestions:
    """The unanswered questions about a month: those that are open already, and those that have yet to be asked."""

    def __init__(self, inputs: Inputs, month: Month, working: MonthWorking, first_day: date, limits: Limits) -> None:
        self._inputs, self._month, self._working, self._limits = inputs, month, working, limits
        self._first_day = max(first_day, month.first)
        self._site_first_day = first_day
        self.open: list[QuestionRow] = list(self._doubts())
        self.unasked: list[Question] = []
        self._sort(self._unknown_names(), same_as=(kinds.UNKNOWN_POINT, kinds.UNKNOWN_ACCOUNT, kinds.LOST_ZEROS))
        self._sort([*self._rate_jumps(), *self._much_estimated(), *self._many_unread()], same_as=kinds.OF_A_MONTH)
        self._implausible_prices()

    def _sort(self, found: Iterable[Question], same_as: tuple[str, ...]) -> None:
        """Sort the questions into those that are open and those to ask. Any of those kinds with its key is the same."""
        asked = {(row.gas_day, row.key): row for row in questions.not_cleared(self._inputs.tx, same_as)}
        answered = {
            (row.gas_day, row.key) for row in questions.not_cleared(self._inputs.tx, same_as) if row.confirmation
        }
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
        earlier, times = self._month.plus(-1), self._limits.rate_jump_times
        before = rates_of(self._inputs, earlier)
        for name, rate in rates_of(self._inputs, self._month).items():
            old, new = before[name].per_therm if name in before else None, rate.per_therm
            if old is not None and new is not None and max(abs(old), abs(new)) > times * min(abs(old), abs(new)):
                message = f"{name} is {plain(new)} a therm in {self._month}, and was {plain(old)} in {earlier}"
                yield Question(kinds.RATE_JUMP, f"{name}\t{plain(new)}", message, self._month.last)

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

    def _prices_used(self) -> set[tuple[str, str, date]]:
        """Give the index, kind and flow day of each price that one of the month's amounts uses."""
        tx, month = self._inputs.tx, self._month
        cashed_out = {
            each.figures.gas_day for each in days.figures(tx, month.first, month.last) if each.figures.negative_csc_dt
        }
        used = {(index, "low", day) for index in (DAWN, SOUTH_POINT) for day in cashed_out}
        reconciliation = self._working.reconciliation
        if reconciliation.accounts and (rates := daily_rates(tx, reconciliation.footing, month)):
            used |= {(index, "midpoint", day) for index in (NIAGARA, SOUTH_POINT) for day in rates.prices}
        return used

    def _implausible_prices(self) -> None:
        if not (used := self._prices_used()):
            return
        view, market = (
            self._inputs.view,
            self._inputs.market(min(day for *_, day in used) - timedelta(7), self._month.last),
        )
        asked: dict[tuple[int | None, Decimal], list[QuestionRow]] = {}
        for row in questions.not_cleared(view.tx, [kinds.IMPLAUSIBLE]):
            asked.setdefault((row.import_id, Decimal(row.key)), []).append(row)
        seen = set()
        for index, kind, day in sorted(used):
            price = market.price(index, kind, day)
            if price is None or (key := (view.origin(price.import_id), price.value)) in seen:
                continue
            cause = why_implausible(index, price.day, price.value, market.price(index, kind, price.day - DAY))
            if key in asked:
                self.open += [row for row in asked[key] if not row.confirmation]
            elif cause:
                message = f"the {kind} {plain(price.value)}: {cause}"
                self.unasked.append(
                    Question(kinds.IMPLAUSIBLE, plain(price.value), message, import_id=view.origin(price.import_id))
                )
            else:
                continue
            seen.add(key)


def _percent(part: Decimal, whole: Decimal) -> str:
    return f"{plain(rounded(100 * Fraction(part) / Fraction(whole), 1))}%" if whole else "all"
