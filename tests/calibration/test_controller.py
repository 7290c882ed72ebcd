import numpy as np
import pytest

from viewer import Settings
from viewer.calibration.controller import (
    MAX_ROUNDS,
    SHARPEST,
    SOFTEST,
    Goal,
    Round,
    filter_settings,
    next_softness,
)
from viewer.errors import SettingError
from viewer.sampling.filters import cross_section, filter_from


def converge(goal, own_sharpness, noise=0.0, seed=0):
    random, history = np.random.default_rng(seed), []
    while (softness := next_softness(goal, history)) is not None:
        sharpness = own_sharpness * np.exp(-0.4 * softness - 0.04 * softness**2)
        sharpness *= 1 + noise * random.standard_normal()
        history.append(Round(softness, sharpness, 0.99 * 2 * sharpness / (1 + sharpness**2)))
    return history


@pytest.mark.parametrize("softness", [SHARPEST, -0.3, 0, 0.5, 1, 1.01, 2.5, SOFTEST])
def test_softness_is_three_times_the_filters_variance(softness):
    distance_px, weights = cross_section(filter_from(Settings(filter_settings(softness))))
    variance = np.trapezoid(weights * distance_px**2, distance_px)
    assert 3 * variance == pytest.approx(softness, abs=0.002)


@pytest.mark.parametrize("target", [0.15, 0.5, 0.75, 1.1])
def test_it_converges_through_noise(target):
    goal = Goal(target)
    for seed in range(20):
        history = converge(goal, 0.7, noise=0.02, seed=seed)
        assert goal.best(history).sharpness == pytest.approx(target, rel=0.05)


@pytest.mark.parametrize(("target", "limit"), [(3, SHARPEST), (0.01, SOFTEST)])
def test_out_of_reach_it_stops_at_the_limit(target, limit):
    goal = Goal(target)
    history = converge(goal, 0.7)
    assert goal.best(history).softness == limit
    assert not goal.is_met(goal.best(history))
    assert len(history) <= 3


@pytest.mark.parametrize("own_sharpness", [0.65, 0.9, 1.5])
def test_similarity_is_found_on_either_side(own_sharpness):
    history = converge(Goal(None, 0.989), own_sharpness)
    assert history[-1].similarity >= 0.989
    assert all(trial.similarity < 0.989 for trial in history[:-1])


def test_similarity_serves_where_the_sharpness_is_out_of_reach():
    goal = Goal(3, 0.989)
    assert goal.best(converge(goal, 0.9)).similarity >= 0.989


def test_an_impossible_similarity_ends_at_the_peak():
    goal = Goal(None, 1)
    history = converge(goal, 0.8)
    assert len(history) < MAX_ROUNDS
    assert goal.best(history).sharpness == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("values", [(0, None), (np.nan, None), (np.inf, None), (None, 1.1), (1, 0)])
def test_senseless_goals(values):
    with pytest.raises(SettingError):
        Goal(*values)
