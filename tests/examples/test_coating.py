import runpy
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from bridge.simulator import Simulator
from bridge.studies.definition import read_study

FOLDER = Path(__file__).parents[2] / "examples/coating"
DESIGNS = [
    (outer + i * 275 / 1.38, inner + j * 275 / 2.3)
    for (outer, inner), i, j in product([(70.40, 107.02), (128.88, 12.55)], (0, 1), (0, 1))
]


def test_the_simulator_reflects_nothing_at_the_known_designs_and_as_glass_when_bare():
    study = read_study(FOLDER / "study.toml")
    simulator = Simulator(study.simulator, study.base)
    for outer, inner in DESIGNS:
        assert simulator(0, {"outer": outer, "inner": inner}).value < 1e-7
    assert simulator(0, {"outer": 0, "inner": 0}).value == pytest.approx((0.52 / 2.52) ** 2)


def test_the_study_finds_each_design_once():
    reflectance = runpy.run_path(FOLDER / "coating.py")["reflectance"]
    with replace(read_study(FOLDER / "study.toml"), store=None).open() as optimizer:
        while not optimizer.done:
            batch = optimizer.ask(2)
            optimizer.tell(batch.ids, [reflectance(*x) for x in batch.x])
        found = np.array([optimum.x for optimum in optimizer.optima(within=1e-5)])
    assert [(abs(found - design).max(axis=1) < 0.5).sum() for design in DESIGNS] == [1] * 8
