"""A month of the drill, without PostgreSQL or the upgrade, and proof that each of its checks can fail."""

from dataclasses import replace
from datetime import timedelta

import pytest

from tests.drill import checks
from tests.drill.drill import Size, run_both, verdict
from tests.drill.installation import SECRETS
from tests.drill.upkeep import Upgrade

pytestmark = pytest.mark.slow


def _later(posts):
    return [post._replace(at=post.at + timedelta(3)) for post in posts]


def _first(run, destination="pipeline"):
    return next(post for post in run.posts if post.destination == destination and post.kept)


def _with_a_post(run, old, new, destination="pipeline"):
    post = _first(run, destination)
    return replace(run, posts=[*run.posts, post._replace(body=post.body.replace(old, new))])


def _with_a_ninth_revision_first(run):
    post = _first(run)
    return replace(run, posts=[post._replace(body=post.body.replace(b",1,", b",9,"), key="ninth"), *run.posts])


def _with_a_revision_repeated(run):
    name = next(name for name in sorted(run.reports) if name.endswith("-r2.csv"))
    [body] = run.reports[name]
    of_the_day = {each: run.reports[each] for each in (name.replace("-r2", "-r1"), name)}
    return replace(run, reports=of_the_day | {name.replace("-r2", "-r3"): {body.replace(b",2,", b",3,")}})


def _with_estimates_called_actual(run):
    return replace(run, posts=[post._replace(body=post.body.replace(b"estimated", b"actual")) for post in run.posts])


def _with_a_wild_figure(run):
    body = b"gas_day,revision,account,reported_csc_dt,basis\n2025-01-24,1,Alder-L,25000,actual\n"
    return replace(run, posts=[_first(run)._replace(body=body)])


def _with_books(run, **changes):
    return replace(run, books=run.books._replace(**changes))


def _with_a_package(run, **changes):
    return _with_books(run, packages=[run.books.packages[0]._replace(**changes)])


DAMAGE = [
    (checks.late_while_the_destination_was_up, lambda run: replace(run, posts=_later(run.posts))),
    (checks.late_with_nobody_told, lambda run: replace(run, posts=_later(run.posts), alerts=[])),
    (checks.days_without_a_report, lambda run: replace(run, posts=[p for p in run.posts if b"02-03" not in p.body])),
    (checks.days_without_a_report, lambda run: replace(run, reports={})),
    (checks.wrong_last_copies, lambda run: _with_a_post(run, b"Alder-L", b"Other")),
    (checks.wrong_last_copies, lambda run: _with_a_post(run, b"Birch-L1", b"Other", "birch")),
    (checks.revisions_under_two_keys, lambda run: replace(run, posts=[*run.posts, _first(run)._replace(key="new")])),
    (checks.keys_with_two_bodies, lambda run: _with_a_post(run, b"Alder-L", b"Other", "alder")),
    (checks.revisions_out_of_order, _with_a_ninth_revision_first),
    (checks.revisions_that_do_not_follow, _with_a_revision_repeated),
    (checks.files_not_imported_once, lambda run: replace(run, imports=run.imports * 2)),
    (checks.files_not_imported_once, lambda run: replace(run, imports=[])),
    (checks.doubted_values_sent_as_actual, _with_estimates_called_actual),
    (checks.doubted_values_sent_as_actual, _with_a_wild_figure),
    (checks.months_billed_in_doubt, lambda run: _with_a_package(run, at=run.steps[0].now)),
    (checks.different_figures, lambda run: _with_books(run, figures=run.books.figures[:-1])),
    (checks.different_billed_totals, lambda run: _with_books(run, drafts=run.books.drafts[1:])),
    (checks.different_closed_months, lambda run: _with_books(run, packages=run.books.packages * 2)),
    (checks.closed_months_that_changed, lambda run: _with_a_package(run, lines=run.books.packages[0].lines[1:])),
    (
        checks.changes_made_by_the_upgrade,
        lambda run: replace(run, upgrades=[Upgrade(run.books.figures[:1], run.books.figures[1:2])]),
    ),
    (checks.verify_failures, lambda run: replace(run, verify_status=1)),
    (checks.secrets_shown, lambda run: replace(run, log=run.log + SECRETS["ebb_key"])),
    (checks.tracebacks, lambda run: replace(run, log=f"{run.log}Traceback (most recent call last)")),
    (checks.ticks_that_failed_for_no_reason, lambda run: replace(run, unexplained_failures=["it is locked"])),
    (checks.parts_of_the_plan_left_undone, lambda run: replace(run, left_undone=["a kill"])),
]


# One test, since tests that shared the run could each be given to a worker that then made its own.
def test_a_short_drill_passes_and_each_check_fails_on_damaged_evidence(tmp_path):
    run, undisturbed = run_both(tmp_path, Size(days=31, kills=5, watched_days=1))

    assert verdict(run, undisturbed)
    kinds = {name.removeprefix("people: ").split(":")[0] for name in run.injected}
    assert kinds >= {"source", "destination", "clock", "full disk", "daemon", "month-end job", "restore"}
    assert kinds >= {"confirm", "undo", "withdraw", "rerate", "resend"}
    assert {check for check, _ in DAMAGE} == set(checks.CHECKS.values())
    assert [check.__name__ for check, damage in DAMAGE if not check(damage(run), undisturbed)] == []
