"""Objectives, and ways to drive an optimiser, that the tests share."""

import numpy as np

BOX = [(-6.0, 6.0), (-6.0, 6.0)]
BUDGET = 240


def himmelblau(x):
    """Four minima of value 0; takes one point or rows of them."""
    a, b = x[..., 0], x[..., 1]
    return np.square(a * a + b - 11) + np.square(a + b * b - 7)


def patchy(x):
    """Himmelblau's function, failing in a third of the box."""
    return np.where(x[..., 0] < -2, np.nan, himmelblau(x))


def bowl(x):
    return ((x - 1.0) ** 2).sum(axis=-1)


def enough(cls, budget):
    """`budget` is what a population needs to converge. Atlas goes as far on a third of it."""
    return budget if cls.generational else budget // 3


def run(optimizer, f=himmelblau, n=None, constraints=None, until=None):
    """The plain loop, to the end or to `until` evaluations. It must never stall."""
    while not optimizer.done and (until is None or optimizer.evaluations < until):
        batch = optimizer.ask(n)
        assert len(batch) or optimizer.done, "nothing is pending, and yet ask gave nothing"
        optimizer.tell(batch.ids, f(batch.x), constraints and constraints(batch.x))
    return optimizer


def run_raggedly(optimizer, f=himmelblau, seed=0, between=None):
    """Ask in odd sizes and tell in odd orders, nearly always with points pending.

    `between(optimizer, step)` runs after each ask, and may return an optimiser to go on with.
    """
    rng = np.random.default_rng(seed)
    pending, step = list(optimizer.pending), 0
    while not optimizer.done:
        size = int(rng.integers(1, 12))
        batch = optimizer.ask(size)
        assert len(batch) <= size
        pending += batch.ids.tolist()
        assert pending or optimizer.done, "nothing is pending, and yet ask gave nothing"
        if between:
            optimizer = between(optimizer, step) or optimizer
        rng.shuffle(pending)
        count = int(rng.integers(1, 12))
        ids, pending = pending[:count], pending[count:]
        optimizer.tell(ids, f(optimizer.candidates(ids).x))
        step += 1
    return optimizer


def assert_same_results(one, other):
    mine, theirs = one.history, other.history
    for column in ("ids", "x", "values", "constraints", "feasible", "added"):
        np.testing.assert_array_equal(getattr(mine, column), getattr(theirs, column), column)
    assert mine.notes == theirs.notes
    assert one.pending == other.pending
    assert (one.evaluations, one.failures) == (other.evaluations, other.failures)
    assert one.best == other.best


def assert_same_study(one, other):
    assert_same_results(one, other)
    assert one.optima() == other.optima()


def assert_sound(optimizer):
    """What holds of any study at any moment."""
    history, space = optimizer.history, optimizer.space
    assert space.holds(history.x).all()
    assert optimizer.budget is None or optimizer.evaluations <= optimizer.budget
    assert len(np.unique(history.x, axis=0)) == len(history), "a point was evaluated twice"
    optima = optimizer.optima()
    if not history.feasible.any():
        assert optima == []
        assert optimizer.best is None
        return
    sign = -1 if optimizer.maximize else 1
    costs = [sign * optimum.value for optimum in optima]
    assert costs == sorted(costs)
    assert (
        costs[0] == sign * optimizer.best.value == (sign * history.values[history.feasible]).min()
    )
    assert len({tuple(optimum.x) for optimum in optima}) == len(optima)
    for optimum in optima:
        (row,) = np.flatnonzero((history.x == optimum.x).all(axis=1))
        assert history.feasible[row]
        assert history.values[row] == optimum.value
