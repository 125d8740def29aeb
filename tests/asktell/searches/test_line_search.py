import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from asktell.searches.bracketing import GOLDEN_RATIO, Bracketing
from asktell.searches.brent import RELATIVE_TOLERANCE, Brent

CURVES = [
    lambda t: (t - 0.3) ** 4,
    lambda t: np.cosh(3 * t - 0.4),
    lambda t: abs(t - 0.21) ** 0.7,
    lambda t: -np.sin(3 * t) + t * t,
    lambda t: max(t - 0.1, 5 * (0.1 - t)),
    lambda t: np.exp(4 * t) - 3 * t,
]


def finish(search, curves):
    """Each line's trials, and its record as it ended."""
    trials, ends = {line: [] for line in search.lines}, {}
    while len(search):
        for line, position in zip(search.lines, search.ask(), strict=True):
            trials[line].append(position)
        ended = search.tell(np.array([curves[line](trials[line][-1]) for line in search.lines]))
        ends.update({search.lines[row]: search.take([row]) for row in np.flatnonzero(ended)})
        search = search.take(~ended)
    return trials, ends


def brent(curves):
    ones, costs = np.ones(len(curves)), np.array([curve(0.2) for curve in curves])
    return Brent.start(np.arange(len(curves)), -ones, 0.2 * ones, ones, costs)


def bracketing(curves):
    costs = np.array([curve(0.0) for curve in curves])
    return Bracketing.start(np.arange(len(curves)), costs, np.full(len(curves), 1e-3))


@pytest.mark.parametrize("line", range(len(CURVES)))
def test_brent_in_lockstep_tries_the_points_that_scipy_does(line):
    expected = []

    def logged(t):
        expected.append(t)
        return CURVES[line](t)

    result = minimize_scalar(logged, (-1, 0.2, 1), method="brent", tol=RELATIVE_TOLERANCE)
    trials, ends = finish(brent(CURVES), CURVES)
    assert trials[line] == pytest.approx(expected[3:], abs=1e-6)
    assert ends[line].best[0] == pytest.approx(result.x, abs=1e-6)


@pytest.mark.parametrize("beyond", [np.inf, 1e300])
def test_brent_finds_the_edge_of_a_forbidden_region(beyond):
    curves = [lambda t: -t if t < 0.4 else beyond]
    assert 0.3995 < finish(brent(curves), curves)[1][0].best[0] < 0.4


def test_bracketing_encloses_a_minimum_ahead_behind_or_at_the_start():
    minima = [0.7, -0.2, 0.0]
    curves = [lambda t, at=at: (t - at) ** 2 for at in minima]
    trials, ends = finish(bracketing(curves), curves)
    assert np.diff([0, *trials[0][:4]]) == pytest.approx(1e-3 * GOLDEN_RATIO ** np.arange(4))
    for line, at in enumerate(minima):
        search = ends[line].refinement()
        assert search.low[0] < min(at, search.best[0]) <= max(at, search.best[0]) < search.high[0]


def test_bracketing_ends_on_a_slope_that_never_does():
    curves = [lambda t: -t]
    assert len(finish(bracketing(curves), curves)[0][0]) < 30
