"""The one file inside a gzip or a zip. It is measured before any memory is set aside for it."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_DAMAGE = (OSError, EOFError, ValueError, NotImplementedError, zlib.error, zipfile.BadZipFile)


def unpacked(data: bytes) -> bytes:
    """Give the file inside the archive. A workbook, or anything that is no archive, is given back as it is."""
    if data.startswith(GZIP):
        try:
            return _whole(lambda: gzip.open(io.BytesIO(data)), len(data))  # type: ignore[arg-type,return-value]
        except _DAMAGE:
            raise UnreadableError("it is a gzip file that is damaged or cut short") from None
    if data.startswith(ZIP):
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                member = _only_file(archive)
                return _whole(lambda: archive.open(member), len(data)) if member else data
        except _DAMAGE:
            raise UnreadableError("it is not a whole xlsx workbook or zip: it is damaged or cut short") from None
    return data


def _only_file(archive: zipfile.ZipFile) -> zipfile.ZipInfo | None:
    """Give the archive's one file, or None if the archive is a workbook."""
    names = set(archive.namelist())
    if "xl/workbook.xml" in names:
        return None
    if names & {"mimetype", "[Content_Types].xml"}:
        raise UnreadableError("it is an office document, but not an xlsx workbook; save it as xlsx or CSV")
    # A Mac adds files of its own to a zip.
    files = [
        member
        for member in archive.infolist()
        if not (member.is_dir() or PurePosixPath(member.filename).name.startswith("."))
    ]
    if len(files) != 1:
        listed = ", ".join(repr(member.filename[:60]) for member in files[:5])
        raise UnreadableError(f"it is a zip of {len(files)} files ({listed}), and only a zip of one is read; unpack it")
    (member,) = files
    if member.flag_bits & 1:
        raise UnreadableError("it is a zip with a password; unpack it first")
    # zipfile unpacks the other methods without a bound.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableError("it is a zip that is packed by an unusual method; unpack it first")
    return member


def _whole(opened: Callable[[], IO[bytes]], packed_size: int) -> bytes:
    most = min(limits.UNPACKED_BYTES, max(limits.UNPACKED_FREELY, packed_size * limits.PACKING_RATIO))
    size = 0
    with opened() as stream:
        while piece := stream.read(limits.MB):
            size += len(piece)
            if size > most:
                why = (
                    f" for an archive of its size ({limits.PACKING_RATIO} to 1)" if most < limits.UNPACKED_BYTES else ""
                )
                raise UnreadableError(f"it unpacks to over the limit of {most // limits.MB} MB{why}; split it")
    with opened() as stream:
        return stream.read(size)
