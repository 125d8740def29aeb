"""The troubles, one after another, and what must hold at the end."""

import itertools
import random
import shutil
import time
from collections import Counter
from pathlib import Path

import numpy as np

from tests.slurm.cluster import wait_for
from tests.soak.machine import BUDGET, DISKS, WORKERS, Machine, fill, made, make_room, successes

HANGS = 1, 2, 3  # the nodes that hang once
DOWN, UP = "the simulator is down", "the simulator works again"
FULL, ROOM = "No result is acknowledged", "can be written again"


def play(folder):
    machine = Machine(folder)
    try:
        for trouble in TROUBLES:
            machine.advance(3 * WORKERS)
            study = machine.study()
            counts = f"{study.failures} failures and {study.refunded} refunded"
            print(f"{trouble.__name__}: at {study.evaluations} evaluations, {counts}")
            trouble(machine)
        assert machine.study().evaluations < BUDGET
        Path("hurry").touch()
        assert machine.server.wait(600) == 0
        assert [worker.wait(60) for worker in machine.workers.values()] == [0] * WORKERS
        check_study(machine)
    finally:
        shutil.copytree("disk", "saved", ignore=shutil.ignore_patterns("filling"))


def kills(machine):
    rng = random.Random(1)
    for _ in range(4):
        for node in rng.sample(range(1, WORKERS), 2):
            time.sleep(rng.uniform(0, 1))
            machine.replace_worker(node)
        machine.kill_server()
        machine.study()
        machine.start_server()
        machine.advance(2 * WORKERS)


def broken_worker(machine):
    """It stays broken to the end."""
    Path("broken-0").touch()
    machine.hear("is set aside")


def hangs(machine):
    for node in HANGS:
        Path(f"hang-{node}").touch()
    wait_for("the time-outs", lambda: sum("timed out" in e for e in errors(machine)) == len(HANGS))


def outage(machine):
    """The server and a worker are killed in the middle of it."""
    Path("outage").touch()
    machine.hear(DOWN)
    machine.kill_server()
    machine.replace_worker(4)
    machine.start_server()
    machine.hear(DOWN)
    Path("outage").unlink()
    machine.hear(UP)


def full_study_disk(machine):
    machine.hear(FULL, meanwhile=lambda: fill("disk"))
    time.sleep(20)  # longer than a lease
    make_room("disk")
    machine.hear(ROOM)


def full_scratch_disk(machine):
    """The simulator cannot write its file, nor a worker its spool."""
    machine.hear(DOWN, meanwhile=lambda: fill("scratch"))  # each run that ends frees a little
    make_room("scratch")
    machine.hear(UP)


def kill_with_both_disks_full(machine):
    machine.hear(FULL, meanwhile=lambda: fill("disk"))
    fill("scratch")
    time.sleep(5)
    machine.kill_server()
    for disk in DISKS:
        make_room(disk)
    machine.study()
    machine.start_server()


TROUBLES = (
    *(kills, broken_worker, hangs, outage),
    *(full_study_disk, full_scratch_disk, kill_with_both_disks_full, kills),
)


def errors(machine):
    return [note.error for note in machine.study().history.notes.values() if note.error]


def check_study(machine):
    study, runs = machine.study(), made()
    history = study.history
    assert (study.evaluations, study.pending) == (BUDGET, ())
    standing = history.ids[np.isnan(history.values) & ~history.refunded]
    reasons = [history.notes[id_].error for id_ in standing]
    assert all("timed out" in reason for reason in reasons), reasons
    points = Counter(map(tuple, history.x[~history.refunded]))
    assert len(points) == BUDGET, "a point has used the budget twice"
    assert set(map(tuple, history.x)) == set(points), "a refunded point was not evaluated again"

    # A point's first result is the one on file, unless its worker was killed with it in hand.
    kept, firsts = successes(study), {}
    in_hand = {row for pid in machine.killed for row in runs.get(pid, [])[-1:]}
    for row in sorted(itertools.chain(*runs.values())):
        if row not in in_hand or row[1:] in kept:
            firsts.setdefault(row[1:3], row[1:])
    assert set(firsts.values()) == kept, f"lost or made up: {set(firsts.values()) ^ kept}"

    optima = [optimum.x for optimum in study.optima(within=1e-3)]
    assert sorted(np.round(optima).tolist()) == [[a, b] for a in range(1, 6) for b in range(1, 6)]
    assert "failed. The last error: timed out" in Path("server.log").read_text()
    assert not list(Path("scratch").rglob("*.json")), "a result is left in the spool"
    assert not [path for path in Path().glob("*.log") if "Traceback" in path.read_text()]
    print(
        f"{BUDGET} evaluations and all {len(optima)} optima. Failures: {study.failures} time-outs "
        f"stand, and {study.refunded} were refunded. Simulations that succeeded a second time, "
        f"probes included: {sum(map(len, runs.values())) - len(kept)}."
    )
