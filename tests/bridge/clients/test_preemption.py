"""A worker under a batch queue: signals that reach its simulator first, and srun's refusals."""

import signal
from types import SimpleNamespace

import pytest

import bridge
from bridge.clients import preemption
from bridge.core.exits import BadExit
from bridge.simulator import Simulator, SimulatorSpec
from tests.bridge.wire_helpers import atlas, serving, sphere

REFUSAL = "Unable to create step for job 6: Job/step already completing or completed"
CANCELLED = "slurmstepd-n1: error: *** STEP 6.0 ON n1 CANCELLED AT 2026-01-01T03:46:57 ***"


@pytest.fixture
def pauses(monkeypatch):
    """How long each failure was to be held. None really is."""
    pauses = []
    monkeypatch.setattr(preemption, "time", SimpleNamespace(sleep=pauses.append))
    return pauses


def worker(server, folder, program):
    spec = SimulatorSpec(command=["sh", "-c", f"cd '{folder}'; echo >> runs; {program}"])
    return bridge.Worker(server.endpoint, Simulator(spec, folder))


@pytest.mark.parametrize(
    "program",
    ["kill $$", "sh -c 'kill $$'; exit $?", "trap 'exit 1' TERM; sleep 0.25; kill $$"],
    ids=["killed", "under a shell", "trapped"],
)
def test_a_simulator_that_is_signalled_2_s_before_its_worker_is_no_failure(
    tmp_path, monkeypatch, program
):
    def sleep(seconds):
        if seconds > 2:
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(preemption, "time", SimpleNamespace(sleep=sleep))
    optimizer = atlas(budget=1)
    with serving(optimizer) as server:
        with pytest.raises(SystemExit, match="143"):
            worker(server, tmp_path, program).run()
        assert bridge.work(server.endpoint, sphere, timeout=20) == 1
    assert optimizer.failures == 0


@pytest.mark.parametrize(
    ("program", "runs", "failures"),
    [
        ("[ $(wc -l < runs) = 1 ] && kill $$; echo 1", 2, 0),
        (f"[ $(wc -l < runs) = 1 ] && echo '{CANCELLED}' >&2 && exit 1; echo 1", 2, 0),
        ("kill $$", 2, 1),
        ("kill -9 $$", 1, 1),
    ],
    ids=["once", "trapped under srun", "always", "a crash"],
)
def test_a_simulator_that_alone_is_asked_to_stop_runs_once_more(
    tmp_path, pauses, program, runs, failures
):
    optimizer = atlas(budget=1)
    with serving(optimizer) as server:
        worker(server, tmp_path, program).run()
    assert ((tmp_path / "runs").read_text().count("\n"), optimizer.failures) == (runs, failures)


def test_a_worker_whose_job_was_suspended_as_a_step_began_goes_on(tmp_path, pauses):
    program = f"[ $(wc -l < runs) = 1 ] && echo 'srun: error: {REFUSAL}' >&2 && exit 1; echo 1"
    optimizer = atlas(budget=1)
    with serving(optimizer) as server:
        assert worker(server, tmp_path, program).run() == 1
    assert (pauses, optimizer.failures) == ([preemption.RETRY], 0)


def test_a_worker_whose_job_may_start_no_more_steps_hands_its_candidate_back(tmp_path, pauses):
    optimizer = atlas(budget=1)
    with serving(optimizer) as server:
        with pytest.raises(ChildProcessError, match=REFUSAL):
            worker(server, tmp_path, f"echo 'srun: error: {REFUSAL}' >&2; exit 1").run()
        assert bridge.work(server.endpoint, sphere, timeout=20) == 1
    assert (sum(pauses), optimizer.failures) == (preemption.OVERTIME, 0)


def test_frequent_failures_are_held_for_a_small_share_of_the_time(pauses):
    delay = preemption.FailureDelay()
    for _ in range(100):
        delay.after(BadExit(status=1), 10.0, failed=True)
    assert sum(pauses) <= preemption.SIGNAL_LAG + preemption.SHARE * 1000
    delay.after(bridge.Outcome(1.0), 3600.0, failed=False)
    delay.after(BadExit(status=None), 60.0, failed=True)
    delay.after(BadExit(status=1), 0.01, failed=True)
    delay.after(BadExit(status=1), 1.0, failed=True)
    assert pauses[100:] == [0.01, preemption.SIGNAL_LAG]
