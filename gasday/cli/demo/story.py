"""Three months in the life of a site, on a clock of its own."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from random import Random

from gasday import logs
from gasday.cli.demo.data import LATE_POINT, MadeUp, csv_file
from gasday.daemon.mode import Mode
from gasday.daemon.work import Worker
from gasday.errors import UsageError
from gasday.feeds.catalog import FEEDS
from gasday.feeds.document import Document
from gasday.operations.importing import import_file
from gasday.operations.month_end import close_and_export
from gasday.settings.destinations import FORECAST, USAGE
from gasday.settings.layout import Layout
from gasday.settings.load import FILE_NAME
from gasday.settlement.intake.submission import Submission
from gasday.site import Site, create_site, load_settings, wall_clock
from gasday.tariff.calendar import Month, after_close, days, last_closed, months, start_of

_READS = "service_point,gas_day,quantity,unit"
CORRECTED_POINT = "0101"
ESCO, ESCO_FOLDER = "Alder Demo Gas", "outbox/alder"
_ESCO_DESTINATIONS = "".join(
    f'\n[destinations.alder-{content}]\nesco = "{ESCO}"\ncontent = "{content}"\npath = "{ESCO_FOLDER}"\n'
    for content in (USAGE, FORECAST)
)
_ISSUER = '\n[month_end]\nissuer = "the gasday demo, from made-up rates and reads"\n'
_REACH_OUT = tuple(
    f"GASDAY_{name}"
    for name in ("DATABASE", "DESTINATIONS", "SOURCES", "INBOX__PATH", "MONTH_END__PATH", "LOGBOOK", "FIRST_DAY")
)


@dataclass
class Story:
    """The demo's site, with the days and the month that the tour points out."""

    site: Site
    folder: Path
    last_day: date
    late_day: date
    closed: Month
    corrected_day: date


def play(folder: Path, advance: Callable[[int], None]) -> Story:
    """Make a site, and take it through each gas day up to the last that has closed."""
    if reaching_out := sorted(name for name in os.environ if name.upper().startswith(_REACH_OUT)):
        raise UsageError(f"unset {', '.join(reaching_out)}, so that made-up data cannot reach a real system")
    started = wall_clock()
    last = last_closed(started)
    first, closed = Month.of(last).plus(-2).first, Month.of(last).plus(-1)
    site, data, random = create_site(folder, first), MadeUp(first, last), Random(2)
    _configure(site, folder, _ISSUER)
    logs.configure("error")
    story = Story(site, folder, last, data.late_day, closed, closed.first + timedelta(9))
    now: datetime = start_of(first)
    site.clock, site.actor = lambda: now, "demo"

    def take(feed: str, name: str, body: bytes) -> None:
        with site.database.write() as tx:
            import_file(site, tx, Submission(FEEDS[feed], Document(f"made-up {name}.csv", body), Layout()))

    def take_reads(name: str, rows: list[tuple[str, date, int]]) -> None:
        take("meter_reads", name, csv_file(_READS, ((*row, "therm") for row in rows)))

    feeds = data.feeds()
    # A cycle read cannot come before its meter is read.
    cycle_reads = feeds.pop("cycle_reads")
    for feed, body in feeds.items():
        take(feed, feed, body)
    late = LATE_POINT, story.late_day, data.reads[story.late_day].pop(LATE_POINT)
    take_reads(
        "meter_reads", [(name, day, therms) for day, reads in data.reads.items() for name, therms in reads.items()]
    )
    worker = Worker(site, Mode.BY_HAND)
    for count, day in enumerate(days(first, last)):
        advance(count)
        inputs_in = after_close(day, time(10, 20)) + timedelta(minutes=random.randint(0, 150))
        now = min(started, site.cutoff(day) if day == story.late_day else inputs_in)
        if day == last:
            take_reads("late read", [late])
        worker.run_due_work()
    now = started
    take("cycle_reads", "cycle_reads", cycle_reads)
    for month in months(Month.of(first), closed):
        close_and_export(site, month)
    take_reads(
        "correction", [(CORRECTED_POINT, story.corrected_day, data.reads[story.corrected_day][CORRECTED_POINT] + 600)]
    )
    worker.run_due_work()
    _serve_an_esco(site, folder)
    return story


def _serve_an_esco(site: Site, folder: Path) -> None:
    """Give one ESCO its daily files. They start only now, since three months of them would slow the demo."""
    _configure(site, folder, _ESCO_DESTINATIONS)
    Worker(site, Mode.BY_HAND).run_due_work()


def _configure(site: Site, folder: Path, tables: str) -> None:
    config = folder / FILE_NAME
    config.write_text(config.read_text(encoding="utf-8") + tables, encoding="utf-8")
    site.settings = load_settings(config)
