"""Spaces are checked by parameter, and map to the unit cube and back."""

import numpy as np
import pytest

from asktell import Integer, Real
from asktell.core.space import Space


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ((2, 1), "reversed"),
        ((0, np.inf), "finite"),
        ((0, np.nan), "finite"),
        ((-1e308, 1e308), "finite"),
        (("0", "1"), "must be numbers"),
        ((0, 1, 2), "expected"),
        (Real(0, 1, log=True), "log scale needs low > 0, got 0"),
        (Real(1, 2, log="no"), "log must be True or False"),
        (Integer(0, 1.5), "whole"),
        (Integer(0, 2**60), "whole"),
    ],
)
def test_wrong_bounds_are_refused_by_name(bounds, message):
    with pytest.raises(ValueError, match=f'parameter "c1": .*{message}'):
        Space({"gain": (0, 1), "c1": bounds})


@pytest.mark.parametrize("spec", [[], "ab", 3, {(0, 1)}, {1: (0, 1)}, [(0, 1)] * 1001])
def test_what_is_no_space_is_refused(spec):
    with pytest.raises(ValueError, match=r"space|name"):
        Space(spec)


def test_the_cube_maps_onto_the_bounds_exactly_and_back():
    space = Space([(0.1, 0.3), Real(1e-9, 1e-7, log=True), Integer(-2, 2), (5, 5), (1e9, 1e9 + 1)])
    corners = space.decode(np.array([[0.0] * 4, [1.0] * 4]))
    np.testing.assert_array_equal(corners, [space.low, space.high])
    x = space.decode(np.random.default_rng(0).random((100, 4)))
    assert space.holds(x).all()
    np.testing.assert_allclose(space.decode(space.encode(x)), x, rtol=1e-14)


def test_each_integer_and_each_decade_gets_an_equal_share():
    space = Space([Integer(1, 4), Real(1, 1e4, log=True)])
    x = space.decode(np.repeat((np.arange(400)[:, None] + 0.5) / 400, 2, axis=1))
    assert np.bincount(x[:, 0].astype(int)).tolist() == [0, 100, 100, 100, 100]
    assert np.bincount(np.log10(x[:, 1]).astype(int)).tolist() == [100] * 4
