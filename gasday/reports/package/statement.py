"""An ESCO's statement, as a workbook that holds its own figures only."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter

from gasday.settlement.month.bill import Bill
from gasday.tariff import billing, rulebook
from gasday.tariff.figures import Line
from gasday.tariff.numbers import ZERO

_TITLES = {
    billing.CASHOUT_ITEM: f"Negative CSC cashout (leaf {billing.CASHOUT_LEAF})",
    billing.RECONCILIATION_ITEM: f"Reconciliation (leaf {billing.RECONCILIATION_LEAF})",
    **{charge.item: charge.title for rules in rulebook.EDITIONS for charge in rules.charges},
}
_DT, _RATE, _MONEY, _DATE = "#,##0.000", "0.000000", "$#,##0.00_);($#,##0.00)", "yyyy-mm-dd"
_HEAD = {"bold": True, "bg_color": "#1F3A5F", "font_color": "white", "text_wrap": True, "valign": "vcenter"}
_TABLE_ROW = 4


class _Column(NamedTuple):
    heading: str
    width: int
    style: str | None = None


_LINE_COLUMNS = (
    _Column("Account", 16),
    _Column("Item", 36),
    _Column("Flow month", 22),
    _Column("Quantity", 16, _DT),
    _Column("Unit", 8),
    _Column("Rate ($ per therm)", 12, _RATE),
    _Column("Amount", 16, _MONEY),
)
_DAY_COLUMNS = {
    "gas_day": _Column("Gas day", 12, _DATE),
    "account": _Column("Account", 16),
    "entry": _Column("Entry", 10),
    "usage_dt": _Column("Usage (Dt)", 14, _DT),
    "adjusted_usage_dt": _Column("Adjusted usage (Dt)", 14, _DT),
    "empire_dt": _Column("Empire (Dt)", 14, _DT),
    "dti_dt": _Column("DTI (Dt)", 14, _DT),
    "csc_meter_dt": _Column("CSC meter (Dt)", 12, _DT),
    "negative_csc_dt": _Column("Negative CSC (Dt)", 13, _DT),
    "reported_csc_dt": _Column("Reported to DTI (Dt)", 12, "#,##0"),
    "cashout_amount": _Column("Cashout", 14, _MONEY),
    "cashout_option": _Column("Option", 8),
    "imbalance_dt": _Column("Imbalance (Dt)", 13, _DT),
    "outside_band_dt": _Column("Outside band (Dt)", 13, _DT),
    "basis": _Column("Basis", 11),
}
_RATE_COLUMNS = (_Column("Charge", 44), _Column("Leaf", 12), _Column("Set by", 12), _Column("$ per therm", 14, _RATE))


def write_statement(path: Path, bill: Bill, esco: str, days: list[dict[str, str]], status: str) -> int:
    """Write the workbook, and give its count of lines. `days` are the ESCO's rows of the daily detail."""
    lines = sorted((line for line in bill.lines if line.esco == esco), key=lambda line: line.flow_month != bill.month)
    month = f"{bill.month.first:%B %Y}" if status == "closed" else f"{bill.month.first:%B %Y} (DRAFT, not a bill)"
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.combine(bill.month.last, time(0), UTC).replace(tzinfo=None)})
        sheet = _sheet(
            book, "Statement", esco, f"Gas balancing statement, {month}", _LINE_COLUMNS, list(map(_line, lines))
        )
        _total(book, sheet, lines)
        rows = [[_typed(day[name], column) for name, column in _DAY_COLUMNS.items()] for day in days]
        _sheet(book, "Daily detail", esco, f"Daily detail, {month}", list(_DAY_COLUMNS.values()), rows)
        _sheet(book, "Rates", esco, f"Rates, {month}", _RATE_COLUMNS, _rates(bill, lines, days))
    return len(lines)


def _line(line: Line) -> list[object]:
    flow = str(line.flow_month) if line.flow_month == line.month else f"{line.flow_month} (prior period)"
    quantity, amount = ("pending" if value is None else value for value in (line.quantity, line.amount))
    return [line.account, _TITLES[line.item], flow, quantity, line.unit, line.rate, amount]


def _typed(cell: str, column: _Column) -> object:
    if not cell or column.style is None:
        return cell.removeprefix("'") or None
    return date.fromisoformat(cell) if column.style == _DATE else Decimal(cell)


def _rates(bill: Bill, lines: list[Line], days: list[dict[str, str]]) -> list[list[object]]:
    items, services = {line.item for line in lines}, {day["service"] for day in days}
    working = bill.workings[bill.month]
    rows: list[list[object]] = []
    for charge in rulebook.rules_on(bill.month.first, working.edition).charges:
        rate = working.billed.get(charge.name)
        is_paid = services.intersection(charge.services) and (charge.item in items or not charge.is_optional)
        if rate and is_paid:
            per_therm = "pending" if rate.per_therm is None else rate.per_therm
            rows.append([charge.name, charge.leaf, "filing" if rate.filed else "formula", per_therm])
            rows += [[f"    of which {part}", None, None, value] for part, value in rate.parts.items()]
    return rows


def _sheet(
    book: Any, name: str, title: str, subtitle: str, columns: Sequence[_Column], rows: list[list[object]]
) -> Any:
    sheet = book.add_worksheet(name)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.set_paper(1)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(_TABLE_ROW - 1)
    sheet.freeze_panes(_TABLE_ROW, 0)
    sheet.set_row(_TABLE_ROW - 1, 32)
    # Every piece of text goes through write_string, which never makes a formula or a link.
    sheet.write_string(0, 0, title, book.add_format({"bold": True, "font_size": 16}))
    sheet.write_string(1, 0, subtitle)
    for at, (heading, width, style) in enumerate(columns):
        align = {"align": "left", "indent": 1} if style in (None, _DATE) else {"align": "right"}
        cell = book.add_format({"num_format": style or "@", "bottom": 1, "bottom_color": "#D9DEE5", **align})
        longest = max((len(row[at]) for row in rows if isinstance(row[at], str)), default=0)  # type: ignore[arg-type]
        sheet.set_column(at, at, max(width, min(longest + 3, 60)))
        sheet.write_string(_TABLE_ROW - 1, at, heading, book.add_format(_HEAD | align))
        for number, row in enumerate(rows, _TABLE_ROW):
            (sheet.write_string if isinstance(row[at], str) else sheet.write)(number, at, row[at], cell)
    return sheet


def _total(book: Any, sheet: Any, lines: list[Line]) -> None:
    row, last = _TABLE_ROW + len(lines), len(_LINE_COLUMNS) - 1
    bold = {"bold": True, "top": 1}
    for at in range(last):
        sheet.write_string(row, at, "" if at else "Total", book.add_format(bold | {"indent": 1}))
    money = book.add_format(bold | {"num_format": _MONEY, "align": "right"})
    if any(line.amount is None for line in lines):
        sheet.write_string(row, last, "pending", money)
    else:
        sheet.write_number(row, last, sum((line.amount or ZERO for line in lines), ZERO), money)
    notes = ["A positive amount is owed by the ESCO. An amount in parentheses is a credit to it."]
    if any(line.flow_month != line.month for line in lines):
        notes.append("A prior-period line is what that month now comes to, less all that was billed for it before.")
    for number, note in enumerate(notes, row + 2):
        sheet.write_string(number, 0, note, book.add_format({"italic": True, "font_color": "#555555"}))
