"""The sentence on whether more budget is likely to pay."""

from types import SimpleNamespace

import numpy as np
import pytest

import asktell
from asktell.display import outlook
from tests.asktell.driving import BOX, run

ODDS = "the chance that 1,200 more evaluations would find another optimum"


@pytest.mark.parametrize(
    ("chance", "interest", "converged", "expected"),
    [
        (0.004, 0, True, f"is unlikely to pay: {ODDS} as good as the best is under 1%."),
        (0.1, 0.5, True, f"may pay: {ODDS} within 0.5 of the best is about 10%."),
        (0.5, 0, False, f"is likely to pay: {ODDS} as good as the best is about 50%."),
        (0.05, 0, False, "may refine the best optimum, which has not converged, but the chance"),
        (None, 0, False, "is likely to pay: the best optimum has not converged."),
        (None, 0, True, "These results do not show whether"),
        (0.0, None, True, "cannot pay: no point is left to evaluate."),
    ],
)
def test_it_says_what_is_known(chance, interest, converged, expected):
    best, options = SimpleNamespace(converged=converged), SimpleNamespace(interest=interest)
    study = SimpleNamespace(
        chance_of_more=chance, options=options, evaluations=1200, best=best, optima=lambda: [best]
    )
    assert expected in outlook(study)


@pytest.mark.parametrize(
    ("rates", "expected"), [([1], "does not fix k, A, and"), ([1, 2], "about")]
)
def test_points_of_one_level_valley_promise_no_more_optima(monkeypatch, rates, expected):
    def f(x):
        return (x[0] * x[1] - 2) ** 2 + min((x[2] - rate) ** 2 for rate in rates)

    space = {"k": (0.5, 4), "A": (0.5, 4), "rate": (0, 3)}
    study = asktell.optimize(f, space, budget=150, seed=1)
    study.add(ends := [[2, 1, rates[0]], [1, 2, rates[-1]]], [0, 0])
    entries = [asktell.Optimum(x, study.space.params(x), 0, True) for x in np.array(ends, float)]
    monkeypatch.setattr(study, "optima", lambda: entries)
    monkeypatch.setattr(asktell.Atlas, "chance_of_more", 0.6)
    assert expected in outlook(study)


def test_there_is_none_without_a_result_or_from_another_algorithm():
    assert outlook(asktell.Atlas(BOX)) is None
    assert outlook(run(asktell.DELS(BOX, budget=50, seed=1))) is None
