"""Reading an HTTP body: never more than a limit, and never believing a part to be the whole."""

import io
import zipfile
import zlib
from collections.abc import Iterable

from gasday.net.calls import PeerError

ZIP_MARK = b"PK\x03\x04"
_GZIP = 16 + zlib.MAX_WBITS
_DOCUMENT_ENDS = (b"\n", b"\r", b"\n\x00", b"}", b"]")


class TooLargeError(Exception):
    """The body passed its limit."""


def read(chunks: Iterable[bytes], *, encoding: str, framed: bool, limit: int) -> bytes:
    """The decoded body. `framed` says that a length or chunking vouches for its end."""
    encoding = encoding.strip().lower()
    if encoding in ("", "identity"):
        body = _gather(chunks, limit)
        if not framed and not looks_whole(body):
            raise PeerError("the reply gives no length and seems to be cut off")
        return body
    if encoding not in ("gzip", "x-gzip", "deflate"):
        raise PeerError("the reply has a Content-Encoding other than gzip or deflate", transient=False)
    # Data that will not compress grows a little.
    packed = _gather(chunks, limit + limit // 100 + 1024)
    return _inflate(packed, _deflate_format(packed) if encoding == "deflate" else _GZIP, limit)


def _gather(chunks: Iterable[bytes], limit: int) -> bytes:
    body = bytearray()
    for chunk in chunks:
        body += chunk
        if len(body) > limit:
            raise TooLargeError
    return bytes(body)


def looks_whole(body: bytes) -> bool:
    """Whether a document ends as a whole one does: with a line end, a closing bracket or a zip's directory."""
    if body.startswith(ZIP_MARK):
        return zipfile.is_zipfile(io.BytesIO(body))
    return body.rstrip(b" \t").endswith(_DOCUMENT_ENDS)


def _deflate_format(packed: bytes) -> int:
    """zlib's code for the form of a "deflate" body, which servers send both with and without its wrapper."""
    # The wrapper's first two bytes name method 8, and together are a multiple of 31 (RFC 1950).
    header = int.from_bytes(packed[:2])
    is_wrapped = header & 0x0F00 == 0x0800 and header % 31 == 0
    return zlib.MAX_WBITS if is_wrapped else -zlib.MAX_WBITS


def _inflate(packed: bytes, wbits: int, limit: int) -> bytes:
    body = bytearray()
    while True:  # gzip allows several members, one after another.
        member = zlib.decompressobj(wbits)
        try:
            body += member.decompress(packed, limit - len(body) + 1)
        except zlib.error:
            raise PeerError("the compressed reply is damaged") from None
        if len(body) > limit:
            raise TooLargeError
        if not member.eof:
            raise PeerError("the compressed reply was cut off")
        if not (packed := member.unused_data.lstrip(b"\x00")):
            return bytes(body)
