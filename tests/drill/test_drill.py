from dataclasses import replace
from datetime import timedelta

import pytest

from tests.drill import checks
from tests.drill.drill import run_both, verdict
from tests.drill.rehearsal import SECRETS

KILLS = 5


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return run_both(tmp_path_factory.mktemp("drill"), days=6, kills=KILLS, seed=1)


@pytest.mark.slow
def test_a_short_drill(runs):
    assert verdict(*runs, KILLS)
    assert {name.split(":")[0] for name in runs[0].injected} >= {"source", "destination", "clock", "full disk"}


def _late(run):
    return [post._replace(at=post.at + timedelta(3)) for post in run.posts]


def _as_revision_9(post):
    return post._replace(body=post.body.replace(b",1,", b",9,"), key="ninth")


DAMAGE = {
    checks.different_figures: lambda run: {"figures": [run.figures[0] | {"usage_dt": "1"}, *run.figures[1:]]},
    checks.wrong_last_reports: lambda run: {
        "posts": [*run.posts, run.posts[0]._replace(kept=True, body=run.posts[0].body.replace(b"Alder-L", b"Other"))]
    },
    checks.days_without_a_report: lambda run: {"posts": [post for post in run.posts if b"01-03" not in post.body]},
    checks.revisions_under_two_keys: lambda run: {"posts": [*run.posts, run.posts[0]._replace(key="another")]},
    checks.keys_with_two_bodies: lambda run: {"posts": [*run.posts, run.posts[0]._replace(body=run.posts[0].body * 2)]},
    checks.revisions_out_of_order: lambda run: {
        "posts": [_as_revision_9(run.posts[0]._replace(kept=True)), *run.posts]
    },
    checks.late_while_the_destination_was_up: lambda run: {"posts": _late(run)},
    checks.late_with_nobody_told: lambda run: {"posts": _late(run), "alerts": []},
    checks.secrets_shown: lambda run: {"log": run.log + SECRETS["ebb_key"]},
    checks.tracebacks: lambda run: {"log": f"{run.log}Traceback (most recent call last)"},
    checks.verify_failures: lambda run: {"verify_status": 1},
}


@pytest.mark.slow
def test_each_check_can_fail(runs):
    run, undisturbed = runs
    damaged = {check: replace(run, **DAMAGE[check](run)) for check in checks.CHECKS.values()}
    assert [check.__name__ for check, evidence in damaged.items() if not check(evidence, undisturbed)] == []
