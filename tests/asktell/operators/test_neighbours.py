import numpy as np
import pytest

from asktell.operators.neighbours import nearest_other


@pytest.mark.parametrize(("count", "dimension"), [(2, 1), (50, 2), (600, 2), (600, 10)])
def test_nearest_other_agrees_with_every_distance_even_among_twins(count, dimension):
    points = np.random.default_rng(1).random((count, dimension))
    points[-1] = points[0]
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(distances, np.inf)
    rows = np.arange(count)[::-1]
    assert (distances[rows, nearest_other(points, rows)] == distances[rows].min(axis=1)).all()
