"""How to tell that an unread column is really a field that was left at its default."""

from collections.abc import Callable, Collection
from decimal import Decimal
from typing import NamedTuple

ENDED_WORDS = (
    "ended expired terminated closed cancelled canceled dropped disconnected inactive finaled removed retired "
    "deactivated deenrolled unenrolled discontinued"
)
"""What is said of a point, an account or a rate that has had its last day."""
END_WORDS = (
    f"{ENDED_WORDS} end ends ending through thru until till to stop finish expiry expire expires expiration "
    "termination term drop close cancel disconnect last+day lastdate finaldate last+flow"
)
OTHER_NUMBERS = (
    "id no nbr num number code route row line seq count days hours dials size pressure psi psig temp temperature "
    "pct percent battery volt volts voltage signal usage use used consumption qty volume difference "
    "price charge channel account cycle job order capacity firmware heat btu sequence age feet sqft"
)
ABOUT_A_NAME = "date day type status term expiry start end rate mdq qty quantity volume price"
START_WORDS = "begin beg beginning start starts starting from effective eff"
_POWERS_OF_TEN = {Decimal(10) ** power for power in range(-3, 7) if power}
_OTHER_WEATHER = (
    "normal norm departure dep mtd ytd month season since cumulative accumulated record year cooling dew wet chill soil"
)


def _scales_a_dial(values: Collection[Decimal]) -> bool:
    """Whether all are like a dial's constants, such as 5 and 100, or all are like corrections, such as 1.136."""
    digits = {value.normalize().as_tuple().digits for value in values}
    are_constants = digits <= {(1,), (2,), (5,)} and any(value in _POWERS_OF_TEN for value in values)
    are_corrections = all(1 <= value < 2 for value in values) and any(len(each) > 2 for each in digits)
    return are_constants or are_corrections


class Clue(NamedTuple):
    """`cues` are the words of a heading that suggest the field. A + joins words that must both be there."""

    cues: str
    unlike: str = ""
    """Words with which a heading is about something else, though it has a cue."""
    needs: str | None = None
    """A field without which this one changes nothing."""
    unless: tuple[str, ...] = ()
    """Fields with any of which this one changes nothing."""
    fits: Callable[[Collection[Decimal]], bool] | None = None
    """Whether these values suggest the field under any heading."""
    defaults_to: str | None = None
    """A field whose value this one takes when it has none."""
    neutral: object = None
    """A value that has the same effect as none."""


_TEMPERATURE = "temp temperature t f c"
CLUES = {
    "contract": Clue("contract contracts k kno ctr ctrct cntr cntrct contr agreement agmt agrmt deal tsa"),
    "dti_contract": Clue("contract k agreement"),
    "cycle": Clue("cycle cyc", unlike="bill billing invoice read"),
    "unit": Clue("uom meas+unit meas+basis measurement+basis qty+unit quantity+unit volume+unit energy+unit"),
    "multiplier": Clue(
        "multiplier mult multi constant const factor fctr ratio scale scalar scaling k mf coefficient coeff "
        "cf corr correction adj adjustment drive pulse+weight pulse+value per+count per+pulse per+rev "
        "dial+rate index+rate fpv pcf supercomp pressure+comp",
        needs="register",
        fits=_scales_a_dial,
        neutral=1,
    ),
    "previous_register": Clue(
        "prev previous prior opening begin beg beginning start starting initial from old last+read last+index",
        needs="register",
    ),
    "serial": Clue("serial sn badge device meter+no meter+number meter+num", needs="register"),
    "from_day": Clue(START_WORDS),
    "first_day": Clue(START_WORDS, unless=("days",)),
    "to_day": Clue(
        f"{END_WORDS} move+out moved+out switch+out transfer+out deactiv deenrol disenrol unenrol inactiv "
        "exit left off",
        unlike="license licence permit insurance bond warranty seal last+bill usage budget fiscal year",
    ),
    "last_day": Clue(END_WORDS, unlike="contract survey", defaults_to="first_day"),
    "low": Clue("low lo lowest min minimum"),
    "midpoint": Clue("mid midpoint"),
    "hdd": Clue("hdd hdds heating+degree", unlike=_OTHER_WEATHER, unless=("temperature",)),
    "mean_f": Clue(
        " ".join(f"{mean}+{what}" for mean in ("mean", "avg", "ave", "average") for what in _TEMPERATURE.split())
        + " avgtemp meantemp tempavg tmean avgt",
        unlike=_OTHER_WEATHER,
        unless=("temperature", "hdd"),
    ),
    "design_day_dt": Clue("design peak mdq mddq max+daily maximum+daily"),
    "base_therms": Clue("base baseload"),
    "heat_therms": Clue("heat heating slope hdd degree"),
    "sc3_since": Clue("sc+since class+since sc+date conversion converted"),
    "converted_from": Clue("converted former previous+class prior+class previous+sc prior+sc"),
    "new_load_dt": Clue("new+load added+load"),
}
"""By field. A field with no entry is suggested only by a heading that is nearly its name, or by its own words."""
