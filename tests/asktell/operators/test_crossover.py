import numpy as np
import pytest

from asktell.operators.crossover import simulated_binary


def test_crossover_keeps_the_parents_mean_and_crosses_half_the_variables():
    mothers, fathers = np.full((1000, 4), 0.45), np.full((1000, 4), 0.55)
    children = simulated_binary(np.random.default_rng(1), mothers, fathers, 20)
    assert children[:1000] + children[1000:] == pytest.approx(mothers + fathers)
    crossed = children[:1000][children[:1000] != mothers]
    assert crossed.size / mothers.size == pytest.approx(0.5, abs=0.03)
    assert (crossed > 0.5).mean() == pytest.approx(0.5, abs=0.04)
    # The spread's logarithm is Laplace distributed with scale 1 / (index + 1).
    assert np.abs(np.log(np.abs(crossed - 0.5) / 0.05)).mean() == pytest.approx(1 / 21, rel=0.1)
