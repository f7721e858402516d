"""One pass of the work, by hand, and a summary of what is left."""

from datetime import date

from gasday.daemon.alerting.heartbeat import send_heartbeat
from gasday.daemon.work import Work
from gasday.logs import log
from gasday.net.calls import Deadline
from gasday.site import Site
from gasday.store import days, outbox
from gasday.tariff.calendar import last_closed
from gasday.tariff.words import HELD
from gasday.wording import first_few


def run(site: Site, through: date) -> bool:
    """Whether nothing failed, was refused, is held or is undelivered."""
    done = Work(site, by_hand=True).do(through)
    send_heartbeat(site, last_closed(site.clock()), Deadline(site.settings.alerts.timeout_seconds))
    with site.database.read() as tx:
        unfinished = days.unfinished(tx)
        held: dict[str, list[str]] = {}
        for day in (state.gas_day for state in unfinished if state.held):
            for figures, *_ in days.figures(tx, day, day):
                if figures.basis == HELD:
                    held.setdefault(figures.lacks, []).append(f"{figures.account} on {day}")
        undelivered = len(outbox.unconfirmed(tx, list(site.settings.destinations)))
    for lacks, which in held.items():
        log.error("run.held", message=f"{first_few(which)}: held for want of {lacks}")
    if waiting := [str(state.gas_day) for state in unfinished if state.waiting]:
        log.warning(
            "run.waiting", message=f"changes to {first_few(waiting)} wait for approval; see `gasday exceptions`"
        )
    is_clean = not (held or undelivered or done.failed_days or done.pulled.failed or done.pulled.refusals)
    (log.info if is_clean else log.error)(
        "run.finished",
        through=through,
        held=sum(map(len, held.values())),
        undelivered=undelivered,
        sources_failed=done.pulled.failed,
        refused=len(done.pulled.refusals),
    )
    return is_clean
