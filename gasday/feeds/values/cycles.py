"""The cycle of nominations that some words name, as "Intraday 1 (ID1)" and "Timely Qty" do."""

import re
from typing import NamedTuple

from gasday.feeds.values.text import fold, tokens, word_set
from gasday.feeds.values.words import one_of

_NUMBERS = {1: "1|one|i|1st|first", 2: "2|two|ii|2nd|second", 3: "3|three|iii|3rd|third"}
_AROUND_A_CYCLE = word_set(
    "schedule scheduled scheduling sched cycle nom noms nomination nominations naesb quantity quantities qty "
    "am pm cct ct et est cst day ahead"
)
# With one of these, the words may mean a cycle other than the one that they name.
_QUALIFIERS = word_set("no not non pre post before after late prior retro intraday intra id")
_by_its_own_name = one_of(
    "cycle",
    {
        "timely": "TIM",
        "evening": "EVE, EVN, EVNG",
        **{f"id{number}": f"I{number}, ITD{number}" for number in _NUMBERS},
        "final": "",
    },
)


class NamedCycle(NamedTuple):
    """`others` are the words beside its name, less numbers and those that pipelines put around a cycle."""

    cycle: str
    others: list[str]


def cycle_in(text: str) -> NamedCycle | None:
    """Find the cycle that the text names, if it names exactly one."""
    words = " ".join(tokens(text))
    for number, spellings in _NUMBERS.items():
        numbered = rf"(?:intra ?day|intra|itd|id) ?(?:cycle )?(?:{spellings})|(?:{spellings}) intra ?day"
        words = re.sub(rf"\b(?:{numbered}|i {number})\b", f"id{number}", words)
    cycles, others = set(), []
    for word in words.split():
        try:
            cycles.add(_by_its_own_name(word))
        except ValueError:
            if word not in _AROUND_A_CYCLE and not word[0].isdigit():
                others.append(word)
    return NamedCycle(cycles.pop(), others) if len(cycles) == 1 and _QUALIFIERS.isdisjoint(others) else None


def cycle(text: str) -> str:
    """Read a cell of the `cycle` field."""
    # Some spellings, such as "I-1", are one word only once they are folded.
    if not text.startswith("-") and (named := cycle_in(text) or cycle_in(fold(text))):
        return named.cycle
    return _by_its_own_name(text)


def cycle_in_prose(text: str) -> NamedCycle | None:
    """Find the cycle in a title or a note, where "Tim", "ID 1" and "evening" are more often everyday words."""
    everyday = r"\b(?:Tim|Eve|tim|eve|[Ii]\d|[Ii][Dd][ :]+\d|timely|evening|final)\b(?! (?i:cycle|nom|sched))"
    return cycle_in(re.sub(everyday, "other", text))
