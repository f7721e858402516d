"""Choosing a workbook's sheet, and giving each merged cell's value to its whole range."""

from itertools import islice
from typing import NamedTuple

from gasday.errors import nearest
from gasday.feeds import limits
from gasday.feeds.findings import UnreadableError
from gasday.feeds.objections import Objection, Objections, option
from gasday.feeds.readers.grid import WHOLE_HEADER, Grid, HeaderScore, in_blocks
from gasday.feeds.readers.sheets import Contents, Merged, Rows, Sheet


class _Candidate(NamedTuple):
    """A sheet, and the row of it that is most like the feed's header."""

    name: str
    contents: Contents
    score: int
    header_line: int
    header: list[str]


def read(sheets: list[Sheet], wanted: str | None, score: HeaderScore, objections: Objections) -> Grid:
    if wanted:
        named = [sheet for sheet in sheets if sheet.name == wanted]
        if not named:
            raise UnreadableError(f"there is no sheet {wanted!r}{nearest(wanted, [sheet.name for sheet in sheets])}")
        chosen = _best(named, score)
    elif objections.by_first_release:
        chosen = _best(sheets, score)
    else:
        chosen = _best_in_sight(sheets, score, objections)
    if chosen is None:
        raise UnreadableError("the workbook has no sheet in sight")
    if objections.by_first_release or not chosen.contents.merged:
        return Grid(lambda: in_blocks(chosen.contents.rows()), None)
    return Grid(lambda: in_blocks(_unmerged(chosen)), None)


def _best_in_sight(sheets: list[Sheet], score: HeaderScore, objections: Objections) -> _Candidate | None:
    """Choose among the sheets that are not hidden. A hidden one often holds last month's figures."""
    chosen = _best([sheet for sheet in sheets if not sheet.is_hidden], score)
    if chosen and chosen.score >= WHOLE_HEADER:
        return chosen
    hidden = _best([sheet for sheet in sheets if sheet.is_hidden], score)
    if hidden is None or hidden.score < WHOLE_HEADER:
        return chosen
    cause = f"only the hidden sheet {hidden.name!r} has the feed's header: give {option('sheet', hidden.name)}"
    if chosen:
        cause += f", or --map the columns of {chosen.name!r} ({', '.join(chosen.header[:12])[:300]})"
    objections.make([Objection(hidden.name, cause)])
    return hidden


def _best(sheets: list[Sheet], score: HeaderScore) -> _Candidate | None:
    scores, chosen = {}, None
    for sheet in sheets:
        contents = sheet.load()
        head = list(islice(contents.rows(), limits.LINES_ABOVE_HEADER + 1)) or [(0, [])]
        candidates = (_Candidate(sheet.name, contents, score(row), line, row) for line, row in head)
        candidate = max(candidates, key=lambda each: each.score)
        scores[sheet.name] = candidate.score
        if chosen is None or candidate.score > chosen.score:
            chosen = candidate
    rivals = [name for name, points in scores.items() if chosen and points >= min(chosen.score, WHOLE_HEADER) > 0]
    if len(rivals) > 1:
        raise UnreadableError(f"the sheets {', '.join(rivals)} could each be meant; choose one with --sheet")
    return chosen


def _unmerged(sheet: _Candidate) -> Rows:
    """Fill the merged ranges under the header. A note that is merged across the columns stays one cell."""
    starting: dict[int, list[Merged]] = {}
    for merged in sheet.contents.merged:
        if merged.first_line > sheet.header_line:
            starting.setdefault(merged.first_line, []).append(merged)
    named = [at for at, heading in enumerate(sheet.header) if heading.strip()]
    holding: dict[int, tuple[str, int]] = {}
    for line, cells in sheet.contents.rows():
        row = cells + [""] * (len(sheet.header) - len(cells))
        is_one_cell = row.count("") == len(row) - 1
        for merged in starting.get(line, ())[: limits.COLUMNS]:
            if merged.first_column < len(row) and not (is_one_cell and merged.last_column > merged.first_column):
                columns = [at for at in named if merged.first_column <= at <= merged.last_column]
                holding |= dict.fromkeys(columns, (row[merged.first_column], merged.last_line))
        for at, (value, last_line) in holding.items():
            if line <= last_line:
                row[at] = value
        yield line, row
