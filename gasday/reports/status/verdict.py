"""Whether today is safe, needs a look or is at risk; why; and what to do about it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gasday.reports import forgotten
from gasday.reports.status.today import ALIVE, NEVER_STARTED, SILENT, STOPPED, Today
from gasday.settlement import kinds
from gasday.site import WARN_BEFORE_CUTOFF, WARN_BEFORE_DEADLINE
from gasday.store import journal
from gasday.store.tables.outbox import Delivery
from gasday.wording import eastern, first_few

SAFE, NEEDS_A_LOOK, AT_RISK = "safe", "needs a look", "at risk"
QUESTIONS_FOR_A_PERSON = (*kinds.DECISIONS, kinds.ALLOCATION, kinds.STORAGE)
# Advice must be safe to follow at any hour, and a bare `run` would send today's report early, on estimates.
_RUN = "`gasday run --keep-cutoff`"
_DRY_RUN = "see what would go out with `gasday run --keep-cutoff --dry-run`"


class Reason(NamedTuple):
    """One reason why today is not simply safe. One that `needs_person` makes `status` exit with 1."""

    what: str
    next_step: str
    level: str = NEEDS_A_LOOK
    needs_person: bool = True


@dataclass
class Verdict:
    """The reasons come most urgent first."""

    level: str
    reasons: list[Reason]
    next_step: str

    @property
    def problems(self) -> list[Reason]:
        return [reason for reason in self.reasons if reason.needs_person]


def verdict(today: Today) -> Verdict:
    found = [*_of_the_site(today), *_of_deliveries(today), *_of_days(today), *_of_inputs(today), *_cautions(today)]
    reasons = sorted(found, key=lambda reason: reason.level != AT_RISK)
    if reasons:
        return Verdict(reasons[0].level, reasons, reasons[0].next_step)
    if today.exceptions:
        return Verdict(SAFE, [], "nothing is urgent; read the warnings with `gasday exceptions`")
    waiting = "nothing: the report goes out when the inputs are in, or at the cut-off"
    return Verdict(SAFE, [], "nothing" if today.settled else waiting)


def describe_copy(copy: Delivery) -> str:
    name = f"{copy.gas_day} revision {copy.revision} to {copy.destination}"
    return f"{name} ({copy.error})" if copy.error else name


def _of_the_site(today: Today) -> Iterator[Reason]:
    if not today.has_points:
        step = "import accounts, service_points and rates: see `gasday import --help`"
        yield Reason("no account has a point", step, AT_RISK)
    if today.forgotten:
        yield Reason(forgotten.in_words(today.forgotten), "follow 'After a restore' in docs/how-to/restore.md", AT_RISK)
    holder = today.lock_holder
    if today.is_disk_full:
        yield Reason("the database's disk is full", "free some space, and the daemon catches up by itself", AT_RISK)
    elif holder and (today.daemon == SILENT or not holder.is_gasday):
        yield Reason(f"the database is locked by {holder.name}", "let that process finish, or end it", AT_RISK)
    elif today.daemon in (STOPPED, SILENT) or (today.daemon == NEVER_STARTED and not today.settled):
        step = f"{_DRY_RUN}, then start the daemon with `gasday serve`"
        yield Reason(f"the daemon is not running ({today.daemon})", step, AT_RISK)
    if not today.has_destination:
        yield Reason("reports go nowhere", "add a [destinations.NAME] table to the configuration", AT_RISK)


def _of_deliveries(today: Today) -> Iterator[Reason]:
    is_overdue = today.now >= today.deadline - WARN_BEFORE_DEADLINE and not today.confirmed_at
    is_queued = any(
        copy.gas_day == today.gas_day and copy.destination not in today.courtesy_destinations
        for copy in today.undelivered
    )
    if is_overdue and today.revision and today.has_destination and not (is_queued or today.is_in_shadow):
        step = f"unless DTI has it already, send it with `gasday resend {today.gas_day} --destination NAME`"
        yield Reason("the report was built before its destination took it, so no copy is queued", step, AT_RISK)
    newest = {copy.destination: copy for copy in today.undelivered}
    for name, copy in newest.items():
        is_failing = any(each.error for each in today.undelivered if each.destination == name)
        if not (is_failing or is_overdue or today.daemon != ALIVE):
            continue
        day, is_courtesy = copy.gas_day, name in today.courtesy_destinations
        retry = f"`gasday resend {day} --destination {name}`" if copy.rejection else _RUN
        step = f"read the error in `gasday deliveries --to {day}`, mend it, then {retry}"
        yield Reason(f"undelivered: {describe_copy(copy)}", step, NEEDS_A_LOOK if is_courtesy else AT_RISK)


def _of_days(today: Today) -> Iterator[Reason]:
    if not today.settled and today.now >= today.cutoff - WARN_BEFORE_CUTOFF:
        what = f"{today.gas_day} still waits for {', '.join(today.lacks) or 'a run'}"
        step = _RUN
        if today.lacks and today.now < today.cutoff:
            step = "import what is missing; at the cut-off the daemon sends the report without it"
        yield Reason(what, step, AT_RISK)
    behind = [*today.unsettled_days, *(today.owed_days if today.daemon != ALIVE else ())]
    if behind:
        yield Reason(f"work is owed on {first_few([str(day) for day in sorted(behind)])}", f"{_DRY_RUN}, then {_RUN}")
    step = f"import what it lacks; the daemon, or {_RUN}, then restates the day"
    if today.held:
        newest = today.held[0]
        yield Reason(f"held: {newest}", step, AT_RISK if newest.gas_day == today.gas_day else NEEDS_A_LOOK)
    if today.pending:
        yield Reason(f"pending: {today.pending[0]}", step)


def _of_inputs(today: Today) -> Iterator[Reason]:
    for kind in QUESTIONS_FOR_A_PERSON:
        if count := today.exceptions.get(kind):
            step = f"read `gasday exceptions --kind {kind}`, then correct or confirm"
            yield Reason(f"{count} open {kind} exception(s)", step)
    for feed in today.feeds:
        if feed.status in (journal.REFUSED, journal.PARTLY):
            step = f"read its faults with `gasday imports --feed {feed.feed} --faults`, and import a corrected file"
            yield Reason(f"the last {feed.feed} file was {feed.status.replace('_', ' ')}", step)


def _cautions(today: Today) -> Iterator[Reason]:
    """Give what is worth a look, but calls for nobody at once."""

    def caution(what: str, next_step: str) -> Reason:
        return Reason(what, next_step, needs_person=False)

    last = today.done_with
    if last and last.confirmed_at and last.confirmed_at > today.deadline:
        yield caution(f"the report was late: it was confirmed at {eastern(last.confirmed_at)}", "tell DTI why")
    if today.estimated:
        step = f"import the real data when it comes; `gasday explain {today.gas_day} ACCOUNT` says what stands in"
        yield caution(f"the figures of {first_few(today.estimated)} are estimated", step)
    if today.daemon == NEVER_STARTED and today.settled:
        yield caution("no daemon has ever run, so the next report waits for a person", "start it with `gasday serve`")
    for source in today.sources:
        if source.error:
            yield caution(f"the source {source.source} is failing: {source.error}", "try it with `gasday check`")
    for lapse in today.expiring_rates:
        yield caution(lapse.in_words(), "import its next value with `gasday import rates FILE`")
    if today.alerts:
        yield caution(f"alerts stand: {first_few(today.alerts)}", "look each one up in docs/runbook.md")
