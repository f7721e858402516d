"""The site that the drill's must match. It is given only the truth, by hand, once a month, and nothing fails."""

from typing import NamedTuple

from gasday.tariff.calendar import DAY, Month, days, months
from tests.drill.installation import Installation
from tests.drill.upkeep import MONTH_END_DAYS, take_packages
from tests.drill.utility import CYCLE_READS_COME_ON, FIRST_DAY, cycle_rows, eastern, file_of


class Books(NamedTuple):
    """`figures` are the rows of `days` and `usage`, and `drafts` the lines of the months that are still open."""

    figures: list
    packages: list
    drafts: list


def books_of(site, packages, last_day):
    closed = {package.month for package in packages}
    still_open = [month for month in months(Month.of(FIRST_DAY), Month.of(last_day)) if str(month) not in closed]
    drafts = [line for month in still_open for line in site.rows(f"export {month}", may_exit=(0, 1))]
    return Books(site.figures(last_day), packages, drafts)


def run_undisturbed(folder, release, utility, last_day):
    site, packages, first = Installation(folder, release), [], FIRST_DAY
    for feed, data in utility.first_files().items():
        site.load(feed, data)
    site.configure("[inbox]\nquiet_seconds = 0\n")
    for day in days(FIRST_DAY, last_day):
        if day.day == CYCLE_READS_COME_ON:
            month = Month.of(day).plus(-1)
            site.drop("cycle_reads", file_of("cycle_reads", cycle_rows(month, utility.cycle_therms(month))))
        if day.day == MONTH_END_DAYS[-1] or day == last_day:
            site.now = eastern(day, 21)
            _settle(site, utility, list(days(first, day)))
            site("month-end")
            packages += take_packages(site)
            first = day + DAY
    return books_of(site, packages, last_day)


def _settle(site, utility, span):
    for feed in ("weather", "prices", "meter_reads", "nominations"):
        site.drop(feed, file_of(feed, [row for day in span for row in getattr(utility, feed)(day)]))
    site("run")
    if utility.true_reads.keys() & span:
        site("confirm --kind high_read --reason 'It is right'")
        site("run")
