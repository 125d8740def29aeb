"""Residuals stand in place of values, and are kept whole."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import asktell
from tests.asktell.driving import BOX, run

ROWS = np.array([[3.0, -4.0, 0.5], [1.0, 2.0, -2.0]])


def asked(count=2, **arguments):
    optimizer = asktell.Atlas(BOX, seed=1, **arguments)
    return optimizer, optimizer.ask(count).ids


def misfit(x):
    return np.column_stack([x[:, 0] ** 2 + x[:, 1] - 11, x[:, 0] + x[:, 1] ** 2 - 7])


def fit(optimizer, until):
    while optimizer.evaluations < until:
        batch = optimizer.ask(1)
        optimizer.tell(batch.ids, residuals=misfit(batch.x))
    return optimizer


@pytest.mark.parametrize(
    ("loss", "values"), [("squares", [25.25, 9]), ("absolute", [7.5, 5]), ("largest", [4, 2])]
)
def test_the_value_is_the_loss(loss, values):
    optimizer, ids = asked(loss=loss)
    optimizer.tell(ids[::-1], residuals=ROWS[::-1])
    assert optimizer.history.values.tolist() == values
    assert np.array_equal(optimizer.history.residuals, ROWS)


@pytest.mark.parametrize(
    "form", [np.ndarray.tolist, list, tuple, iter, pd.DataFrame, np.ma.masked_array, np.float32]
)
def test_a_table_may_have_any_form(form):
    optimizer, ids = asked()
    optimizer.tell(ids, residuals=form(ROWS))
    assert np.array_equal(optimizer.history.residuals, ROWS)


@pytest.mark.parametrize(
    ("given", "kept"), [(ROWS[0], ROWS[0]), (ROWS[:1], ROWS[0]), (2.0, [2]), ([2.0], [2])]
)
def test_one_result_needs_no_table(given, kept):
    optimizer, ids = asked(1)
    optimizer.tell(ids[0], residuals=given)
    assert np.array_equal(optimizer.history.residuals, [kept])


def test_the_callers_array_can_be_used_again():
    (optimizer, ids), rows = asked(), ROWS.copy()
    optimizer.tell(ids, residuals=rows)
    rows[:] = 0
    assert np.array_equal(optimizer.history.residuals, ROWS)


@pytest.mark.parametrize(
    "row", [None, np.nan, [1, np.nan, 1], [1, None], [np.inf] * 3, [1e200] * 3, np.ma.masked_all(3)]
)
def test_a_row_that_is_missing_or_not_finite_is_a_failure(row):
    optimizer, ids = asked()
    optimizer.tell(ids, constraints=[None, [-1]], residuals=[row, ROWS[1]])
    assert optimizer.failures == 1
    assert np.array_equal(optimizer.history.residuals, [[np.nan] * 3, ROWS[1]], equal_nan=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give values or residuals"),
        ({"values": [1, 2], "residuals": ROWS}, "not both"),
        ({"residuals": ROWS.T}, "3 rows of residuals for 2 ids"),
        ({"residuals": [[1, 2], [1, 2, 3]]}, "has 2 residuals, got 3"),
        ({"residuals": [[], []]}, "from 1 to 100,000 residuals, got 0"),
        ({"residuals": np.broadcast_to(0.0, (2, 10**10))}, "got 10,000,000,000"),
        ({"residuals": np.zeros((2, 3, 3))}, "must be one row"),
        ({"residuals": [["a"], ["b"]]}, "must be numbers"),
        ({"residuals": [{1: 2}, {3: 4}]}, "must be numbers in order"),
    ],
)
def test_bad_residuals_are_refused_and_change_nothing(arguments, message):
    optimizer, ids = asked()
    with pytest.raises(ValueError, match=message):
        optimizer.tell(ids, **arguments)
    assert len(optimizer.pending) == 2


def test_the_count_cannot_change_but_values_may_come_too():
    optimizer, ids = asked(3)
    optimizer.tell(ids[:2], [7.0, None], residuals=[None, ROWS[1]])
    with pytest.raises(ValueError, match="has 3 residuals, got 2"):
        optimizer.tell(ids[2], residuals=[1, 2])
    optimizer.tell(ids[1:], residuals=ROWS[::-1])  # the first is a repeat
    assert optimizer.history.values.tolist() == [7, 9, 25.25]
    assert np.array_equal(optimizer.history.residuals[1:], ROWS[::-1])


def test_a_loss_is_known_and_minimised():
    with pytest.raises(ValueError, match=r"unknown loss 'square'.*squares"):
        asked(loss="square")
    with pytest.raises(ValueError, match="maximize must be false"):
        asked(loss="largest", maximize=True)
    optimizer, ids = asked(maximize=True)
    with pytest.raises(ValueError, match="maximize must be false"):
        optimizer.tell(ids, residuals=ROWS)


def test_another_study_takes_them_with_its_own_loss():
    first, second = asktell.Atlas(BOX), asktell.Atlas([(-6, 6), (0, 6)], loss="largest")
    first.add([[1, -1], [2, 2]], residuals=ROWS)
    first.add([3, 3], 8.0)
    with pytest.warns(UserWarning, match="left out 1"):
        second.add_from(first)
    assert second.history.values.tolist() == [2, 8]
    assert np.array_equal(second.history.residuals[0], ROWS[1])


@pytest.mark.parametrize("name", sorted(set(asktell.ALGORITHMS) - {"atlas"}))
def test_every_other_algorithm_searches_on_their_loss(name):
    plain, fitted = (asktell.create(name, BOX, budget=150, seed=1) for _ in range(2))
    run(plain, lambda x: (misfit(x) ** 2).sum(axis=1), n=1)
    assert np.array_equal(fit(fitted, 150).history.x, plain.history.x)


@pytest.mark.parametrize("threads", [0, 2])
def test_an_objective_returns_them_in_an_outcome(threads):
    def f(x):
        return asktell.Outcome(residuals=misfit(x[None])[0] * (np.nan if x[0] > 5 else 1))

    with ThreadPoolExecutor(2) as pool:
        study = asktell.optimize(f, BOX, budget=200, seed=1, executor=pool if threads else None)
    history = study.history
    assert study.best.value < 1e-8
    assert np.array_equal(history.feasible, history.x[:, 0] <= 5)
    assert np.array_equal(history.residuals[history.feasible], misfit(history.x[history.feasible]))


def test_an_outcome_has_a_value_or_residuals():
    with pytest.raises(ValueError, match="not both"):
        asktell.optimize(lambda x: asktell.Outcome(1.0, residuals=(1.0,)), BOX, budget=2)


@pytest.mark.parametrize("closed", [True, False])
def test_the_study_file_keeps_them_and_resumes_exactly(tmp_path, closed):
    path, whole = tmp_path / "a.study", fit(asktell.Atlas(BOX, seed=1, loss="absolute"), 60)
    with asktell.Atlas(BOX, seed=1, loss="absolute", store=path) as first:
        fit(first, 30)
        if closed:
            first.close()
        resumed = fit(asktell.load(path), 60)
    assert resumed.loss == "absolute"
    assert np.array_equal(resumed.history.residuals, whole.history.residuals)
    with pytest.raises(asktell.StoreError, match="the loss is 'absolute' there"):
        asktell.Atlas(BOX, seed=1, store=path)


def test_a_file_holds_the_most_residuals_at_eight_bytes_each(tmp_path):
    optimizer, ids = asked(24)
    rows = np.random.default_rng(1).random((24, 100_000))
    optimizer.tell(ids, residuals=rows)
    optimizer.save(path := tmp_path / "a.study")
    assert np.array_equal(asktell.load(path).history.residuals, rows)
    assert path.stat().st_size < 1.02 * rows.nbytes


@pytest.mark.parametrize("blob", ["x'00'", "zeroblob(8)", "'text'"])
def test_damaged_residuals_are_refused(tmp_path, blob):
    fit(asktell.Atlas(BOX, seed=1), 3).save(path := tmp_path / "a.study")
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(f"UPDATE residuals SET numbers = {blob} WHERE id = 1")
    with pytest.raises(asktell.StoreError, match="damaged"):
        asktell.load(path)
