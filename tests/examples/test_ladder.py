import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bridge.simulator import Simulator
from bridge.studies.definition import read_study
from tests.examples.needs import need

FOLDER = Path(__file__).parents[2] / "examples/ladder"
SCRIPT = runpy.run_path(FOLDER / "measure.py")
HERTZ, MEASURED = np.loadtxt(FOLDER / "measured.csv", delimiter=",", skiprows=1).T


def residuals(c1, c2, load):
    return (SCRIPT["gain"](HERTZ, c1, c2, load) - MEASURED) / 0.1


def test_the_script_prints_the_measured_file(capsys):
    runpy.run_path(FOLDER / "measure.py", run_name="__main__")
    assert capsys.readouterr().out == (FOLDER / "measured.csv").read_text()


def test_ngspices_table_gives_the_residuals_of_the_formula():
    need("ngspice", "ngspice", "--version")
    study, params = read_study(FOLDER / "study.toml"), {"c1": 2e-7, "c2": 3e-8, "load": 5e4}
    outcome = Simulator(study.simulator, study.base)(0, params)
    assert outcome.residuals == pytest.approx(residuals(**params), abs=0.05)


def test_two_parameter_sets_fit_equally_well():
    with replace(read_study(FOLDER / "study.toml"), store=None).open() as optimizer:
        while not optimizer.done:
            batch = optimizer.ask(2)
            optimizer.tell(batch.ids, residuals=[residuals(*x) for x in batch.x])
    first, second = sorted(optimizer.optima(within=1e-4), key=lambda optimum: optimum.x[0])
    assert first.x == pytest.approx([47e-9, 100e-9, 22e3], rel=0.03)
    assert second.x == pytest.approx([470e-9, 10e-9, 22e3], rel=0.03)
