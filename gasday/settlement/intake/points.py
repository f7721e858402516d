"""Service points. A full extract costs rows only for the points that changed."""

from datetime import date

from gasday.feeds.findings import UnreadableError
from gasday.feeds.rows.points import point_rows
from gasday.settlement import kinds
from gasday.settlement.cohorts import CohortChanges
from gasday.settlement.intake import identifiers
from gasday.settlement.intake.admission import Admission, Admitted
from gasday.store import feed_rows, points
from gasday.tariff.points import PointRow, fits
from gasday.tariff.words import CSC_SMALL

# A row's last two fields say only where it came from.
_STATED = slice(-2)


def admit(admission: Admission) -> Admitted:
    intake = _Intake(admission)
    for rows in point_rows(admission.table, admission.view.as_of):
        intake.take(rows)
    if not intake.cohorts.fit_the_ledger:
        raise UnreadableError("its points add up to over 9 billion therms in one account, which cannot be true")
    points.add_cohort_changes(admission.view.tx, admission.view.as_of, intake.cohorts.sums)
    return Admitted(intake.changed, intake.cohorts.days)


class _Intake:
    def __init__(self, admission: Admission) -> None:
        self._view, self._findings = admission.view, admission.findings
        self._services = {name: account.service for name, account in feed_rows.accounts(self._view).items()}
        self._widths = points.padded_widths(self._view)
        # By hash, which takes far less memory than the keys themselves.
        self._first_lines: dict[int, int] = {}
        self.cohorts = CohortChanges()
        self.changed = 0

    def take(self, rows: list[PointRow]) -> None:
        timelines = points.timelines(self._view, [row[0] for row in rows])
        changed, new_points = [], {}
        for row in rows:
            first_line = self._first_lines.setdefault(hash(row[:2]), row.line)
            before = timelines.get(row[0])
            if before is None:
                timelines[row[0]], new_points[row[0]] = [row], row.line
                self.cohorts.add_first_row(row)
            elif not self._amend(before, row, first_line):
                continue
            self._check(row)
            changed.append(row)
        identifiers.warn_of_new_points(self._view, new_points, self._widths, self._findings)
        points.add(self._view.tx, changed)
        self.changed += len(changed)

    def _amend(self, timeline: list[PointRow], row: PointRow, first_line: int) -> bool:
        """Put the row into its point's timeline, and say whether that changed it."""
        stated = row[_STATED]
        for other in timeline:
            if other[_STATED] == stated:
                return False
            if other.from_day == row.from_day and (first_line != row.line or other.import_id == row.import_id):
                cause = f"it disagrees with line {first_line}, which also starts on {date.fromordinal(row.from_day)}"
                self._findings.fault(row.line, cause, "service_point", row.service_point)
                return False
        before = list(timeline)
        timeline[:] = sorted([row, *(other for other in before if other.from_day != row.from_day)], key=lambda r: r[1])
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
            size = " at this annual use" * (row.service_class in (7, 10))
            cause = f"class {row.service_class}{size} does not fit {row.account}, a {service} account"
            findings.warn(row.line, cause, "service_point", row.service_point, kinds.MISFIT)
