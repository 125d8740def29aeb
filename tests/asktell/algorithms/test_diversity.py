import numpy as np
import pytest

import asktell
from tests.asktell.driving import BOX, bowl, himmelblau, run

CUBE = [(-5, 5)] * 10
SMALL = {"seed": 1, "population": 50, "step": 0.02}


def spread(optimizer, start, stop):
    """The mean distance to their centroid of these evaluations, as a share of the range."""
    x = optimizer.history.x[start:stop] / 10
    return np.linalg.norm(x - x.mean(axis=0), axis=1).mean()


def test_the_standard_ea_converges_on_one_optimum_and_says_so():
    optimizer = asktell.StandardEA(BOX, budget=8000, **SMALL)
    assert not any(optimum.converged for optimum in run(optimizer, until=300).optima())
    (optimum,) = run(optimizer).optima()
    assert optimum.converged
    assert optimum.value < 1e-10


def test_fixed_steps_stay_as_given():
    optimizer = run(asktell.StandardEA(CUBE, budget=4000, self_adaptive=False, **SMALL), bowl)
    assert 0.02 * 10**0.5 < spread(optimizer, 3800, 4000) < 0.15


def test_edc_holds_its_spread_until_the_curve_ends():
    edc = run(asktell.EDC(CUBE, budget=10_000, slope=10, end=0.6, **SMALL), bowl)
    plain = run(asktell.StandardEA(CUBE, budget=3100, **SMALL), bowl)
    assert spread(edc, 2900, 3100) == pytest.approx(0.2, rel=0.5)
    assert spread(edc, 2900, 3100) > 3 * spread(plain, 2900, 3100)
    assert spread(edc, 9800, 10_000) < 0.01


def test_edc_weighs_raw_values_by_the_scale_given():
    def path(factor, scale):
        optimizer = asktell.EDC(CUBE, budget=2000, slope=10, end=1, value_scale=scale, **SMALL)
        return run(optimizer, lambda x: factor * bowl(x)).history.x

    np.testing.assert_array_equal(path(1, 10), path(1024, 10240))
    assert path(1, 1e4)[600:900].std(axis=0).mean() > 1.5 * path(1, 1)[600:900].std(axis=0).mean()


def test_edc_without_a_curve_is_the_standard_ea():
    edc, plain = (
        asktell.EDC(BOX, budget=500, end=0, **SMALL),
        asktell.StandardEA(BOX, budget=500, **SMALL),
    )
    np.testing.assert_array_equal(run(edc).history.x, run(plain).history.x)


def test_edc_is_the_standard_ea_until_the_spread_falls_under_the_curve():
    def agree(budget):
        edc, plain = (
            run(cls(BOX, budget=budget, seed=1), until=12_000).history.x
            for cls in (asktell.EDC, asktell.StandardEA)
        )
        return np.array_equal(edc, plain)

    assert agree(1500)
    assert not agree(50_000)


def test_schedules_agree_for_a_third_of_the_run_and_then_let_the_members_gather():
    fixed, radius, beta = (
        run(asktell.AdaptiveSharing(CUBE, budget=9000, schedule=name, radius=0.2, **SMALL), bowl)
        for name in ("fixed", "radius", "beta")
    )
    for other in (radius, beta):
        np.testing.assert_array_equal(fixed.history.x[:3000], other.history.x[:3000])
    last = [spread(optimizer, 8000, 9000) for optimizer in (fixed, beta, radius)]
    assert last[0] > last[1] > 5 * last[2]


@pytest.mark.parametrize("cls", [asktell.EDC, asktell.AdaptiveSharing])
def test_the_run_depends_on_the_horizon_and_not_on_the_scale_of_values(cls):
    first = run(cls(BOX, budget=1000, **SMALL))
    second = run(cls(BOX, budget=2000, horizon=1000, **SMALL), lambda x: himmelblau(x) * 2.0**-300)
    np.testing.assert_array_equal(first.history.x, second.history.x[:1000])


def test_a_schedule_that_ends_before_it_starts_is_refused():
    with pytest.raises(ValueError, match=r"start must be before end, got 0\.9 and 0\.5"):
        asktell.AdaptiveSharing(BOX, start=0.9, end=0.5)
