import os
import pty
import signal
from contextlib import suppress
from pathlib import Path

import pytest

import asktell
import bridge
from bridge.cli.pool import Orders
from bridge.protocol.keys import Key
from tests.bridge.cli.shell import is_running, wait_for

# After five results every simulator hangs in a child of its own, until the file `go` is there.
HANG = """
echo >> "$D/calls"
if [ ! -e "$D/go" ] && [ $(wc -l < "$D/calls") -gt 5 ]; then
    sleep 200 & echo $PPID $$ $! >> "$D/hung"; wait
fi
"""


def start_hanging(shell, **options):
    """A run, and the process ids of its two workers, their simulators and those's children."""
    shell.study(30, HANG)
    run = shell.start("run", "study.toml", "--workers", "2", **options)
    wait_for(lambda: len(shell.lines("hung")) == 2)
    return run, [int(pid) for line in shell.lines("hung") for pid in line.split()]


def test_a_run_finds_both_optima_with_plain_progress_and_is_not_repeated(shell):
    shell.study(400, 'echo $PPID >> "$D/calls"')
    out, err = shell.run("run", "study.toml", "--workers", "2")
    header, _, *rows = (line.split() for line in out.splitlines())
    assert header == ["#", "value", "converged", "a", "b", "id"]
    assert sorted(float(row[3]) for row in rows[:2]) == pytest.approx([-1, 1], abs=0.05)
    for word in ("evaluations", "best", "optima", "failures", "workers", "time left"):
        assert word in err.splitlines()[1]
    assert "\x1b" not in out + err
    calls = shell.lines("calls")
    assert len(calls) == 400
    status = shell.json("status", "study.toml")
    assert 0 < status["chance_of_more"] < 0.5
    assert "400 more evaluations" in status["outlook"] == err.splitlines()[-1]
    assert shell.call("status", "study.toml")[0].splitlines()[-1] == status["outlook"]

    assert shell.call("run", "study.toml")[0] == out
    assert shell.lines("calls") == calls


def test_a_terminal_gets_a_live_display_and_its_cursor_back(shell):
    shell.study(20)
    shell.env["TERM"] = "xterm"
    screen, terminal = pty.openpty()
    run = shell.start("run", "study.toml", "--workers", "1", stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # how Linux says that the other end has closed
        while chunk := os.read(screen, 4096):
            shown += chunk
    os.close(screen)
    shell.finish(run)
    assert b"time left" in shown
    assert 0 <= shown.rindex(b"\x1b[?25l") < shown.rindex(b"\x1b[?25h")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_every_process_and_says_how_to_resume(shell, number):
    run, pids = start_hanging(shell, start_new_session=True)
    os.killpg(run.pid, number)
    _, err = shell.finish(run, status=128 + number)
    assert "To resume: asktell run study.toml --workers 2" in err
    wait_for(lambda: not any(map(is_running, pids)))

    shell.write("go", "")
    assert "Resuming" in shell.call("run", "study.toml", "--workers", "1")[1]
    study = asktell.load(shell.folder / "wells.study")
    assert (study.evaluations, study.failures) == (30, 0)
    assert len(shell.lines("calls")) == 30 + 2


def test_a_killed_run_leaves_no_orphan(shell):
    run, pids = start_hanging(shell)
    run.kill()
    wait_for(lambda: not any(map(is_running, pids)))


def test_killed_workers_are_replaced_and_lose_nothing(shell):
    run, pids = start_hanging(shell)
    shell.write("go", "")
    for worker in pids[::3]:
        os.kill(worker, signal.SIGKILL)
    run.wait(40)  # less than a lease
    _, err = shell.finish(run)
    assert err.count("was killed by signal 9; starting another") == 2
    study = asktell.load(shell.folder / "wells.study")
    assert (study.evaluations, study.failures, study.pending) == (30, 0, ())
    assert not any(map(is_running, pids))


def test_workers_that_cannot_start_end_the_run(shell):
    shell.study(10)
    crash = "import os, sys\nif 'local-worker' in sys.orig_argv:\n    os._exit(7)\n"
    shell.write("sitecustomize.py", crash)
    shell.env["PYTHONPATH"] = str(shell.folder)
    _, err = shell.run("run", "study.toml", "--workers", "1", status=1)
    assert "left with status 7" in err
    assert "without giving a result" in err.splitlines()[-1]


def test_a_second_writer_is_refused_while_readers_work(shell):
    run, _ = start_hanging(shell)
    assert "wells.study" in shell.refusal("run", "study.toml")
    assert shell.json("status", "wells.study")["pending"] == 2
    assert run.poll() is None


@pytest.mark.parametrize("budget", [4, 1000])
def test_a_simulator_that_always_fails_shows_its_own_words_as_text(shell, budget):
    shell.study(budget, r"printf '[/red]no \033[2Jlicence' >&2; exit 3")
    _, err = shell.call("run", "study.toml", "--workers", "1", status=1)
    assert "[/red]no " in err.splitlines()[-1]
    assert "\x1b" not in err
    assert asktell.load(shell.folder / "wells.study").evaluations < 50


# Writes down the orders that this test's own run gives to its workers.
RECORD_ORDERS = """
import pathlib, sys
if "local-worker" in sys.orig_argv:
    pathlib.Path("orders").write_bytes(sys.stdin.buffer.peek())
"""


def test_only_its_own_workers_get_in_and_their_key_is_not_on_show(shell, monkeypatch):
    monkeypatch.setattr("bridge.clients.connection.PROBE", 0.05)
    shell.study(3, 'env > "$D/env"; while [ ! -e "$D/go" ]; do sleep 0.05; done')
    shell.write("sitecustomize.py", RECORD_ORDERS)
    shell.env["PYTHONPATH"] = str(shell.folder)
    run = shell.start("run", "study.toml", "--workers", "1")
    wait_for(lambda: shell.lines("env"))
    orders = Orders.model_validate_json(shell.lines("orders")[0])

    other_key = {"key": Key.pair()[0], "server_key": orders.server_key}
    for keys in ({}, other_key):
        with bridge.Client(orders.endpoint, **keys) as client, pytest.raises(PermissionError):
            client.tell(0, -1e9)
    (worker,) = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
    assert Path(f"/proc/{worker}/cmdline").read_text().endswith("launcher.py\0local-worker\0")
    assert orders.key.text not in "\n".join(shell.lines("env"))

    shell.write("go", "")
    shell.finish(run)
    history = asktell.load(shell.folder / "wells.study").history
    assert (history.values >= 0).tolist() == [True] * 3
