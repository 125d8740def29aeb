"""A result on a level valley's floor stands for that valley, and for no other."""

import numpy as np

import asktell
import problems
from tests.asktell.driving import BOX, himmelblau, run


def test_a_better_result_along_one_valley_displaces_no_other_valley():
    optimizer = run(asktell.Atlas(BOX * 3, budget=3000, seed=1003), himmelblau, n=1)
    x = np.array([optimum.x[:2] for optimum in optimizer.optima()])
    apart = np.linalg.norm(x[:, None] - problems.cec2013(4).optima, axis=2)
    assert (apart < 0.01).sum(axis=0).max() == 1
    assert optimizer.optima()[0].value == optimizer.best.value
