import numpy as np
import pytest
from scipy.spatial.distance import pdist

from problems import katsuura, leung_liang


@pytest.mark.parametrize(("k", "peaks", "best"), [(1, 5, 5), (2, 5, 1), (3, 6, 6), (4, 64, 4)])
def test_every_listed_peak_is_a_separate_local_maximum(k, peaks, best):
    problem = leung_liang(k)
    assert (len(problem.optima), len(problem.global_optima)) == (peaks, best)
    assert pdist(problem.optima).min() > 2 * problem.radius
    for step in 1e-6 * np.vstack([np.eye(problem.dimension), -np.eye(problem.dimension)]):
        assert (problem(problem.optima + step) < problem.optimum_values).all()


def test_values_follow_the_papers_formulas():
    assert leung_liang(2)([0.7]) == pytest.approx(2 ** (-8 / 9))
    assert leung_liang(3)([0, 1]) == pytest.approx(1 / 3)
    assert leung_liang(4)([0.125, 0.375]) == pytest.approx(0.125 - 0.375 + 1)


@pytest.mark.parametrize("k", [0, 5, True, 1.0, "1"])
def test_an_unknown_number_is_refused(k):
    with pytest.raises(ValueError, match="1 to 4"):
        leung_liang(k)


def test_katsuura_scores_ten_at_its_optimum_and_falls_exponentially():
    ioh = pytest.importorskip("ioh")
    problem = katsuura()
    assert problem.best_value == pytest.approx(10)
    x = problem.optima[0] + 1e-3
    value = ioh.get_problem(23, 1, 10)(x.tolist())
    assert 0 < problem(x) < 10
    assert problem(x) == pytest.approx(10 * np.exp(-5 * (value - 6.87) / 0.86838444))
