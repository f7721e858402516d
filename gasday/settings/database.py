"""Where the ledger is kept."""

import re
from pathlib import Path
from urllib.parse import quote, unquote

from pydantic import Field, SecretStr

from gasday.logs import hide
from gasday.settings.base import REFERENCE, SecretUrl, Section, SitePath, reveal

_LOGIN = re.compile(
    r"""(?P<scheme>[\w+]+://) (?P<user>[^:/?]*)
    : (?!\d+/[^@]*\?\w+=)                           # not a port, with the only "@" among the options
    (?P<password>[^@]* (?:@ (?:(?!\?\w+=)[^@])*)*)  # up to the last "@" ahead of the options
    @ (?P<rest>.*)""",
    re.VERBOSE,
)
_SECRET_OPTION = re.compile(r"(?P<name>[?&](?:ssl)?password=)(?P<value>[^&]*)")


class Database(Section):
    url: SecretUrl = SecretStr("sqlite:///gasday.db")
    backups: SitePath = Field(default=Path("backups"), validate_default=True)

    def revealed_url(self) -> str:
        """The URL with its secrets filled in, and its passwords quoted so that none can be taken for another part."""
        written = self.url.get_secret_value()
        if REFERENCE.match(written):
            return _quote_passwords(reveal(self.url), fill_in=False)
        return reveal(SecretStr(_quote_passwords(written, fill_in=True)))


def _quote_passwords(url: str, fill_in: bool) -> str:
    def quoted(written: str) -> str:
        password = _decoded(written)
        if fill_in:
            password = reveal(SecretStr(password))
        hide(password)
        return quote(password, safe="")

    url = _SECRET_OPTION.sub(lambda option: option["name"] + quoted(option["value"].replace("+", " ")), url)
    if login := _LOGIN.fullmatch(url):
        url = f"{login['scheme']}{login['user']}:{quoted(login['password'])}@{login['rest']}"
    place, question_mark, options = url.partition("?")
    return place + question_mark + options.replace("@", "%40")


def _decoded(written: str) -> str:
    """Undo a URL's quoting. Where that gives no text, the "%" was meant as itself."""
    try:
        return unquote(written, errors="strict")
    except UnicodeDecodeError:
        return written
