"""Identifiers and free text."""

import re
import string
import unicodedata
from functools import lru_cache

from gasday.feeds import limits
from gasday.feeds.readers.grid import ERROR_CELL

_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
# How a CSV asks a spreadsheet to keep leading zeros.
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_SPREADSHEET_DAMAGE = re.compile(r"\d(\.\d+)?[Ee]\+\d+|#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|#+)")
_PLAIN = f"{string.ascii_letters}{string.digits}-_./".encode()
_WORD = re.compile(r"[^\W_]+")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{3})")


def trim(cell: str) -> str:
    """Take away what surrounds a cell's text: spaces, invisible marks, and a spreadsheet's ="..."."""
    cell = cell.strip()
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.strip(_INVISIBLE).strip().replace("\xa0", " "))
    if cell.startswith("=") and (kept := _KEPT_AS_TEXT.fullmatch(cell)):
        return kept[1].strip()
    return cell


@lru_cache(maxsize=1000)
def fold(text: str) -> str:
    """Drop case, spaces and punctuation, for matching headers and words."""
    return "".join(filter(str.isalnum, text.casefold()))


def tokens(text: str) -> list[str]:
    """Give the words of a heading in lower case, however they are parted: "gasDay", "GAS_DAY" or "Gas Day"."""
    return _WORD.findall(_HUMP.sub(" ", unicodedata.normalize("NFKC", text[:200])).casefold())


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def identifier(text: str) -> str:
    if len(text) > limits.NAME_CHARACTERS:
        raise ValueError(f"it is over the limit of {limits.NAME_CHARACTERS} characters")
    if text.isalnum():
        return text
    if not text.isprintable():
        raise ValueError("it holds a line break or another invisible character")
    if text == ERROR_CELL or _SPREADSHEET_DAMAGE.fullmatch(text):
        raise ValueError("a spreadsheet has turned it into a number or an error; export the column as text")
    return text


def are_plain_identifiers(cells: list[str]) -> bool:
    """Whether `trim` and `identifier` would take every cell as it is. It is far quicker than trying each."""
    other_characters = "".join(cells).encode(errors="replace").translate(None, _PLAIN)
    return not other_characters and all(cells) and max(map(len, cells), default=0) <= limits.NAME_CHARACTERS


def short(text: str) -> str:
    """Refuse a long cell, since matching it against the forms of a date or a number would take too long."""
    if len(text) > limits.VALUE_CHARACTERS:
        raise ValueError(f"it is over the limit of {limits.VALUE_CHARACTERS} characters")
    return text


def note(text: str) -> str:
    return "".join(character for character in " ".join(text.split()) if character.isprintable())
