"""The product against the reference, over random imports, corrections, undos, runs and closes."""

import pytest

from tests.oracle.trial import Trial

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", [3])
def test_the_product_agrees_with_the_reference(tmp_path, seed):
    trial = Trial(tmp_path, seed)
    trial.play(rounds=5)
    assert any(len(revisions) > 1 for revisions in trial.books.reports.values())
