import signal

import pytest

import asktell
from tests.bridge.cli.shell import wait_for
from tests.bridge.wire_helpers import atlas, serving

FUNCTION = "def f(x):\n    return x[0] + 10 * x[1]\n"


def assert_complete(shell, budget):
    study = asktell.load(shell.folder / "wells.study")
    assert (study.evaluations, study.failures, study.pending) == (budget, 0, ())
    return study.history


def test_a_command_and_a_studys_simulator_work_and_typos_cost_nothing(shell):
    # Neither worker gets a result out before both have started one.
    shell.study(
        20, 'touch "$D/$PPID.in"; until [ $(ls "$D"/*.in | wc -l) = 2 ]; do sleep 0.1; done'
    )
    server, endpoint = shell.serve()
    assert "no-such-solver" in shell.refusal("work", endpoint, "--", "no-such-solver", "{a}")
    assert "{a}" in shell.refusal("work", endpoint, "--", "sh", "wells.sh")
    workers = [
        shell.start("work", endpoint, "--timeout", "100", "--", "sh", "wells.sh", "{a}", "{b}"),
        shell.start("work", endpoint, "--study", "study.toml"),
    ]
    for worker in workers:
        assert "The study is done" in shell.finish(worker)[1]
    assert "converged" in shell.finish(server)[0]
    history = assert_complete(shell, 20)
    a, b = history.x.T
    assert history.values == pytest.approx((a * a - 1) ** 2 + (b - 0.5) ** 2)


def test_a_killed_workers_candidate_goes_to_another(shell):
    shell.study(10, 'echo "$1" > "$D/taken"; sleep 200')
    shell.write("model.py", FUNCTION)
    server, endpoint = shell.serve("--lease", "1")
    victim = shell.start("work", endpoint, "--study", "study.toml")
    (taken,) = wait_for(lambda: shell.lines("taken"))
    victim.kill()
    shell.run("work", endpoint, "--function", "model:f")
    shell.finish(server)
    assert float(taken) in assert_complete(shell, 10).x[:, 0]


def test_ctrl_c_stops_a_worker_and_a_server_cleanly(shell):
    shell.study(10, 'echo > "$D/started"; sleep 200')
    server, endpoint = shell.serve()
    worker = shell.start("work", endpoint, "--study", "study.toml")
    wait_for(lambda: shell.lines("started"))
    worker.send_signal(signal.SIGINT)
    shell.finish(worker, status=130)
    server.send_signal(signal.SIGINT)
    assert "To resume: asktell serve study.toml" in shell.finish(server, status=130)[1]


@pytest.mark.parametrize("function", ["bridge.py:f", "bridge:f", "problems.py:f"])
def test_a_users_own_bridge_and_problems_hold_the_function(shell, function):
    shell.write("bridge.py", FUNCTION)
    shell.write("problems.py", "from bridge import f\n")
    shell.env["PYTHONPATH"] = str(shell.folder)
    with serving(study := atlas(budget=5)) as server:
        shell.run("work", server.endpoint, "--function", function)
    assert study.evaluations == 5
    assert study.history.values == pytest.approx(study.history.x @ [1, 10])


def test_a_file_that_the_function_leaves_open_is_flushed_when_the_worker_ends(shell):
    shell.write("model.py", "log = open('log', 'w')\ndef f(x):\n    return log.write('call\\n')\n")
    with serving(atlas(budget=3)) as server:
        shell.run("work", server.endpoint, "--function", "model.py:f")
    assert shell.lines("log") == ["call"] * 3


def test_a_users_own_bridge_and_problems_are_never_imported_by_a_run(shell):
    shell.study(5)
    for name in ("bridge.py", "problems.py"):
        shell.write(name, "raise SystemExit('the wrong module')")
    shell.env["PYTHONPATH"] = str(shell.folder)
    shell.run("run", "study.toml", "--workers", "1")
    assert_complete(shell, 5)


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        ([], "--function"),
        (["--function", "model.py:f", "--", "true"], "in one way"),
        (["--function", "model.py"], "FILE.py:NAME"),
        (["--function", "model.py:g"], 'no function "g"'),
        (["--function", "absent.py:f"], "absent.py"),
        (["--function", "broken.py:f"], "ZeroDivisionError"),
        (["--timeout", "0", "--", "true"], "--timeout"),
    ],
)
def test_a_wrong_evaluator_is_refused_without_waiting_for_a_server(shell, args, cause):
    shell.write("model.py", FUNCTION)
    shell.write("broken.py", "1 / 0")
    assert cause in shell.refusal("work", "ipc://server", *args, own_process=True)
