"""One study, submitted as docs/cluster.md says, through all that a queue does to its jobs."""

import itertools
import os
import shutil
import sys
import time
from pathlib import Path

import numpy as np

import asktell
from tests.docs.pages import blocks
from tests.slurm.cluster import CPUS, jobs, run, wait_for

BUDGET = 300
STUDY = f"""\
budget = {BUDGET}
seed = 1

[parameters]
a = [-2, 2]
b = [0, 2]

[simulator]
command = "sh simulator.sh {{a}} {{b}}"
timeout = 30
"""
STYLES = ("plain", "trap", "srun", "srun-trap")  # of simulator.sh
SUSPENSION = 70  # seconds: longer than the time-out and the default lease


def scripts():
    """The page's Slurm scripts, by the file names that their marks end with."""
    found = [block for block in blocks("docs/cluster.md") if "tests/slurm" in block.argument]
    return {block.argument.split()[-1]: block.code for block in found}


def play(folder):
    prepare(folder)
    run("sh", "-e", "submit.sh")
    (server,) = jobs("--name=server.sh")
    for trouble in TROUBLES:
        tasks = evaluating_tasks()
        print(f"{trouble.__name__}: tasks {', '.join(tasks)}, at {progress()} evaluations")
        trouble(server, tasks)
    assert progress() < BUDGET
    Path("hurry").touch()
    wait_for("the study to end and the queue to empty", lambda: not jobs())
    assert jobs("--states=COMPLETED", "--name=server.sh") == [server]
    check_study()


def prepare(folder):
    (folder / "tmp").mkdir(parents=True)
    os.chdir(folder)
    os.environ.update(STUDY=str(folder), XDG_STATE_HOME=str(folder), TMPDIR=str(folder / "tmp"))
    os.environ["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    for name, text in {"study.toml": STUDY, **scripts()}.items():
        Path(name).write_text(text)
    shutil.copy(Path(__file__).with_name("simulator.sh"), folder)
    run("asktell", "keygen", "server", "worker")


def progress():
    study = asktell.load("study.study")
    errors = [note.error for note in study.history.notes.values() if note.error]
    assert not errors, f"{len(errors)} failed. The first: {errors[0]}"
    return study.evaluations


def runs(task):
    path = Path(f"{task}.runs")
    return path.read_text().splitlines() if path.exists() else []


def evaluating_tasks():
    """The running tasks, once each is in an evaluation and they have every style between them."""

    def running():
        tasks = jobs("--states=RUNNING", f"--name={Path.cwd()}")
        return len(tasks) >= len(STYLES) and not jobs("--states=COMPLETING") and tasks

    styles = dict(zip(wait_for("the workers", running), itertools.cycle(STYLES)))
    earlier = {task: len(runs(task)) for task in styles}
    for task, style in styles.items():
        Path(f"{task}.style").write_text(style)

    def started(task):
        lines = runs(task)[earlier[task] :]
        return lines and lines[-1].startswith(f"start {styles[task]} ")

    wait_for("an evaluation in each style", lambda: all(map(started, styles)))
    return list(styles)


def wait_for_state(ids, state):
    wait_for(f"{ids} to be {state}", lambda: set(ids) <= set(jobs(f"--states={state}")))


def preempt_all(server, tasks):
    """The urgent job outlasts the delay on a requeued one, so that the server is first back."""
    run("sbatch", "--partition=urgent", f"--cpus-per-task={CPUS}", "--wrap=sleep 20")
    wait_for_state([server, *tasks], "PENDING")


def requeue(server, tasks):
    run("scontrol", "requeue", ",".join(tasks))
    wait_for_state(tasks, "PENDING")


def requeue_and_suspend_server(server, tasks):
    array = tasks[0].partition("_")[0]
    # Or more workers would take the server's place.
    run("scontrol", "update", f"JobId={array}", f"ArrayTaskThrottle={len(tasks)}", check=False)
    run("scontrol", "requeue", server)
    wait_for_state([server], "PENDING")
    assert evaluating_tasks() == tasks
    run("scontrol", "suspend", server)
    wait_for_state([server], "SUSPENDED")
    time.sleep(SUSPENSION)
    run("scontrol", "resume", server)
    for task in tasks:
        assert "Waiting to deliver the result" in Path(f"slurm-{task}.out").read_text()
    run("scontrol", "update", f"JobId={array}", "ArrayTaskThrottle=0", check=False)


def suspend(server, tasks):
    """Others take their candidates over, so only the log would show a false time-out."""
    run("scontrol", "suspend", ",".join(tasks))
    wait_for_state(tasks, "SUSPENDED")
    time.sleep(SUSPENSION / 4)  # Slurm stops the processes a moment later
    asleep = {task: runs(task) for task in tasks}
    time.sleep(SUSPENSION * 3 / 4)
    assert asleep == {task: runs(task) for task in tasks}, "a suspended task went on"
    assert any(lines[-1].startswith("start") for lines in asleep.values())
    run("scontrol", "resume", ",".join(tasks))
    wait_for("the tasks to go on", lambda: all(runs(task) != asleep[task] for task in tasks))
    for task, lines in asleep.items():
        if lines[-1].startswith("start"):
            assert runs(task)[len(lines)] == lines[-1].replace("start", "end"), task


def time_out(server, tasks):
    for task in tasks:
        run("scontrol", "update", f"JobId={task}", "TimeLimit=1")
    wait_for_state(tasks, "TIMEOUT")


def cancel(server, tasks):
    run("scancel", *tasks)
    wait_for_state(tasks, "CANCELLED")


def kill(server, tasks):
    run("scancel", "--full", "--signal=KILL", *tasks)
    wait_for(f"{tasks} to end", lambda: not set(tasks) & set(jobs()))


TROUBLES = (preempt_all, requeue, requeue_and_suspend_server, suspend, time_out, cancel, kill)


def check_study():
    study = asktell.load("study.study")
    assert (progress(), study.failures, study.refunded, study.pending) == (BUDGET, 0, 0, ())
    a, b = study.history.x.T
    np.testing.assert_allclose(study.history.values, (a * a - 1) ** 2 + (b - 0.5) ** 2, atol=1e-9)
    optima = sorted(optimum.x.tolist() for optimum in study.optima())
    np.testing.assert_allclose(optima, [[-1, 0.5], [1, 0.5]], atol=1e-3)

    lines = [line.split() for path in Path().glob("*.runs") for line in runs(path.stem)]
    starts = [(float(a), float(b)) for event, _, a, b in lines if event == "start"]
    assert set(starts) == set(map(tuple, study.history.x.tolist())), "a point was dropped"
    ends = len(lines) - len(starts)
    assert len(starts) - ends >= len(STYLES), "the troubles missed the evaluations"
    print(
        f"{BUDGET} evaluations, no failure, both optima. Runs cut short: {len(starts) - ends}; "
        f"finished twice: {ends - BUDGET}."
    )
