"""Files kept in the database: compressed, and cut where their content says, so that a daily extract shares pieces."""

import hashlib
import io
import zlib
from collections.abc import Iterable, Iterator
from itertools import islice

# It reads and writes zlib's format, several times as fast.
from isal import isal_zlib

from gasday.errors import GasdayError
from gasday.store.transaction import Transaction

_DIGEST_BYTES = 20
_SHORTEST, _LONGEST = 24 << 10, 256 << 10
_ONE_LINE_IN = 64
_AT_A_TIME = 64


class DamagedError(GasdayError):
    """Stored bytes no longer match their digest."""


def _digest(piece: bytes) -> bytes:
    return hashlib.sha256(piece).digest()[:_DIGEST_BYTES]


def _pieces(data: bytes) -> Iterator[bytes]:
    start = 0
    while start < len(data):
        limit = start + _LONGEST
        end = data.find(b"\n", start + _SHORTEST, limit)
        # Lines that are all alike never make a cut, so only so many are tried.
        for _ in range(4 * _ONE_LINE_IN):
            if end < 0 or not zlib.crc32(data[end : end + 48]) % _ONE_LINE_IN:
                break
            end = data.find(b"\n", end + 1, limit)
        end = end + 1 if end >= 0 else limit
        yield data[start:end]
        start = end


def keep(tx: Transaction, parts: Iterable[bytes]) -> bytes:
    """Store a file, and give the list of digests that brings it back."""
    digests, pieces = [], (piece for part in parts for piece in _pieces(part))
    while some := [(_digest(piece), piece) for piece in islice(pieces, _AT_A_TIME)]:
        digests += [digest for digest, _ in some]
        new = _not_stored(tx, dict(some))
        tx.insert("chunks", ("digest", "data"), [(digest, pack(piece)) for digest, piece in new.items()])
    return b"".join(digests)


def _not_stored(tx: Transaction, pieces: dict[bytes, bytes]) -> dict[bytes, bytes]:
    sql = f"SELECT digest FROM chunks WHERE digest IN ({','.join('?' * len(pieces))})"
    stored = {digest for (digest,) in tx.rows(sql, *pieces)}
    return {digest: piece for digest, piece in pieces.items() if digest not in stored}


def pack(data: bytes) -> bytes:
    return isal_zlib.compress(data)


def fetch(tx: Transaction, digests: bytes) -> Iterator[bytes]:
    for start in range(0, len(digests), _DIGEST_BYTES):
        digest = digests[start : start + _DIGEST_BYTES]
        piece = unpack(tx.value("SELECT data FROM chunks WHERE digest = ?", digest))
        if _digest(piece) != digest:
            raise DamagedError("a stored file does not match its digest")
        yield piece


def fetch_whole(tx: Transaction, digests: bytes) -> bytes:
    # Joining the pieces would hold a large file twice.
    whole = io.BytesIO()
    whole.writelines(fetch(tx, digests))
    return whole.getvalue()


def unpack(data: bytes | None) -> bytes:
    try:
        return isal_zlib.decompress(data or b"")
    except (isal_zlib.error, TypeError):  # type: ignore[misc]
        raise DamagedError("stored bytes are missing or damaged") from None
