import sys

from tools.reference.pages import UNWRITTEN, renewed_pages

unfinished = []
for path, text in renewed_pages().items():
    if text != path.read_text(encoding="utf-8"):
        path.write_text(text, encoding="utf-8")
        print(f"renewed {path.name}")
    if UNWRITTEN in text:
        unfinished.append(path.name)
if unfinished:
    sys.exit(f"write a meaning in place of each {UNWRITTEN} in {', '.join(unfinished)}")
