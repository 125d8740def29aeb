"""Awkward objectives and spaces work, and the plain loop ends."""

import numpy as np
import pytest

from asktell import Integer, Real
from tests.asktell.driving import BOX, BUDGET, assert_sound, bowl, enough, himmelblau, patchy, run

AWKWARD = {
    "one dimension": ([(-3, 3)], lambda x: np.sin(3 * x[:, 0])),
    "twelve dimensions": ([(-3, 3)] * 12, bowl),
    "constant": (BOX, lambda x: np.full(len(x), 7.0)),
    "steps": (BOX, lambda x: np.floor(himmelblau(x) / 50)),
    "optimum in a corner": ([(0.1, 0.3), (-0.7, 0.1)], lambda x: x[:, 0] - x[:, 1]),
    "huge values": (BOX, lambda x: (himmelblau(x) - 100) * 1e300),
    "tiny values": (BOX, lambda x: himmelblau(x) * 1e-300),
    "partly failing": (BOX, patchy),
    "wholly failing": (BOX, lambda x: [None] * len(x)),
    "log, integer and fixed": (
        {"c": Real(1e-9, 1e-3, log=True), "n": Integer(-3, 40), "k": (2.5, 2.5), "r": (0, 2)},
        lambda x: np.log(x[:, 0] / 1e-6) ** 2 + bowl(x[:, 1:]),
    ),
}


@pytest.mark.parametrize("case", AWKWARD)
def test_the_budget_is_spent_exactly_inside_the_bounds(make, case):
    space, f = AWKWARD[case]
    optimizer = run(make(space), f)
    assert optimizer.evaluations == BUDGET
    assert optimizer.failures == np.isnan(optimizer.history.values).sum()
    assert len(optimizer.ask(5)) == len(optimizer.pending) == 0
    assert_sound(optimizer)
    if case == "constant":
        assert len(optimizer.optima()) == 1


def test_the_default_options_find_a_minimum(cls):
    optimizer = run(cls(BOX, budget=enough(cls, 1200), seed=1))
    assert_sound(optimizer)
    assert optimizer.best.value < 3  # 1 in 450 points of the box is this good


@pytest.mark.parametrize(
    ("space", "size"), [([Integer(0, 3), Integer(-1, 1)], 12), ([(2, 2), (1, 1)], 1)]
)
def test_a_used_up_space_ends_the_study(make, space, size):
    optimizer = run(make(space, budget=None), bowl)
    assert optimizer.evaluations == size
    assert "every point" in optimizer.stop_reason
    assert_sound(optimizer)


def test_only_feasible_points_are_optima(make):
    optimizer = run(make(), constraints=lambda x: np.stack([x[:, 0], x[:, 1] - 3], axis=1))
    assert_sound(optimizer)
    assert all(o.x[0] <= 0 and o.x[1] <= 3 for o in optimizer.optima())
    assert optimizer.optima()


def test_constraints_that_nothing_meets_give_no_optima(make):
    optimizer = run(make(budget=120), constraints=lambda x: 1 + bowl(x))
    with pytest.warns(UserWarning, match="no design is feasible"):
        assert (optimizer.evaluations, optimizer.optima(), optimizer.best) == (120, [], None)
