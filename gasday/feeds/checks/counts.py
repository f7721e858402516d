"""What a file says of how many rows or pages it has, which shows whether it is whole."""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal

from gasday.feeds.checks.totals import Number, is_the_sum
from gasday.feeds.findings import UnreadableError
from gasday.feeds.objections import Objection, option
from gasday.feeds.remarks import Remark
from gasday.feeds.text_rows import TextRows
from gasday.feeds.values.text import fold, tokens, word_set

_THINGS = "row|record|rec|result|item|element|entry|entrie|feature|hit|matche|nomination"
_COUNTING = "total|count|cnt|found|matched"
_AROUND = "odata|number|num|nb|no|n|of|size|set|all|full|overall|available|filtered"
_A_COUNT = rf"(?=.*(?:{_COUNTING}|(?:{_THINGS})s))(?:(?:{_THINGS})s?|{_COUNTING}|{_AROUND})+"
# In a row, a mere "count" is as likely to be of that row's own intervals.
_A_COUNT_IN_A_ROW = rf"(?=.*(?:total|full))(?=.*(?:{_THINGS}|fullcount)){_A_COUNT}"
_PAGES = r"(?:total|num|numberof|nb|last)pages?|pages|pagecount|pagestotal"
_THERE_IS_MORE = (
    r"(?:has|is)?(?:more|next)(?:pages?|results|records|rows|items|data)?(?:available)?"
    r"|(?:is|results?)?truncated|exceededtransferlimit|incompleteresults"
)
_AROUND_A_COUNT = word_set(
    "end of report file data list eof trailer total count number no in all showing displaying to through selected "
    "returned exported extracted written affected found retrieved fetched listed processed printed s were"
)
_A_PAGE = r"(?i)\bpage (\d{1,6})(?: of | ?/ ?)(\d{1,6})"
_SAYS_IT_STOPS = r"(?i)^\W*(?:(?:output|results?|report|list) (?:was |is )?truncated|more (?:rows|records|results) )"
_A_TOTAL = r"(?i)\W*(?:grand )?total(?: (?:scheduled|quantity|qty|volume|usage))?[ :=]+([\d,.]+)"
_NUMBER = r"(?<![\d/:.-])(?:\d{1,3}(?:,\d{3})+|\d{1,9})(?![\d/:])"


def check_counts(text: TextRows, number: Number) -> None:
    """Refuse JSON that says it has more rows than it has."""
    for name, value in text.grid.about:
        is_unmet = _is_named(name, _A_COUNT) and _is_over(value, text.grid.row_count)
        if is_unmet and not _is_ignored(text, name) and not is_the_sum(text, Decimal(value), number):
            cause = f"its {name!r} is {value}, {_cut_short(text.grid.row_count)}"
            raise UnreadableError(f"{cause}; if that is no count of them, give {option('ignore', name)}")


def objections_to_pages(text: TextRows) -> Iterator[Objection]:
    """Object to JSON whose last page says that another follows."""
    for name, value in text.grid.about_the_last_page:
        says_more = (
            (value == "true" and _is_named(name, _THERE_IS_MORE))
            or (value == "false" and _is_named(name, "(?:is)?last(?:page)?|done"))
            or (value != "" and fold(name) == "odatanextlink")
            or (_is_named(name, _PAGES) and _is_over(value, text.grid.pages))
        )
        if says_more and not _is_ignored(text, name):
            settle = f"import all of its pages end to end, or give {option('ignore', name)} to load this much"
            yield Objection(name, f"its {name!r} shows that a page is missing: {settle}")


def objections_to_a_column(text: TextRows, at: int, values: Collection[str]) -> Iterator[Objection]:
    """Object to a count of all the rows, which each of them carries, if there are fewer."""
    heading = text.headings[at]
    if len(values) == 1 and at not in text.outer and _is_named(heading, _A_COUNT_IN_A_ROW):
        (value,) = values
        if _is_over(value, text.body.count):
            cause = f"the column {heading!r} says {value}, {_cut_short(text.body.count)}"
            yield Objection(heading, f"{cause}; if that is no count of them, give {option('ignore', heading)}")


def objections_to_remarks(text: TextRows, remarks: list[Remark], number: Number) -> Iterator[Objection]:
    """Object to a title or a note that states more rows, more pages or another total than the file has."""
    pages_seen = {found[1] for remark in remarks if (found := re.search(_A_PAGE, remark.text))}
    for remark in remarks:
        page = re.search(_A_PAGE, remark.text)
        stated = re.fullmatch(_A_TOTAL, remark.text)
        total = number(stated[1]) if stated and text.binding.has("quantity") else None
        if max(_counts_in(remark.text), default=0) > text.body.count:
            yield remark.objection(f"{_cut_short(text.body.count)}: import the whole")
        elif (page and page[2] not in pages_seen) or re.search(_SAYS_IT_STOPS, remark.text):
            yield remark.objection("so its end is missing: import the whole")
        elif total is not None and total != text.body.count and not is_the_sum(text, total, number):
            yield remark.objection("but the rows add up to another total: import the whole")


def _counts_in(remark: str) -> Iterator[int]:
    """Give the numbers of each clause that speaks of nothing but a count of rows."""
    for clause in re.split(r" - |[;|]|[.,] |\((?!s\))", remark):
        words = {word for word in tokens(clause) if not word.isdigit()}
        things = {word for word in words if re.fullmatch(f"(?:{_THINGS})s?|(?:row|record)?count", word)}
        is_plural = any(word.endswith(("s", "count")) for word in words)
        if things and is_plural and words <= things | _AROUND_A_COUNT:
            yield from (int(found.replace(",", "")) for found in re.findall(_NUMBER, clause.replace(":", " ")))


def _is_named(name: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, fold(name.rpartition(".")[2])[:40]))


def _is_over(value: str, count: int) -> bool:
    return bool(re.fullmatch("[0-9]{1,12}", value)) and int(value) > count


def _is_ignored(text: TextRows, name: str) -> bool:
    return fold(name) in map(fold, text.layout.ignore)


def _cut_short(rows: int) -> str:
    return f"but its count of rows is {rows}, so it is cut short or a page is missing"
