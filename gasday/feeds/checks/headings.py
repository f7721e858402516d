"""What the words of a heading say about a column that is no field."""

from gasday.feeds.values.text import fold, tokens, word_set

_NOTES = word_set("note notes comment comments remark remarks memo")
# When, or by whom, the file or its row was made.
_PAPERWORK = word_set(
    "post posted posting created creation create updated update modified changed edited printed print exported export "
    "extracted extract generated generation run loaded load imported received retrieved sent submitted entered "
    "published publication publish issued issue report reported processed inserted asof user version revision "
    "polled collected upload uploaded download downloaded request requested statement stmt"
)
_PEOPLE_AND_MONEY = word_set(
    "name holder address addr street city zip postal phone email contact cost amount due paid payment invoice "
    "install installed installation inspection inspected trade traded approved filed"
)
_OF_THE_COLUMN = word_set("value name desc description code type id")
# Words that are paperwork in one heading and gas in another, as in "Base Load".
_ONLY_WITH_A_TIME = word_set("load run report request issue")
_TIMES = word_set("date time timestamp datetime at on ts dt")


def is_a_note(heading: str) -> bool:
    return not _NOTES.isdisjoint(tokens(heading)) or fold(heading) in ("description", "desc")


def is_paperwork(heading: str) -> bool:
    """Whether the column is a note, or says when or by whom a row was written."""
    words = set(tokens(heading))
    telling = _PAPERWORK if words & _TIMES else _PAPERWORK - _ONLY_WITH_A_TIME
    return (
        is_a_note(heading)
        or bool(words & telling)
        or fold(heading).startswith("asof")
        or tokens(heading)[-1:] == ["by"]
    )


def is_harmless(heading: str) -> bool:
    """Whether the column is paperwork, or about a person, a place or a bill."""
    return is_paperwork(heading) or not _PEOPLE_AND_MONEY.isdisjoint(tokens(heading))


def is_a_zone(heading: str) -> bool:
    return says(heading, "tz zone timezone")


def describes(heading: str, other: str) -> bool:
    """Whether one column is about another, as "wind.unitCode" is about "wind.value"."""
    subject = set(tokens(other)) - _OF_THE_COLUMN
    return bool(subject) and heading != other and subject <= set(tokens(heading))


def says(heading: str, cues: str) -> bool:
    """Whether the heading has one of the cues. A + joins words that must both be there.

    A long word counts inside a heading that is written without spaces.
    """
    words, folded = {word.rstrip("0123456789") for word in tokens(heading)}, fold(heading)
    words |= {word.removesuffix("s") for word in words if len(word) > 4}
    return any(
        all(word in words or (len(word) > 4 and word in folded) for word in cue.split("+")) for cue in cues.split()
    )
