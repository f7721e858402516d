import pytest

from tests.repair.machine import play

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", [0, 1, 3, 17, 92, 529, 2172, 8026])
def test_repairs_end_with_the_figures_and_totals_of_a_site_that_saw_only_the_truth(tmp_path, seed):
    counts = play(tmp_path, seed)

    assert counts["undo"] + counts["withdraw"] > 0


def test_the_same_on_postgresql(tmp_path, cluster, monkeypatch):
    def use_a_new_database():
        monkeypatch.setenv("GASDAY_DATABASE__URL", cluster.new_database())

    assert play(tmp_path, 7, use_a_new_database)["undo"] > 0
