"""Putting the generated parts in their pages.

A part stands between `<!-- make docs: NAME -->` and `<!-- end -->`. The rest of a page is written by hand.
"""

import re
from pathlib import Path

from tools.reference import commands, events, lists, settings
from tools.reference.markdown import Explained, last_cells, table

FOLDER = Path(__file__).parents[2] / "docs/reference"
UNWRITTEN = "UNWRITTEN"
_PART = re.compile(r"<!-- make docs: (?P<name>.+?) -->\n(?P<text>.*?)<!-- end -->", re.DOTALL)

Parts = dict[str, str | Explained]


def renewed_pages() -> dict[Path, str]:
    """Give what each page should hold."""
    parts: Parts = {"commands": commands.text(), "events": events.listed(), **settings.parts(), **lists.parts()}
    pages = {path: path.read_text(encoding="utf-8") for path in sorted(FOLDER.glob("*.md"))}
    placed = {found["name"] for text in pages.values() for found in _PART.finditer(text)}
    if differing := sorted(placed ^ parts.keys()):
        raise SystemExit(f"each of these parts needs both its code and its place in a page: {', '.join(differing)}")
    return {path: renewed(text, parts) for path, text in pages.items()}


def renewed(page: str, parts: Parts) -> str:
    def fill(found: re.Match[str]) -> str:
        part = parts[found["name"]]
        if isinstance(part, Explained):
            meanings = last_cells(found["text"])
            part = table(part.headings, ([*row, meanings.get(row[0], UNWRITTEN)] for row in part.rows))
        return f"<!-- make docs: {found['name']} -->\n{part}<!-- end -->"

    return _PART.sub(fill, page)
