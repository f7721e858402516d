"""A statement's lines, and the working of each line and of each per-therm rate."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from gasday.reports.audience import Audience
from gasday.reports.explain.explanation import citation
from gasday.reports.package.statement.flow_month import FlowMonth
from gasday.reports.package.statement.workbook import FINE, MONEY, Column, kept
from gasday.reports.tables import Row
from gasday.settlement.month.charges import MonthlyRate
from gasday.store import months
from gasday.tariff import billing, rulebook
from gasday.tariff.charges import Charge
from gasday.tariff.figures import Line
from gasday.tariff.numbers import ZERO, plain
from gasday.tariff.rulebook import Rules
from gasday.tariff.terms import ROUNDED_TO, Step

PENDING = "pending"
_TITLES = {
    billing.CASHOUT_ITEM: f"Negative CSC cashout (leaf {billing.CASHOUT_LEAF})",
    billing.RECONCILIATION_ITEM: f"Reconciliation (leaf {billing.RECONCILIATION_LEAF})",
    **{charge.item: charge.title for rules in rulebook.EDITIONS for charge in rules.charges},
}
COLUMNS = kept(
    Column("account", "Account", width=16),
    Column("item", "Item", width=36),
    Column("flow_month", "Flow month", width=22),
    Column("quantity", "Quantity", FINE, 20),
    Column("unit", "Unit", width=8),
    Column("rate", "Rate ($ per therm)", FINE, 12),
    Column("amount", "Amount", MONEY, 16),
)
_STEP_COLUMNS = (
    Column("figure", "Figure"),
    Column("formula", "Formula"),
    Column("numbers", "With its numbers"),
    Column("value", "Value", "#,##0.00##########", 22),
    Column("authority", "Leaf or Reading"),
)
_FLOW_MONTH = Column("flow_month", "Flow month", width=10)
WORKING_COLUMNS = (Column("account", "Account"), Column("item", "Item"), _FLOW_MONTH, *_STEP_COLUMNS)
RATE_COLUMNS = kept(
    Column("charge", "Charge", width=44),
    Column("leaf", "Leaf"),
    Column("set_by", "Set by"),
    Column("per_therm", "$ per therm", FINE, 14),
)
DETERMINANT_COLUMNS = (_FLOW_MONTH, Column("charge", "Charge"), *_STEP_COLUMNS)


def line_row(line: Line) -> Row:
    flow = str(line.flow_month) if line.flow_month == line.month else f"{line.flow_month} (prior period)"
    figures = {"quantity": _or_pending(line.quantity), "amount": _or_pending(line.amount)}
    return line._asdict() | figures | {"item": _TITLES[line.item], "flow_month": flow}


def total_row(lines: Sequence[Line]) -> Row:
    return {"account": "Total", "amount": _or_pending(billing.total_of(lines))}


def _or_pending(value: Decimal | None) -> Decimal | str:
    return PENDING if value is None else value


def working_rows(flow: FlowMonth, line: Line) -> Iterator[Row]:
    """Give the steps of what the item comes to, and for a prior period take off what was billed before."""
    whose = {"account": line.account, "item": _TITLES[line.item], "flow_month": str(flow.month)}
    for item in flow.working.items.get(line.account, []):
        if item.item == line.item:
            yield from (whose | _step_row(step, flow.rules) for step in item.steps)
    if not flow.billed:
        return
    earlier = [each for each in months.billed_for(flow.tx, flow.month) if each.account == line.account]
    for name in ("quantity", "amount"):
        billed = sum((getattr(each, name) for each in earlier if each.item == line.item), ZERO)
        yield whose | {"figure": f"{name} billed before", "value": billed}
        if (owed := getattr(line, name)) is not None:
            formula, numbers = f"{name} − {name} billed before", f"{plain(owed + billed)} − ({plain(billed)})"
            yield whose | {"figure": f"prior-period {name}", "formula": formula, "numbers": numbers, "value": owed}


def _step_row(step: Step, rules: Rules) -> dict[str, object]:
    _, is_rounded, value = step.value.rpartition(ROUNDED_TO)
    return {
        "figure": step.name,
        "formula": step.formula,
        "numbers": f"{step.numbers}, rounded" if is_rounded else step.numbers,
        "value": Decimal(value),
        "authority": citation(step, rules),
    }


def charges_on(flow: FlowMonth, lines: Sequence[Line], services: dict[str, str]) -> list[Charge]:
    """Give the charges that these lines of the flow month are billed under. `services` are by account."""
    return [
        charge
        for charge in flow.rules.charges
        if any(line.item == charge.item and services[line.account] in charge.services for line in lines)
    ]


def rate_rows(flow: FlowMonth, charge: Charge) -> Iterator[Row]:
    if rate := flow.working.billed.get(charge.name):
        set_by = "filing" if rate.filed else "formula"
        yield {"charge": charge.name, "leaf": charge.leaf, "set_by": set_by, "per_therm": _or_pending(rate.per_therm)}
        yield from ({"charge": f"    of which {part}", "per_therm": value} for part, value in rate.parts.items())


def determinant_rows(flow: FlowMonth, charge: Charge, audience: Audience) -> Iterator[Row]:
    """Give a rate's inputs and steps. What a pending one waits for is not said, as it may be another ESCO's point."""
    if (rate := flow.working.billed.get(charge.name)) is None:
        return
    whose = {"flow_month": str(flow.month), "charge": charge.name}
    for source in rate.working.sources:
        given = f"given: {audience.note_of(source)}"
        yield whose | {"figure": source.name, "formula": given, "value": Decimal(source.value)}
    rules = rulebook.rules_on(flow.month.first, rate.working.edition)
    yield from (whose | _step_row(step, rules) for step in rate.working.steps)
    if not rate.working.steps:
        yield whose | _unworked(rate, charge) | {"authority": rules.cite(charge.leaf)}


def _unworked(rate: MonthlyRate, charge: Charge) -> dict[str, object]:
    formula = f"{charge.filed_rate}, which replaces the formula" if rate.filed else None
    return {"figure": charge.name, "formula": formula, "value": _or_pending(rate.per_therm)}
