"""What must hold at the end. Each check is given the evidence and the undisturbed books, and gives its breaches."""

import re
from base64 import b64encode
from collections import Counter, defaultdict
from decimal import Decimal
from functools import cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

from tests.drill.installation import SECRETS, rows_of
from tests.drill.people import WILD_DT
from tests.drill.plan import DESTINATIONS, USAGE_DESTINATION
from tests.drill.utility import eastern


@cache
def _rows(body):
    return rows_of(body.decode())


class Copy(NamedTuple):
    destination: str
    day: str
    revision: int


def copy_of(post):
    """A file of usage has no column for its revision, so the number is read from the key."""
    first = _rows(post.body)[0]
    revision = first.get("revision") or re.search(r"-r(\d+)", post.key)[1]
    return Copy(post.destination, first["gas_day"], int(revision))


def _received(posts):
    """By destination and day: the posts that were taken in, in order of arrival."""
    received = defaultdict(list)
    for post in posts:
        if post.kept:
            received[post.destination, copy_of(post).day].append(post)
    return received


def _figure(row):
    return row["reported_csc_dt"] if "reported_csc_dt" in row else row["usage_dt"]


def _totals(rows):
    """Each account's figure in a report, or each point's in a file of usage."""
    return {row.get("service_point") or row["account"]: _figure(row) for row in rows}


# Nothing is late.


def late_reports(days, posts):
    received = _received(posts)
    return [
        (name, day)
        for day in days
        for name in DESTINATIONS
        if not any(post.at <= eastern(day, 17) for post in received[name, str(day)])
    ]


def late_with_no_excuse(days, steps, posts):
    """A destination was up if it worked at any step from the cut-off to the deadline, and so did the machine."""
    was_up = {
        (name, step.day)
        for step in steps
        if step.is_machine_sound and eastern(step.day, 16) <= step.now <= eastern(step.day, 17)
        for name in DESTINATIONS
        if name not in step.faults
    }
    return [which for which in late_reports(days, posts) if which in was_up]


def late_while_the_destination_was_up(run, _):
    return late_with_no_excuse(run.days, run.steps, run.posts)


def late_with_nobody_told(run, _):
    told = "\n".join(run.alerts)
    late_to_dti = [day for name, day in late_reports(run.days, run.posts) if name == "pipeline"]
    return [day for day in late_to_dti if f"gasday: report_unconfirmed {day}" not in told]


# Nothing is lost or doubled.


def days_without_a_report(run, _):
    received, in_folder = _received(run.posts), {name[len("csc-") :][:10] for name in run.reports}
    missing = [(name, day) for day in run.days for name in DESTINATIONS if not received[name, str(day)]]
    return missing + [("folder", day) for day in run.days if str(day) not in in_folder]


def wrong_last_copies(run, undisturbed):
    """What each destination was last told, against the undisturbed figures."""
    right = defaultdict(list)
    for row in undisturbed.figures:
        if row.get("service", "").startswith("csc"):
            for destination in DESTINATIONS if row["esco"] == "Alder" else ["pipeline"]:
                right[destination, row["gas_day"]].append(row)
        elif row.get("service_point", "").startswith("Birch") and row["gas_day"] >= str(run.usage_from):
            right[USAGE_DESTINATION, row["gas_day"]].append(row)
    last = {which: _totals(_rows(posts[-1].body)) for which, posts in _received(run.posts).items()}
    return [which for which, rows in right.items() if last.get(which) != _totals(rows)]


def revisions_under_two_keys(run, _):
    keys = defaultdict(set)
    for post in run.posts:
        keys[copy_of(post)].add(post.key)
    return [copy for copy, found in keys.items() if len(found) > 1]


def keys_with_two_bodies(run, _):
    """DTI's copy over HTTP and the file in the folder must be the same bytes too."""
    bodies = defaultdict(set)
    for post in run.posts:
        destination, day, revision = copy_of(post)
        bodies[destination, post.key].add(post.body)
        if destination == "pipeline":
            bodies[destination, post.key] |= run.reports.get(f"csc-{day}-r{revision}.csv", {None})
    return [key for key, found in bodies.items() if len(found) > 1]


def revisions_out_of_order(run, _):
    """A revision that keeps failing may be passed over, but none may follow a newer one."""
    return [
        which
        for which, posts in _received(run.posts).items()
        if any(after < before for before, after in pairwise(copy_of(post).revision for post in posts))
    ]


def revisions_that_do_not_follow(run, _):
    """Each must change a figure, by its `change_dt`. The first after a restore's gap states no change."""
    by_number = {}
    for body in set().union(*run.reports.values()):
        rows = _rows(body)
        by_number[rows[0]["gas_day"], int(rows[0]["revision"])] = rows
    return [
        (day, revision)
        for (day, revision), rows in by_number.items()
        if any(row["change_dt"] for row in rows) and not _follows(rows, by_number.get((day, revision - 1)))
    ]


def _follows(rows, earlier_rows):
    if earlier_rows is None or _totals(rows) == _totals(earlier_rows):
        return False
    before = _totals(earlier_rows)
    return all(
        int(row["reported_csc_dt"] or 0) - int(before.get(row["account"]) or 0) == int(row["change_dt"] or 0)
        for row in rows
    )


def files_not_imported_once(run, _):
    times = Counter(row["sha256"] for row in run.imports)
    return [(name, times[sha256]) for sha256, name in run.dropped.items() if times[sha256] != 1]


# No doubted value goes out as actual.


def doubted_values_sent_as_actual(run, _):
    """Until its answer, a doubted day is not actual. Unless it was confirmed, a wild figure never is."""
    doubts = {(str(doubt.day), doubt.account): doubt for doubt in run.doubts}
    breaches = []
    for post in run.posts:
        for row in _rows(post.body):
            if row["basis"] != "actual":
                continue
            doubt = doubts.get((row["gas_day"], row["account"]))
            # A file of usage has the account's other points too, and they are not in doubt.
            is_borne_on = doubt and (doubt.point is None or row.get("service_point", doubt.point) == doubt.point)
            is_unanswered = is_borne_on and (doubt.answered_at is None or post.at < doubt.answered_at)
            is_wild = abs(Decimal(_figure(row))) > WILD_DT and not (doubt and doubt.is_true)
            if is_unanswered or is_wild:
                breaches.append((post.key, row))
    return breaches


def months_billed_in_doubt(run, _):
    answered = {str(doubt.month): doubt.answered_at for doubt in run.doubted_bills}
    in_doubt = [package for package in run.books.packages if package.month in answered]
    return [each.month for each in in_doubt if answered[each.month] is None or each.at < answered[each.month]]


# The end matches the undisturbed site.


def different_figures(run, undisturbed):
    return [pair for pair in zip_longest(run.books.figures, undisturbed.figures) if pair[0] != pair[1]]


def billed(books):
    """The quantity and the amount of each flow month, account and item, in whichever months they were billed."""
    totals = defaultdict(Decimal)
    for line in [*(line for package in books.packages for line in package.lines), *books.drafts]:
        for column in ("quantity", "amount"):
            totals[line["flow_month"], line["account"], line["item"], column] += Decimal(line[column])
    return totals


def different_billed_totals(run, undisturbed):
    ours, theirs = billed(run.books), billed(undisturbed)
    return [(key, ours[key], theirs[key]) for key in sorted({*ours, *theirs}) if ours[key] != theirs[key]]


def different_closed_months(run, undisturbed):
    """Billing must have had the same months, each once and in order."""
    ours, theirs = ([package.month for package in books.packages] for books in (run.books, undisturbed))
    return [pair for pair in zip_longest(ours, theirs) if pair[0] != pair[1]]


def closed_months_that_changed(run, _):
    return [package.month for package in run.books.packages if package.lines != run.exports[package.month]]


def changes_made_by_the_upgrade(run, _):
    """A later release may add columns, so only the old ones are compared."""
    return [
        (old, new)
        for upgrade in run.upgrades
        for old, new in zip_longest(upgrade.before, upgrade.after)
        if not (old and new and old.items() <= new.items())
    ]


def verify_failures(run, _):
    return [f"status {run.verify_status}"] if run.verify_status else []


# The run itself was sound.


def secrets_shown(run, _):
    login = b64encode(f"gasco:{SECRETS['dti_password']}".encode()).decode()
    return [secret for secret in (*SECRETS.values(), login) if secret in "\n".join([run.log, *run.alerts])]


def tracebacks(run, _):
    return [line[:3000] for line in run.log.splitlines() if "Traceback" in line]


def ticks_that_failed_for_no_reason(run, _):
    return run.unexplained_failures


def parts_of_the_plan_left_undone(run, _):
    return run.left_undone


CHECKS = {
    "reports late while their destination was up": late_while_the_destination_was_up,
    "DTI's reports late with no alert": late_with_nobody_told,
    "days without a report": days_without_a_report,
    "last copies that differ from the undisturbed figures": wrong_last_copies,
    "revisions under two keys": revisions_under_two_keys,
    "keys with two bodies": keys_with_two_bodies,
    "days with revisions out of order": revisions_out_of_order,
    "revisions that do not follow from the one before": revisions_that_do_not_follow,
    "inbox files not imported exactly once": files_not_imported_once,
    "doubted values sent as actual": doubted_values_sent_as_actual,
    "months billed while a value was in doubt": months_billed_in_doubt,
    "rows of figures that differ from the undisturbed site": different_figures,
    "billed totals that differ from it": different_billed_totals,
    "closed months that differ from it": different_closed_months,
    "closed months whose lines changed later": closed_months_that_changed,
    "figures or reports changed by the upgrade": changes_made_by_the_upgrade,
    "failures of `verify`": verify_failures,
    "secrets in the log or the alerts": secrets_shown,
    "tracebacks in the log": tracebacks,
    "ticks that failed with nothing wrong": ticks_that_failed_for_no_reason,
    "kills and acts that were planned and not made": parts_of_the_plan_left_undone,
}
