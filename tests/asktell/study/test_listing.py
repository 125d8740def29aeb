"""When a study lists its optima afresh, and what a noisy one reports."""

import copy
import math

import numpy as np
import pytest

import asktell
from asktell import Integer
from asktell.core.rounding import Precision
from asktell.models import estimates, regression

BOX = [(-3, 3)] * 2


def bowl(x):
    return 1 + 10 * ((np.atleast_2d(x) - 1) ** 2).sum(axis=1)


def run(algorithm, seed, space=BOX, sign=1, deviation=1.0, budget=300, limits=None):
    rng = np.random.default_rng([seed, 1])
    study = asktell.create(
        algorithm, space, budget=budget, seed=seed, noisy=True, maximize=sign < 0
    )
    while not study.done:
        batch = study.ask()
        values = sign * (bowl(batch.x) + deviation * rng.normal(size=len(batch)))
        study.tell(batch.ids, values, limits and limits(batch.x))
    return study


@pytest.mark.parametrize(
    ("algorithm", "settings"),
    [
        ("atlas", {"budget": 120}),
        ("lsea", {"sign": -1}),
        ("dels", {"space": [Integer(-3, 3)] * 2}),
        ("dels", {"space": [Integer(-3, 3), (-3, 3)], "limits": lambda x: x[:, 1:] - 0.5}),
    ],
)
def test_the_best_value_is_unbiased_and_its_uncertainty_covers_the_truth(algorithm, settings):
    bests = [run(algorithm, seed, **settings).best for seed in range(100, 110)]
    errors = np.array([settings.get("sign", 1) * b.value - bowl(b.x)[0] for b in bests])
    uncertainties = np.array([best.uncertainty for best in bests])
    assert abs(errors.mean()) < 0.3
    assert (np.abs(errors) <= 2 * uncertainties).sum() >= 8
    assert np.median(uncertainties) < 0.5


def test_order_within_and_best_go_by_the_estimates():
    study = run("cbn-pso", 1, sign=-1, budget=800)
    optima = study.optima()
    values = [optimum.value for optimum in optima]
    assert len(values) > 2
    assert values == sorted(values, reverse=True)
    assert study.optima(within=values[0] - values[1]) == optima[:2]
    assert (study.best.params, study.best.value) == (optima[0].params, values[0])
    assert values[0] < study.history.values.max() - 1


def test_a_noisy_study_prints_its_uncertainty():
    study = run("dels", 1, budget=20)
    assert "uncertainty" in str(study)
    assert "+/-" in repr(study)


def test_basins_are_told_apart_once_for_each_change(monkeypatch):
    study, listed = asktell.create("dels", BOX, seed=1), []
    basins = asktell.DELS._basins
    monkeypatch.setattr(asktell.DELS, "_basins", lambda *a: listed.append(a[0]) or basins(*a))
    changes = [
        lambda: study.add([2.0, 2.0], 21.0),
        lambda: study.ask(2),
        lambda: study.tell([1, 2], [-1.0, None]),
        study.retry,
        lambda: study.record_rounding({"x0": Precision(decimals=1)}),
        lambda: setattr(study, "budget", 50),
    ]
    for count, change in enumerate(changes, 1):
        change()
        study.optima()[0].x[:] = 0.0  # each list is the caller's own
        assert study.optima(within=100) == copy.deepcopy(study).optima()
        assert study.optima()[0].x.any()
        assert listed.count(study) == count


def test_estimates_are_kept_until_a_result_comes(monkeypatch):
    study = run("dels", 1)
    first = study.best
    with monkeypatch.context() as patch:
        patch.setattr(regression, "fit", None)
        assert study.best == first
        assert study.optima()[0].value == first.value
    study.add([first.x], [first.value + 1])
    assert study.best != first


@pytest.mark.parametrize("space", [BOX, [Integer(-3, 3)] * 2])
def test_exact_values_come_out_as_they_were_told(space):
    best = run("dels", 1, space, deviation=0.0).best
    assert best.value == pytest.approx(bowl(best.x)[0], abs=0.01)
    assert best.uncertainty < 0.05


@pytest.mark.parametrize("scale", [0.0, 1e-200, 1.0, 1e140, 1e300])
def test_few_results_of_any_size_give_a_value_and_an_uncertainty(scale):
    study = asktell.create("dels", BOX, seed=1, noisy=True)
    assert study.best is None
    for count in range(1, 15):
        batch = study.ask(1)
        study.tell(batch.ids, scale * bowl(batch.x))
        assert math.isfinite(study.best.value)
        if count <= 10:
            assert (study.best.value, study.best.uncertainty) == (min(study.history.values), np.inf)
        assert study.best.uncertainty >= 0


def test_hundreds_of_entries_share_their_fits(monkeypatch):
    rng = np.random.default_rng(1)
    points, fits, fit = rng.random((1000, 2)), [], regression.fit
    monkeypatch.setattr(regression, "fit", lambda *a, **k: fits.append(1) or fit(*a, **k))
    truth = np.sin(6 * points).sum(axis=1)
    means, errors = estimates.estimate(points, truth + rng.normal(size=1000), np.arange(500))
    assert len(fits) < 150
    assert np.mean(np.abs(means - truth[:500]) <= 2 * errors) > 0.85


def test_a_study_that_is_not_noisy_has_no_uncertainty():
    study = asktell.create("dels", BOX, seed=1)
    study.add([[1.0, 1.0]], [1.0])
    assert study.best.uncertainty is None
    assert "uncertainty" not in f"{study} {study.best}"
