"""Daily reads that cannot be right: one that is far too high, or a day on which most meters read zero."""

from collections.abc import Iterable, Iterator
from datetime import date
from fractions import Fraction
from itertools import groupby, islice, takewhile
from operator import attrgetter

from gasday.settings.doubt import Doubt as Limits
from gasday.settlement import kinds
from gasday.settlement.doubt.hearing import Doubted, Hearing, design_day_dt, withdrawal
from gasday.settlement.usage import read_key, stated_as
from gasday.store import meter_reads
from gasday.store.passed_over import Address
from gasday.store.questions import Question
from gasday.store.row_sets import METER_READS
from gasday.tariff import points
from gasday.tariff.calendar import hours_in
from gasday.tariff.numbers import plain
from gasday.tariff.points import PointRow
from gasday.tariff.reads import CEILING_TIMES_DESIGN_DAY, Metered, MeterRead, metered
from gasday.tariff.units import BTU_PER_DT, as_dt

_FIRST_RELEASE = Limits.model_construct(high_read_times=CEILING_TIMES_DESIGN_DAY)
"""It doubted only a read over a stated design day, and passed over all that such a read replaced."""
_SCALED_PER_BTU = 10**points.PLACES // BTU_PER_DT
_LONGEST_MEMORY = 366


def doubted_reads(hearing: Hearing) -> Iterator[Doubted]:
    """Judge the days in order, since each is compared with the believed reads of those before it."""
    history = _History(hearing)
    for ordinal in meter_reads.days_with_reads(hearing.inputs.tx, hearing.first.toordinal(), hearing.last.toordinal()):
        day = _DayOfReads(hearing, history, date.fromordinal(ordinal))
        yield from day.high_reads()
        yield from day.mass_zeros()
        history.remember(ordinal, day.btu)


class _History:
    """Each point's believed Btu on earlier days. A day is read from the ledger only when it is first asked for."""

    def __init__(self, hearing: Hearing) -> None:
        self._inputs = hearing.inputs
        self._first_day = meter_reads.days_read(hearing.inputs.tx).start
        self._days: dict[int, dict[str, int | None]] = {}

    def remember(self, day: int, btu: dict[str, int | None]) -> None:
        self._days[day] = btu
        self._days.pop(day - _LONGEST_MEMORY - 1, None)

    def before(self, day: date, point: str, days: int) -> Iterator[int]:
        """Give the point's believed reads of so many days before, newest first."""
        for ordinal in range(day.toordinal() - 1, max(day.toordinal() - days, self._first_day) - 1, -1):
            if ordinal not in self._days:
                self._days[ordinal] = self._load(date.fromordinal(ordinal))
            if (btu := self._days[ordinal].get(point)) is not None:
                yield btu

    def _load(self, day: date) -> dict[str, int | None]:
        per_unit, hours = self._inputs.btu_per_unit(day), hours_in(day)
        reads = meter_reads.of_day(self._inputs.view, day.toordinal())
        return {point: metered(rows, hours, per_unit).btu(per_unit) for point, rows in reads.items()}


class _DayOfReads:
    """One day's reads. `btu` is what each point's rows come to, without those that have been doubted so far."""

    def __init__(self, hearing: Hearing, history: _History, day: date) -> None:
        self._hearing, self._history, self._day = hearing, history, day
        self._per_unit, self._hours = hearing.inputs.btu_per_unit(day), hours_in(day)
        self._rows = meter_reads.of_day(hearing.stated, day.toordinal())
        self._points = hearing.inputs.metered_points(day) if self._rows else {}
        self.btu = {point: self._btu(rows) for point, rows in self._rows.items()}

    def _metered(self, rows: list[MeterRead]) -> Metered:
        return metered(rows, self._hours, self._per_unit)

    def _btu(self, rows: list[MeterRead]) -> int | None:
        return self._metered(rows).btu(self._per_unit) if rows else None

    def _pass_over(self, point: str, imports: Iterable[int]) -> set[Address]:
        imports = set(imports)
        self._rows[point] = [row for row in self._rows[point] if row.import_id not in imports]
        self.btu[point] = self._btu(self._rows[point])
        doubted = (Address(METER_READS.name, import_id, point, self._day.toordinal()) for import_id in imports)
        return self._hearing.recounts.held_back_with(doubted)

    def high_reads(self) -> Iterator[Doubted]:
        for name in sorted(self._rows.keys() & self._points.keys()):
            point, rows = self._points[name], self._rows[name]
            if question := self._high_read(point, rows, self.btu[name]):
                addresses = self._pass_over(name, self._high_imports(point, rows))
                is_kept = any(each.row_set != METER_READS.name for each in addresses)
                stands = "its earlier read stands" if self._rows[name] or is_kept else "an estimate stands in"
                yield Doubted(
                    question._replace(message=f"{question.message}; until it is confirmed, {stands}"), addresses
                )

    def _high_imports(self, point: PointRow, rows: list[MeterRead]) -> Iterator[int]:
        """Give each import whose rows would make the day too high, on top of those believed before it."""
        if self._hearing.limits_of(rows[-1].import_id) is None:
            yield from (row.import_id for row in rows)
            return
        believed: list[MeterRead] = []
        for import_id, of_import in groupby(rows, attrgetter("import_id")):
            together = [*believed, *of_import]
            if self._high_read(point, together, self._btu(together)):
                yield import_id
            else:
                believed = together

    def _high_read(self, point: PointRow, rows: list[MeterRead], btu: int | None) -> Question | None:
        """Give the question about what the rows come to, unless it is believable or has been confirmed."""
        # No limit is under one design day, which clears nearly every read cheaply.
        if not btu or btu * _SCALED_PER_BTU <= (point.design_day_dt or 0):
            return None
        read = self._metered(rows)
        newest = max(row.import_id for row in read.rows)
        limits = self._hearing.limits_of(newest)
        if limits is None and not point.design_day_dt:
            return None
        if not (why := self._why_high(point, btu, limits or _FIRST_RELEASE)):
            return None
        name, stated = point.service_point, stated_as(read)
        question = Question(
            kinds.HIGH_READ,
            read_key(name, stated),
            f"{name} read {stated} ({plain(as_dt(btu))} Dt) on {self._day}, {why}",
            self._day,
            point.account,
            name,
            withdrawal=withdrawal("meter_reads", service_point=name, gas_day=self._day),
        )
        return None if self._hearing.is_confirmed(question, newest) else question

    def _why_high(self, point: PointRow, btu: int, limits: Limits) -> str | None:
        times, design_day = Fraction(limits.high_read_times), design_day_dt(point, limits)
        if btu <= times * design_day * BTU_PER_DT:
            return None
        why = f"over {plain(times)} times its design day of {plain(design_day)} Dt"
        if point.design_day_dt:
            return why
        earlier = self._history.before(self._day, point.service_point, limits.high_read_days)
        if any(btu <= times * each for each in earlier):
            return None
        return f"{why} (from its annual use) and any read of the {limits.high_read_days} days before"

    def mass_zeros(self) -> Iterator[Doubted]:
        zeros = {
            name: limits
            for name, btu in self.btu.items()
            if btu == 0 and name in self._points and (limits := self._hearing.limits_of(self._rows[name][-1].import_id))
        }
        if not zeros:
            return
        limits = zeros[max(zeros, key=lambda name: self._rows[name][-1].import_id)]
        if len(zeros) < limits.mass_zeros_points:
            return
        stopped = [name for name in zeros if self._was_running(name, limits)]
        if len(stopped) < limits.mass_zeros_points:
            return
        running = sum(self._was_running(name, limits) for name in self._points)
        question = Question(
            kinds.MASS_ZEROS,
            "zeros",
            f"{len(stopped)} of the {running} points that used gas on each of their last {limits.mass_zeros_days} days "
            f"read zero on {self._day}, as when the meter system is down; until the zeros are confirmed, "
            "earlier reads or estimates stand in",
            self._day,
            withdrawal=withdrawal("meter_reads", gas_day=self._day, quantity=0),
        )
        # It is one question a day, so zeros that come later go with those that were confirmed.
        oldest = min((self._rows[name][-1].import_id for name in stopped), key=self._hearing.stated.origin)
        if len(stopped) > limits.mass_zeros_share * running and not self._hearing.is_confirmed(question, oldest):
            yield Doubted(question, [address for name in stopped for address in self._pass_over_zeros(name)])

    def _was_running(self, point: str, limits: Limits) -> bool:
        """Whether the point used gas on each of its last undoubted days."""
        latest = islice(self._history.before(self._day, point, limits.high_read_days), limits.mass_zeros_days)
        return sum(1 for _ in takewhile(bool, latest)) == limits.mass_zeros_days

    def _pass_over_zeros(self, point: str) -> Iterator[Address]:
        """Pass over the point's imports of the day, newest first, until what is left is not zero."""
        while self.btu[point] == 0 and self._hearing.limits_of(newest := self._rows[point][-1].import_id):
            yield from self._pass_over(point, [newest])
