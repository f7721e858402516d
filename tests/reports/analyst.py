"""An ESCO's analyst, who has only the statement, and recomputes its lines by the formulas printed in it."""

import csv
import re
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

from python_calamine import CalamineWorkbook

DT_IN = {"Dt": Decimal(1), "therm": Decimal("0.1")}
CUBIC_FEET_IN = {"Ccf": 100, "Mcf": 1000}


def rounded(value, places):
    return Decimal(value).quantize(Decimal(10) ** -places, ROUND_HALF_UP)


def number(cell):
    return Decimal(str(cell or 0))


def day_of(cell):
    return date.fromisoformat(str(cell))


def total(rows, column):
    return sum(number(row.get(column)) for row in rows)


def evaluate(formula, values):
    """Work out a formula as it is printed, in which every name is one of `values`."""
    python = formula.replace("×", "*").replace("−", "-").replace("$", "")
    python = re.sub(r"(?<![\w.])\d+(\.\d+)?", r"Decimal('\g<0>')", python)
    known = {name.replace("$", ""): value for name, value in values.items()}
    return eval(python, {"Decimal": Decimal}, known)


def in_dt(as_sent, heat_content):
    quantity, unit = as_sent.split()
    return rounded(Decimal(quantity) * (DT_IN.get(unit) or CUBIC_FEET_IN[unit] * number(heat_content) / 10**6), 6)


class Statement:
    def __init__(self, path):
        self.path, book = path, CalamineWorkbook.from_path(path)
        self.sheets = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}

    def rows(self, sheet, **where):
        """A sheet's rows, or its file's, by the names above its columns or else by their headings."""
        cells = self.sheets.get(sheet)
        if cells is None:
            return []
        if file := re.search(r"rows are in (\S+),", cells[2][0]):
            rows = list(csv.DictReader((self.path.parent / file[1]).read_text().splitlines()))
        else:
            keys = cells[2] if all(cells[2]) else [each.lower().replace(" ", "_") for each in cells[3]]
            rows = [dict(zip(keys, row, strict=True)) for row in cells[4:] if any(row[1:])]
        return [row for row in rows if all(row[key] == value for key, value in where.items())]

    def formula(self, figure, account=""):
        return next(row["formula"] for row in self.rows("Formulas", figure=figure) if account in row["used_for"])

    def check_every_line(self):
        """Give the item of each line, and whether it is for a prior period."""
        *lines, foot = self.rows("Statement")
        assert total(lines, "amount") == number(foot["amount"])
        for line in lines:
            whose = {"flow_month": line["flow_month"][:7], "account": line["account"]}
            quantity, amount = self._comes_to(line, whose)
            steps = {row["figure"]: row for row in self.rows("Working", item=line["item"], **whose)}
            for name, now in (("quantity", quantity), ("amount", amount)):
                billed = number(steps[f"{name} billed before"]["value"]) if "prior" in line["flow_month"] else 0
                assert now - billed == number(line[name]), line
                assert name not in steps or steps[name]["leaf_or_reading"].startswith("leaf ")
        return {(line["item"].partition(" (")[0], "prior" in line["flow_month"]) for line in lines}

    def _comes_to(self, line, whose):
        days = self._days(whose)
        unlisted = [row for row in self.rows("Sums", **whose) if re.search("billed before|another ESCO", row["part"])]
        reads = self._reads(whose)
        if line["item"].startswith("Negative CSC"):
            cashouts = [self._cashout(row) for row in self.rows("Cashouts", **whose)]
            others = [*unlisted, *(day for day in days if day["entry"] == "reversal")]
            return total(days + unlisted, "negative_csc_dt"), sum(cashouts) + total(others, "cashout_amount")
        if line["item"].startswith("Reconciliation"):
            return total(reads + unlisted, "adjustment_dt"), rounded(total(reads + unlisted, "amount"), 2)
        column = {"PSC Transition Cost": "sc3_early_dt", "Transition surcharge": "sc3_late_dt"}.get(line["item"])
        therms = 10 * sum(
            total(days + reads + unlisted, name) for name in ([column] if column else ["usage_dt", "adjustment_dt"])
        )
        (step,) = self.rows("Working", item=line["item"], figure="amount", **whose)
        rate = self._rate(whose["flow_month"], step["formula"].removeprefix("quantity × "))
        assert rate == number(line["rate_($_per_therm)"])
        return therms, rounded(therms * rate, 2)

    def _days(self, whose):
        days, meters = self.rows("Daily detail", **whose), self.rows("Meter reads", **whose)
        for day in (day for day in days if day["entry"] == "charge"):
            values = {name: number(cell) for name, cell in day.items() if isinstance(cell, float)}
            if day.get("etu"):
                assert rounded(evaluate(day["etu"], {}), 6) == values["usage_dt"]
            if reads := [row for row in meters if day_of(row["gas_day"]) == day["gas_day"]]:
                assert total(reads, "usage_dt") == values["usage_dt"]
            for read in (read for read in reads if read["basis"] == "actual"):
                assert in_dt(read["read"], day.get("heat_content")) == number(read["usage_dt"])
            for figure in values.keys() & {"adjusted_usage_dt", "negative_csc_dt"}:
                assert rounded(evaluate(self.formula(figure, day["account"]), values), 6) == values[figure]
        return days

    def _cashout(self, row):
        values = {name: number(cell) for name, cell in row.items() if isinstance(cell, float)}
        options = {name: evaluate(self.formula(name), values) for name in ("option_A", "option_B")}
        assert options == {name: values[name] for name in options}
        return rounded(evaluate(self.formula("cashout_amount"), options), 2)

    def _rate(self, flow_month, charge):
        values = {}
        for row in self.rows("Determinants", flow_month=flow_month, charge=charge):
            value, numbers = number(row["value"]), row.get("with_its_numbers")
            if numbers:
                # The sums over all points are given only as numbers.
                value = evaluate(numbers if "Σ" in row["formula"] else row["formula"], values)
                value = rounded(value, 6) if numbers.endswith("rounded") else value
                assert abs(value - number(row["value"])) < Decimal("1e-11")
                assert row["leaf_or_reading"]
            values[row["figure"]] = value
        return values[charge]

    def _reads(self, whose):
        """Give the account's reads, having recomputed each one that is charged."""
        reads = self.rows("Cycle reads", **whose)
        days = self._daily_rates(whose["flow_month"]) if reads else {}
        for read in (read for read in reads if read["entry"] == "charge"):
            first, last = day_of(read["first_day"]), day_of(read["last_day"])
            own = [days[first + timedelta(n)] for n in range((last - first).days + 1)]
            etus = [
                (number(read["base_therms"]) + number(read["heat_therms"]) * number(day["HDD"])) / 10 for day in own
            ]
            weights = etus if sum(etus) else [1] * len(own)
            adjustment = number(read["share_dt"]) - sum(etus)
            rate = sum(weight * number(day["rate"]) for weight, day in zip(weights, own, strict=True)) / sum(weights)
            assert abs(adjustment - number(read["adjustment_dt"])) <= Decimal("1e-6")
            assert abs(adjustment * rate - number(read["amount"])) < Decimal("1e-5")
            if read.get("read") and sum(each["service_point"] == read["service_point"] for each in reads) == 1:
                assert abs(in_dt(read["read"], own[-1]["heat_content"]) - number(read["share_dt"])) <= Decimal("1e-6")
        return [read | {f"sc3_{read.get('sc3_group')}_dt": read["adjustment_dt"]} for read in reads]

    def _daily_rates(self, flow_month):
        days = {row["day"]: row for row in self.rows("Daily rates", flow_month=flow_month)}
        formula, prices = self.formula("price"), {}
        for day, row in days.items():
            if row["rate"] != "":
                assert rounded(sum(prices[day - timedelta(n)] for n in range(1, 31)) / 30, 4) == number(row["rate"])
            if row["price"] != "":
                prices[day] = evaluate(formula, {name: number(row[name]) for name in re.findall(r"[a-z_]+", formula)})
        return days


def statement(site, month="2026-01", esco="alder", status=0):
    site(f"export {month} --out", site.folder / month, status=status)
    return Statement(site.folder / month / f"statement-{esco}.xlsx")
