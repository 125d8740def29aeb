"""What ask, tell and add accept, refuse and remember."""

import copy
import inspect
import re

import numpy as np
import pytest

import asktell
from asktell import Integer, Note
from tests.asktell.driving import BOX, assert_same_study, assert_sound, bowl, himmelblau, run


@pytest.fixture
def asked():
    """An optimiser with ids 0, 1 and 2 pending."""
    optimizer = asktell.create("delg", {"a": (-6, 6), "n": Integer(0, 9)}, budget=50, seed=1)
    assert optimizer.ask(3).ids.tolist() == [0, 1, 2]
    return optimizer


@pytest.mark.parametrize(
    ("ids", "values", "stored"),
    [
        (1, 2.5, [2.5]),
        (np.int32(1), np.float32(2.5), [2.5]),
        (1, None, [np.nan]),
        (range(2), (v for v in (1, 2)), [1, 2]),
        ((2, 0), np.array([[1.0], [2.0]]), [2, 1]),
        ([0, 1, 2], [None, np.inf, -np.inf], [np.nan] * 3),
        ([0, 1], np.ma.array([1.0, 2.0], mask=[True, False]), [np.nan, 2]),
        ([0, 0], [1.0, 1.0], [1]),
        ([], [], []),
    ],
)
def test_results_are_taken_in_any_usual_shape(asked, ids, values, stored):
    asked.tell(ids, values)
    np.testing.assert_array_equal(asked.history.values, stored)
    assert asked.failures == np.isnan(stored).sum()
    assert len(asked.pending) == 3 - len(stored)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 3], [1, 1]), "unknown id 3"),
        (([1, -1], [1, 1]), "unknown id -1"),
        (([1, 10**30], [1, 1]), "ids must be the integers"),
        (([1.5], [1]), "ids must be the integers"),
        (([2, True], [1, 1]), "got a boolean"),
        (([1, 2], [1]), "1 values for 2 ids"),
        (([1, 2], [1, "2"]), "values must be numbers, got '2'"),
        (([1, 2], [1, True]), "got a boolean"),
        (([1, 2], [1, 1j]), "values must be numbers"),
        (([1, 2], {1: 5.0, 2: 6.0}), "numbers in order, got a dict"),
        (([1, 2], [[1, 2], 3]), "different lengths"),
        (([1], [10**400]), "too large"),
        (([1, 1], [1, 2]), "id 1 already has the result 1.0, not 2.0"),
        (([1, 0], [1, None]), 'id 0 already has the result 7.0, not "failed"'),
        (([1, 2], [1, 2], [[0.0]] * 3), "constraints must have 2 rows"),
        (([1, 2], [1, 2], [[0.0], None]), "constraints are missing"),
        ((1, 1, {0: 1.0}), "got a dict"),
    ],
)
def test_a_wrong_tell_is_refused_whole(asked, arguments, message):
    asked.tell(0, 7.0)
    before = copy.deepcopy(asked)
    with pytest.raises(ValueError, match=re.escape(message)):
        asked.tell(*arguments)
    assert_same_study(asked, before)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"budget": -1}, "budget must be a whole number"),
        ({"budget": 2.5}, "budget must be a whole number"),
        ({"budget": 1e30}, "budget can be at most"),
        ({"seed": "1"}, "seed must be a whole number"),
        ({"maximize": "no"}, "maximize must be True or False"),
        ({"maximise": True}, 'did you mean "maximize"'),
        ({"noisey": True}, 'did you mean "noisy"'),
        ({"population": "many"}, 'option "population" of delg'),
        ({"scale": True}, 'option "scale" of delg'),
    ],
)
def test_a_wrong_argument_is_refused_by_name(arguments, message):
    with pytest.raises(ValueError, match=message):
        asktell.create("delg", BOX, **arguments)


def test_other_wrong_calls_say_what_to_do(asked):
    with pytest.raises(ValueError, match='did you mean "atlas"'):
        asktell.create("atlass", BOX)
    with pytest.raises(ValueError, match="n must be a whole number"):
        asked.ask(-1)
    with pytest.raises(ValueError, match="within must be a number"):
        asked.optima(within="near")
    with pytest.raises(ValueError, match="3 candidates are already handed out"):
        asked.budget = 2


def test_the_same_result_twice_does_nothing(asked):
    for _ in range(2):
        asked.tell([0, 1], [1.0, None], [[-1.0], None])
    assert (asked.evaluations, asked.failures, asked.pending) == (2, 1, (2,))


def test_a_batch_is_the_users_own_and_names_its_parameters(asked):
    batch = asked.ask(1)
    assert batch.params == [{"a": batch.x[0, 0], "n": batch.x[0, 1]}]
    assert type(batch.params[0]["n"]) is int
    kept = batch.x.copy()
    batch.x[:] = 99
    np.testing.assert_array_equal(asked.candidates(batch.ids).x, kept)


def test_reissued_ids_come_first_unless_told_meanwhile(asked):
    asked.reissue([2, 0, 1])
    asked.tell(0, 1.0)
    assert asked.ask(3).ids.tolist() == [2, 1, 3]


def test_feasible_beats_infeasible_and_the_count_of_constraints_is_fixed(asked):
    asked.tell([0, 1], [5.0, 1.0], [[0.0, -1.0], [1e-300, -1.0]])
    assert asked.best.value == 5.0
    assert asked.history.feasible.tolist() == [True, False]
    for constraints in ([1.0], None):
        with pytest.raises(ValueError, match="has 2 constraints"):
            asked.tell(2, 1.0, constraints)
    asked.tell(2, 0.0, [np.nan, 0.0])
    assert asked.failures == 1


def test_notes_are_kept(asked):
    note = Note(error="boom", info={"k": [1]}, worker="w", seconds=2.0)
    asked.tell([0, 1], [None, 1.0], notes=[note, Note()])
    assert (asked.history.notes, asked.pending) == ({0: note}, (2,))


def test_added_points_are_checked_and_taken_once(asked):
    for _ in range(2):
        asked.add([{"n": 2, "a": 0.5}, {"a": 1, "n": 3}], [1.0, None])
    assert asked.history.x.tolist() == [[0.5, 2], [1, 3]]
    assert (asked.evaluations, asked.failures, asked.best.value) == (0, 0, 1.0)
    for x, message in [
        ([7, 1], 'parameter "a" is 7.0'),
        ([1, 1.5], 'parameter "n" is 1.5'),
        ([np.nan, 1], 'parameter "a" is nan'),
        ([1, 1, 1], "2 columns"),
        ({"a": 1}, "needs the names"),
    ]:
        with pytest.raises(ValueError, match=message):
            asked.add(x, 0.0)
    assert len(asked.history) == 2


def test_an_added_point_is_never_handed_out():
    optimizer = asktell.create("delg", [Integer(0, 9)], seed=1)
    optimizer.add(np.arange(8), np.arange(8))
    assert run(optimizer, bowl).evaluations == 2
    assert_sound(optimizer)


def test_a_noisy_study_evaluates_a_point_again():
    rng = np.random.default_rng(0)
    optimizer = asktell.create("delg", [Integer(0, 3)], budget=200, seed=1, noisy=True)
    run(optimizer, lambda x: bowl(x) + rng.normal(0, 0.01, len(x)))
    assert optimizer.evaluations == 200
    assert optimizer.optima()[0].params == {"x0": 1}


def test_a_real_range_of_a_few_floats_ends():
    optimizer = run(asktell.create("delg", [(1.0, 1.0 + 2**-51)], seed=1), bowl)
    assert optimizer.evaluations == 3


def test_optima_of_many_added_points_are_one_a_basin():
    optimizer = asktell.create("delg", BOX, seed=1)
    x = np.stack(np.meshgrid(*[np.linspace(-6, 6, 150)] * 2), axis=-1).reshape(-1, 2)
    optimizer.add(x, himmelblau(x))
    assert len(optimizer.optima(within=0.5)) == 4
    assert len(optimizer.optima(within=0)) == 1


def test_a_deep_copy_goes_its_own_equal_way(asked):
    twin = copy.deepcopy(asked)
    for optimizer in (asked, twin):
        assert optimizer.evaluations == 0
        optimizer.reissue(optimizer.pending)
        optimizer.budget = 400
        run(optimizer)
    assert_same_study(asked, twin)


def test_each_misspelt_argument_gets_its_own_name_as_a_hint():
    arguments = inspect.signature(asktell.Optimizer).parameters.values()
    for name in (each.name for each in arguments if each.kind is each.KEYWORD_ONLY):
        with pytest.raises(ValueError, match=f'did you mean "{name}"'):
            asktell.create("dels", [(0, 1)], **{name + name[-1]: 1})


def test_a_reach_too_large_for_a_float_keeps_every_optimum():
    study = asktell.create("dels", [(0, 1)])
    study.add([0.5], [1.0])
    assert study.optima(within=10**400) == study.optima()
