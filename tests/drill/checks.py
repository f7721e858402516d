"""What must hold at the end. Each check gives its breaches."""

import csv
from base64 import b64encode
from collections import defaultdict
from itertools import pairwise, zip_longest

from tests.drill.plan import DESTINATIONS
from tests.drill.rehearsal import SECRETS
from tests.drill.utility import eastern


def _rows(body):
    return list(csv.DictReader(body.decode().splitlines()))


def revision_of(post):
    first = _rows(post.body)[0]
    return post.destination, first["gas_day"], int(first["revision"])


def _received(run):
    """By destination and day: the revision, time and body of each report taken in, in order of arrival."""
    received = defaultdict(list)
    for post in run.posts:
        if post.kept:
            destination, day, revision = revision_of(post)
            received[destination, day].append((revision, post.at, post.body))
    return received


def different_figures(run, undisturbed):
    return [pair for pair in zip_longest(run.figures, undisturbed.figures) if pair[0] != pair[1]]


def wrong_last_reports(run, undisturbed):
    """What each destination was last told, against the figures of the undisturbed run."""
    right = defaultdict(dict)
    for row in undisturbed.figures:
        if row.get("service", "").startswith("csc"):
            for destination in DESTINATIONS if row["esco"] == "Alder" else ["pipeline"]:
                right[destination, row["gas_day"]][row["account"]] = row["reported_csc_dt"]
    last = {
        which: {row["account"]: row["reported_csc_dt"] for row in _rows(reports[-1][2])}
        for which, reports in _received(run).items()
    }
    return [which for which, totals in right.items() if last.get(which) != totals]


def days_without_a_report(run, _):
    received = _received(run)
    missing = [(name, day) for day in run.days for name in DESTINATIONS if not received[name, str(day)]]
    return missing + [("folder", day) for day in run.days if f"csc-{day}-r1.csv" not in run.outbox]


def revisions_under_two_keys(run, _):
    keys = defaultdict(set)
    for post in run.posts:
        keys[revision_of(post)].add(post.key)
    return [revision for revision, found in keys.items() if len(found) > 1]


def keys_with_two_bodies(run, _):
    bodies = defaultdict(set)
    for post in run.posts:
        bodies[post.key].add(post.body)
        destination, day, revision = revision_of(post)
        if destination == "pipeline":
            bodies[post.key].add(run.outbox.get(f"csc-{day}-r{revision}.csv"))
    return [key for key, found in bodies.items() if len(found) > 1]


def revisions_out_of_order(run, _):
    """A revision that keeps failing may be passed over, but none may follow a newer one."""
    return [
        which
        for which, reports in _received(run).items()
        if any(after < before for before, after in pairwise(revision for revision, _, _ in reports))
    ]


def late_reports(run):
    received = _received(run)
    return [
        (name, day)
        for day in run.days
        for name in DESTINATIONS
        if not any(at <= eastern(day, 17) for _, at, _ in received[name, str(day)])
    ]


def late_while_the_destination_was_up(run, _):
    """Up means at any tick from the cut-off to the deadline, unless the disk was full or the clock wrong then."""
    return [
        (name, day)
        for name, day in late_reports(run)
        if any(
            eastern(day, 16) <= step.now <= eastern(day, 17)
            and name not in step.faults
            and step.disk is None
            and not step.skew
            for step in run.steps
        )
    ]


def late_with_nobody_told(run, _):
    told = "\n".join(run.alerts)
    late_to_dti = [day for name, day in late_reports(run) if name == "pipeline"]
    return [day for day in late_to_dti if f"gasday: report_unconfirmed {day}" not in told]


def secrets_shown(run, _):
    login = b64encode(f"gasco:{SECRETS['dti_password']}".encode()).decode()
    return [secret for secret in (*SECRETS.values(), login) if secret in "\n".join([run.log, *run.alerts])]


def tracebacks(run, _):
    return [line[:2000] for line in run.log.splitlines() if "Traceback" in line]


def verify_failures(run, _):
    return [f"status {run.verify_status}"] if run.verify_status else []


CHECKS = {
    "rows that differ from the undisturbed run": different_figures,
    "last revisions that differ from those figures": wrong_last_reports,
    "days without a report": days_without_a_report,
    "revisions under two keys": revisions_under_two_keys,
    "keys with two bodies": keys_with_two_bodies,
    "days with revisions out of order": revisions_out_of_order,
    "reports late while their destination was up": late_while_the_destination_was_up,
    "DTI's reports late with no alert": late_with_nobody_told,
    "secrets in the log or the alerts": secrets_shown,
    "tracebacks in the log": tracebacks,
    "failures of `verify`": verify_failures,
}
