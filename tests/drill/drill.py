"""The same days twice, with every fault and then undisturbed, and the verdict."""

from contextlib import ExitStack
from time import monotonic
from typing import NamedTuple

from tests.drill import checks
from tests.drill.daemons import KILLS
from tests.drill.installation import Installation
from tests.drill.process import Release, release_at
from tests.drill.rehearsal import Rehearsal
from tests.drill.undisturbed import run_undisturbed
from tests.servers.http import HttpServer


class Size(NamedTuple):
    """On the `watched_days`, no tick is skipped from the cut-off to the deadline."""

    days: int
    kills: int
    watched_days: int
    seed: int = 1


def run_both(folder, size, cluster=None, upgrade_from=None):
    """Give the evidence of the disturbed site, and the books of the undisturbed one, which is always on SQLite."""
    with ExitStack() as stack:
        release, server = stack.enter_context(Release()), stack.enter_context(HttpServer())
        first_release = stack.enter_context(release_at(upgrade_from)) if upgrade_from else release
        site = Installation(folder / "disturbed", first_release, cluster and cluster.new_database())
        rehearsal, began = Rehearsal(site, release, server, cluster, size), monotonic()
        for day in rehearsal.play():
            if day.day == 1 and day.month % 3 == 1:
                _show_progress(rehearsal, day, monotonic() - began)
        evidence = rehearsal.evidence()
        return evidence, run_undisturbed(folder / "undisturbed", release, rehearsal.utility, evidence.steps[-1].day)


def _show_progress(rehearsal, day, seconds):
    days_so_far = [each for each in rehearsal.plan.days if each < day]
    late = checks.late_with_no_excuse(days_so_far, rehearsal.steps, rehearsal.peers.posts)
    print(
        f"{day} after {seconds:.0f} s: {rehearsal.injected[KILLS]} kills, {len(rehearsal.packages)} months closed, "
        f"{len(late)} reports late, {len(rehearsal.daemons.unexplained_failures)} ticks failed with nothing wrong",
        flush=True,
    )


def verdict(run, undisturbed):
    """Print the figures, and say whether the drill was passed."""
    received = {checks.copy_of(post) for post in run.posts if post.kept}
    lines = [line for package in run.books.packages for line in package.lines]
    late = checks.late_reports(run.days, run.posts)
    breaches = {name: check(run, undisturbed) for name, check in checks.CHECKS.items()}
    _table("Faults and acts", dict(sorted(run.injected.items())))
    _table(
        "Work done",
        {
            "gas days": len(run.days),
            "ticks": run.ticks,
            "rows of figures compared": len(undisturbed.figures),
            "months closed": len(run.books.packages),
            "billed totals compared": len(checks.billed(undisturbed)),
            "prior-period lines": sum(line["month"] != line["flow_month"] for line in lines),
            "wild values": len({doubt.day for doubt in run.doubts}) + len(run.doubted_bills),
            "inbox files": len(run.dropped),
            "copies received over HTTP": len(received),
            "received again under the same key": sum(post.kept for post in run.posts) - len(received),
            "reports late while their destination was down": len(late)
            - len(checks.late_while_the_destination_was_up(run, undisturbed)),
            "alerts and all-clears received": len(run.alerts),
        },
    )
    _table("Checks, each of which must be 0", {name: len(found) for name, found in breaches.items()})
    for name, found in breaches.items():
        if found:
            print(f"FAILED: {name}: {found[:5]}")
    return not any(breaches.values())


def _table(title, counts):
    print(title)
    for name, count in counts.items():
        print(f"  {name:<56}{count:>7,}")
