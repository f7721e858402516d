"""Reading the manual's pages, and typing their commands as a reader would."""

import os
import re
import shlex
import subprocess
import textwrap
from pathlib import Path
from typing import NamedTuple

from tests.support import ROOT, invoke

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
FENCED = re.compile(r"(?ms)^ *```(?P<language>\w*)\n(?P<text>.*?)^ *```$")
_HEADING = re.compile(r"(?m)^#+ (?P<heading>.*)")
_LOOP = re.compile(r"(?s)for (?P<name>\w+) in (?P<values>.*?); do\n(?P<body>.*?)done\n")
_PLACEHOLDER = re.compile(r"(?<=[ =])[A-Z_]{2,}(?= |$)")
_TIME_OF_DAY = re.compile(r"(?m)^\d\d:\d\d:\d\d ")
_RUN_BY_THE_SHELL = ("cat", "cp", "ls", "mkdir", "mv", "pg_restore", "printf", "rm", "tail")
# These need a server, or would set up the checkout that the tests are already running in.
_NOT_RUN = ("df", "journalctl", "make")


class Block(NamedTuple):
    heading: str
    language: str
    text: str


def blocks_of(path):
    found, heading = [], ""
    for match in re.finditer(f"{FENCED.pattern}|^#+ (?P<heading>[^\n]*)", path.read_text()):
        if match["heading"]:
            heading = match["heading"]
        else:
            found.append(Block(heading, match["language"], textwrap.dedent(match["text"])))
    return found


def headings_of(path):
    return _HEADING.findall(FENCED.sub("", path.read_text()))


def is_shown_by(shown, printed):
    """Whether the page shows this output. `...` stands for any text in a line, or alone for any lines."""
    lines = _TIME_OF_DAY.sub("", shown).splitlines()
    pattern = "".join(
        r"(.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n" for line in lines
    )
    return re.fullmatch(pattern, _TIME_OF_DAY.sub("", printed).replace("\r\n", "\n")) is not None


class Page:
    """A page, or one section of it. A `text` block is the output of the `sh` block just before it.

    `values` fill the words in capitals, and `systemctl` is called with the verb of each such command.
    """

    def __init__(self, path, monkeypatch, section=None):
        self.values, self.systemctl = {}, lambda verb: None
        self._monkeypatch = monkeypatch
        self._blocks = [block for block in blocks_of(DOCS / path) if section in (None, block.heading)]
        self.untyped = [at for at, block in enumerate(self._blocks) if block.language == "sh"]

    def text(self, language, heading=None):
        """The blocks in that language, joined."""
        wanted = (block for block in self._blocks if block.language == language and heading in (None, block.heading))
        return "\n".join(block.text for block in wanted)

    def follow(self, heading=None, **values):
        """Type every block that is left under a heading, or in the whole page, and give the output."""
        count = sum(heading in (None, self._blocks[at].heading) for at in self.untyped)
        assert count, f"no commands are left under {heading}"
        return "".join(self.type(heading, **values) for _ in range(count))

    def type(self, heading=None, fails=(), **values):
        """Type the next such block. Each command must exit with 0, but those named in `fails` with 1."""
        at = next(at for at in self.untyped if heading in (None, self._blocks[at].heading))
        self.untyped.remove(at)
        self.values |= values
        script = _LOOP.sub(_unrolled, self._blocks[at].text)
        lines = (_PLACEHOLDER.sub(self._filled, line.strip()) for line in script.splitlines())
        printed = "".join(self._run(line, fails) for line in lines)
        for block in self._blocks[at + 1 : at + 2]:
            assert block.language != "text" or is_shown_by(block.text, printed), f"{script}printed:\n{printed}"
        return printed

    def _filled(self, word):
        return shlex.quote(str(self.values.get(word[0], word[0])))

    def _run(self, line, fails):
        match shlex.split(line, comments=True):
            case ["gasday", *words]:
                return _run_gasday(words, fails)
            case ["systemctl", verb, _unit]:
                self.systemctl(verb)
            case ["cd", folder]:
                self._monkeypatch.chdir(folder)
            case ["export", assignment]:
                self._monkeypatch.setenv(*assignment.split("="))
            case ["unset", name]:
                self._monkeypatch.delenv(name)
            case [program, *words] if program in _RUN_BY_THE_SHELL:
                assert not any(map(os.path.isabs, words)), "a page's commands must stay in the test's folder"
                return subprocess.run(["bash", "-c", line], capture_output=True, text=True, check=True).stdout
            case [program, *_]:
                assert program in _NOT_RUN, f"the tests cannot run `{line}`"
        return ""


def _unrolled(loop):
    return "".join(loop["body"].replace(f"${loop['name']}", value) for value in loop["values"].split())


def _run_gasday(words, fails):
    file = Path(words[-1]) if ">" in words else None
    result = invoke(*words[: -2 if file else None])
    assert result.status == (1 if words[0] in fails else 0), f"gasday {shlex.join(words)}\n{result.out}{result.err}"
    if file:
        file.write_text(result.out)
    return result.err + ("" if file else result.out)
