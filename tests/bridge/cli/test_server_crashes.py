import json
import random
import shutil
import tempfile
import time

import asktell
from tests.bridge.cli.shell import wait_for

BUDGET, KILLS = 1200, 20

# Every value is unique, so a result that was lost and then evaluated again would show.
MODEL = """
import json, os, random, time

rng = random.Random(os.environ["SEED"])

def f(x):
    if not os.path.exists("hurry"):
        time.sleep(0.02)
    value = (x[0] ** 2 - 1) ** 2 + (x[1] - 0.5) ** 2 + 1e-6 * rng.random()
    with open(f"{os.getpid()}.log", "a") as log:
        print(json.dumps([*x, value]), file=log)
    return value
"""


def test_twenty_kills_of_the_server_lose_no_acknowledged_result(shell, tmp_path_factory):
    shell.study(BUDGET)
    shell.write("model.py", MODEL)
    rng = random.Random(20)

    def evaluated(worker):
        return [tuple(json.loads(line)) for line in shell.lines(f"{worker.pid}.log")]

    def count():
        return sum(len(shell.lines(f"{worker.pid}.log")) for worker in workers)

    def stored():
        """Read from a copy, so that recovering the file is left to the next server."""
        copy = tmp_path_factory.mktemp("copy")
        for path in shell.folder.glob("wells.study*"):
            shutil.copy(path, copy)
        history = asktell.load(copy / "wells.study").history
        return [(*x, value) for x, value in zip(history.x, history.values, strict=True)]

    # A path cannot be taken by another test while the server is down, as a port could.
    with tempfile.TemporaryDirectory() as short:
        endpoint = f"ipc://{short}/server"
        workers = []
        for index in range(3):
            shell.env["SEED"] = str(index)
            workers.append(shell.start("work", endpoint, "--function", "model.py:f"))
        for kill in range(KILLS):
            before = count()
            if kill % 5 == 4:  # while it starts and reads its file
                server = shell.start("serve", "study.toml", "--bind", endpoint)
                time.sleep(rng.uniform(0.2, 0.8))
            else:
                server, _ = shell.serve(bind=endpoint)
                wait_for(lambda before=before: count() > before + len(workers))
                time.sleep(rng.uniform(0, 0.15))
            server.kill()
            shell.finish(server, status=-9)
            # A worker goes on to another point only once its last result is acknowledged.
            acknowledged = {row for worker in workers for row in evaluated(worker)[:-1]}
            assert acknowledged <= set(stored())
            assert count() < BUDGET

        shell.write("hurry", "")
        shell.finish(shell.serve(bind=endpoint)[0])
        for worker in workers:
            shell.finish(worker)

    study = asktell.load(shell.folder / "wells.study")
    assert (study.evaluations, study.failures, study.pending) == (BUDGET, 0, ())
    assert len(set(study.history.ids)) == BUDGET
    assert sorted(stored()) == sorted(row for worker in workers for row in evaluated(worker))
