"""The same days twice, undisturbed and then with every fault, and the verdict."""

from tests.drill import checks, plan
from tests.drill.rehearsal import rehearse


def run_both(folder, days, kills, seed):
    undisturbed = rehearse(folder / "undisturbed", plan.calm(days, ticks=[(16, 0)]), seed)
    return rehearse(folder / "disturbed", plan.disturbed(days, kills, seed), seed), undisturbed


def verdict(run, undisturbed, kills):
    """Prints the figures, and says whether the drill was passed."""
    revisions = {checks.revision_of(post) for post in run.posts if post.kept}
    _table("Faults injected", dict(sorted(run.injected.items())))
    _table(
        "Work done",
        {
            "gas days": len(run.days),
            "ticks": len(run.steps),
            "rows of figures compared": len(undisturbed.figures),
            "revisions received over HTTP": len(revisions),
            "received again under the same key": sum(post.kept for post in run.posts) - len(revisions),
            "reports late while their destination was down": len(checks.late_reports(run))
            - len(checks.late_while_the_destination_was_up(run, undisturbed)),
            "alerts and all-clears received": len(run.alerts),
        },
    )
    breaches = {name: check(run, undisturbed) for name, check in checks.CHECKS.items()}
    breaches["kills not made"] = [None] * (kills - run.injected["SIGKILL at a random moment of a tick"])
    _table("Checks, each of which must be 0", {name: len(found) for name, found in breaches.items()})
    for name, found in breaches.items():
        if found:
            print(f"FAILED: {name}: {found[:3]}")
    return not any(breaches.values())


def _table(title, counts):
    print(title)
    for name, count in counts.items():
        print(f"  {name:<48}{count:>7,}")
