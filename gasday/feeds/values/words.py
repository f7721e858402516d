"""Fields that take one of a few words, and the usual other ways of writing them."""

import re
from collections.abc import Callable

from gasday.errors import nearest
from gasday.feeds.values.hours import REPEATED, HourZeroError
from gasday.feeds.values.text import fold
from gasday.tariff.rates import RATE_UNITS


class _UnknownWordError(ValueError):
    def __str__(self) -> str:
        """Word the fault. The nearest word is costly to find, so that waits until the fault is shown."""
        what, text, known, offers_nearest = self.args
        choices = f"; it is one of {', '.join(known)}" if len(known) < 10 else ""
        hint = nearest(text, known) if offers_nearest else ""
        return f"it is not a known {what}{hint or choices}"


def one_of(what: str, spellings: dict[str, str], offers_nearest: bool = True) -> Callable[[str], str]:
    """Make a parser for a few words. `spellings` gives each word's synonyms, apart by commas."""
    known = {fold(other): word for word, others in spellings.items() for other in (word, *others.split(",")) if other}

    def parse(text: str) -> str:
        # "-1" must not fold into a word.
        if not text.startswith("-") and (word := known.get(fold(text))):
            return word
        raise _UnknownWordError(what, text, spellings, offers_nearest)

    return parse


_DTI = "Dominion, Dominion Transmission, Dominion Energy Transmission, DETI, EGTS, Eastern Gas"
FIRST_UNITS = {
    "Dt": "Dts, Dth, Dths, dekatherm, dekatherms, decatherm, decatherms, MMBtu, MMBtus",
    "therm": "therms, thm, thms, th",
    "Ccf": "Ccfs, Hcf, hundred cubic feet",
    "Mcf": "Mcfs, thousand cubic feet",
    "GJ": "gigajoule, gigajoules",
    "kWh": "kilowatt hour, kilowatt hours",
}
"""The units and spellings of the first release."""
UNITS = FIRST_UNITS | {
    "Dt": FIRST_UNITS["Dt"] + ", million Btu, million Btus, Dthd",
    "Ccf": FIRST_UNITS["Ccf"] + ", Cscf",
    "Mcf": FIRST_UNITS["Mcf"] + ", Mscf, Mcfd",
    "cf": "scf, ft3, cu ft, cubic feet, cubic foot, cubic ft",
    "MMcf": "MMscf, MMcfd, million cubic feet",
}
# Units that are spelt nearly alike are a thousandfold apart, so the nearest is never offered.
unit = one_of("unit", UNITS, offers_nearest=False)
pipeline = one_of(
    "pipeline",
    {
        "empire": "Empire Pipeline, Empire Pipeline Inc, Empire State Pipeline",
        "dti": f"{_DTI}, Dominion Transmission Inc, Eastern Gas Transmission, Eastern Gas Transmission and Storage",
        "dti_csc": "CSC, CSC meter, DTI CSC meter, Dominion CSC, EGTS CSC, Eastern Gas CSC",
    },
)
index = one_of(
    "index",
    {
        "dawn": "Dawn Ontario, Dawn ON, Dawn hub, Union Dawn",
        "niagara": "Niagara NY, Niagara Ontario",
        "south_point": "Eastern Gas South, Eastern Gas South Point, Dominion South, Dominion South Point, Dom South, "
        "DTI South, DTI South Point, DTI Appalachia South Point, EGTS South",
    },
)
service = one_of(
    "service",
    {
        "csc_enhanced": "enhanced, CSC Enhanced Daily Balancing",
        "csc_small": "small",
        "daily": "Daily Balancing",
        "daily_sc10": "SC10, SC 10 Daily Balancing, Daily Balancing SC 10",
    },
)
rate_name = one_of("rate", dict.fromkeys(RATE_UNITS, ""))
yes_or_no = one_of("answer", {"yes": "Y, true, T, 1", "no": "N, false, F, 0"})


def service_class(text: str) -> int:
    if found := re.fullmatch(r"(?i)(?:s\.?c\.?|class)?[ _-]*(?:no\.?)? *([0-9]{1,3})(?:[.,]0+)?", text):
        return int(found[1])
    raise ValueError("it is not a service class, such as 3 or SC 3")


def hour_ending(text: str) -> int:
    if re.fullmatch(r"(?i)(?:he)? *0?2[*x]", text):
        return REPEATED
    found = re.fullmatch(r"(?i)(?:he)? *([0-9]{1,2})(?::00(?::00)?|[.,]0+|00)?", text)
    if found and 1 <= int(found[1]) <= 25:
        return int(found[1])
    if found and not int(found[1]):
        raise HourZeroError
    raise ValueError("it is not an hour ending from 1 to 25")
