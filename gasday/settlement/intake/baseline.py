"""Finding the few points of a nightly extract that may have changed, by comparing its lines with the last one's.

Once an extract has loaded, the ledger holds what each of its lines says. It is then a baseline: a point whose lines are
the same, and that nothing has touched since, has nothing new to say and need not be parsed.
"""

import json
from collections.abc import Collection, Iterator
from itertools import compress, islice

from gasday.feeds.findings import Findings, UnreadableError
from gasday.feeds.table import Table
from gasday.feeds.values.text import trim
from gasday.settlement.intake.reading import reopen_table
from gasday.settlement.intake.text_set import TextSet
from gasday.store import journal, points
from gasday.store.blobs import DamagedError
from gasday.store.journal import View
from gasday.store.transaction import Transaction

FEWEST_ROWS = 1000
"""A shorter file is quick to parse. It is likely a correction, which should not displace the baseline."""
_MOST_NEW_LINES = 200_000


def as_baseline(table: Table, unlike_the_ledger: Collection[str]) -> str | None:
    """Give what is kept with an extract that has loaded, if it can be a baseline: the points to parse regardless."""
    can_be = table.lines_stand_alone and table.rows_read >= FEWEST_ROWS
    return json.dumps(sorted(unlike_the_ledger)) if can_be else None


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
    if (baseline := _opened_alike(tx, terms.import_id, table)) is None:
        return None
    lines = list(islice(_differing_lines(baseline, table), _MOST_NEW_LINES))
    if len(lines) == _MOST_NEW_LINES or (rows := text.rows_on(lines)) is None:
        return None
    names = {trim(row[place]) if place < len(row) else "" for row in rows}
    if imports[-1].id > terms.import_id:
        names.update(points.changed_since(tx, terms.import_id))
    return names.union(json.loads(terms.baseline))


def _differing_lines(baseline: Table, table: Table) -> Iterator[str]:
    """Give the lines that are new, and then those that have gone."""
    old, new = (TextSet(_lines_under_the_header(each)) for each in (baseline, table))
    yield from compress(_lines_under_the_header(table), old.lacks_of(new))
    if any(has_gone := new.lacks_of(old)):
        yield from compress(_lines_under_the_header(baseline), has_gone)


def _opened_alike(tx: Transaction, import_id: int, table: Table) -> Table | None:
    """Open the baseline, if it is laid out as the table is."""
    try:
        baseline = reopen_table(tx, journal.one_import(tx, import_id), Findings(""))
    except (DamagedError, UnreadableError):
        return None
    return baseline if _way_of_reading(baseline) == _way_of_reading(table) else None


def _lines_under_the_header(table: Table) -> Iterator[str]:
    text = table.text.grid.text
    return islice(text.lines() if text else (), table.text.line, None)


def _way_of_reading(table: Table) -> tuple[object, ...]:
    text = table.text
    return text.grid.delimiter, text.described, text.binding, table.layout.model_dump(exclude={"complete"})
