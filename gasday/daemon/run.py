"""The work done by hand: one pass of all of it, with a summary of what is left, or one copy sent again."""

from datetime import date

from gasday.daemon.delivery.courier import Courier, Round
from gasday.daemon.mode import Mode
from gasday.daemon.work import Worker
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.site import Site
from gasday.store import days, outbox
from gasday.store.transaction import Transaction
from gasday.tariff.calendar import last_closed
from gasday.tariff.words import HELD
from gasday.wording import first_few

# Enough to wait for the daemon's turn at delivering to end.
_SECONDS_TO_SPARE = 600


def run(site: Site, through: date, keep_cutoff: bool = False) -> bool:
    """Do all that is owed, and say whether it was clean: nothing failed, was refused, is held or is undelivered."""
    worker = Worker(site, Mode.BY_HAND, keep_cutoff=keep_cutoff)
    summary = worker.run_due_work(through)
    if site.settings.alerts.heartbeat_url:
        from gasday.daemon.heartbeat import send_heartbeat

        send_heartbeat(site, last_closed(site.clock()), Deadline(site.settings.alerts.timeout_seconds))
    with site.database.read() as tx:
        held = _held_by_lack(tx)
        waiting = [str(state.gas_day) for state in days.unfinished(tx) if state.waiting]
        undelivered = len(outbox.waiting(tx, site.settings.destinations))
    for lacks, account_days in held.items():
        log.error("run.held", message=f"{first_few(account_days)}: held for want of {lacks}")
    if waiting:
        message = f"changes to {first_few(waiting)} wait for approval; see `gasday exceptions`"
        log.warning("run.waiting", message=message)
    pull = summary.pull
    has_failures = summary.failed_days or worker.forecaster.has_failed or pull.has_failures
    is_clean = not (held or undelivered or has_failures or pull.refusals)
    tell = log.info if is_clean else log.error
    tell(
        "run.finished",
        through=through,
        held=sum(map(len, held.values())),
        undelivered=undelivered,
        sources_failed=pull.has_failures,
        refused=len({refusal.source for refusal in pull.refusals}),
    )
    return is_clean


def send_again(site: Site, day: date, destination: str) -> bool:
    """Queue a fresh copy of the day for one destination, send it, and say whether it was confirmed."""
    from gasday.operations.resend import queue_again

    copy = queue_again(site, day, destination)
    time_left = Deadline(site.settings.destinations[destination].timeout_seconds + _SECONDS_TO_SPARE)
    Courier(site, Mode.BY_HAND).deliver(Round(day), time_left, only_day=day, only_to=destination)
    with site.database.read() as tx:
        stored = outbox.refreshed(tx, copy)
    return stored is not None and stored.confirmed_at is not None


def _held_by_lack(tx: Transaction) -> dict[str, list[str]]:
    held: dict[str, list[str]] = {}
    for day in (state.gas_day for state in days.unfinished(tx) if state.held):
        for figures in (stored.figures for stored in days.figures(tx, day, day)):
            if figures.basis == HELD:
                held.setdefault(figures.lacks, []).append(f"{figures.account} on {day}")
    return held
