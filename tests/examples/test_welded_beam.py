import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bridge.simulator import Simulator
from bridge.studies.definition import read_study

FOLDER = Path(__file__).parents[2] / "examples/welded_beam"
BEST = {"weld": 0.205730, "length": 3.470489, "depth": 9.036624, "width": 0.205730}
COST = 1.724852


def test_the_published_design_has_its_cost_and_lies_on_four_edges():
    study = read_study(FOLDER / "study.toml")
    outcome = Simulator(study.simulator, study.base)(0, BEST)
    assert outcome.value == pytest.approx(COST, rel=1e-5)
    assert max(outcome.constraints) <= 0
    assert sum(limit > -1e-4 for limit in outcome.constraints) == 4


def test_the_study_finds_the_published_design():
    design = runpy.run_path(FOLDER / "beam.py")["design"]
    with replace(read_study(FOLDER / "study.toml"), store=None).open() as optimizer:
        while not optimizer.done:
            batch = optimizer.ask(2)
            results = np.array([list(design(*x).values()) for x in batch.x])
            optimizer.tell(batch.ids, results[:, 0], results[:, 1:])
        best = optimizer.optima()[0]
    assert best.value == pytest.approx(COST, rel=1e-4)
    assert best.params == pytest.approx(BEST, rel=1e-2)
    assert best.converged
