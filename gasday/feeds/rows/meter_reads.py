"""Daily and hourly reads, gathered by point and gas day."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import chain

from gasday.feeds.checks.repeats import Repeat
from gasday.feeds.findings import Findings
from gasday.feeds.objections import Objection, option
from gasday.feeds.rows.part_hours import Part, added_up, whole_hours
from gasday.feeds.rows.read import Fields, Place, Read
from gasday.feeds.rows.register_columns import warn_if_blank, with_usage
from gasday.feeds.rows.registers import Advance, Register
from gasday.feeds.rows.timing import Timing
from gasday.feeds.table import Table, is_a_habit
from gasday.feeds.values import hours
from gasday.tariff.calendar import DAY, hours_in
from gasday.tariff.numbers import rounded
from gasday.tariff.reads import WHOLE_DAY
from gasday.tariff.words import ESTIMATED

_LONGEST_SPREAD_HOURS = 62 * 24
Cell = tuple[Decimal, str, int]
"""A quantity, its unit and its line."""
DayKey = tuple[int, str, str]
"""A gas day's ordinal, a point and a quality."""


class MeterReads:
    """`days` holds the cells of each gas day, point and quality, by hour of the day or under `WHOLE_DAY`."""

    def __init__(self, findings: Findings) -> None:
        self.days: dict[DayKey, dict[int, Cell]] = {}
        self.registers: list[Register] = []
        self.repeats: list[Repeat] = []
        self._findings = findings
        self._disputed: set[tuple[DayKey, int]] = set()

    def add(self, rows: Iterable[tuple[Place, Fields]]) -> None:
        days = self.days
        for (day, slot), (line, point, quantity, unit, quality) in rows:
            if type(quantity) is not Decimal:
                if isinstance(quantity, Register):
                    self.registers.append(quantity._replace(at=_last_hour(day, slot)))
                else:
                    warn_if_blank(quantity, line, self._findings)
            elif (cells := days.get(key := (day, point, quality))) is None:
                days[key] = {slot: (quantity, unit, line)}
            elif slot not in cells:
                cells[slot] = (quantity, unit, line)
            else:
                self._add_again(key, slot, (quantity, unit, line))

    def _add_again(self, key: DayKey, slot: int, cell: Cell) -> None:
        (day, point, _), (quantity, unit, line) = key, cell
        first_quantity, first_unit, first_line = self.days[key][slot]
        is_equal = (quantity, unit) == (first_quantity, first_unit)
        if quantity or not is_equal:
            self.repeats.append(Repeat(first_line, line, is_equal))
        if not is_equal:
            self._disputed.add((key, slot))
            when = f"{date.fromordinal(day)}" if slot == WHOLE_DAY else f"{date.fromordinal(day)}, hour {slot + 1}"
            cause = f"it disagrees with {first_quantity} on line {first_line} for {point} on gas day {when}"
            self._findings.fault(line, f"{cause}; both are set aside", "quantity", quantity)

    def take_hours(self, points: Collection[str]) -> Iterator[Part]:
        """Take these points' rows that are on the hour out again, since they may be only parts of their hours."""
        self.drop_disputed()
        for key in [(day, point, quality) for day, point, quality in self.days if point in points]:
            (day, point, quality), cells = key, self.days[key]
            for slot in sorted(cells.keys() - {WHOLE_DAY}):
                quantity, unit, line = cells.pop(slot)
                yield Part(_last_hour(day, slot), 0, Read(line, point, quantity, unit, quality))
            if not cells:
                del self.days[key]
        for index in self.registers:
            if index.service_point in points:
                yield Part(index.at, 0, Read(index.line, index.service_point, index, index.unit, index.quality))
        self.registers = [index for index in self.registers if index.service_point not in points]

    def drop_part_hours(self, off_the_hour: Counter[str]) -> None:
        """Set aside the hours of a meter that reads more often, as the first release did."""
        on_the_hour: Counter[str] = Counter()
        for (_, point, _), cells in self.days.items():
            on_the_hour[point] += len(cells)
        for (day, point, quality), cells in self.days.items():
            if is_a_habit(off_the_hour[point], off_the_hour[point] + on_the_hour[point]):
                self._disputed.update(((day, point, quality), slot) for slot in cells.keys() - {WHOLE_DAY})

    def add_advances(self, advances: Iterable[Advance]) -> None:
        for advance in advances:
            self.add(_spread(advance, self._findings))

    def drop_disputed(self) -> None:
        for key, slot in self._disputed:
            del self.days[key][slot]
            if not self.days[key]:
                del self.days[key]
        self._disputed.clear()


def _last_hour(day: int, slot: int) -> int:
    gas_day = date.fromordinal(day)
    return hours.first_hour(gas_day + DAY) - 1 if slot == WHOLE_DAY else hours.first_hour(gas_day) + slot


def _spread(advance: Advance, findings: Findings) -> Iterator[tuple[Place, Fields]]:
    """Share the gas between two indexes evenly among their hours. A share that crosses gas days is an estimate."""
    after, through, quantity, quality, line = (
        advance.after,
        advance.through,
        advance.quantity,
        advance.quality,
        advance.line,
    )
    if through - after > _LONGEST_SPREAD_HOURS:
        findings.warn(line, "the index before it is over 62 days old, so the days between stay missing", "register")
        return
    places = [hours.place(hour) for hour in range(after + 1, through + 1)]
    (first_day, first_slot), (last_day, _) = places[0], places[-1]
    _, next_slot = hours.place(through + 1)
    if quantity and first_day != last_day:
        quality = ESTIMATED
    if first_slot == next_slot == 0:
        places = [(day, WHOLE_DAY) for day in range(first_day, last_day + 1)]
    given = Decimal(0)
    for count, place in enumerate(places, 1):
        so_far = quantity if count == len(places) else rounded(Fraction(quantity) * count / len(places), 6)
        yield place, (line, advance.service_point, so_far - given, advance.unit, quality)
        given = so_far


def meter_reads(table: Table) -> MeterReads:
    """Read a whole file of daily or hourly reads."""
    reads, timing = MeterReads(table.findings), Timing(table)
    placed = chain(chain.from_iterable(map(timing.place, with_usage(table))), timing.place_deferred())
    reads.add(_summed(placed, table.findings) if table.layout.sum else placed)
    if table.off_the_hour:
        reads.drop_part_hours(table.off_the_hour)
    if timing.parts:
        _add_parts(table, reads, timing.parts)
    else:
        _check_for_days_stamped_as_hours(table, reads)
    table.check_repeats(reads.repeats)
    return reads


def _summed(rows: Iterable[tuple[Place, Fields]], findings: Findings) -> Iterator[tuple[Place, Read]]:
    """Add up the rows that have one point and place."""
    alike: dict[tuple[Place, str], list[Read]] = {}
    for place, row in rows:
        read = Read(*row)
        alike.setdefault((place, read.point), []).append(read)
    for (place, _), reads in alike.items():
        if total := added_up(reads, findings):
            yield place, total


def _add_parts(table: Table, reads: MeterReads, parts: list[Part]) -> None:
    alike: dict[tuple[str, int, int], list[Part]] = {}
    for part in parts:
        alike.setdefault((part.read.point, part.hour, part.minute), []).append(part)
    by_point: dict[str, list[Part]] = {}
    for (point, _, _), (first, *others) in alike.items():
        if table.layout.sum:
            total = added_up([part.read for part in (first, *others)], table.findings)
            by_point.setdefault(point, []).append(first._replace(read=total or first.read._replace(quantity=None)))
        else:
            by_point.setdefault(point, []).extend((first, *others))
            reads.repeats += [
                Repeat(first.read.line, part.read.line, part.read.quantity == first.read.quantity)
                for part in others
                if part.read.quality == first.read.quality and (part.read.quantity or first.read.quantity)
            ]
    # A row that gives its start and its end shows by itself whether it is a whole hour.
    if not (table.has("interval_start") and table.has("interval_end")):
        for part in reads.take_hours(by_point):
            by_point[part.read.point].append(part)
    for some in by_point.values():
        whole = whole_hours(some, not table.has("interval_start"), table.findings)
        reads.add((hours.place(hour), read) for hour, read in whole)


def _check_for_days_stamped_as_hours(table: Table, reads: MeterReads) -> None:
    """Object if every row is stamped with the hour at which gas days change. It is then likely a whole day's gas."""
    stamped = [name for name in ("interval_start", "interval_end") if table.heading(name)]
    if len(stamped) != 1 or not reads.days or table.text.is_ignored(table.text.binding.places[stamped[0]]):
        return
    heading, are_ends = table.heading(stamped[0]), stamped == ["interval_end"]
    for (day, _, _), cells in reads.days.items():
        if cells.keys() != {hours_in(date.fromordinal(day)) - 1 if are_ends else 0}:
            return
    field = "date" if table.has("date") else "gas_day"
    as_days = option("ignore", heading) if table.has(field) else option("map", f"gas_day={heading}")
    as_days += " --dated-at end" if are_ends else " --dated-at start"
    cause = f"each time in the column {heading!r} is when gas days change: if each row is a whole day, give {as_days}"
    if len({day for day, _, _ in reads.days}) > 1:
        as_hours = f"{option('map', f'{stamped[0]}={heading}')} {option('ignore', heading)}"
        table.objections.make([Objection(heading, f"{cause}; if it is one hour, give {as_hours}")], table.text.line)
    elif table.objections.are_heard:
        table.findings.warn(table.text.line, f"each row was read as one hour, but {cause}")
