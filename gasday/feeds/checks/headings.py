"""What the words of a heading say about a column that is no field."""

import re

from gasday.feeds.values.text import fold, tokens, word_set

_NOTES = word_set("note notes comment comments remark remarks memo")
# When, or by whom, the file or its row was made.
_PAPERWORK = word_set(
    "post posted posting created creation create updated update modified changed edited printed print exported export "
    "extracted extract generated generation run loaded load imported received retrieved sent submitted entered "
    "published publication publish issued issue report reported processed inserted asof user version revision "
    "polled collected upload uploaded download downloaded request requested statement stmt transmitted fetched "
    "sync synced refresh refreshed etl ingested amended revised reviewed pulled accessed access pub entry "
    "release settlement"
)
# Words that are paperwork in one heading and gas in another, as in "Base Load".
_ONLY_WITH_A_TIME = word_set("load run report request issue access entry release settlement")
_TIMES = word_set("date time timestamp datetime at on ts dt")
_PEOPLE_AND_MONEY = word_set(
    "name holder address addr street city zip postal phone email contact cost amount due paid payment invoice "
    "install installed installation inspection inspected trade traded approved filed credit deposit tax"
)
_LABELS = word_set(
    "customer cust company business shipper supplier marketer counterparty party tenant owner operator technician tech "
    "reader scheduler trader analyst manager administrator agent rep initial initials title gender department "
    "site facility premise premises location loc building bldg apt apartment suite floor wing room lot block section "
    "district division region territory area county town ward precinct office "
    "zone side direction dir route book "
    "class rate tariff plan group category grade tier sector phase size model make manufacturer brand"
)
_OF_THE_COLUMN = word_set("value name desc description code cd type id no nbr num number")


def is_a_note(heading: str) -> bool:
    return not _NOTES.isdisjoint(tokens(heading)) or is_a_description(heading)


def is_a_description(heading: str) -> bool:
    """Whether the column is free text that, unlike other notes, may say what its row is."""
    return fold(heading) in ("description", "desc")


def is_paperwork(heading: str) -> bool:
    """Whether the column is a note, or says when or by whom a row was written."""
    words = set(tokens(heading))
    telling = _PAPERWORK if words & _TIMES else _PAPERWORK - _ONLY_WITH_A_TIME
    return is_a_note(heading) or bool(words & telling) or fold(heading).startswith(("asof", "asat"))


def is_harmless(heading: str) -> bool:
    """Whether the column is paperwork, or about a person, a place or a bill."""
    words = tokens(heading)
    return is_paperwork(heading) or words[-1:] == ["by"] or not _PEOPLE_AND_MONEY.isdisjoint(words)


def is_a_label(heading: str) -> bool:
    """Whether the column names or classes someone or somewhere, so that its "E", "Eve" or "100" is only a name."""
    return is_harmless(heading) or not _LABELS.isdisjoint(tokens(heading))


def subject_of(heading: str) -> list[str]:
    """Give the words that say what a column is about: "contract" for "Contract Name", and none in brackets."""
    return [word for word in tokens(re.split(r"[(\[]", heading)[0]) if word not in _OF_THE_COLUMN]


def describes(heading: str, other: str) -> bool:
    """Whether one column is about another, as "wind.unitCode" is about "wind.value"."""
    subject = set(subject_of(other))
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


def abbreviates(heading: str, cues: str) -> bool:
    """Whether a word of the heading is one of the cues with its vowels left out, as "MLTPLR" and "CNST" are."""
    skeletons = [re.sub("[aeiou]", "", cue) for cue in cues.split()]
    return any(len(word) > 3 and skeleton.startswith(word) for word in tokens(heading) for skeleton in skeletons)
