"""Keeping the logbook in step with what receivers hold, so that no revision number is used twice."""

import hashlib
import re
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from gasday.logs import log
from gasday.net.calls import PeerError, within
from gasday.reports.copies import lay_out, new_copy
from gasday.settings.destinations import REPORT
from gasday.site import Site
from gasday.store import outbox
from gasday.store.logbook import REPORTS
from gasday.store.tables.outbox import Delivery
from gasday.store.transaction import Transaction

_REPORT_FILE = re.compile(r"csc-(?P<day>\d{4}-\d\d-\d\d)-r(?P<revision>\d{1,6})(-\w+)?\.csv")
_LISTING_SECONDS = 2


class ReportFile(NamedTuple):
    day: date
    revision: int
    path: Path


def _series_of(content: str, destination: str) -> str:
    """Name the series in which a copy is numbered. Every destination of the report shares one."""
    return REPORTS if content == REPORT else f"{content}-{destination}"


def queue_if_changed(site: Site, tx: Transaction, name: str, day: date, body: bytes) -> Delivery | None:
    """Queue an ESCO's file as the day's next revision, unless it says nothing that the last did not.

    A first file with no rows says nothing. The number is higher still if the logbook has it for other bytes.
    """
    destination = site.settings.destinations[name]
    earlier = outbox.copies_for(tx, name, destination.content, day)
    if body == (earlier[-1].body if earlier else lay_out(destination, [])):
        return None
    revision = earlier[-1].revision + 1 if earlier else 1
    sent = site.logbook.highest(_series_of(destination.content, name), day)
    if sent and sent.revision >= revision:
        revision = sent.revision if sent.stood_for(hashlib.sha256(body).hexdigest()) else sent.revision + 1
    copy = new_copy(name, destination.content, day, revision, body)
    tx.add(copy)
    return copy


def note_sending(site: Site, tx: Transaction, copy: Delivery) -> None:
    """Write in the logbook that a revision may go out. A logbook that cannot be written never stops it."""
    sha256 = outbox.report_of(tx, copy).sha256 if copy.content == REPORT else hashlib.sha256(copy.body).hexdigest()
    try:
        site.logbook.note_sent(_series_of(copy.content, copy.destination), copy.gas_day, copy.revision, sha256)
    except OSError as error:
        log.warning("logbook.failed", message=f"{error.filename}: {error.strerror}")


def reports_in_folders(site: Site) -> dict[date, ReportFile]:
    """Give the file of each day's highest revision in the folder destinations. A dead mount is passed over."""
    found = []
    for destination in site.settings.destinations.values():
        if destination.path:
            with suppress(PeerError, OSError):
                found += within(_LISTING_SECONDS, partial(_report_files, destination.path))
    return {file.day: file for file in sorted(found)}


def _report_files(folder: Path) -> list[ReportFile]:
    found = []
    for path in folder.iterdir():
        if name := _REPORT_FILE.fullmatch(path.name):
            with suppress(ValueError):
                found.append(ReportFile(date.fromisoformat(name["day"]), int(name["revision"]), path))
    return found


def catch_logbook_up(site: Site) -> None:
    """Add to the logbook what went out before it was begun, as the ledger and the folder destinations show it."""
    if not site.logbook.has_series(REPORTS):
        _learn_from_the_ledger(site)
    _learn_from_folders(site)


def _learn_from_the_ledger(site: Site) -> None:
    # Each sending says so if the logbook cannot be written.
    with site.database.read() as tx, suppress(OSError):
        latest = {copy.gas_day: copy for copy in outbox.deliveries(tx, date.min, date.max)}
        for day, copy in latest.items():
            site.logbook.note_sent(REPORTS, day, copy.revision, outbox.report_of(tx, copy).sha256)


def _learn_from_folders(site: Site) -> None:
    if not (in_folders := reports_in_folders(site)):
        return
    with site.database.read() as tx:
        built = outbox.latest_revisions(tx)
    for day, revision, path in in_folders.values():
        if revision <= built.get(day, 0):
            continue
        sent = site.logbook.highest(REPORTS, day)
        if sent is None or revision > sent.revision:
            with suppress(PeerError, OSError):
                sha256 = hashlib.sha256(within(_LISTING_SECONDS, path.read_bytes)).hexdigest()
                site.logbook.note_sent(REPORTS, day, revision, sha256)
