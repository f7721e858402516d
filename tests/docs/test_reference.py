"""The generated parts of docs/reference."""

from tools.reference.markdown import Explained
from tools.reference.pages import UNWRITTEN, renewed, renewed_pages


def test_no_page_is_stale_or_lacks_a_meaning():
    pages = renewed_pages()

    assert [path.name for path, text in pages.items() if text != path.read_text()] == [], "run `make docs`"
    assert [path.name for path, text in pages.items() if UNWRITTEN in text] == []


def test_rows_follow_the_code_and_keep_their_meanings():
    def page(*rows):
        table = "\n".join(["| Name | Default | Meaning |", "|---|---|---|", *rows])
        return f"Before\n<!-- make docs: x -->\n{table}\n<!-- end -->\nAfter\n"

    old = page(r"| kept | 1 | This \| that. |", "| gone | 2 | Old. |")
    code = Explained(("Name", "Default", "Meaning"), [("new", ""), ("kept", "5")])

    assert renewed(old, {"x": code}) == page(f"| new |  | {UNWRITTEN} |", r"| kept | 5 | This \| that. |")
