"""Unread columns which show that the rows, or their quantities, are not what the feed takes them for."""

import re
from collections.abc import Collection, Iterator

from gasday.feeds.checks.clues import ENDED_WORDS
from gasday.feeds.checks.headings import is_a_label, is_harmless, says, subject_of
from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.quality import NO, YES
from gasday.feeds.values.text import fold, tokens, trim, word_set
from gasday.feeds.values.units import stated_in

_NOT_GAS = word_set("electric electricity water sewer steam")
_NOT_A_PRICE = word_set("basis differential spread")
_NOT_OBSERVED = word_set("forecast fcst predicted")
_SCHEDULED = r"(?:net|total)?(?:(?:sch|schd|sched|scheduled|confirmed)(?:qty|quantity|vol|volume)|scheduled)"
_OF_THE_ROW = word_set("is currently account acct service point meter customer flag ind indicator y n yn")
_STATIONS = word_set("station stn site location loc city place airport icao wban sensor")


def objections_to_a_column(text: TextRows, at: int, values: Collection[str]) -> Iterator[Objection]:
    """Object to a column that shows a scale, another commodity, a forecast, an ended point or several stations."""
    heading = text.headings[at]
    if scaling := _scales_the_quantity(text, heading, values):
        settle = f"convert it first, or give {option('ignore', heading)} if the quantity is already scaled"
        cause = f"says {scaling[:60]!r}, and so scales the quantity, which gasday does not do"
        yield Objection(heading, f"the column {heading!r} {cause}: {settle}")
    if _is_the_scheduled_quantity(text, at):
        settle = f"{option('map', f'quantity={heading}')}, or {option('ignore', heading)}"
        cause = f"may be the gas that was scheduled, and differs from {text.heading('quantity')!r}"
        yield Objection(heading, f"the column {heading!r} {cause}: give {settle}")
    telling = _telling_words(text, heading)
    if found := sorted(value for value in values if fold(value.split()[0]) in telling):
        cause = f"says {found[0][:60]!r} of some rows"
    elif text.binding.has("temperature") and len(values) > 1 and _names_stations(heading, values):
        cause = "names several stations, whose temperatures would be mixed"
    else:
        return
    settle = f"{option('where', f'{heading}=VALUE')} for the rows that count, or {option('ignore', heading)}"
    yield Objection(heading, f"the column {heading!r} {cause}: give {settle}")


def _scales_the_quantity(text: TextRows, heading: str, values: Collection[str]) -> str | None:
    """Give a value of a column of exponents or scales that is not the one which changes nothing."""
    if says(heading, "exponent power+ten"):
        pattern = r"-?[1-9]"
    elif says(heading, "scale scalar scaling divisor"):
        pattern = r"[xX×]? ?(?:10+|1(?:,000)+)(?:\.0+)?|0?\.0*1"
    else:
        return None
    scaling = [value for value in values if re.fullmatch(pattern, value)]
    return min(scaling) if scaling and text.binding.has("quantity") else None


def _is_the_scheduled_quantity(text: TextRows, at: int) -> bool:
    """Whether the column holds what was scheduled, beside a quantity that was taken only for its plain heading."""
    own = text.heading("quantity")
    if text.feed.name != "nominations" or not own or own in text.layout.map.values() or says(own, "sched"):
        return False
    if not re.fullmatch(_SCHEDULED, "".join(stated_in(text.headings[at]).rest)):
        return False
    pairs = ((trim(row[at]), trim(row[text.binding.places["quantity"]])) for _, row in text.again())
    return any(scheduled != taken and scheduled[:1].isdigit() for scheduled, taken in pairs)


def _telling_words(text: TextRows, heading: str) -> Collection[str]:
    """Give the words that, at the start of a cell under this heading, set its row apart."""
    if is_harmless(heading):
        return ()
    if "to_day" in text.feed.field_names and not text.binding.has("to_day"):
        # "Autopay Active" is about something else.
        said = " ".join(word for word in tokens(heading) if word not in _OF_THE_ROW)
        if said in word_set(ENDED_WORDS):
            return YES
        if said in ("active", "enrolled", "enabled", "in"):
            return NO | word_set(ENDED_WORDS)
        return word_set(ENDED_WORDS) if says(heading, "status state") else ()
    if is_a_label(heading):
        return ()
    if text.feed.is_of_reads and says(heading, "type commodity fuel service utility"):
        return _NOT_GAS
    if text.feed.name == "prices" and says(heading, "type kind"):
        return _NOT_A_PRICE
    return _NOT_OBSERVED if text.feed.name == "weather" else ()


def _names_stations(heading: str, values: Collection[str]) -> bool:
    """Whether the heading ends with a word for a station, or the values are airports' codes such as KROC."""
    has_the_word = not _STATIONS.isdisjoint(subject_of(heading)[-1:]) or fold(heading).endswith("stationid")
    return has_the_word or fold(heading) == "name" or all(re.fullmatch("K[A-Z]{3}", value) for value in values)
