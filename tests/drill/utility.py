"""A made-up utility, and what its systems have published at any moment."""

import math
import random
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from tests.support import CASES

FIRST_DAY = date(2025, 1, 1)
ESCOS = ("Alder", "Birch")
_SERVICES = {"L": ("csc_enhanced", 3), "S": ("csc_small", 5), "D": ("daily", 3)}
_METERS = [f"{esco}-{kind}{number}" for esco in ESCOS for kind in "LD" for number in (1, 2, 3)]


def eastern(gas_day, hour, minute=0):
    """That time on the date on which the gas day closes."""
    return datetime.combine(gas_day + timedelta(1), time(hour, minute), ZoneInfo("America/New_York"))


def _csv(header, rows):
    return "".join(f"{row}\n" for row in (header, *rows)).encode()


def registers():
    accounts = [f"{esco}-{kind},{esco},{service}" for esco in ESCOS for kind, (service, _) in _SERVICES.items()]
    points = [f"{name},{name[:-1]},2015-01-01,3,900000,900,1000,40" for name in _METERS]
    points += [f"{esco}-S{number},{esco}-S,2015-01-01,5,30000,25,20.5,3.25" for esco in ESCOS for number in range(9)]
    columns = "service_point,account,from_day,service_class,annual_therms,design_day_dt,base_therms,heat_therms"
    return {
        "accounts": _csv("account,esco,service", accounts),
        "service_points": _csv(columns, points),
        "rates": (CASES / "worked-day/rates.csv").read_bytes(),
    }


class Utility:
    def __init__(self, seed):
        self._seed = seed

    def _dice(self, *subject):
        return random.Random(repr((self._seed, *subject)))

    def _hdd(self, day):
        return max(0, round(18 + 22 * math.cos((day - FIRST_DAY).days / 58.1)) + self._dice(day).randint(-6, 6))

    def files(self, day):
        """What is put in the inbox when the day closes."""
        dice = self._dice(day, "prices")
        prices = [f"{index},{day},2.{dice.randint(100, 999)},3.1" for index in ("dawn", "niagara", "south_point")]
        return {
            "weather": _csv("gas_day,hdd", [f"{day},{self._hdd(day)}"]),
            "prices": _csv("index,first_day,low,midpoint", prices),
        }

    def meter_reads(self, day, now):
        """Some days have a read that misses the deadline, and some a correction a day later."""
        dice = self._dice(day, "reads")
        if now < eastern(day, dice.choice((10, 10, 11, 15))):
            return None
        therms = {name: 1000 + 40 * self._hdd(day) + dice.randint(-150, 150) for name in _METERS}
        late, corrected = (dice.choice(_METERS) if dice.random() < 0.15 else None for _ in range(2))
        if corrected and now >= eastern(day + timedelta(1), 10):
            therms[corrected] += 250
        rows = [f"{name},{day},{used},therm" for name, used in therms.items() if name != late or now > eastern(day, 20)]
        return _csv("service_point,gas_day,quantity,unit", rows)

    def nominations(self, day, now):
        if now < eastern(day, 10):
            return None
        dice, usual = self._dice(day, "nominations"), 300 + 12 * self._hdd(day)
        rows = [
            f"{esco}-{kind},{day},{pipeline},{usual * dice.randint(*percent) // (1000 if kind == 'S' else 100)}"
            for esco in ESCOS
            for kind in _SERVICES
            for pipeline, percent in (("empire", (60, 110)), ("dti", (5, 15)))
        ]
        return _csv("account,gas_day,pipeline,quantity", rows)
