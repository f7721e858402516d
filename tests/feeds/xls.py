"""Writing the smallest .xls workbook that a reader will take: BIFF8 records in a compound file."""

import struct

_SECTOR, _END, _FREE, _FAT = 512, 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD


def _record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def _start(kind):
    return _record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 0, 0, 6))


def _cell(line, column, value):
    place = struct.pack("<HHH", line, column, 0)
    if isinstance(value, str):
        return _record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
    return _record(0x203, place + struct.pack("<d", value))


def _entry(name, kind, child, start, size):
    encoded = (name + "\0").encode("utf-16-le")
    return struct.pack("<64sHBBIII36xIQ", encoded, len(encoded), kind, 1, _FREE, _FREE, child, start, size)


def as_xls(rows, more_cells=(), merged=()):
    """`more_cells` are a line, a column and a value, and `merged` two lines and two columns. All count from 0."""
    cells = [(line, at, value) for line, row in enumerate(rows) for at, value in enumerate(row) if value != ""]
    ranges = b"".join(_record(0xE5, struct.pack("<5H", 1, *each)) for each in merged)
    sheet = _start(0x10) + b"".join(_cell(*cell) for cell in (*cells, *more_cells)) + ranges + _record(0xA)

    def book(sheet_at):
        listed = _record(0x85, struct.pack("<IBBBB", sheet_at, 0, 0, 4, 0) + b"Data")
        return _start(5) + _record(0x42, struct.pack("<H", 1200)) + listed + _record(0xA)

    stream = book(len(book(0))) + sheet
    count = max(8, -(-len(stream) // _SECTOR))
    table = [_FAT, _END, *range(3, count + 2), _END]
    header = struct.pack(
        "<8s16xHHHHH6x9I", bytes.fromhex("d0cf11e0a1b11ae1"), 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, _END, 0, _END, 0
    )
    directory = _entry("Root Entry", 5, 1, _END, 0) + _entry("Workbook", 2, _FREE, 2, count * _SECTOR)
    return b"".join(
        [
            (header + struct.pack("<I", 0)).ljust(_SECTOR, b"\xff"),
            struct.pack(f"<{len(table)}I", *table).ljust(_SECTOR, b"\xff"),
            directory.ljust(_SECTOR, b"\0"),
            stream.ljust(count * _SECTOR, b"\0"),
        ]
    )
