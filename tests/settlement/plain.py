"""A site of round numbers, so that each example can be worked in the head. Its January is two days long.

L is Alder's enhanced account. Its point L1 reads 100 Dt a day, and it nominates 100 Dt a day on DTI.
S and T are Alder's and Birch's small accounts. S1, in S, has an ETU of 10 + 1 × HDD therms: 2 Dt at the usual 10 HDD.
Every price is $3, no rate adds to it, and the CSC balancing charge is filed at a cent a therm.
"""

import os
import re
import shutil
from copy import copy
from datetime import date, timedelta

from tests.support import Gasday

POINTS = "service_point,account,from_day,to_day,service_class,annual_therms,design_day_dt,base_therms,heat_therms"
HEADERS = {
    "accounts": "account,esco,service,dti_contract,from_day,to_day",
    "service_points": f"{POINTS},sc3_since,converted_from,new_load_dt",
    "rates": "name,from_day,value,to_day",
    "weather": "gas_day,hdd",
    "prices": "index,first_day,last_day,low,midpoint",
    "penalties": "gas_day,incurred",
    "meter_reads": "service_point,gas_day,quantity,unit,quality",
    "cycle_reads": "service_point,first_day,last_day,quantity,unit,quality",
    "nominations": "account,gas_day,pipeline,quantity,cycle,contract",
}
FREE = ["transcanada_variable_fuel", "empire_variable_fuel", "dti_variable_fuel", "mendon_transport"]
RATES = dict.fromkeys([*FREE, "caledonia_transport"], "0") | {"factor_of_adjustment": "1", "heat_content": "1000"}
RATES |= {"tolerance_band": "0.1", "dti_overinjection": "5", "filed_balancing_csc": "0.01"}


def each_day(pattern, first, last):
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    return "|".join(pattern.format(first + timedelta(n)) for n in range((last - first).days + 1))


class Plain(Gasday):
    def __init__(self, folder, last_day="2026-02-28", **instead):
        """`instead` gives other rows for a feed, or None for no file."""
        super().__init__(folder, "2026-01-30")
        files = {
            "accounts": "L,Alder,csc_enhanced|S,Alder,csc_small|T,Birch,csc_small",
            "service_points": "L1,L,2020-01-01,,16,365000,200|S1,S,2020-01-01,,5,7000,5,10,1",
            "rates": "|".join(f"{name},2020-01-01,{value}" for name, value in RATES.items()),
            "weather": each_day("{},10", "2026-01-01", last_day),
            "prices": "|".join(f"{index},2025-11-01,{last_day},3,3" for index in ("dawn", "niagara", "south_point")),
            "meter_reads": each_day("L1,{},100,Dt", "2026-01-30", last_day),
            "nominations": each_day("L,{},dti,100", "2026-01-30", last_day),
        }
        for feed, rows in (files | instead).items():
            if rows:
                self.add(feed, rows)

    def __call__(self, *words, status=0):
        """The folder is named after the test, so its path could pass for the words that the test looks for."""
        result = super().__call__(*words, status=status)
        result.err = result.err.replace(str(self.folder), "")
        return result

    def copied(self, folder):
        """Quicker than making the site again."""
        site = copy(self)
        site.folder, site.config = shutil.copytree(self.folder, folder), folder / "gasday.toml"
        return site

    def add(self, feed, rows, status=0, options=""):
        """Import rows in the order of `HEADERS`. Blank cells at the end may be left off."""
        return self.load(feed, self._filled(feed, rows), options, status=status)

    def _filled(self, feed, rows):
        header = HEADERS[feed]
        return "|".join([header, *(row + "," * (header.count(",") - row.count(",")) for row in rows.split("|"))])

    def drop(self, feed, rows):
        """Put rows in the inbox, as a sender's job does, and run."""
        os.utime(self.file(self._filled(feed, rows)).rename(self.folder / "inbox" / feed / "sent.csv"), (0, 0))
        return self.run(status=None)

    def hours(self, point, quantity, count=24, quality="actual"):
        """Import the first hours of 2026-01-30, in Dt."""
        starts = [f"2026-01-{30 + hour // 24}T{hour % 24:02}:00-05:00" for hour in range(10, 10 + count)]
        rows = "|".join(f"{point},{start},{quantity},Dt,{quality}" for start in starts)
        return self.load("meter_reads", f"service_point,interval_start,quantity,unit,quality|{rows}")

    def run(self, through="2026-01-31", status=0):
        return self(f"run --through {through}", status=status)

    def figures(self, account, columns, day="2026-01-30"):
        row = self.day(day)[account]
        return [row[column] for column in columns.split()]

    def lines(self, month="2026-01", item=None, status=0):
        """Each line as `flow_month account item quantity amount`, with `?` for a figure that is pending."""
        columns = ["flow_month", "account", "item", "quantity", "amount"]
        rows = [row for row in self.rows(f"export {month}", status=status) if row["item"].startswith(item or "")]
        return [" ".join(row[column] or "?" for column in columns) for row in rows]

    def january(self):
        """Run, and give every figure and line of the month."""
        self.run()
        return self.rows("days --from 2026-01-30 --to 2026-01-31"), self.lines()

    def rates(self, month="2026-01", name="", status=0):
        rows = self.rows(f"rates {month}", status=status)
        return {row["name"]: row["per_therm"] for row in rows if row["name"].startswith(name)}

    def waiting(self, kind):
        return [row for row in self.rows("exceptions", status=None) if row["kind"] == kind and row["state"] == "open"]

    def confirm(self, kind):
        (row,) = self.waiting(kind)
        self(f"confirm {row['id']} --reason checked")

    def undo(self, number=None, status=0):
        return self(f"undo {number or self.newest_import()} --reason mistaken", status=status)

    def withdraw(self, words, status=0):
        return self.rows(f"withdraw {words} --reason mistaken", status=status)

    def revisions(self, day="2026-01-30"):
        return len(list((self.folder / "outbox/dti").glob(f"csc-{day}-*")))

    def follow_advice(self, kind, verb):
        """Run the command that the one open question of a kind gives."""
        (row,) = self.waiting(kind)
        return self(re.search(rf"`gasday ({verb} [^`]*)`", row["message"])[1])
