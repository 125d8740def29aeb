"""Each simplex of a lockstep search takes the path that SciPy's takes alone."""

import numpy as np
import pytest
from scipy.optimize import minimize

from asktell.searches.nelder_mead import NelderMead


def valley(x):
    z = 4 * x - 2
    return (100 * (z[..., 1:] - z[..., :-1] ** 2) ** 2 + (1 - z[..., :-1]) ** 2).sum(axis=-1)


def ripples(x):
    return ((x - 0.4) ** 2 + 0.1 * np.sin(90 * x)).sum(axis=-1)


def scipy_path(f, simplex, length):
    path = []

    def logged(x):
        path.append(x.copy())
        return f(x)

    options = {"initial_simplex": simplex, "maxfev": length, "xatol": 0, "fatol": 0}
    bounds = [(0, 1)] * simplex.shape[1]
    minimize(logged, simplex[0], method="Nelder-Mead", bounds=bounds, options=options)
    return np.array(path)


def advance(searches, f, steps):
    blocks = []
    for _ in range(steps):
        blocks.append(searches.ask())
        searches.tell(blocks[-1], f(blocks[-1]))
    return blocks


@pytest.mark.parametrize("f", [valley, ripples])
@pytest.mark.parametrize("dimension", [2, 5])
def test_it_evaluates_the_points_that_scipy_does(f, dimension):
    shrinks = 0
    for simplex in np.random.default_rng(0).random((5, dimension + 1, dimension)):
        blocks = advance(NelderMead.start(simplex[None]), f, 80)
        ours = np.concatenate(blocks)
        theirs = scipy_path(f, simplex, len(ours))
        # Sorted, since the vertices of a shrink come in another order.
        np.testing.assert_allclose(np.sort(ours, axis=0), np.sort(theirs, axis=0), atol=1e-9)
        shrinks += sum(len(block) == dimension for block in blocks)
    assert shrinks or f is valley


def test_searches_in_lockstep_do_not_affect_each_other():
    simplices = np.random.default_rng(1).random((6, 4, 3))
    together = NelderMead.start(simplices)
    assert min(map(len, advance(together, ripples, 60))) == 6
    for simplex, vertices in zip(simplices, together.vertices, strict=True):
        alone = NelderMead.start(simplex[None])
        advance(alone, ripples, 60)
        np.testing.assert_allclose(alone.vertices[0], vertices, atol=1e-12)


def test_extra_vertices_and_failures_still_lead_to_the_minimum():
    searches = NelderMead.start(np.random.default_rng(2).random((3, 10, 2)))
    advance(searches, lambda x: np.where(x[:, 0] < 0.3, np.inf, valley(x)), 700)
    np.testing.assert_allclose(searches.best()[0], 0.75, atol=1e-5)


def test_an_offered_point_is_searched_from():
    searches = NelderMead.start(np.random.default_rng(3).random((1, 3, 2)))
    searches.offer(0, np.array([0.75, 0.75]), 0.0)
    assert len(advance(searches, valley, 200)[0]) == 2
    np.testing.assert_allclose(searches.vertices, 0.75, atol=1e-6)
