"""Excel's old .xls format, read in a process of its own with a cap on memory and time.

calamine sets memory aside for whatever size such a file claims, and a failure to get it ends the process.
"""

import io
import json
import os
import resource
import subprocess
import sys
from functools import partial

from python_calamine import CalamineWorkbook, PasswordError

from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.grid import too_many_columns
from gasday.feeds.readers.sheets import Contents, Merged, Sheet, is_hidden, merged_in, rows_of

_DAMAGED, _HAS_PASSWORD, _TOO_WIDE = 3, 4, 5
_REFUSALS = {
    _DAMAGED: "it is not a whole .xls workbook; save it as xlsx or CSV",
    _HAS_PASSWORD: "it is a workbook with a password; save it without one",
    _TOO_WIDE: too_many_columns().cause,
}


def sheets(data: bytes, mark: str) -> list[Sheet]:
    if len(data) > limits.XLS_BYTES:
        raise UnreadableError(f"it is over the limit of {limits.XLS_BYTES // limits.MB} MB for an .xls file; use CSV")
    command = [sys.executable, "-P", "-m", __name__, mark]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    try:
        child = subprocess.run(command, input=data, capture_output=True, env=environment, timeout=limits.XLS_SECONDS)
    except subprocess.TimeoutExpired:
        raise UnreadableError(f"it is over the limit of {limits.XLS_SECONDS} seconds for an .xls file") from None
    if child.returncode:
        too_large = (
            f"it is damaged, or over the limit of {limits.XLS_MEMORY // limits.MB} MB of memory for an .xls file"
        )
        raise UnreadableError(_REFUSALS.get(child.returncode, f"{too_large}; save it as xlsx or CSV"))
    return [
        Sheet(name, hidden, partial(Contents, partial(iter, rows), [Merged(*each) for each in merged]))
        for name, hidden, rows, merged in json.loads(child.stdout)
    ]


def _convert(mark: str) -> int:
    """Write the workbook on standard input as JSON, and give the exit status."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_DATA, (limits.XLS_MEMORY, limits.XLS_MEMORY))
    converted = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        for about in book.sheets_metadata:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.total_width >= limits.COLUMNS:
                return _TOO_WIDE
            converted.append((about.name, is_hidden(about), list(rows_of(sheet, set(), mark)), merged_in(sheet)))
    except PasswordError:
        return _HAS_PASSWORD
    except MemoryError:
        raise
    except BaseException:  # A panic in calamine is not an Exception.
        return _DAMAGED
    sys.stdout.write(json.dumps(converted))
    return 0


if __name__ == "__main__":
    sys.exit(_convert(sys.argv[1]))
