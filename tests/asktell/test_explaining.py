import copy
import math
import pickle

import numpy as np
import pytest

import asktell
from asktell import Choice, Integer, Outcome, Real
from asktell.core.rounding import Precision
from asktell.store.fit_data import FitData, Series

BOX = {"a": (-5, 5), "b": (-5, 5)}


def solved(function, space=BOX, budget=120, **settings):
    return asktell.optimize(function, space, budget=budget, seed=1, **settings)


def widths(ranges):
    return [high - low for low, high in ranges.values()]


def ellipse(x):
    """With the other adjusting, `a` moves by sqrt(within) and `b` by sqrt(1.01 within)."""
    return (x[0] - 1) ** 2 + 100 * (x[1] - x[0]) ** 2


@pytest.fixture(scope="module")
def turned():
    return solved(ellipse)


def test_the_other_parameters_adjust_and_no_evaluation_is_spent(turned):
    ranges = turned.ranges(turned.optima()[0], 0.25)
    assert ranges["a"] == pytest.approx((0.5, 1.5), abs=0.03)
    assert ranges["b"] == pytest.approx((0.5, 1.5), abs=0.03)
    assert (ranges.within, ranges.not_fixed, ranges.not_known) == (0.25, [], [])
    assert (turned.evaluations, turned.pending) == (120, ())


def test_a_slice_holds_the_other_parameters(turned):
    best = turned.optima()[0]
    x, values, feasible = turned.slices(best, 0.25)["a"]
    assert values == pytest.approx([ellipse([a, best.x[1]]) for a in x], abs=0.02)
    assert values[0] > 1 < values[-1]
    assert feasible.all()


def test_ranges_are_plain_data(turned):
    ranges = turned.ranges(turned.best)
    for other in (copy.deepcopy(ranges), pickle.loads(pickle.dumps(ranges))):
        assert (other, other.within, other["a"].known) == (ranges, ranges.within, True)


@pytest.mark.parametrize(
    "within", [-1, math.nan, math.inf, "1", True, pytest.param(10**400, id="huge")]
)
def test_a_bad_tolerance_is_refused(turned, within):
    with pytest.raises(ValueError, match="within must be"):
        turned.ranges(turned.best, within)


def test_no_tolerance_leaves_a_strict_minimum_no_room(turned):
    assert max(widths(turned.ranges(turned.best, 0, warn=False))) < 1e-2


def test_only_a_result_of_this_study_has_ranges(turned):
    with pytest.raises(ValueError, match=r"entry of optima\(\), got 0"):
        turned.ranges(0, 1)
    with pytest.raises(ValueError, match="no feasible result at"):
        turned.ranges(solved(sum, budget=3).best, 1)


def test_a_product_and_an_unused_parameter_are_not_fixed():
    space = {"k": (0.5, 4), "A": (0.5, 4), "unused": (0, 1)}
    study = solved(lambda x: (x[0] * x[1] - 2) ** 2, space, 150)
    ranges = study.ranges(study.optima()[0])
    assert ranges.not_fixed == ["k", "A", "unused"]
    assert ranges["k"] == pytest.approx((0.5, 4), abs=0.9)


def test_a_range_ends_at_the_ridge_before_the_next_basin():
    study = solved(lambda x: (x[0] ** 2 - 1) ** 2, [(-2, 2)], 60)
    right = max(study.optima(), key=lambda each: each.x[0])
    assert study.ranges(right, 3, warn=False)["x0"] == pytest.approx((0, 1.65), abs=0.2)


def test_thin_history_is_said_to_be_so():
    study = solved(ellipse, budget=2)
    with pytest.warns(UserWarning, match='too few results .* "a", "b"'):
        ranges = study.ranges(study.best, 1)
    assert ranges.not_known == ["a", "b"]
    assert study.slices(study.best) == {}


@pytest.mark.parametrize("algorithm", ["atlas", "ipop-cma-es"])
def test_maximising_on_a_log_scale(algorithm):
    space = {"tau": Real(1e-6, 1e3, log=True), "fixed": (2, 2)}
    study = solved(lambda x: -(math.log10(x[0]) ** 2), space, algorithm=algorithm, maximize=True)
    ranges = study.ranges(study.optima()[0], 1)
    assert ranges["tau"] == pytest.approx((0.1, 10), rel=0.1)
    assert ranges["fixed"] == (2, 2)
    assert study.slices(study.best, 1)["tau"].values.min() < -1


def test_discrete_parameters_end_at_their_own_values():
    space = {"metal": Choice(["steel", "brass"]), "n": Integer(0, 20), "t": (0, 1)}
    study = solved(
        lambda x: x[0] + (x[1] - 9) ** 2 + 100 * (x[2] - 0.5) ** 2 / (1 + 3 * x[0]), space
    )
    steel, brass = (study.ranges(each, 6) for each in study.optima())
    assert (steel["metal"], steel["n"], brass["metal"]) == (("steel",) * 2, (7, 11), ("brass",) * 2)
    assert type(steel["n"][0]) is int
    assert np.ptp(brass["t"]) == pytest.approx(2 * np.ptp(steel["t"]), rel=0.1)


def test_a_parameter_that_an_equality_fixes_has_a_range():
    space = dict.fromkeys("abc", (0, 1))
    study = solved(lambda x: np.square(x - 1 / 3).sum(), space, require=["a + b + c == 1"])
    assert widths(study.ranges(study.best, 0.015)) == pytest.approx([0.2] * 3, rel=0.1)


@pytest.mark.parametrize("is_known", [True, False])
def test_a_range_stops_at_a_condition_or_a_constraint(is_known):
    def bowl(x):
        return Outcome(x @ x, constraints=None if is_known else [1 - x[0]])

    study = solved(bowl, require=["a >= 1"] if is_known else None)
    best = study.optima()[0]
    assert best.active == ("a >= 1" if is_known else "constraint 1",)
    assert study.ranges(best, 3)["a"] == pytest.approx((1, 2), abs=0.05)
    x, _, feasible = study.slices(best, 3)["a"]
    assert (feasible == (x > 0.999)).all()


def test_noise_failures_and_penalties_do_not_narrow_a_range():
    rng = np.random.default_rng(0)

    def rough(x):
        return None if x[0] > 4 else 1e30 if x[1] > 4 else 10 * x @ x + rng.normal()

    study = solved(rough, budget=200, noisy=True)
    assert widths(study.ranges(study.optima()[0], 10)) == pytest.approx([2, 2], rel=0.3)


@pytest.mark.parametrize("sigma", [0.1, 1.0])
def test_a_fit_has_its_confidence_intervals(sigma):
    """A sigma of 1 is none, and then the scatter comes from the residuals."""
    times = np.linspace(0, 1, 20)
    data = 1 + 2 * times + 0.1 * np.random.default_rng(0).normal(size=20)
    study = asktell.Atlas(BOX, budget=40, seed=1)
    study.record_fit_data(FitData("t", [Series("y", [*times], [*data], [sigma] * 20)], False))
    while not study.done:
        batch = study.ask(1)
        study.tell(batch.ids, residuals=[(a + b * times - data) / sigma for a, b in batch.x])
    if sigma == 1:
        factor, covariance = 2.101, np.polyfit(times, data, 1, cov=True)[1]
    else:
        factor, covariance = 1.96, 0.01 * np.polyfit(times, data, 1, cov="unscaled")[1]
    ranges = study.ranges(study.optima()[0])
    assert ranges.confidence
    assert widths(ranges) == pytest.approx(
        2 * factor * covariance.diagonal()[::-1] ** 0.5, rel=0.03
    )


def test_an_optimum_has_its_evaluation_also_after_a_resume(tmp_path):
    def beam(x):
        return Outcome(x[0] + (x[1] - 1) ** 2, constraints=[x[1] - 4], info={"mode": 2 * x[1]})

    study = solved(beam, budget=60, store=tmp_path / "a.study")
    study.close()
    for each in (study.optima()[0], asktell.load(tmp_path / "a.study").optima()[0]):
        assert (study.history.x[each.id] == each.x).all()
        assert (each.info, each.constraints.tolist()) == ({"mode": 2 * each.x[1]}, [each.x[1] - 4])
        assert each.active == ("a at low",)


def test_a_constraint_holds_an_integer_whose_better_neighbour_breaks_it():
    space = {"n": Integer(0, 30), "t": Real(0, 1, step=0.3)}
    study = solved(lambda x: (-x[0] - x[1], [x[0] - 12.5, -1]), space, 60)
    assert study.optima()[0].active == ("t at high", "constraint 1")


@pytest.mark.parametrize(
    ("t", "active"), [(0, ("t at low",)), (1e-6, ()), (99.999999, ()), (100, ("t at high",))]
)
def test_only_the_first_and_last_of_many_steps_are_at_a_bound(t, active):
    study = asktell.create("dels", {"t": Real(0, 100, step=1e-6)})
    study.add([t], [0.0])
    assert study.optima()[0].active == active


def test_a_bound_holds_the_nearest_value_that_a_format_can_write():
    study = asktell.create("dels", {"a": (0.1234, 1), "b": (0, 0.9876), "c": (0.1234, 1)})
    study.record_rounding(dict.fromkeys("abc", Precision(decimals=2)))
    study.add([0.13, 0.98, 0.14], [0.0])
    assert study.optima()[0].active == ("a at low", "b at high")


def test_the_default_tolerance_keeps_basins_apart_in_wide_bounds():
    study = solved(lambda x: (x[0] ** 2 - 1) ** 2, [(-100, 120)], 100)
    left, right = sorted(study.ranges(each)["x0"] for each in study.optima())
    assert left[0] < -1 < left[1] < 0 < right[0] < 1 < right[1]


@pytest.mark.parametrize(("floor", "is_proven"), [(math.pi, True), (3.0, False)])
def test_an_image_with_no_results_nearby_borrows_those_of_its_twin(floor, is_proven):
    def wells(x):
        return floor + min(((x[0] - a) ** 2 + 4 * (x[1] - b) ** 2) for a, b in [(3, 1), (-3, 1)])

    study = asktell.Atlas(BOX)
    x = np.vstack([np.random.default_rng(0).normal([3, 1], 0.2, (30, 2)), [3, 1], [-3, 1], [0, 1]])
    study.add(x, [wells(row) for row in x])
    (image,) = (each for each in study.optima() if each.x[0] < 0)
    ranges = study.ranges(image, 0.04, warn=False)
    assert widths(ranges) == pytest.approx([0.4, 0.2], rel=0.1)
    assert ranges["a"].known == is_proven


@pytest.mark.filterwarnings("ignore:constraint 1 is 0")
def test_a_constraint_that_gives_only_its_violation_holds_nothing_far_from_its_edge():
    study = solved(lambda x: (x @ x, [max(x[0] - 3, 0)]), budget=60)
    best = study.optima()[0]
    assert best.active == ()
    assert widths(study.ranges(best, 0.25)) == pytest.approx([1, 1], rel=0.1)
