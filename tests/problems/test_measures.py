from dataclasses import replace
from math import inf

import pytest

from problems import (
    cec2013,
    dynamic_f1,
    evaluations_to_optima,
    maximum_peak_ratio,
    peak_ratio,
    static_f1,
    success_performance,
    success_rate,
)

EQUAL_MAXIMA = cec2013(2)


def test_points_within_the_radius_are_one_peak():
    assert peak_ratio(EQUAL_MAXIMA, [[0.1], [0.1001], [0.3]], 0.1) == 2 / 5


def test_the_best_point_claims_its_neighbours_whatever_the_order():
    assert peak_ratio(EQUAL_MAXIMA, [[0.093], [0.107]], 0.1) == 2 / 5
    assert peak_ratio(EQUAL_MAXIMA, [[0.093], [0.107], [0.1]], 0.1) == 1 / 5


def test_the_count_stops_at_the_known_number():
    assert peak_ratio(EQUAL_MAXIMA, [[i / 50] for i in range(50)], 1.0) == 1


def test_with_no_accuracy_the_five_levels_are_averaged():
    just_off = [[0.101]]  # 7.4e-4 below the peak
    assert peak_ratio(EQUAL_MAXIMA, just_off) == pytest.approx(3 / 5 * 1 / 5)


def test_local_optima_and_repeats_lower_only_the_precision():
    trap, x = cec2013(1), [[0], [0], [5]]
    precision, recall = 1 / 3, 1 / 2
    assert peak_ratio(trap, x) == recall
    assert static_f1(trap, x) == pytest.approx(2 * precision * recall / (precision + recall))


def test_no_points_score_zero():
    assert peak_ratio(cec2013(4), []) == static_f1(cec2013(4), []) == 0


def test_a_minimised_problem_scores_as_its_mirror_image():
    trap = cec2013(1)
    valleys = replace(trap, function=lambda x: -trap(x), maximize=False)
    assert peak_ratio(valleys, [[30], [5]]) == 1 / 2


def test_a_negative_accuracy_is_refused():
    with pytest.raises(ValueError, match="accuracy"):
        peak_ratio(EQUAL_MAXIMA, [[0.1]], -1)


def test_global_local_and_all_optima_have_their_own_ratios():
    trap, x = cec2013(1), [[0], [5], [5], [12.5]]
    ratios = [peak_ratio(trap, x, 1e-4, which=which) for which in ("global", "local", "all")]
    assert ratios == [1 / 2, 2 / 3, 3 / 5]


def test_a_point_on_another_slope_at_a_local_optimums_level_has_not_found_it():
    trap = cec2013(1)
    only_one_peak = replace(trap, optima=trap.optima[1:3])
    assert trap([0.5]) == trap([5])
    assert peak_ratio(only_one_peak, [[0.5]], 1e-4, which="local") == 0


def test_evaluations_are_counted_to_the_first_visit_of_each_optimum():
    run = [[0.2], [0.7], [0.7], [float("nan")], [0.1]]
    assert evaluations_to_optima(EQUAL_MAXIMA, run, 1e-4).tolist() == [2, 5, inf, inf, inf]
    assert evaluations_to_optima(EQUAL_MAXIMA, [], 1e-4).tolist() == [inf] * 5


def test_success_performance_charges_for_failed_runs():
    runs = [100, None, 300, inf]
    assert (success_rate(runs), success_performance(runs)) == (0.5, 400)
    assert (success_rate([inf]), success_performance([inf])) == (0, inf)


def test_the_maximum_peak_ratio_sums_the_heights_of_each_peaks_nearest_point():
    trap, x = cec2013(1), [[0.1], [0], [5.25], [13.5]]  # 192, 200, 144, 112
    assert maximum_peak_ratio(trap, x) == pytest.approx((200 + 144 + 112) / 860)
    assert maximum_peak_ratio(trap, trap.optima) == 1
    assert maximum_peak_ratio(trap, [[float("nan")]]) == maximum_peak_ratio(trap, []) == 0


def test_dynamic_f1_holds_each_report_until_the_next():
    reports = [(20, [[0.1]]), (50, EQUAL_MAXIMA.optima)]
    assert dynamic_f1(EQUAL_MAXIMA, reports, budget=100) == pytest.approx(0.3 / 3 + 0.5)


@pytest.mark.parametrize(
    ("measure", "cause"),
    [
        (lambda: peak_ratio(EQUAL_MAXIMA, [], which="local"), "no local optima"),
        (lambda: peak_ratio(EQUAL_MAXIMA, [], which="best"), "which"),
        (lambda: dynamic_f1(EQUAL_MAXIMA, [(2, []), (1, [])]), "in order"),
        (lambda: maximum_peak_ratio(cec2013(10), []), "above zero"),
        (lambda: success_rate([]), "each run"),
    ],
)
def test_a_measure_that_is_not_defined_says_why(measure, cause):
    with pytest.raises(ValueError, match=cause):
        measure()
