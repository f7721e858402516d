"""xlsx. The archive is checked first, because calamine unpacks without limit and shows an error cell as a blank."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from python_calamine import CalamineWorkbook

from gasday.feeds.findings import UnreadableError
from gasday.feeds.readers.sheets import Contents, Sheet, is_hidden, merged_in, rows_of
from gasday.feeds.readers.xlsx_checks import check


def sheets(data: bytes, mark: str) -> list[Sheet]:
    with _damage_refused():
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise UnreadableError("it is an archive inside an archive; unpack it first")
            errors = check(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def load(name: str) -> Contents:
        with _damage_refused():
            sheet = book.get_sheet_by_name(name)
            return Contents(partial(rows_of, sheet, errors.get(name, set()), mark), merged_in(sheet))

    return [Sheet(sheet.name, is_hidden(sheet), partial(load, sheet.name)) for sheet in book.sheets_metadata]


@contextmanager
def _damage_refused() -> Iterator[None]:
    try:
        yield
    except (UnreadableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine is not an Exception.
        raise UnreadableError(f"it is not a whole xlsx workbook ({type(error).__name__})") from None
