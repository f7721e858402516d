"""Names that the ledger does not know, and the known ones that they may stand for."""

from collections.abc import Collection, Mapping
from datetime import datetime

from gasday.errors import nearest
from gasday.feeds.findings import Findings
from gasday.settlement import kinds
from gasday.store import feed_rows, points, questions
from gasday.store.journal import View

_WIDEST = 24
_COUNTS_LATER = "its rows are kept, and count once it is known"


def _lost_zeros(name: str, padded: str) -> str:
    return f"{name} seems to be {padded} without its leading zeros; export the column as text, and import it again"


def _padded_account(name: str, known: Collection[str]) -> str | None:
    return next((other for other in known if other != name and other == name.zfill(len(other))), None)


def account_hint(name: str, known: Collection[str]) -> str:
    padded = _padded_account(name, known)
    return f"; {_lost_zeros(name, padded)}" if padded else nearest(name, known)


def warn_of_unknown_accounts(lines: Mapping[str, int], known: Collection[str], findings: Findings) -> None:
    for name, line in lines.items():
        if name not in known:
            shown = findings.shows(kinds.UNKNOWN_ACCOUNT)
            kind = kinds.LOST_ZEROS if shown and _padded_account(name, known) else kinds.UNKNOWN_ACCOUNT
            hint = account_hint(name, known) if shown else ""
            findings.warn(line, f"it is an unknown account: {_COUNTS_LATER}{hint}", "account", name, kind)


def warn_of_new_accounts(lines: Mapping[str, int], known: Collection[str], findings: Findings) -> None:
    for name, line in lines.items():
        if name not in known and (padded := _padded_account(name, known)):
            findings.warn(line, _lost_zeros(name, padded), "account", name, kinds.LOST_ZEROS)


def warn_of_unknown_points(view: View, lines: Mapping[str, int], findings: Findings) -> None:
    """Warn of each point that is not known, with the known one that it may stand for."""
    for name in sorted(lines.keys() - points.known(view, lines.keys()), key=lines.__getitem__):
        kind, hint = kinds.UNKNOWN_POINT, ""
        if findings.shows(kinds.UNKNOWN_POINT):
            padded = {name.zfill(width) for width in range(len(name) + 1, _WIDEST)}
            near = points.known(view, padded | {name.upper(), name.lower(), name.lstrip("0")})
            if near & padded:
                kind, hint = kinds.LOST_ZEROS, f"; {_lost_zeros(name, min(near & padded))}"
            elif findings.shows(kinds.LOST_ZEROS):
                hint = f"; did you mean {min(near)}?" if near else nearest(name, points.neighbours(view, name))
        findings.warn(lines[name], f"it is an unknown point: {_COUNTS_LATER}{hint}", "service_point", name, kind)


def warn_of_new_points(view: View, lines: Mapping[str, int], widths: Collection[int], findings: Findings) -> None:
    """Warn of new points that seem to be known ones, whose identifiers have those `widths`, without their zeros."""
    padded = {name.zfill(width): name for width in widths for name in lines if len(name) < width and name.isdigit()}
    for known in sorted(points.known(view, padded.keys())) if padded else ():
        name = padded[known]
        findings.warn(lines[name], _lost_zeros(name, known), "service_point", name, kinds.LOST_ZEROS)


def clear_known(view: View, now: datetime) -> None:
    """Clear the questions about names that have since become known."""
    waiting = questions.listed(view.tx, (kinds.UNKNOWN_POINT, kinds.UNKNOWN_ACCOUNT))
    known = {
        kinds.UNKNOWN_POINT: points.known(view, {row.key for row in waiting}) if waiting else set(),
        kinds.UNKNOWN_ACCOUNT: set(feed_rows.accounts(view)),
    }
    for row in waiting:
        if row.key in known[row.kind]:
            row.cleared_at = now
