"""The ways in which a sender marks a row as good, estimated or missing."""

from gasday.feeds.values.text import fold, tokens, word_set
from gasday.tariff.words import ACTUAL, ESTIMATED

MISSING = "missing"
_WORDS = {
    ACTUAL: "actual a act measured metered read valid validated verified ok okay good normal pass passed success "
    "complete completed final preliminary provisional raw active scheduled confirmed approved accepted posted "
    "published actualread regular",
    ESTIMATED: "estimated e est estimate estimation estimatedread interpolated substituted projected imputed",
    MISSING: "missing miss invalid bad error failed fail void voided nodata noread notread unread unavailable "
    "notavailable novalue notvalid",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_LONGEST_MARK = 3
_NEGATIONS = word_set("no not non")
_YES, _NO = word_set("y yes true t 1 x"), word_set("n no false f 0")
# What yes and no mean under a heading with one of these words.
_ANSWERS = (
    (word_set("estimated estimate est estimation"), ESTIMATED, ACTUAL),
    (word_set("missing invalid bad error void deleted"), MISSING, ACTUAL),
    (word_set("valid ok good"), ACTUAL, MISSING),
    (word_set("actual"), ACTUAL, ESTIMATED),
)
ANSWERED_WORDS = frozenset().union(*(words for words, _, _ in _ANSWERS))
# The National Weather Service's letters for a value that is rejected, questioned or bad.
_FAILED_CONTROL = word_set("x q b")


def meaning_of(heading: str, text: str) -> str | None:
    """Give `ACTUAL`, `ESTIMATED` or `MISSING` for a mark under this heading, or None if the mark is not known."""
    word, name = fold(text), fold(heading)
    if name.endswith("qualitycontrol") and len(word) == 1:
        return MISSING if word in _FAILED_CONTROL else ACTUAL
    if name.endswith("attributes") and text.count(",") > 1:
        # NOAA's second flag is blank unless the value failed a check.
        _, failed_check, *_ = text.split(",")
        return MISSING if failed_check.strip() else ACTUAL
    for words, if_yes, if_no in _ANSWERS:
        if (word in _YES or word in _NO) and words.intersection(tokens(heading)):
            return if_yes if word in _YES else if_no
    return _MEANINGS.get(word) or _meaning_of_a_phrase(tokens(text))


def _meaning_of_a_phrase(words: list[str]) -> str | None:
    """Go by the worst word of a short mark such as "System Estimated" or "Comm Fail"."""
    if len(words) > _LONGEST_MARK or _NEGATIONS.intersection(words):
        return None
    meanings = {_MEANINGS.get(word) for word in words if len(word) > 3 and word != "read"}
    return next((meaning for meaning in (MISSING, ESTIMATED, ACTUAL) if meaning in meanings), None)


def quality(heading: str, text: str) -> str:
    """Read a cell of the `quality` field. A row that is marked missing loses its numbers, so any quality will do."""
    meaning = meaning_of(heading, text)
    if meaning is None:
        raise ValueError("it is not a known quality; it is one of actual, estimated, missing")
    return ESTIMATED if meaning == ESTIMATED else ACTUAL
