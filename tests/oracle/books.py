"""The reference's site: imports in, and out come days, report revisions and each month's lines."""

from collections import defaultdict
from contextlib import suppress

from tests.oracle import charges, days
from tests.oracle.inputs import DAY, Inputs, Missing, rounded, span
from tests.oracle.reconciliation import adjustments


def add(values):
    """A sum that is pending, or None, when any of its terms is."""
    values = list(values)
    return None if None in values else sum(values)


class Books:
    def __init__(self, first_day, estimate=days.by_etu):
        self.first_day, self.estimate = first_day, estimate
        self.imports, self.days, self.reports = {}, {}, defaultdict(list)
        self.closed, self.frozen_rates = {}, {}

    def run(self, through):
        """Everything is worked out again from the start, so nothing here can be stale."""
        self.inputs = Inputs(self.imports.values())
        for day in span(self.first_day, max([through, *self.days])):
            self.days[day] = days.settle(self.inputs, day, self.estimate)
            self.revise(day)

    def revise(self, day):
        now = {name: row for name, row in self.days[day].items() if "csc" in self.inputs.accounts[name]["service"]}
        revisions = self.reports[day]
        before = revisions[-1] if revisions else {}
        rows = {
            name: {"reported_csc_dt": 0, "basis": "actual"}
            for name, row in before.items()
            if row["reported_csc_dt"] is not None
        }
        for name, figures in now.items():
            rows[name] = {"reported_csc_dt": figures["reported_csc_dt"], "basis": figures["basis"]}
            if figures["basis"] == "held" and name in before:
                rows[name]["reported_csc_dt"] = before[name]["reported_csc_dt"]
        changed = False
        for name, row in rows.items():
            new, old = row["reported_csc_dt"], before.get(name, {}).get("reported_csc_dt")
            row["change_dt"] = new - (old or 0) if revisions and new is not None else None
            changed |= new != old
        if changed or not revisions:
            revisions.append(rows)

    def rate(self, month, name):
        """A charge's total and parts. A filed rate outranks even a frozen one."""
        if self.inputs.has_rate(f"filed_{name}", month):
            return {name: self.inputs.rate(f"filed_{name}", month)}
        try:
            return self.frozen_rates.get((month, name)) or charges.computed(self.inputs, month, name)
        except Missing:
            return {name: None}

    def comes_to(self, month):
        """{(account, item): (quantity, amount)}, as the month's inputs now stand."""
        terms, reconciled = defaultdict(list), adjustments(self.inputs, month)
        gas = defaultdict(list, {name: [(row, dt) for row, dt, _ in rows] for name, rows in reconciled.items()})
        for day in charges.days_of(month):
            for account, figures in self.days.get(day, {}).items():
                held = [(point, None) for point in self.inputs.points_on(day) if point["account"] == account]
                gas[account] += figures.get("by_point", held)
                if figures["negative_csc_dt"] != 0 and "csc" in self.inputs.accounts[account]["service"]:
                    terms[account, "negative_csc_cashout"] += [(figures["negative_csc_dt"], figures["cashout_amount"])]
        for account, rows in reconciled.items():
            terms[account, "reconciliation"] = [(dt, amount) for _, dt, amount in rows]
        begun = [name for name in charges.BEGINS_WITH if charges.has_begun(self.inputs, month, name)]
        begun = [name for name in begun if not self.is_filed_at_zero(month, name)]
        for account, rows in gas.items():
            balancing = charges.BALANCING[self.inputs.accounts[account]["service"]]
            for item, name in [("balancing_charge", balancing), *zip(begun, begun, strict=True)]:
                rate = self.rate(month, name)[name]
                for therms in (therms_paying(item, point, dt) for point, dt in rows):
                    if therms != 0:
                        terms[account, item] += [(therms, None if None in (therms, rate) else therms * rate)]
        lines = {key: (add(q for q, _ in rows), add(a for _, a in rows)) for key, rows in terms.items()}
        return {key: (quantity, amount and rounded(amount, 2)) for key, (quantity, amount) in lines.items()}

    def is_filed_at_zero(self, month, name):
        return self.inputs.has_rate(f"filed_{name}", month) and self.inputs.rate(f"filed_{name}", month) == 0

    def first_open(self):
        return (max(self.closed) + 31 * DAY if self.closed else self.first_day).replace(day=1)

    def export(self, month):
        """{(flow month, account, item): (quantity, amount)}"""
        if month in self.closed:
            return self.closed[month]
        flows = [*self.closed, month] if month == self.first_open() else [month]
        terms = defaultdict(list)
        for flow in flows:
            for key, line in self.comes_to(flow).items():
                terms[flow, *key].append(line)
        for billed in self.closed.values():
            for key, (quantity, amount) in billed.items():
                if key[0] in flows:
                    terms[key].append((-quantity, -amount))
        lines = {key: (add(q for q, _ in rows), add(a for _, a in rows)) for key, rows in terms.items()}
        return {key: line for key, line in lines.items() if line != (0, 0)}

    def can_close(self, month):
        """But for assumed nominations, which need only an operator's word."""
        due = [day for day in charges.days_of(month) if day >= self.first_day]
        return (
            month == self.first_open()
            and all(day in self.days and all(row["basis"] != "held" for row in self.days[day].values()) for day in due)
            and all(None not in line for line in self.export(month).values())
        )

    def close(self, month):
        self.closed[month] = self.export(month)
        for flow in self.closed:
            for name in {*charges.BALANCING.values(), *charges.BEGINS_WITH}:
                with suppress(Missing):
                    self.frozen_rates.setdefault((flow, name), charges.computed(self.inputs, flow, name))


def therms_paying(item, point, dt):
    try:
        pays = item == "balancing_charge" or (point["service_class"] == "3" and charges.transition_of(point) == item)
    except Missing:
        return None
    return dt and dt * 10 if pays else 0
