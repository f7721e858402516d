"""The estimator, on made-up points whose true use is known."""

import datetime

import numpy as np
import pytest

from gasday.settlement.estimation.model import HISTORY_DAYS, MOST_PEERS, predict

pytestmark = pytest.mark.filterwarnings("error")

DAY = datetime.date(2025, 1, 15)
DAYS = HISTORY_DAYS + 1
NO_PEERS = np.empty((0, DAYS))
NO_WEATHER = np.full(DAYS, np.nan)
STEADY = np.full(DAYS, 20.0)


def weather(today=35.0):
    hdd = np.random.default_rng(1).uniform(10, 30, DAYS)
    hdd[-1] = today
    return hdd


def noise(*shape, seed=2):
    return np.random.default_rng(seed).normal(size=(*shape, DAYS))


def run(use, peers=NO_PEERS, hdd=STEADY, day=DAY, outage=1):
    wanted = np.array(use, dtype=float, ndmin=2)
    wanted[:, -outage:] = np.nan
    return predict(day, wanted, peers, hdd)


def estimate(*args, **kwargs):
    (prediction,) = run(*args, **kwargs)
    return prediction.use


def test_asks_for_a_bounded_amount_of_data():
    assert 0 < HISTORY_DAYS <= 400
    assert 0 < MOST_PEERS <= 200


def test_no_rows_give_no_results():
    assert run(NO_PEERS) == []


def test_a_point_with_no_reads_has_no_estimate():
    assert run([np.full(DAYS, np.nan), np.full(DAYS, 4.0)]) == [None, (4.0, "last_read")]


@pytest.mark.parametrize("reads", [[7.5], [3.0, 7.5], [9.0, 3.0, 7.5]])
@pytest.mark.parametrize("age", [1, 60])
def test_a_very_short_history_gives_its_last_read(reads, age):
    use = np.full(DAYS, np.nan)
    use[-age - len(reads) : -age] = reads
    assert run(use, 50 + noise(5)) == [(7.5, "last_read")]


@pytest.mark.parametrize("level", [0.0, 0.001, 123.4])
def test_a_constant_history_gives_that_constant(level):
    assert run(np.full(DAYS, level), 50 + noise(5), weather()) == [(level, "last_read")]


@pytest.mark.parametrize("outage", [1, 3, 30])
@pytest.mark.parametrize("today", [5.0, 45.0])
def test_follows_the_weather_beyond_the_range_it_has_seen(today, outage):
    hdd = weather(today)
    assert run(40 + 6 * hdd, hdd=hdd, outage=outage) == [(pytest.approx(40 + 6 * today, rel=0.02), "regression")]


def test_copes_with_gaps_in_the_weather():
    hdd = weather()
    use = 40 + 6 * hdd
    hdd[5:-1:12] = np.nan
    assert estimate(use, hdd=hdd) == pytest.approx(250, rel=0.05)


@pytest.mark.parametrize("offset", range(7))
@pytest.mark.parametrize("week", [[100, 100, 100, 100, 100, 30, 30], [100, 100, 40, 100, 100, 100, 100]])
def test_learns_which_days_a_point_is_quiet(week, offset):
    day = DAY + datetime.timedelta(offset)
    use = [week[(day - datetime.timedelta(age)).weekday()] for age in reversed(range(DAYS))]
    assert estimate(use, hdd=NO_WEATHER, day=day) == pytest.approx(week[day.weekday()], abs=6)


def test_follows_a_change_of_level():
    use = 10 + 0.3 * noise()
    use[-4:] += 90
    assert estimate(use) == pytest.approx(100, rel=0.05)


def test_a_point_that_has_shut_down_stays_at_zero():
    hdd = weather()
    use = 6 * hdd
    use[-15:] = 0
    assert run(use, hdd=hdd) == [(0.0, "last_read")]


@pytest.mark.parametrize("age", [1, 2, 20])
@pytest.mark.parametrize("wild", [2_000.0, 1e9, np.inf])
def test_ignores_a_lone_spike(wild, age):
    hdd = weather()
    use = 40 + 6 * hdd + noise()
    use[-1 - age] = wild
    assert estimate(use, hdd=hdd) == pytest.approx(250, rel=0.02)


@pytest.mark.parametrize("wild", [0.0, 2_000.0, 1e6])
def test_recovers_from_a_run_of_bad_reads(wild):
    hdd = weather()
    use = 40 + 6 * hdd + noise()
    use[-22:-20] = wild
    assert estimate(use, hdd=hdd) == pytest.approx(250, rel=0.05)


@pytest.mark.parametrize("outage", [1, 3])
def test_finds_the_one_peer_that_moves_with_the_point(outage):
    peers = 100 + 15 * noise(30)
    peers[17, -1] = 55
    use = 3 * peers[17]
    peers[17, 10:80:15] = np.nan
    assert run(use, peers, outage=outage) == [(pytest.approx(165, rel=0.02), "regression+peers")]


@pytest.mark.parametrize("hdd", [NO_WEATHER, weather(np.nan)])
def test_peers_stand_in_for_missing_weather(hdd):
    use = (40 + 6 * weather()) * (1 + 0.03 * noise(20))
    assert estimate(use[0], use[1:], hdd) == pytest.approx(250, rel=0.05)


def test_unrelated_peers_do_little_harm():
    hdd = weather()
    assert estimate(40 + 6 * hdd + noise(), 100 + 20 * noise(40, seed=3), hdd) == pytest.approx(250, rel=0.02)


def test_a_peers_spike_on_the_day_is_not_copied():
    peers = 100 + 5 * noise(1)
    use = 2 * peers[0]
    peers[0, -1] = 1e6
    assert estimate(use, peers) == pytest.approx(200, rel=0.1)


def test_idle_and_new_peers_are_left_out():
    peers = np.array([np.zeros(DAYS), np.full(DAYS, np.nan)])
    peers[1, -1] = 9
    assert run(50 + noise(), peers) == run(50 + noise())


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_does_not_matter(factor):
    use = 100 + 10 * noise(6) + 10 * noise(seed=3)
    assert estimate(use[0] * factor, use[1:]) == pytest.approx(estimate(use[0], use[1:]) * factor)


def test_a_row_does_not_depend_on_the_other_wanted_rows():
    use, peers = np.split(100 + 10 * noise(310) + 10 * noise(seed=3), [300])
    together = run(use, peers, weather())
    for row in (0, 150, 299):
        assert estimate(use[row], peers, weather()) == pytest.approx(together[row].use, rel=1e-7)


@pytest.mark.parametrize("hdd", [NO_WEATHER, np.zeros(DAYS), weather(80.0)])
def test_ragged_histories_give_usable_estimates_and_are_not_altered(hdd):
    rng = np.random.default_rng(4)
    use = rng.lognormal(0, rng.uniform(0, 5, (240, 1)), (240, DAYS))
    use[rng.random(use.shape) < rng.random((240, 1))] = 0
    use[rng.random(use.shape) < rng.random((240, 1))] = np.nan
    use[:200, -1], use[200:, -1] = np.nan, 1.0
    before = use.copy()
    for reads, result in zip(use[:200], predict(DAY, use[:200], use[200:], hdd), strict=True):
        if np.isnan(reads).all():
            assert result is None
        else:
            assert 0 <= result.use <= 5.001 * np.nanmax(reads)
    np.testing.assert_array_equal(use, before)


def test_believes_a_jump_that_lasts():
    use = 10 + 0.3 * noise()
    use[-3:] += 90
    assert estimate(use) == pytest.approx(100, rel=0.15)


def test_a_blend_that_ends_on_the_last_read_is_not_named_as_if_it_had_weighed_nothing_else():
    """Repair goes by the name: a wrong read of a peer may be why the other forecasts lost."""
    use = np.concatenate([np.full(5, 10.0), np.full(DAYS - 5, 40.0)])
    (prediction,) = run(use, 50 + noise(5), weather())
    assert prediction.use == pytest.approx(40, rel=0.001)
    assert prediction.method.startswith("regression")
