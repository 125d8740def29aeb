"""Ctrl-C at any line of ask, tell or add leaves a study that is whole and goes on."""

import itertools
import sys
from pathlib import Path

import pytest

import asktell
from tests.asktell.driving import BOX, assert_same_results, assert_sound, himmelblau, run

pytestmark = pytest.mark.filterwarnings("error::asktell.ResumeWarning")

CHANGE_STATE = {
    *("optimizer.py", "stored.py", "resumable.py", "ledger.py", "scheduler.py"),
    *("writer.py", "database.py", "tables.py", "marks.py", "pace.py"),
}


def interrupted(call, line):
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
    sys.settrace(lambda f, *_: on_line if Path(f.f_code.co_filename).name in CHANGE_STATE else None)
    try:
        call()
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(previous)
    return False


@pytest.mark.parametrize("call", ["ask", "tell", "add"])
def test_an_interrupt_at_any_line_loses_nothing(tmp_path, call):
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
        assert_same_results(optimizer, asktell.load(path))
        if not stopped:
            break
    assert line > 50
    optimizer.budget = optimizer.evaluations + 20
    assert_sound(run(optimizer))
    optimizer.close()
