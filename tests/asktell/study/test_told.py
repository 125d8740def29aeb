"""What is masked fails, and a note never costs a result."""

import math
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import asktell
from asktell import Note
from tests.asktell.driving import BOX
from tests.asktell.results import GIVEN_INFO, HIDDEN, KEPT_INFO, MASKED, masked


@pytest.fixture
def study(tmp_path):
    with asktell.Atlas(BOX, seed=1, store=tmp_path / "a.study") as optimizer:
        optimizer.ask(2)
        yield optimizer


@pytest.mark.parametrize("gap", MASKED.values(), ids=MASKED)
def test_a_masked_value_or_constraint_is_a_failure(study, gap):
    study.tell(0, gap)
    study.tell([1], [1.0], [gap])
    study.add([[0, 0]], [gap])
    study.add([[1, 1]], [1.0], [[gap]])
    assert np.isnan(study.history.values).tolist() == [True] * 4


@pytest.mark.parametrize(
    ("values", "constraints"),
    [
        ([masked(1), np.ma.array([2.0])], [[0, 0], [0, -1]]),
        ((each for each in (masked(), 2)), [None, [0, -1]]),
        ([masked(1), 2.0], [[0, 0], [0, -1]]),
        (pd.Series([pd.NA, 2], dtype="Int64"), [[0, 0], [0, -1]]),
        ([1, 2], [np.ma.array([0, HIDDEN], mask=[0, 1]), np.ma.array([0, -1])]),
        ([1, 2], np.ma.masked_values([[0, HIDDEN], [0, -1]], HIDDEN)),
        ([1, 2], ([0, masked(1)], [0, np.ma.array([-1])])),
        ([1, 2], [np.ma.masked, [0, -1]]),
    ],
)
def test_a_masked_result_leaves_its_neighbour_alone(study, values, constraints):
    study.tell([0, 1], values, constraints)
    np.testing.assert_equal(study.history.values, [np.nan, 2])
    np.testing.assert_equal(study.history.constraints, [[np.nan, np.nan], [0, -1]])


@pytest.mark.parametrize("ids", [np.ma.array([0], mask=True), [np.ma.array(0, mask=True)]])
def test_a_masked_id_is_refused(study, ids):
    with pytest.raises(ValueError, match="ids must be"):
        study.tell(ids, [1.0])
    assert study.evaluations == 0


def test_extra_outputs_are_converted_and_come_back_from_the_file(study, tmp_path):
    study.tell(0, 1.0, notes=[Note(info=GIVEN_INFO)])
    study.tell(1, 2.0, notes=[Note(info={"nan": np.float32("nan"), None: -math.inf})])
    for notes in (study.history.notes, asktell.load(tmp_path / "a.study").history.notes):
        assert notes[0].info == KEPT_INFO
        np.testing.assert_equal(notes[1].info, {"nan": math.nan, "null": -math.inf})


def deep(levels):
    nest = {}
    for _ in range(levels):
        nest = {"a": nest}
    return nest


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        (Note(OSError("full"), worker=7), Note("OSError: full", worker="7")),
        (Note(b"no", seconds=timedelta(minutes=1)), Note("no", seconds=60.0)),
        (Note(info=np.arange(2), seconds="long"), Note(info={"info": [0, 1]})),
        ({"steps": 3}, Note(info={"steps": 3})),
    ],
)
def test_any_field_of_a_note_is_converted(study, tmp_path, given, kept):
    study.tell([0, 1], [1.0, 2.0], notes=[given, Note(info=deep(5000))])
    history = asktell.load(tmp_path / "a.study").history
    assert (history.values.tolist(), history.notes[0]) == ([1, 2], kept)


@pytest.mark.parametrize("notes", [[None], {0: Note(), 1: Note()}, "ab", 3])
def test_notes_that_match_no_ids_are_refused(study, notes):
    with pytest.raises(ValueError, match="notes"):
        study.tell([0, 1], [1.0, 2.0], notes=notes)
