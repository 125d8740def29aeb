import numpy as np
import pytest

from asktell.searches.descent import Descent, DescentOptions
from asktell.store.codec import decode, encode

STARTS = np.array([[0.9, 0.1], [0.0, 1.0], [0.45, 0.8], [0.1, 0.3]])


def bowl(points):
    return ((points - [0.3, 0.6]) ** 2 * [1, 4]).sum(axis=1)


def descend(f, starts=STARTS, cell=(0.0, 0.0), again=True, between=lambda descent: descent):
    """Where each start ends, after steps for as long as they gain."""
    ends = starts.copy()
    descent = Descent.idle(len(starts), np.array(cell), DescentOptions())
    descent.begin(np.arange(len(starts)), starts, f(starts))
    while descent.busy.any():
        points = descent.ask()
        assert ((points >= 0) & (points <= 1)).all()
        descent = between(descent)
        lines, points, costs, gained = descent.tell(f(points))
        assert np.array_equal(f(points), costs)
        ends[lines] = points
        if again:
            descent.begin(lines[gained], points[gained], costs[gained])
    return ends


def test_one_step_ends_at_the_minimum_along_the_gradient():
    gradients = 2 * (STARTS - [0.3, 0.6]) * [1, 4]
    lengths = (gradients**2).sum(axis=1) / (2 * gradients**2 * [1, 4]).sum(axis=1)
    assert descend(bowl, again=False) == pytest.approx(
        STARTS - lengths[:, None] * gradients, abs=1e-3
    )


@pytest.mark.parametrize("scale", [1e-200, 1, 1e149])
def test_steps_reach_the_minimum_at_any_scale_of_costs(scale):
    assert np.abs(descend(lambda points: scale * bowl(points)) - [0.3, 0.6]).max() < 1e-6


def test_a_line_is_not_affected_by_the_others_or_by_saving():
    alone = np.vstack([descend(bowl, start[None]) for start in STARTS])
    assert np.array_equal(descend(bowl, between=lambda state: decode(encode(state))), alone)


def test_a_search_slides_along_a_face():
    ends = descend(lambda points: points[:, 0] + (points[:, 1] - 0.6) ** 2)
    assert np.abs(ends - [0, 0.6]).max() < 1e-6


@pytest.mark.parametrize("beyond", [np.inf, 1e300])
def test_a_start_beside_a_forbidden_region_moves_away(beyond):
    ends = descend(lambda points: np.where(points[:, 0] > 0.9, beyond, bowl(points)))
    assert np.abs(ends - [0.3, 0.6]).max() < 1e-6


def test_values_with_few_digits_still_have_a_slope():
    assert np.abs(descend(lambda points: bowl(points).round(5)) - [0.3, 0.6]).max() < 0.01


def test_integer_axes_are_probed_a_whole_cell_away():
    def cells(points):
        return np.minimum(np.floor(points * 20), 19)

    ends = descend(lambda points: bowl(cells(points) / 20), STARTS * 0.95 + 0.02, (0.05, 0.05))
    assert (cells(ends) == [6, 12]).all()


def test_a_plateau_ends_the_search_where_it_began():
    assert np.array_equal(descend(lambda points: np.ones(len(points))), STARTS)
