"""A file's bytes, and their text."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from gasday.errors import GasdayError
from gasday.feeds import limits
from gasday.feeds.findings import Findings, UnreadableError

# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A Latin letter or a mark of punctuation.
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]")


class Document(NamedTuple):
    """A file or a reply. `name` says where it came from, and holds no secret."""

    name: str
    data: bytes


class TooLargeError(GasdayError):
    def __init__(self, name: object) -> None:
        super().__init__(f"{name}: it is over the limit of {limits.FILE_BYTES // limits.MB} MB; split it")


def read_file(path: Path) -> Document:
    if path.stat().st_size > limits.FILE_BYTES:
        raise TooLargeError(path)
    with path.open("rb") as file:
        # A pipe has no size to check beforehand.
        data = file.read() if path.is_file() else file.read(limits.FILE_BYTES + 1)
    if len(data) > limits.FILE_BYTES:
        raise TooLargeError(path)
    return Document(encodable(str(path)), data)


def encodable(name: str) -> str:
    """Escape the bytes of a file's name or an argument that are not text, which no database takes."""
    return name.encode(errors="backslashreplace").decode()


def encoding_of(data: bytes, stated: str | None, findings: Findings) -> str:
    """Find an encoding in which all of the data is valid."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None:
        may_be_utf16 = stated in (None, "utf-16")
        encoding = (_unmarked_utf16(data) or stated) if may_be_utf16 else stated
    bad = _first_bad_byte(data, encoding or "utf-8")
    if bad is None:
        return encoding or "utf-8"
    line = data.count(b"\n", 0, bad) + 1
    # Good UTF-8 beside the bad byte means a damaged or mixed file, whose names a code page would garble.
    if encoding is None and not _UTF8_LETTER.search(data) and _first_bad_byte(data, "cp1252") is None:
        findings.warn(line, "it is not UTF-8, so it was read as Windows-1252; if it is another, give --encoding")
        return "cp1252"
    raise UnreadableError(f"it is not valid {encoding or 'utf-8'} text; name its encoding with --encoding", line)


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:256]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) // 2:
            return encoding
    return None


def _first_bad_byte(data: bytes, encoding: str) -> int | None:
    if encoding == "utf-8" and data.isascii():
        return None
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(data), limits.MB):
        try:
            decoder.decode(data[start : start + limits.MB], final=start + limits.MB >= len(data))
        except UnicodeError as error:
            return start + int(getattr(error, "start", 0))
    return None
