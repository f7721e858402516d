"""What the log says of a settled day."""

from gasday.logs import log
from gasday.reports.tables import text
from gasday.settlement import kinds
from gasday.settlement.versions import Settled
from gasday.store.tables.figures import Report
from gasday.tariff.calendar import deadline, minutes_between
from gasday.tariff.units import as_dt
from gasday.tariff.words import ESTIMATED, HELD

_ESTIMATES_LOGGED = 200
_FIGURES = ("usage_dt", "negative_csc_dt", "reported_csc_dt", "cashout_amount", "imbalance_dt")


def log_settled(settled: Settled, report: Report | None) -> None:
    day, said = settled.day, log.bind(gas_day=settled.day.gas_day)
    if settled.is_new_version:
        _log_estimates(settled)
        for name in settled.moved:
            _log_account(settled, name)
        bases = [figures.basis for figures in day.figures.values()]
        said.info(
            "day.settled" if settled.version == 1 else "day.restated",
            version=settled.version,
            accounts=len(bases),
            changed=len(settled.moved),
            estimated=bases.count(ESTIMATED),
            held=bases.count(HELD),
            estimated_reads=len(day.usage.missing),
        )
    kinds.log_raised(settled.raised)
    if report:
        margin = minutes_between(report.built_at, deadline(day.gas_day))
        said.info("report.built", revision=report.revision, sha256=report.sha256[:16], minutes_to_deadline=margin)


def _log_estimates(settled: Settled) -> None:
    usage = settled.day.usage
    for key, estimate in list(usage.made.items())[:_ESTIMATES_LOGGED]:
        name = key.service_point
        log.warning(
            "read.estimated",
            gas_day=settled.day.gas_day,
            account=usage.rows[name].account,
            service_point=name,
            usage_dt=text(as_dt(estimate.btu)),
            method=usage.points[name].method,
        )


def _log_account(settled: Settled, name: str) -> None:
    said, figures = log.bind(gas_day=settled.day.gas_day, account=name), settled.day.figures.get(name)
    if figures is None:
        said.info("account.removed", message="it no longer has a point or a nomination")
    elif figures.basis == HELD:
        said.error("account.held", message=f"no figure, for want of {figures.lacks}")
    else:
        shown = {column: text(getattr(figures, column), column) or None for column in _FIGURES}
        notes = "; ".join(settled.day.workings[name].notes) or None
        tell = said.warning if figures.basis == ESTIMATED else said.info
        tell("account.settled", basis=figures.basis, **shown, message=notes)
        if figures.pending:
            said.warning("cashout.pending", message=f"for want of {figures.lacks}")
