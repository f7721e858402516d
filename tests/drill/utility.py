"""A made-up utility: what truly happened on each day, and what its systems have published at any moment."""

import math
import random
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from gasday.tariff.calendar import DAY, Month, days
from tests.support import CASES

FIRST_DAY = date(2025, 1, 24)
ESCOS = ("Alder", "Birch")
_SERVICES = {"L": ("csc_enhanced", 3), "S": ("csc_small", 5), "D": ("daily", 3)}
METERS = [f"{esco}-{kind}{number}" for esco in ESCOS for kind in "LD" for number in (1, 2, 3)]
SMALL_POINTS = [f"{esco}-S{number}" for esco in ESCOS for number in range(9)]
_HEADERS = {
    "accounts": "account,esco,service",
    "service_points": "service_point,account,from_day,service_class,annual_therms,design_day_dt,base_therms,"
    "heat_therms,sc3_since",
    "rates": "name,from_day,value",
    "weather": "gas_day,hdd",
    "prices": "index,first_day,low,midpoint",
    "meter_reads": "service_point,gas_day,quantity,unit",
    "cycle_reads": "service_point,first_day,last_day,quantity,unit",
    "nominations": "account,gas_day,pipeline,contract,quantity",
}
CYCLE_READS_COME_ON = 2
"""The day of the month on which the month before's are put in the inbox."""


def eastern(gas_day, hour, minute=0):
    """That time on the date on which the gas day closes."""
    return datetime.combine(gas_day + DAY, time(hour, minute), ZoneInfo("America/New_York")).astimezone(UTC)


def file_of(feed, rows):
    return "".join(f"{row}\n" for row in (_HEADERS[feed], *rows)).encode()


def read_rows(day, therms):
    return [f"{name},{day},{used},therm" for name, used in therms.items()]


def cycle_rows(month, therms):
    return [f"{name},{max(month.first, FIRST_DAY)},{month.last},{used},therm" for name, used in therms.items()]


class Utility:
    """The stories of `people.py` fill in the exceptions.

    By day: `true_reads` are odd but right, `first_reads` are wrong until the next morning, `unpublished_reads` are
    right and never reach the source, and `stray_nominations` are wrong for good. By month: `first_cycle_reads`.
    """

    def __init__(self, seed, last_troubled_day):
        self._seed, self._last_troubled_day = seed, last_troubled_day
        self.true_reads, self.first_reads, self.unpublished_reads = {}, {}, {}
        self.stray_nominations, self.first_cycle_reads = {}, {}

    def _dice(self, *subject):
        return random.Random(repr((self._seed, *subject)))

    def _hdd(self, day):
        return max(0, round(18 + 22 * math.cos((day - FIRST_DAY).days / 58.1)) + self._dice(day).randint(-6, 6))

    def first_files(self):
        """What a site is given before its first day. A cycle read needs the prices of 30 days before."""
        accounts = [f"{esco}-{kind},{esco},{service}" for esco in ESCOS for kind, (service, _) in _SERVICES.items()]
        since = {"1": "1994-05-01", "2": "2003-04-01", "3": "2003-04-01"}
        points = [f"{name},{name[:-1]},2015-01-01,3,900000,900,1000,40,{since[name[-1]]}" for name in METERS]
        points += [f"{name},{name[:-1]},2015-01-01,5,30000,25,20.5,3.25," for name in SMALL_POINTS]
        prices = [row for day in days(FIRST_DAY - timedelta(30), FIRST_DAY - DAY) for row in self.prices(day)]
        return {
            "accounts": file_of("accounts", accounts),
            "service_points": file_of("service_points", points),
            "rates": (CASES / "month-end/rates.csv").read_bytes(),
            "prices": file_of("prices", prices),
        }

    def weather(self, day):
        return [f"{day},{self._hdd(day)}"]

    def prices(self, day):
        dice = self._dice(day, "prices")
        return [f"{index},{day},2.{dice.randint(100, 999)},3.1" for index in ("dawn", "niagara", "south_point")]

    def nominations(self, day):
        dice, usual = self._dice(day, "nominations"), 300 + 12 * self._hdd(day)
        return [
            f"{esco}-{kind},{day},{pipeline},K1,{usual * dice.randint(*percent) // (1000 if kind == 'S' else 100)}"
            for esco in ESCOS
            for kind in _SERVICES
            for pipeline, percent in (("empire", (60, 110)), ("dti", (5, 15)))
        ]

    def _metered(self, day):
        dice, usual = self._dice(day, "reads"), 1000 + 40 * self._hdd(day)
        return {name: usual + dice.randint(-150, 150) for name in METERS} | self.true_reads.get(day, {})

    def meter_reads(self, day):
        return read_rows(day, self._metered(day) | self.unpublished_reads.get(day, {}))

    def cycle_therms(self, month):
        dice = self._dice(str(month), "cycle reads")
        modelled = sum(20 + 3 * self._hdd(day) for day in days(max(month.first, FIRST_DAY), month.last))
        return {name: modelled * dice.randint(90, 125) // 100 for name in SMALL_POINTS}

    def inbox_files(self, day):
        """What is put in the inbox when the day closes."""
        files = {"weather": self.weather(day), "prices": self.prices(day)}
        if day.day == CYCLE_READS_COME_ON:
            month = Month.of(day).plus(-1)
            files["cycle_reads"] = cycle_rows(month, self.cycle_therms(month) | self.first_cycle_reads.get(month, {}))
        return {feed: file_of(feed, rows) for feed, rows in files.items()}

    def published(self, feed, day, now):
        """A source's reply, or None while it has nothing for the day."""
        if now < eastern(day, 10):
            return None
        if feed == "nominations":
            return file_of(feed, self.nominations(day) + self.stray_nominations.get(day, []))
        return self._published_reads(day, now)

    def _published_reads(self, day, now):
        """Some days have a read that misses the deadline, and some a read that is corrected a day later."""
        dice, therms = self._dice(day, "publishing"), self._metered(day)
        if now < eastern(day, dice.choice((10, 10, 11, 15))):
            return None
        late, corrected = (dice.choice(METERS) if dice.random() < 0.15 else None for _ in range(2))
        if now < eastern(day + DAY, 10) and day <= self._last_troubled_day:
            if corrected and day not in self.true_reads:
                therms[corrected] -= 250
            therms |= self.first_reads.get(day, {})
        if late and now < eastern(day, 20):
            del therms[late]
        return file_of("meter_reads", read_rows(day, therms))
