"""Unread columns which show that some rows are not what the feed takes them for."""

import re
from collections.abc import Collection, Iterator

from gasday.feeds.checks.clues import ENDED_WORDS
from gasday.feeds.checks.headings import is_a_label, is_harmless, says, subject_of
from gasday.feeds.objections import Objection, option
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.quality import NO, YES
from gasday.feeds.values.text import fold, word_set

_NOT_GAS = word_set("electric electricity water sewer steam")
_NOT_A_PRICE = word_set("basis differential spread")
_NOT_OBSERVED = word_set("forecast fcst predicted")
_STATIONS = word_set("station stn site location loc city airport icao wban sensor")


def objections_to_a_column(text: TextRows, at: int, values: Collection[str]) -> Iterator[Objection]:
    """Object to a column that shows a scale, another commodity, a forecast, an ended point or several stations."""
    heading = text.headings[at]
    if scaling := _scales_the_quantity(text, heading, values):
        settle = f"convert it first, or give {option('ignore', heading)} if the quantity is already scaled"
        cause = f"says {scaling[:60]!r}, and so scales the quantity, which gasday does not do"
        yield Objection(heading, f"the column {heading!r} {cause}: {settle}")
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


def _telling_words(text: TextRows, heading: str) -> Collection[str]:
    """Give the words that, at the start of a cell under this heading, set its row apart."""
    if is_harmless(heading):
        return ()
    if "to_day" in text.feed.field_names and not text.binding.has("to_day"):
        if says(heading, ENDED_WORDS):
            return YES
        if says(heading, "active enrolled enabled in+service"):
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
