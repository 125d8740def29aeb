"""Any budget works, and points from elsewhere are welcome at any time."""

import numpy as np
import pytest

import asktell
from tests.asktell.driving import BUDGET, assert_sound, patchy, run, run_raggedly


def test_the_class_is_exported_and_described(cls):
    assert getattr(asktell, cls.__name__) is cls
    assert cls.name == cls.name.lower()
    assert cls.__doc__
    assert all(field.description for field in cls.Options.model_fields.values())
    with pytest.raises(ValueError, match='no option "nonsense"'):
        cls([(0, 1)], nonsense=1)


@pytest.mark.parametrize("budget", [0, 1, 3])
def test_a_tiny_budget_is_kept_and_can_be_raised(make, budget):
    optimizer = run(make(budget=budget))
    assert optimizer.evaluations == budget
    assert_sound(optimizer)
    optimizer.budget = 60
    assert not optimizer.done
    assert run(optimizer).evaluations == 60
    assert_sound(optimizer)


def test_without_a_budget_it_goes_on(make):
    optimizer = run(make(budget=None), until=BUDGET)
    assert not optimizer.done
    assert_sound(optimizer)


@pytest.mark.parametrize("count", [1, 150])
def test_a_warm_start_is_free_and_its_best_point_is_kept(make, count):
    x = np.vstack([[3.0, 2.0], np.random.default_rng(0).uniform(-6, 6, (count - 1, 2))])
    optimizer = make(budget=100)
    optimizer.add(x, patchy(x))
    assert optimizer.evaluations == 0
    assert_sound(optimizer)
    run(optimizer, patchy)
    assert (optimizer.evaluations, len(optimizer.history)) == (100, 100 + count)
    assert [3.0, 2.0] in [optimum.x.tolist() for optimum in optimizer.optima(within=0)]
    assert_sound(optimizer)


def test_points_failed_or_not_can_be_added_at_any_moment(make):
    rng = np.random.default_rng(0)

    def add(optimizer, step):
        if step % 3 == 0:
            x = rng.uniform(-6, 6, (1 + step % 4, 2))
            optimizer.add(x, patchy(x))

    optimizer = make()
    optimizer.add([-5.0, 0.0], None)
    assert run_raggedly(optimizer, patchy, between=add).evaluations == BUDGET
    assert_sound(optimizer)
