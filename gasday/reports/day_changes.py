"""How one version of an account's day differs from another."""

from collections.abc import Iterator
from typing import NamedTuple

from gasday.reports.audience import Audience
from gasday.reports.tables import text
from gasday.settlement.working import Working
from gasday.store import days
from gasday.store.days import StoredFigures
from gasday.store.transaction import Transaction
from gasday.tariff.figures import Figures

MOST_SHOWN = 20
"""Of one day's changed inputs."""


class Change(NamedTuple):
    name: str
    was: str
    now: str


def working_of(tx: Transaction, stored: StoredFigures) -> Working:
    """Give a version's working, which is empty if the account has no figures in it."""
    return Working.decode(days.working(tx, stored)) if stored.figures.basis else Working()


def changed_figures(before: Figures, after: Figures) -> Iterator[Change]:
    old, new = before._asdict(), after._asdict()
    for name in old:
        if old[name] != new[name]:
            yield Change(name, text(old[name], name), text(new[name], name))


def changed_inputs(tx: Transaction, before: StoredFigures, after: StoredFigures, audience: Audience) -> list[Change]:
    def values(stored: StoredFigures) -> dict[str, str]:
        working = working_of(tx, stored)
        meters = audience.meters(working, stored.figures.gas_day)
        reads = {f"point {use.service_point}": f"{use.stated} {use.method}".strip() for use in meters}
        return {source.name: source.value for source in working.sources} | reads

    old, new = values(before), values(after)
    names = sorted(old.keys() | new.keys())
    return [Change(name, old.get(name, ""), new.get(name, "")) for name in names if old.get(name) != new.get(name)]
