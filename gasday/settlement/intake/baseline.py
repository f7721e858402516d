"""Finding the few points of a nightly extract that may have changed, by comparing its lines with the last one's.

Once an extract has loaded, the ledger holds what each of its lines says. It is then a baseline: a point whose lines are
all in it, and that nothing has touched since, has nothing new to say and need not be parsed.
"""

import json
from collections.abc import Collection
from itertools import islice

from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.table import Table
from gasday.feeds.values.text import trim
from gasday.settlement.intake.reading import reopen_table
from gasday.store import journal, points
from gasday.store.blobs import DamagedError
from gasday.store.journal import View
from gasday.store.transaction import Transaction

FEWEST_ROWS = 1000
"""A shorter file is quick to parse. It is likely a correction, which should not displace the baseline."""
_MOST_NEW_LINES = 200_000


def as_baseline(table: Table, not_taken: Collection[str]) -> str | None:
    """Give what is kept with an extract that has loaded, if it can be a baseline."""
    return json.dumps(sorted(not_taken)) if table.lines_stand_alone and table.rows_read >= FEWEST_ROWS else None


def points_with_news(view: View, table: Table, sender: str | None) -> set[str] | None:
    """Name the points whose rows could change something, or give None if any could."""
    tx, text, place = view.tx, table.text.grid.text, table.text.binding.places.get("service_point")
    if text is None or place is None or not any(islice(text.lines(), FEWEST_ROWS, None)):
        return None
    terms = journal.newest_baseline(tx, sender)
    if terms is None or terms.baseline is None:
        return None
    imports = journal.accepted(tx, table.feed.name)
    withdrawals = [each.id for each in imports if each.status == journal.WITHDRAWAL]
    undos = [view.undone[each.id] for each in imports if each.id in view.undone]
    if any(repair > terms.import_id for repair in (*withdrawals, *undos)):
        return None
    if (old := _hashes_of_lines(tx, terms.import_id, table)) is None:
        return None
    lines = islice(text.lines(), table.text.line, None)
    new = list(islice((line for line in lines if hash(line) not in old), _MOST_NEW_LINES))
    if len(new) == _MOST_NEW_LINES or (rows := text.rows_on(new)) is None:
        return None
    names = {trim(row[place]) if place < len(row) else "" for row in rows}
    if imports[-1].id > terms.import_id:
        names.update(points.changed_since(tx, terms.import_id))
    return names.union(json.loads(terms.baseline))


def _hashes_of_lines(tx: Transaction, import_id: int, table: Table) -> set[int] | None:
    """Give a hash of each line under the baseline's header, if it is laid out as the table is.

    The lines themselves would take too much memory. Among 3 million, a new one passes for old once in 10^12 times.
    """
    try:
        baseline = reopen_table(tx, journal.one_import(tx, import_id), Findings(""))
    except (DamagedError, UnreadableError):
        return None
    text = baseline.text.grid.text
    if text is None or _way_of_reading(baseline) != _way_of_reading(table):
        return None
    return set(map(hash, islice(text.lines(), baseline.text.line, None)))


def _way_of_reading(table: Table) -> tuple[object, ...]:
    text = table.text
    return text.grid.delimiter, text.described, text.binding, table.layout.model_dump(exclude={"complete"})
