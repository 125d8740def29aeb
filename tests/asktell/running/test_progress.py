"""Progress in a log, on a terminal and in a notebook."""

import errno
import io
import itertools
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from jupyter_client.manager import KernelManager

import asktell
from asktell.display import outlook, timing
from asktell.running import notices, progress
from tests.asktell.driving import BOX, assert_same_study, himmelblau


def optimize(**arguments):
    return asktell.optimize(himmelblau, BOX, budget=300, seed=1, **arguments)


def last_lines(optimizer):
    best, optima = optimizer.best.value, len(optimizer.optima())
    return (
        f"evaluations 300/300, best {best:.7g}, optima {optima}, failures 0\n{outlook(optimizer)}\n"
    )


def test_a_log_gets_a_few_plain_lines_and_the_search_is_the_same(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    quiet = optimize()
    assert capsys.readouterr() == ("", "")
    assert_same_study(optimize(progress=True), quiet)
    out, err = capsys.readouterr()
    lines = err.splitlines()
    assert not out
    assert len(lines) < 15
    assert lines[0] == "evaluations 0/300, best none, optima 0, failures 0, time left unknown"
    assert err.endswith(last_lines(quiet))


def test_a_terminal_gets_a_panel_and_its_cursor_back(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    optimizer = optimize(progress=True)
    err = capsys.readouterr().err
    assert re.findall(r"\x1b\[\?25(.)", err) == ["l", "h"]
    assert "time left" in err
    assert err.endswith(last_lines(optimizer))


def test_one_slow_count_of_optima_delays_no_other_but_two_do(monkeypatch):
    clock, seconds = SimpleNamespace(now=0.0), [0.1, 100, 0.1, 100, 100, 0.1]
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def optima():
        clock.now += seconds.pop(0)
        return []

    optimizer = asktell.Atlas(BOX, seed=1)
    monkeypatch.setattr(optimizer, "optima", optima)
    with progress.Display(optimizer) as display:
        for _ in range(7):
            optimizer.tell(optimizer.ask(1).ids, [1.0])
            clock.now += 60
            display.update()
    assert seconds == [0.1]


def test_a_notebook_gets_one_output_that_is_updated(tmp_path, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    code = "import asktell; asktell.optimize(sum, [(0, 1)], budget=50, progress=True);"
    kernel, messages = KernelManager(ip="127.0.0.1"), []
    kernel.start_kernel()
    client = kernel.blocking_client()
    try:
        client.start_channels()
        client.wait_for_ready(120)
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=120)
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok"
    shown = [message for message in messages if "data" in message["content"]]
    assert [message["msg_type"] for message in shown].count("display_data") == 1
    assert '<progress value="50" max="50">' in shown[-1]["content"]["data"]["text/html"]
    assert "<br>More budget" in shown[-1]["content"]["data"]["text/html"]


def test_the_first_failure_of_each_kind_is_shown_before_the_next_evaluation(capsys, monkeypatch):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    errors, shown = ["mesh 1 is bad", None, "mesh 2 is bad", "no \x1b[2J licence", None], []

    def f(x):
        shown.append(re.findall(r"(?m)^warning: .*\n.*", capsys.readouterr().err))
        if error := errors.pop(0):
            raise RuntimeError(error)
        return himmelblau(x)

    asktell.optimize(f, BOX, budget=5, seed=1, progress=True)
    assert list(map(len, shown)) == [0, 1, 0, 0, 1]
    assert re.fullmatch(r"warning: evaluation 0 failed, at x0 = .*\n .*mesh 1 is bad", shown[1][0])
    assert shown[4][0].endswith(r"no \x1b[2J licence")


@pytest.mark.parametrize("threads", [0, 2])
def test_a_hang_is_told_while_it_lasts(capsys, monkeypatch, threads):
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    for module in (notices, timing):
        monkeypatch.setattr(module, "SHORTEST_OVERDUE", 0.1)
    calls, err = itertools.count(), []

    def f(x):
        if next(calls) == 8:
            deadline = time.monotonic() + 120
            while "may hang" not in "".join(err) and time.monotonic() < deadline:
                time.sleep(0.05)
                err.append(capsys.readouterr().err)
        return himmelblau(x)

    with ThreadPoolExecutor(threads) if threads else nullcontext() as executor:
        asktell.optimize(f, BOX, budget=12, seed=1, progress=True, executor=executor)
    assert re.search(r"warning: evaluation \d+ has been running .* the usual time", "".join(err))


def test_a_constant_value_is_told_once(capsys):
    asktell.optimize(lambda x: 2.117, BOX, budget=30, seed=1, progress=True)
    assert capsys.readouterr().err.count("warning: the value never changes") == 1


def test_ctrl_c_leaves_the_optima_so_far(capsys):
    calls = itertools.count()

    def f(x):
        if next(calls) == 20:
            raise KeyboardInterrupt
        return himmelblau(x)

    with pytest.raises(KeyboardInterrupt):
        asktell.optimize(f, BOX, budget=50, seed=1, progress=True)
    assert re.search(r"evaluations 20/50(?s:.*)converged +x0 +x1 +id\n", capsys.readouterr().err)


@pytest.mark.parametrize("terminal", [False, True])
@pytest.mark.parametrize("threads", [0, 1])
def test_a_log_that_cannot_be_written_costs_no_evaluation(monkeypatch, threads, terminal):
    class Gone(io.StringIO):
        def write(self, text):
            raise OSError(errno.EIO if terminal else errno.EPIPE, "nobody is reading")

        def isatty(self):
            return terminal

    monkeypatch.delenv("FORCE_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", Gone())
    with ThreadPoolExecutor(threads) if threads else nullcontext() as executor:
        study = asktell.optimize(
            himmelblau, BOX, budget=30, seed=1, progress=True, executor=executor
        )
    assert (study.evaluations, study.failures) == (30, 0)


def test_a_fault_of_the_view_is_not_blamed_on_the_function(monkeypatch, tmp_path):
    def update(self, workers, running):
        if running[0].id == 3:
            raise ZeroDivisionError

    monkeypatch.setattr(progress.Display, "update", update)
    with pytest.raises(ZeroDivisionError):
        optimize(progress=True, store=tmp_path / "a.study")
    study = asktell.load(tmp_path / "a.study")
    assert (study.evaluations, study.failures) == (3, 0)
