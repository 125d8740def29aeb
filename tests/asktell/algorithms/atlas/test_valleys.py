"""Each level valley has one entry, and telling valleys apart costs few evaluations."""

import numpy as np
import pytest

import asktell
import problems
from asktell.algorithms.atlas.archive import Basin
from asktell.algorithms.atlas.valley import Bisection, Corrector, valley_test
from tests.asktell.driving import BOX, himmelblau, run


def ring(points):
    return (np.linalg.norm(points - 0.5, axis=1) - 0.3) ** 2


def troughs(points):
    return ((points[:, 0] - 0.5) ** 2 - 0.04) ** 2


def product(x):
    return (x[:, 0] * x[:, 1] - 2) ** 2


def context():
    found = asktell.Atlas(BOX, seed=1)._context()
    found.archive.ground, found.archive.best = 1e-3, 0.0
    return found


def verdict(test, f, seen):
    """Whether the test finds its two ends apart, and what that cost."""
    spent, apart = 0, None
    while apart is None:
        points = test.ask(seen)
        apart, spent = test.tell(points, f(points), seen), spent + len(points)
    return apart, spent


def test_a_corrector_keeps_to_its_plane():
    corrector, seen = Corrector(np.array([0.6, 0.7]), np.array([0.2, 0.0]), 1e-12), context()
    while (reached := corrector.tell(ring(corrector.ask(seen)), seen)) is None:
        pass
    assert reached
    assert corrector.point == pytest.approx([0.6, 0.5 + 0.08**0.5], abs=1e-5)


def test_a_straight_floor_is_known_by_one_evaluation():
    seen, curvature = context(), np.diag([0.32, 0.0])
    a, b = (Basin(np.array(point), 0.0, curvature=curvature) for point in ([0.3, 0.9], [0.7, 0.1]))
    assert verdict(valley_test(a, b, seen, searched=True), troughs, seen) == (True, 1)
    assert not seen.adaptation.valleys


@pytest.mark.parametrize(
    ("f", "ends", "apart"),
    [(ring, [[0.2, 0.5], [0.5, 0.8]], False), (troughs, [[0.3, 0.9], [0.7, 0.1]], True)],
)
def test_bisection_joins_only_the_ends_of_one_valley(f, ends, apart):
    seen = context()
    test = Bisection.between(*(Basin(np.array(end), 0.0) for end in ends), seen.archive)
    assert verdict(test, f, seen)[0] is apart


def test_a_product_of_parameters_is_one_optimum_on_a_small_budget():
    optimizer = asktell.Atlas([(0.1, 5)] * 3, budget=300, seed=1)
    assert len(run(optimizer, product).optima()) == 1


def test_a_resume_in_the_midst_of_a_valley_test_is_exact(tmp_path):
    whole, broken = (asktell.Atlas([(0.1, 5)] * 3, budget=200, seed=1) for _ in range(2))
    run(whole, product, n=1)
    while not broken.done:
        batch = broken.ask(1)
        broken.tell(batch.ids, product(batch.x))
        if not broken.evaluations % 7:
            broken.save(tmp_path / "a.study")
            broken = asktell.load(tmp_path / "a.study")
    assert whole._state.archive.basins[0].floor is not None
    assert np.array_equal(broken.history.x, whole.history.x)


def test_curved_valleys_that_pass_close_stay_apart():
    optimizer = asktell.Atlas([(-5, 5)] * 2, budget=1500, seed=1)
    optima = run(optimizer, lambda x: (x.prod(axis=1) ** 2 - 4) ** 2).optima(within=1e-4)
    quadrants = [tuple(optimum.x > 0) for optimum in optima if optimum.converged]
    assert len(quadrants) == len(set(quadrants)) == 4


def test_the_end_of_an_unfinished_test_displaces_no_other_curved_valley():
    optimizer = asktell.Atlas([(-5, 5)] * 2, budget=1000, seed=1)
    optima = run(optimizer, lambda x: (x.prod(axis=1) ** 2 - 4) ** 2).optima()
    held = optimizer.space.decode(optimizer._state.archive.points)
    assert {tuple(optimum.x > 0) for optimum in optima} >= {tuple(x > 0) for x in held}


def test_a_better_result_along_one_valley_displaces_no_other_valley():
    optimizer = run(asktell.Atlas(BOX * 3, budget=3000, seed=1003), himmelblau, n=1)
    x = np.array([optimum.x[:2] for optimum in optimizer.optima()])
    apart = np.linalg.norm(x[:, None] - problems.cec2013(4).optima, axis=2)
    assert (apart < 0.01).sum(axis=0).max() == 1
    assert optimizer.optima()[0].value == optimizer.best.value
