"""The ways in which a sender marks a row as good, estimated or missing."""

import re
from collections.abc import Iterable
from itertools import pairwise

from gasday.feeds.values.text import fold, tokens, word_set
from gasday.tariff.words import ACTUAL, ESTIMATED

MISSING = "missing"
DOUBTFUL = "doubtful"
"""Of a row that may no longer stand. Whether it counts is for an operator to say."""
_WORDS = {
    ACTUAL: "actual a act measured metered read valid validated verified ok okay good normal pass passed success "
    "complete completed final preliminary provisional raw active scheduled confirmed approved accepted posted "
    "published actualread regular billed unbilled invoiced paid unpaid due overdue processed loaded imported exported "
    "received sent current settled official observed online ami amr scada telemetry closed mailed finaled billable "
    "locked inservice connected flowing submitted allocated reduced corrected errorfree issued released "
    "readytobill original revised assessed",
    ESTIMATED: "estimated e est estimate estimates estimation estimatedread interpolated extrapolated substituted "
    "substitute projected imputed prorated",
    MISSING: "missing miss invalid invalidated bad error errors failed fail failure void voided deleted nodata noread "
    "noreading notread unread unavailable notavailable novalue notvalid datagap",
    DOUBTFUL: "cancelled canceled cancel rejected withdrawn superseded reversed denied suspect questionable exclude "
    "excluded gap",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_WORST_FIRST = (DOUBTFUL, MISSING, ESTIMATED, ACTUAL)
# A row that is not final or not paid is still good. These are the good words whose denial says something.
_DENIED = {
    **dict.fromkeys(word_set("valid ok good"), MISSING),
    **dict.fromkeys(word_set("actual measured"), ESTIMATED),
    **dict.fromkeys(word_set("validated verified confirmed usable reliable"), DOUBTFUL),
}
_LONGEST_MARK = 3
_NEGATIONS = word_set("no not non")
# With one of these, a phrase may mean the opposite of its worst word, as "Error Corrected" does.
_REVERSALS = word_set("corrected cleared resolved fixed replaced previously formerly")
_AROUND_A_MARK = word_set("this the all data read reads reading readings value usage interval is was are has been")
YES, NO = word_set("y yes true t 1 x"), word_set("n no false f 0")
# The National Weather Service's letters for a value that is rejected, questioned or bad.
_FAILED_CONTROL = word_set("x q b")


def meaning_of(heading: str, text: str) -> str | None:
    """Give `ACTUAL`, `ESTIMATED`, `MISSING` or `DOUBTFUL` for a mark under this heading, or None if it is not known."""
    word, name = fold(text), fold(heading)
    if name.endswith("qualitycontrol") and len(word) == 1:
        return MISSING if word in _FAILED_CONTROL else ACTUAL
    if name.endswith("attributes") and text.count(",") > 1:
        # NOAA's second flag is blank unless the value failed a check.
        _, failed_check, *_ = text.split(",")
        return MISSING if failed_check.strip() else ACTUAL
    if name.endswith("tempflag") and word == "m":
        # Of a read, M may as well mean manual.
        return MISSING
    if word in YES or word in NO:
        return _meaning_of_an_answer(tokens(heading), word in YES)
    if word in _MEANINGS:
        return _MEANINGS[word]
    words = tokens(text[:200])
    if _REVERSALS.intersection(words) or ("was" in words and "actual" in words):
        return None
    meanings = [_meaning_of_a_phrase(tokens(phrase)) for phrase in re.split(r" - |[;:(]", text[:200])]
    # "Missing - Estimated" says why its number is an estimate.
    return _worst(each for each in meanings if not (each == MISSING and ESTIMATED in meanings))


def _meaning_of_an_answer(heading: list[str], is_yes: bool) -> str | None:
    """Take a heading such as "Substituted" or "No Data" for the mark that a yes gives its row."""
    if meaning := _worst(_MEANINGS.get(first + second) for first, second in pairwise(heading)):
        return meaning if is_yes else ACTUAL
    if heading in (["flag"], ["flags"]) and not is_yes:
        return ACTUAL
    if heading in (["active"], ["is", "active"]):
        return ACTUAL if is_yes else DOUBTFUL
    if "not" in heading:
        return None
    meaning = _worst(_MEANINGS.get(word) for word in heading if len(word) > 1)
    if meaning not in (None, ACTUAL):
        return meaning if is_yes else ACTUAL
    if_denied = _worst(map(_DENIED.get, heading))
    return ACTUAL if if_denied and is_yes else if_denied


def _meaning_of_a_phrase(words: list[str]) -> str | None:
    """Go by the worst word of a short mark such as "Comm Fail", or by the first of "Cancelled at the cut-off"."""
    if len(words) > 1 and (whole := _MEANINGS.get("".join(words))):
        return whole
    if len(words) == 2 and words[0] in _NEGATIONS and _MEANINGS.get(words[1]) in (MISSING, ESTIMATED):
        # "No estimate" may as well say that there is no figure at all.
        return None if words == ["no", "estimate"] else ACTUAL
    if len(words) > _LONGEST_MARK or _NEGATIONS.intersection(words):
        first = _MEANINGS.get(words[0]) if len(words[0]) > 3 else None
        return first if first in (DOUBTFUL, ESTIMATED) else None
    return _worst(_MEANINGS.get(word) for word in words if len(word) > 3 and word != "read")


def _worst(meanings: Iterable[str | None]) -> str | None:
    found = set(meanings)
    return next((meaning for meaning in _WORST_FIRST if meaning in found), None)


def meaning_of_a_note(note: str) -> str | None:
    """Give the meaning of a note that says nothing else, as "This data was estimated" does. Initials have none."""
    # "Estimated - no access" only adds the reason.
    words = tokens(re.sub(r"(?i)^(\W*estimated?) - .*", r"\1", note))
    if len(words) == 1 and (len(words[0]) < len("void") or words == ["miss"]):
        return None
    mark = "".join(word for word in words if word not in _AROUND_A_MARK)
    return _MEANINGS.get("".join(words)) or (_MEANINGS.get(mark) if len(mark) > 1 else None)


def quality(heading: str, text: str) -> str:
    """Read a cell of the `quality` field. A row that is marked missing loses its numbers, so any quality will do."""
    meaning = meaning_of(heading, text) or meaning_of_a_note(text)
    if meaning in (None, DOUBTFUL):
        raise ValueError("it is not a known quality; it is one of actual, estimated, missing")
    return ESTIMATED if meaning == ESTIMATED else ACTUAL
