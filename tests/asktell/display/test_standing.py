"""What a study's file says of its run: what is running, for how long, and whether it lives."""

import shutil
import sqlite3
import time
from contextlib import closing

import pytest

import asktell
from asktell.display import standing_of
from asktell.plots import Digest
from asktell.store import Running, has_writer
from tests.asktell.driving import BOX, himmelblau


def read(path, later=0.0, written=True):
    study = asktell.load(path)
    return standing_of(study, study.history, time.time() + later, written)


@pytest.fixture
def hanging(tmp_path):
    """Five quick results, an evaluation that runs, and a candidate that waits for a worker."""
    with asktell.Atlas(BOX, budget=50, seed=1, store=tmp_path / "a.study") as study:
        study.tell(study.ask(5).ids, range(5), notes=[asktell.Note(seconds=0.0)] * 5)
        study.ask(2)
        study.note_running([Running(6, 1.0, "node7")])
        yield tmp_path / "a.study"


def test_the_oldest_evaluation_ages_until_it_is_overdue(hanging):
    assert has_writer(hanging)
    study = asktell.load(hanging)
    early = standing_of(study, study.history, study.observations.open_run.seen, True)
    assert (early.state, early.oldest_text()) == ("running", "id 6 on node7, for 0:00:01")
    assert early.warnings == []
    late = read(hanging, later=3600)
    assert late.elapsed > 3600
    assert [each.id for each in late.overdue] == [6]
    assert late.warnings[0].startswith("evaluation 6 on node7 has been running for 1:00:")


def test_a_run_that_was_killed_does_not_age_and_the_next_writer_ends_it(hanging):
    copy = shutil.copy(hanging, hanging.with_name("copy.study"))
    assert has_writer(copy) is False
    now = read(copy, later=3600, written=False)
    assert (now.state, now.warnings) == ("interrupted", [])
    assert now.oldest_text() == "id 6 on node7, for 0:00:01 by then"
    with asktell.load(copy, attach=True) as study:
        study.tell(5, 1.0)
        assert read(copy).state == "not finished"


def test_where_locks_say_nothing_a_long_silence_does(hanging):
    assert read(hanging, written=None).state == "running"
    assert read(hanging, later=3600, written=None).state == "interrupted"


@pytest.mark.parametrize("damage", ["{", "[1]", '[{"began": -1, "seen": 1e999}]'])
def test_a_damaged_record_of_runs_costs_no_result(tmp_path, damage):
    asktell.optimize(himmelblau, BOX, budget=5, seed=1, store=tmp_path / "a.study")
    with closing(sqlite3.connect(tmp_path / "a.study")) as connection, connection:
        done = connection.execute("UPDATE study SET value = ? WHERE key = 'runs'", [damage])
        assert done.rowcount == 1
    assert asktell.load(tmp_path / "a.study").evaluations == 5


def test_a_serial_run_has_one_evaluation_at_a_time_also_after_a_resume(tmp_path):
    path, running = tmp_path / "a.study", []

    def f(x):
        if len(running) < 3:
            running.append([each.id for each in read(path).running])
        return himmelblau(x)

    for budget in (30, 60):
        asktell.optimize(f, BOX, budget=budget, seed=1, store=path)
    assert running == [[0], [1], [2]]
    shifts = Digest(asktell.load(path)).shifts
    assert (shifts.starts[1:] >= shifts.ends[:-1]).all()


@pytest.mark.parametrize(("values", "warned"), [([2.1] * 8, 1), ([2.1] * 7, 0), ([2.1, 2] * 5, 0)])
def test_a_value_that_never_changes_gets_a_warning(values, warned):
    study = asktell.Atlas(BOX, seed=1)
    study.tell(study.ask(len(values) + 1).ids, [None, *values])
    warnings = standing_of(study, study.history, time.time(), False).warnings
    assert ["never changes: all 8" in each for each in warnings] == [True] * warned
