from dataclasses import replace

import pytest

from problems import cec2013, peak_ratio, static_f1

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
