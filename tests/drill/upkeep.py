"""Month ends, backups, restores and the upgrade, each done as the manual says."""

import re
import shutil
import subprocess
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from gasday.tariff.calendar import DAY
from tests.drill import people
from tests.drill.installation import rows_of
from tests.drill.utility import eastern

MONTH_END_DAYS = (10, 14)
BACKUP_DAY = 17
BACKUP_AGE = timedelta(5)
_MOST_CHECKS = 10


class Package(NamedTuple):
    """A month's lines, as the billing system took them."""

    month: str
    at: datetime
    lines: list


class Upgrade(NamedTuple):
    """The figures and the names of the reports, under the old release and after the new one's first tick."""

    before: list
    after: list


def take_packages(site):
    """Take each package away, as the billing system may, so that one which is exported twice is billed twice."""
    for folder in sorted((site.folder / "outbox/billing").glob("2*")):
        yield Package(folder.name, site.now, rows_of((folder / "lines.csv").read_text()))
        shutil.rmtree(folder)


def month_end(run, day):
    def job():
        run.site("month-end", may_exit=(0, 1))
        run.packages += take_packages(run.site)

    def killed_job():
        process = run.site.start("month-end")
        if not process.answers_within(run.dice.random() * run.job_seconds):
            process.kill()
            run.injected["month-end job: SIGKILL at a random moment"] += 1
        process.answer()
        run.job_seconds = run.timed(job)

    run.at(eastern(day, 21), "month-end job", killed_job if day.day == MONTH_END_DAYS[0] else job)


def restore(run, day):
    """Back up, and go back to that backup days later. Meanwhile a source and an operator each correct a read."""
    backup = run.site.folder / f"backups/{day}"
    run.utility.first_reads[day] = {"Birch-L1": 555}
    correct = people.correction(run, day - timedelta(4))

    def back_up():
        if any((run.site.folder / "inbox").glob("*/*.csv")):
            return False
        run.site(f"backup {backup}")
        for done in (run.site.folder / "inbox").glob("*/done"):
            shutil.rmtree(done)
        return True

    def go_back():
        run.daemons.stop()
        _put_back(run, backup)
        for done in (run.site.folder / "inbox").glob("*/done"):
            run.site(f"import {done.parent.name} {' '.join(map(str, sorted(done.iterdir())))}")
        correct()
        run.site("run --keep-cutoff", may_exit=(0, 1))
        _resend_what_was_forgotten(run.site)

    for calm in (day, day + BACKUP_AGE):
        run.plan.spare(calm)
    run.at(eastern(day, 21), "backup", back_up)
    run.at(eastern(day + DAY, 12), "import: a corrected read", correct)
    run.at(eastern(day + BACKUP_AGE, 21), "restore", go_back)


def _put_back(run, backup):
    site = run.site
    if run.cluster:
        site.environment["GASDAY_DATABASE__URL"] = url = run.cluster.new_database()
        subprocess.run(["pg_restore", "--dbname", url, backup], check=True)
    else:
        for path in site.folder.glob("gasday.db*"):
            path.unlink()
        shutil.copy(backup, site.folder / "gasday.db")
    backup.unlink()


def _resend_what_was_forgotten(site):
    for _ in range(_MOST_CHECKS):
        [revisions] = [row for row in site.rows("check", may_exit=(0, 1)) if row["check"] == "revisions"]
        if revisions["result"] == "ok":
            return
        for day in re.findall(r"csc-([\d-]{10})", revisions["detail"]):
            site(f"resend {day} --destination pipeline")
    raise AssertionError(f"after the restore, {revisions['detail']}")


def upgrade(run, day, release):
    def state():
        return [*run.site.figures(day), *({"report": name} for name in sorted(run.collect_reports()))]

    def install():
        run.daemons.stop()
        before, run.site.release = state(), release
        run.daemons.see_through(replace(run.steps[-1], kills=0))
        run.upgrades.append(Upgrade(before, state()))
        run.daemons.stop()
        run.add_usage_destination(day + DAY)

    for calm in (day - DAY, day):
        run.plan.spare(calm)
    run.at(eastern(day, 21), "upgrade", install)
