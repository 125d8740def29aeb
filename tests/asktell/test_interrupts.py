"""Ctrl-C at any line of ask, tell or add leaves a study that is whole and goes on."""

import itertools
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import asktell
from asktell.store import codec, pace
from asktell.study import replay
from tests.asktell.driving import (
    BOX,
    assert_same_results,
    assert_same_study,
    assert_sound,
    himmelblau,
    run,
)

pytestmark = pytest.mark.filterwarnings("error::asktell.ResumeWarning")

CHANGE_STATE = {
    *("optimizer.py", "stored.py", "resumable.py", "replay.py", "ledger.py", "scheduler.py"),
    *("writer.py", "database.py", "tables.py", "marks.py", "pace.py"),
}


@cache
def file_name(path):
    return Path(path).name


def interrupted(call, line, files=CHANGE_STATE):
    """Whether `call` reached its `line`th line that changes state, and was stopped there."""
    lines = itertools.count()

    def on_line(frame, event, argument):
        # Python takes no signal between the end of a `with` body and its `__exit__`.
        leaving = event == "line" and (frame.f_code, frame.f_lineno) in seen
        seen.add((frame.f_code, frame.f_lineno))
        if event == "line" and not leaving and next(lines) == line:
            raise KeyboardInterrupt
        return on_line

    seen, previous = set(), sys.gettrace()
    sys.settrace(lambda f, *_: on_line if file_name(f.f_code.co_filename) in files else None)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(previous)
    return False


def search_state(study):
    """All that its optima and its next candidates depend on, besides its results."""
    return codec.encode((study._rng.bit_generator.state, study._scheduler.schedule, study._state))


@pytest.mark.parametrize(
    ("call", "slow"), [("ask", True), ("tell", True), ("tell", False), ("add", False)]
)
def test_an_interrupt_at_any_line_loses_nothing(tmp_path, monkeypatch, call, slow):
    monkeypatch.setattr(pace.Pace, "is_slow", lambda *_, **__: slow)
    monkeypatch.setattr("asktell.study.resumable.SNAPSHOT_GAP", 0.05)
    path = tmp_path / "a.study"
    optimizer = asktell.create("delg", BOX, seed=1, population=8, store=path)
    for line in itertools.count():
        with optimizer.transaction():
            held = optimizer.ask(0 if call == "ask" else 4)
        calls = {
            "ask": lambda: optimizer.ask(4),
            "tell": lambda held=held: optimizer.tell(held.ids, himmelblau(held.x)),
            "add": lambda line=line: optimizer.add([line / 100, 0.0], 500.0),
        }
        stopped = interrupted(calls[call], line)
        with optimizer.transaction():
            if call != "ask":
                calls[call]()
            held = optimizer.candidates(optimizer.pending)
            optimizer.tell(held.ids, himmelblau(held.x))
        loaded = asktell.load(path)
        assert_same_results(optimizer, loaded)
        assert search_state(optimizer) == search_state(loaded)
        if not stopped:
            break
    assert line > 50
    assert_same_study(optimizer, loaded)
    optimizer.budget = optimizer.evaluations + 20
    assert_sound(run(optimizer))
    optimizer.close()


@pytest.mark.parametrize("name", ["atlas", "dels"])
def test_interrupts_leave_a_study_in_memory_on_its_path(monkeypatch, name):
    """They land in the algorithm too, and in the repair that follows another."""
    monkeypatch.setattr("asktell.study.resumable.SNAPSHOT_GAP", 0.02)
    monkeypatch.setattr("asktell.study.resumable.SNAPSHOT_SHARE", 1.0)
    files = {file.name for file in Path(asktell.__file__).parent.rglob("*.py")} - {"__init__.py"}
    rng = np.random.default_rng(0)
    calm, shaken = (asktell.create(name, BOX, seed=1, budget=240) for _ in range(2))
    stops = 0
    while not calm.done:
        batch = calm.ask(2)
        calm.tell(batch.ids, himmelblau(batch.x))
        stops += interrupted(lambda: shaken.ask(2), rng.integers(150), files)
        if not shaken.pending:
            shaken.ask(2)
        assert shaken.pending == tuple(batch.ids)

        def tell(batch=batch):
            shaken.tell(batch.ids, himmelblau(batch.x))

        with monkeypatch.context() as patch:
            if rng.random() < 0.3:
                patch.setattr(replay, "repeat", second_interrupt)
            stops += interrupted(tell, rng.integers(200), files)
        tell()
    assert stops > 100
    assert_same_study(shaken, calm)


def second_interrupt(*arguments):
    raise KeyboardInterrupt
