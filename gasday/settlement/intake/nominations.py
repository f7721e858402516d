"""What a file of nominations means for the rows that it does not name."""

from collections.abc import Collection, Iterator
from datetime import date

from gasday.feeds.declaration import Record
from gasday.feeds.findings import Findings
from gasday.settlement import kinds
from gasday.settlement.intake.admission import Admission
from gasday.settlement.intake.claims import NO_LINE
from gasday.store import journal
from gasday.store.tables.feeds import IS_LEFT_OUT
from gasday.tariff.words import CYCLES


def with_omissions(
    admission: Admission, stated: list[Record], changed: list[Record], current: Collection[Record]
) -> list[Record]:
    """Give the rows to store. A complete file removes what it leaves out, and any other only gets warnings."""
    keys = {admission.feed.key_of(row) for row in stated}
    unnamed = [row for row in current if admission.feed.key_of(row) not in keys]
    rows = [row | {IS_LEFT_OUT: False} for row in changed]
    if admission.complete_on:
        return rows + [row | {IS_LEFT_OUT: True, "line": NO_LINE} for row in _in_scope(unnamed, stated)]
    _warn(changed, unnamed, {_contract(row) for row in current}, {_contract(row) for row in stated}, admission.findings)
    return rows


def warn_of_removals(admission: Admission, stored: list[Record]) -> None:
    """Warn of each row of an operator's that a sender's complete file has removed."""
    view = admission.view
    for row in stored if admission.sender else ():
        if row[IS_LEFT_OUT] and not journal.terms_of(view.tx, origin := view.origin(row["import_id"])).sender:
            cause = (
                f"the complete file leaves out {row['quantity']} {row['unit']} on {row['pipeline']} for "
                f"{row['gas_day']}, which an operator gave in import {origin}, so that row is removed"
            )
            admission.findings.warn(None, cause, "account", row["account"])


def _rank(row: Record) -> int:
    return CYCLES.index(row["cycle"])


def _in_scope(rows: list[Record], stated: list[Record]) -> Iterator[Record]:
    """Give the rows of each day and pipeline that the file names, up to the latest cycle that it has for them."""
    latest: dict[tuple[date, str], int] = {}
    for row in sorted(stated, key=_rank):
        latest[row["gas_day"], row["pipeline"]] = _rank(row)
    return (row for row in rows if _rank(row) <= latest.get((row["gas_day"], row["pipeline"]), -1))


def flow_of(row: Record) -> tuple[date, str, str]:
    return row["gas_day"], row["account"], row["pipeline"]


def _contract(row: Record) -> tuple[object, ...]:
    return *flow_of(row), row["contract"]


def _warn(
    changed: list[Record],
    unnamed: list[Record],
    stored_contracts: set[tuple[object, ...]],
    stated_contracts: set[tuple[object, ...]],
    findings: Findings,
) -> None:
    """Warn of each new row that is outranked on arrival, or looks like a stored one sent again."""
    by_flow: dict[tuple[date, str, str], list[Record]] = {}
    for row in unnamed:
        by_flow.setdefault(flow_of(row), []).append(row)
    for row in changed:
        others, whose = by_flow.get(flow_of(row), []), f"{row['account']} on {row['gas_day']}"
        if later := [old for old in others if old["contract"] == row["contract"] and _rank(old) > _rank(row)]:
            cause = f"it does not count, as {whose} has a row of the later cycle {max(later, key=_rank)['cycle']}"
            findings.warn(row["line"], f"{cause}; if that row is wrong, withdraw it", "cycle", row["cycle"])
        twins = [old for old in others if _contract(old) not in stated_contracts and _looks_like(row, old)]
        if twins and _contract(row) not in stored_contracts:
            cause = (
                f"{whose} also has {twins[0]['quantity']} {twins[0]['unit']} on {row['pipeline']} under "
                f"{twins[0]['contract'] or 'no contract'}, and the two add up; if this is the same gas, "
                "withdraw one, or import the day's whole schedule with --complete"
            )
            findings.warn(row["line"], cause, "contract", row["contract"], kinds.RESENT_NOMINATION)


def _looks_like(row: Record, other: Record) -> bool:
    """Whether two rows under different contracts have the same quantity, or only one of them names a contract."""
    has_same_quantity = (row["quantity"], row["unit"]) == (other["quantity"], other["unit"])
    return bool(row["quantity"] and other["quantity"]) and (
        has_same_quantity or "" in (row["contract"], other["contract"])
    )
