"""Studies from Python that between them use every dependency. check.py runs this."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import ioh
import optuna
from gest_api.vocs import VOCS

import asktell
import asktell.plots
import bridge
from asktell.adapters.gest import AsktellGenerator
from asktell.adapters.optuna import AsktellSampler

# An old library may take an argument that it does not know for one that is deprecated.
warnings.filterwarnings("error", category=DeprecationWarning, module="asktell|bridge|pydantic")

BOX = [(-6, 6), (-6, 6)]


def himmelblau(x):
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


def with_extras(x):
    return asktell.Outcome(himmelblau(x), constraints=[x[0] - 2], info={"x": x})


asktell.optimize(himmelblau, BOX, budget=600, seed=1, store="a.study", progress=True)
study = asktell.load("a.study")
assert len(study.optima(within=1e-6)) == 4, study
asktell.plots.evaluations(study).savefig("map.png")

for name in asktell.ALGORITHMS:
    assert asktell.optimize(himmelblau, BOX, budget=300, seed=1, algorithm=name).optima()

study = asktell.Atlas(BOX, budget=200, seed=1)
with bridge.Server(study) as server, ThreadPoolExecutor(1) as pool:
    worker = pool.submit(bridge.work, server.endpoint, with_extras, timeout=60)
    worker.add_done_callback(lambda _: server.stop())
    server.run()
assert (worker.result(), study.failures) == (200, 0), study

trials = optuna.create_study(sampler=AsktellSampler(seed=1))
trials.optimize(lambda trial: trial.suggest_float("x", -1, 2) ** 2, n_trials=40)
assert trials.sampler.optima(trials)[0].value < 1e-3

generator = AsktellGenerator(VOCS(variables={"x": [-1, 2]}, objectives={"f": "MINIMIZE"}), seed=1)
generator.ingest([point | {"f": point["x"] ** 2} for point in generator.suggest(5)])
assert generator.optimizer.evaluations == 5

assert ioh.get_problem("Sphere", dimension=2).meta_data.n_variables == 2
