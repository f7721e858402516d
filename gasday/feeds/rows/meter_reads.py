"""Daily and hourly reads, gathered by point and gas day."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from gasday.feeds.findings import Findings
from gasday.feeds.rows.register_columns import warn_if_blank, with_usage
from gasday.feeds.rows.registers import Advance, Register
from gasday.feeds.rows.timing import Fields, Place, Timing
from gasday.feeds.table import Table, is_a_habit
from gasday.feeds.values import hours
from gasday.tariff.calendar import DAY
from gasday.tariff.numbers import rounded
from gasday.tariff.reads import WHOLE_DAY
from gasday.tariff.words import ESTIMATED

_LONGEST_SPREAD_HOURS = 62 * 24
Cell = tuple[Decimal, str, int]
"""A quantity, its unit and its line."""


class MeterReads:
    """`days` holds the cells of each gas day, point and quality, by hour of the day or under `WHOLE_DAY`."""

    def __init__(self, findings: Findings) -> None:
        self.days: dict[tuple[int, str, str], dict[int, Cell]] = {}
        self.registers: list[Register] = []
        self._findings = findings
        self._disputed: dict[tuple[tuple[int, str, str], int], Cell] = {}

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
            elif cells[slot][:2] != (quantity, unit):
                self._dispute(key, slot, (quantity, unit, line))

    def _dispute(self, key: tuple[int, str, str], slot: int, cell: Cell) -> None:
        first = self._disputed[key, slot] = self.days[key][slot]
        when = f"{date.fromordinal(key[0])}" + f", hour {slot + 1}" * (slot != WHOLE_DAY)
        cause = f"it disagrees with {first[0]} on line {first[2]} for {key[1]} on gas day {when}; both are set aside"
        self._findings.fault(cell[2], cause, "quantity", cell[0])

    def drop_part_hours(self, off_the_hour: Counter[str]) -> None:
        """A meter that reads by the quarter-hour has rows on the hour too, which hold only part of its gas."""
        on_the_hour: Counter[str] = Counter()
        for (_, point, _), cells in self.days.items():
            on_the_hour[point] += len(cells)
        for key, cells in self.days.items():
            if is_a_habit(odd := off_the_hour[key[1]], odd + on_the_hour[key[1]]):
                for slot in cells.keys() - {WHOLE_DAY}:
                    self._disputed[key, slot] = cells[slot]
                    cause = "its intervals are not whole hours; sum them to hours first"
                    self._findings.fault(cells[slot][2], cause, "service_point", key[1])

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
    # An estimate could not replace what an overturned index was taken to show.
    if quantity and first_day != last_day and not advance.overturns:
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
    for batch in with_usage(table):
        reads.add(timing.place(batch))
    reads.add(timing.place_deferred())
    if table.off_the_hour:
        reads.drop_part_hours(table.off_the_hour)
    return reads
