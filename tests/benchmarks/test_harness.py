import numpy as np
import pytest

import problems
from benchmarks import command
from benchmarks.harness import Runner, solve
from benchmarks.papers.ronkkonen import evaluations

CALLS = []
TABLE = """
from benchmarks.pages import spread

def shifted(by, seed):
    return seed + by

def report(runner):
    return spread(runner.run(shifted, [(1,), (2,)])[1,], 1)
"""


def draw(name, seed):
    CALLS.append((name, seed))
    if name == "broken" and seed == 2:
        raise ZeroDivisionError
    return np.array([seed, len(name)])


@pytest.fixture(autouse=True)
def _no_calls():
    CALLS.clear()


def test_a_run_is_made_once(tmp_path):
    cases = [("a/b",), ("a,b c",)]
    first = Runner(tmp_path, seeds=[1, 2]).run(draw, cases)
    assert first == {("a/b",): [[1, 3], [2, 3]], ("a,b c",): [[1, 5], [2, 5]]}
    assert Runner(tmp_path, seeds=[1, 2]).run(draw, cases) == first
    assert len(CALLS) == 4


def test_runs_before_a_failure_are_kept(tmp_path):
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            Runner(tmp_path, seeds=[1, 2]).run(draw, [("broken",)])
    assert CALLS == [("broken", 1), ("broken", 2), ("broken", 2)]


def test_fresh_makes_only_the_chosen_runs_again(tmp_path):
    Runner(tmp_path, seeds=[1]).run(draw, [("a",), ("b",)])
    runner = Runner(tmp_path, seeds=[1], only=["b"], fresh=True)
    results = runner.run(draw, [("a",), ("b",), ("c",)])
    assert CALLS == [("a", 1), ("b", 1), ("b", 1)]
    assert ([len(runs) for runs in results.values()], runner.missing) == ([1, 1, 0], 1)


def test_parallel_runs_give_what_serial_ones_do(tmp_path):
    case = ("shcb", "dell", 20, 0.5, 0.1)
    serial, parallel = (
        Runner(tmp_path / str(jobs), jobs, seeds=[1, 2]).run(evaluations, [case]) for jobs in (1, 2)
    )
    assert serial == parallel
    assert len(set(serial[case])) == 2


def test_solve_stops_once_its_condition_holds():
    optimizer = solve("delg", problems.cec2013(4), 1, until=lambda _: True, every=500)
    assert 500 <= optimizer.evaluations < 1000


def test_only_a_whole_table_on_the_reporting_seeds_is_written(tmp_path, monkeypatch, capsys):
    (tmp_path / "some_tables").mkdir()
    (tmp_path / "some_tables" / "sums.py").write_text(TABLE)
    monkeypatch.syspath_prepend(tmp_path)
    page = tmp_path / "page.md"
    page.write_text("# Page\n")
    for trial in (["--only", "1"], ["--seeds", "4"], ["--first-seed", "0"]):
        command.main("some_tables", page, trial, tmp_path)
        assert page.read_text() == "# Page\n"
    command.main("some_tables", page, [], tmp_path)
    assert "\n1003.0 ± 1.6\n" in page.read_text("utf-8")
    with pytest.raises(SystemExit):
        command.main("some_tables", page, ["sum"], tmp_path)
    assert 'no table "sum"; there are: sums' in capsys.readouterr().err
