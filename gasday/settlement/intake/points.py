"""Service points. A full extract costs rows only for the points that changed."""

from collections.abc import Collection, Iterator, Set
from datetime import date
from itertools import compress
from operator import attrgetter
from typing import TYPE_CHECKING

from gasday.feeds.declaration import Feed
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import Block
from gasday.feeds.rows.points import point_rows as rows_in
from gasday.feeds.table import Table
from gasday.settlement import kinds
from gasday.settlement.cohorts import CohortChanges
from gasday.settlement.intake import identifiers, outranked, point_rows
from gasday.settlement.intake.admission import Admission, Admitted, Intake
from gasday.settlement.intake.claims import NO_LINE, Claim, StoredRow, as_text
from gasday.store import feed_rows, points
from gasday.store.journal import Range, View
from gasday.store.passed_over import Address
from gasday.store.row_sets import Scope
from gasday.tariff.points import PointRow, fits, quantity, row_on
from gasday.tariff.words import CSC_SMALL

if TYPE_CHECKING:
    from gasday.settlement.intake.text_set import TextSet

# A complete file that would end more than both of these is more likely cut short than true.
_MOST_ENDED, _ENDED_ONE_IN = 20, 5
_NAMES_AT_A_TIME = 100_000
_name_of = attrgetter("service_point")


def _admit(admission: Admission) -> Admitted:
    # These load numpy, which a day's own feeds do without.
    from gasday.settlement.intake import baseline
    from gasday.settlement.intake.text_set import TextSet

    view, table, extract = admission.view, admission.table, _Extract(admission)
    if admission.is_replay:
        wanted: Set[str] | None = admission.screen.scope.points
    else:
        wanted = baseline.points_with_news(view, table, admission.sender)
    named = TextSet()

    def choose(block: Block) -> Block:
        if wanted is None and not admission.complete_on:
            return block
        lines, rows = block
        names = table.names_in(rows, "service_point")
        if admission.complete_on:
            named.add(names)
        if wanted is None:
            return block
        is_wanted = list(map(wanted.__contains__, names))
        return list(compress(lines, is_wanted)), list(compress(rows, is_wanted))

    with view.tx.in_bulk():
        for rows in filter(None, rows_in(table, view.as_of, choose)):
            extract.take(rows)
    outranking = outranked.outranking(extract.with_several_rows, extract.is_stated)
    if admission.complete_on and table.rows_read and not admission.findings.faults:
        outranked.warn(outranking, extract.with_several_rows, admission.complete_on, admission.findings)
        extract.end(_left_out(admission, admission.complete_on, named))
    if not extract.cohorts.fit_the_ledger:
        raise UnreadableError("its points add up to over 9 billion therms in one account, which cannot be true")
    points.add_cohort_changes(view.tx, view.as_of, extract.cohorts.sums)
    unlike_the_ledger = extract.not_taken | outranking.keys()
    return Admitted(extract.changed, extract.cohorts.days, baseline=baseline.as_baseline(table, unlike_the_ledger))


def _left_out(admission: Admission, day: date, named: "TextSet") -> list[PointRow]:
    """Give a row that ends, on the day before, each point that is in force on the day and is not `named`."""
    view, scope, ordinal = admission.view, admission.screen.scope, day.toordinal()
    endings = []
    for names in points.names(view.tx, _NAMES_AT_A_TIME) if scope.points is None else [sorted(scope.points)]:
        for timeline in points.timelines(view, list(compress(names, named.lacks(names)))).values():
            if row := row_on(timeline, ordinal):
                endings.append(row._replace(to_day=ordinal - 1, import_id=view.as_of, line=NO_LINE))
    in_force = sum(sums.points for sums in points.cohorts(view, day).values()) if len(endings) > _MOST_ENDED else None
    if in_force and len(endings) * _ENDED_ONE_IN > in_force and not admission.force:
        raise UnreadableError(
            f"as a complete file it would end {len(endings):,} of the {in_force:,} points in force on {day}; "
            "if that is right, import it by hand with --complete --force"
        )
    return endings


class _Extract:
    """Takes a file's points a batch at a time, and keeps the cohorts' sums in step."""

    def __init__(self, admission: Admission) -> None:
        self._view, self._findings, self._screen = admission.view, admission.findings, admission.screen
        self._services = {name: account.service for name, account in feed_rows.accounts(self._view).items()}
        self._widths = points.padded_widths(self._view)
        self._first_lines: dict[int, int] = {}
        """Where the file first states each key of a known point, by the key's hash, which takes far less memory."""
        self.cohorts = CohortChanges()
        self.changed = 0
        self.not_taken: set[str] = set()
        """The points of which the screen kept a row out."""
        self.with_several_rows: points.Timelines = {}

    def take(self, rows: list[PointRow]) -> list[PointRow]:
        """Store the rows that change something, and give them."""
        timelines = points.timelines(self._view, list(map(_name_of, rows)))
        changed, new_points = [], {}
        for row in self._allowed(self._differing(rows, timelines) if timelines else rows):
            timeline = timelines.get(row.service_point)
            if timeline is None:
                timelines[row.service_point], new_points[row.service_point] = [row], row.line
                self.cohorts.add_first_row(row)
            elif not self._amend(timeline, row):
                continue
            if row.line != NO_LINE:
                self._check(row)
            changed.append(row)
        self.with_several_rows |= {name: timeline for name, timeline in timelines.items() if len(timeline) > 1}
        identifiers.warn_of_new_points(self._view, new_points, self._widths, self._findings)
        points.add(self._view.tx, changed)
        self.changed += len(changed)
        return changed

    def end(self, endings: list[PointRow]) -> None:
        for row in self.take(endings):
            cause = f"the complete file leaves it out, so it ends on {date.fromordinal(row.to_day or row.from_day)}"
            self._findings.warn(None, cause, "service_point", row.service_point)

    def is_stated(self, stored: PointRow) -> bool:
        """Whether the file has a row with its key."""
        return stored.import_id == self._view.as_of or _key_hash(stored) in self._first_lines

    def _differing(self, rows: list[PointRow], timelines: points.Timelines) -> list[PointRow]:
        """Leave out the rows that only repeat what is stored, unless another row of the file has their key."""
        return [
            row
            for row in rows
            if row.service_point not in timelines
            or self._first_line(row) != row.line
            or row.stated() not in map(PointRow.stated, timelines[row.service_point])
        ]

    def _first_line(self, row: PointRow) -> int:
        return self._first_lines.setdefault(_key_hash(row), row.line)

    def _allowed(self, rows: list[PointRow]) -> list[PointRow]:
        allows = rows and self._screen.over(Scope(frozenset(map(_name_of, rows))))
        if not allows:
            return rows
        allowed = [row for row in rows if allows(_claim(row), row.line)]
        self.not_taken.update(map(_name_of, set(rows).difference(allowed)))
        return allowed

    def _amend(self, timeline: list[PointRow], row: PointRow) -> bool:
        """Put the row into its point's timeline, and say whether that changed it."""
        if old := next((other for other in timeline if other.from_day == row.from_day), None):
            if old.stated() == row.stated():
                return False
            is_of_this_file = old.import_id == row.import_id
            first_line = old.line if is_of_this_file else self._first_line(row)
            if is_of_this_file or first_line != row.line:
                cause = f"it disagrees with line {first_line}, which also starts on {date.fromordinal(row.from_day)}"
                self._findings.fault(row.line, cause, "service_point", row.service_point)
                return False
        before = list(timeline)
        timeline[:] = sorted([row, *(other for other in before if other is not old)], key=attrgetter("from_day"))
        self.cohorts.replace(before, timeline)
        return True

    def _check(self, row: PointRow) -> None:
        findings, service = self._findings, self._services.get(row.account)
        if service is None:
            hint = identifiers.account_hint(row.account, self._services) if findings.shows() else ""
            findings.fault(row.line, f"it is an unknown account{hint or '; import it first'}", "account", row.account)
            return
        if row.base_therms is None or row.heat_therms is None:
            blank = [name for name in ("base_therms", "heat_therms") if getattr(row, name) is None]
            if service == CSC_SMALL:
                for name in blank:
                    findings.fault(row.line, f"it is blank for {row.service_point}, and csc_small needs it", name)
            elif len(blank) == 1:
                findings.warn(row.line, f"it is blank for {row.service_point}, whose ETU takes it as 0", blank[0])
        if not fits(row, service):
            size = " at this annual use" if row.service_class in (7, 10) else ""
            cause = f"class {row.service_class}{size} does not fit {row.account}, a {service} account"
            findings.warn(row.line, cause, "service_point", row.service_point, kinds.MISFIT)


def _key_hash(row: PointRow) -> int:
    return hash((row.service_point, row.from_day))


def _claim(row: PointRow) -> Claim:
    return Claim(as_text(row.service_point, date.fromordinal(row.from_day)), as_text(*row.stated()))


def _stated(table: Table, scope: Scope) -> Iterator[Claim]:
    return (_claim(row) for rows in rows_in(table, 0) for row in rows if scope.has_point(row.service_point))


def _stored(view: View, feed: Feed, scope: Scope) -> list[StoredRow]:
    def fields(row: PointRow) -> Iterator[tuple[str, object]]:
        for name, kind in ((field.name, field.kind) for field in feed.fields if field.name in PointRow._fields):
            value = getattr(row, name)
            if value is not None and kind in ("any_day", "scaled"):
                value = date.fromordinal(value) if kind == "any_day" else quantity(value)
            yield name, value

    return [
        StoredRow(
            _claim(row),
            Address(feed.name, row.import_id, row.service_point, row.from_day),
            row.line,
            dict(fields(row)),
        )
        for row in points.within(view, scope)
    ]


def _pass_over(view: View, feed: Feed, scope: Scope, entries: Collection[int]) -> list[Range]:
    """Pass the rows over, and take them out of the cohorts' sums."""
    point_rows.pass_over(view, feed, scope, entries)
    after = View(view.tx, view.as_of + 1)
    changes, names = CohortChanges(), sorted(scope.points or ())
    for start in range(0, len(names), points.BATCH):
        batch = names[start : start + points.BATCH]
        left = points.timelines(after, batch)
        for name, rows in points.timelines(view, batch).items():
            changes.replace(rows, left.get(name, []))
    points.add_cohort_changes(view.tx, after.as_of, changes.sums)
    return changes.days


INTAKE = Intake(_admit, _stated, _stored, point_rows.scope_of, _pass_over)
