"""Every test in this folder runs once for each registered algorithm."""

import pytest

import asktell
from tests.asktell.driving import BOX, BUDGET

SMALL_POPULATION = 12
"""Small enough for the tests' budgets to span many generations."""


def _small_options(cls):
    """A small population where the algorithm takes one, or else its defaults."""
    options = {"population": SMALL_POPULATION}
    try:
        cls.check_options(options)
    except ValueError:
        return {}
    return options


@pytest.fixture(params=list(asktell.ALGORITHMS))
def cls(request):
    return asktell.ALGORITHMS[request.param]


@pytest.fixture
def make(cls):
    def make(space=BOX, *, budget=BUDGET, seed=1, **arguments):
        return cls(space, budget=budget, seed=seed, **_small_options(cls), **arguments)

    return make
