import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from bridge.simulator import Simulator
from bridge.studies.definition import read_study

FOLDER = Path(__file__).parents[2] / "examples/filter"
PAPER = runpy.run_path(FOLDER / "designs.py")

needs_ngspice = pytest.mark.skipif(
    not shutil.which("ngspice"), reason="needs the system package ngspice"
)


def simulate(capacitors, folder=FOLDER):
    study = read_study(folder / "study.toml")
    params = dict(zip(study.parameters, capacitors, strict=True))
    return Simulator(study.simulator, study.base)(0, params)


@needs_ngspice
def test_ngspice_finds_no_error_in_the_six_designs():
    assert len(set(PAPER["designs"]())) == 6
    for design in PAPER["designs"]():
        assert simulate(design).value < 1e-15


@needs_ngspice
def test_ngspice_agrees_with_the_analytic_cost():
    for capacitors in 10 ** np.random.default_rng(1).uniform(-9, -7, (8, 6)):
        assert simulate(capacitors).value == pytest.approx(PAPER["cost"](capacitors), rel=1e-8)


@needs_ngspice
def test_a_broken_expression_is_a_failure_although_ngspice_exits_0(tmp_path):
    shutil.copy(FOLDER / "study.toml", tmp_path)
    netlist = (FOLDER / "filter.cir").read_text()
    (tmp_path / "filter.cir").write_text(netlist.replace("v(out)", "v(typo)"))
    error = simulate([1e-8] * 6, tmp_path).error
    assert error.startswith("no result")
    assert "typo" in error


def test_the_script_prints_the_six_designs(capsys):
    runpy.run_path(FOLDER / "designs.py", run_name="__main__")
    printed = np.loadtxt(capsys.readouterr().out.splitlines())
    assert printed == pytest.approx(np.array(PAPER["designs"]()), rel=1e-4)


def test_the_study_finds_the_six_designs_of_the_analytic_cost():
    with replace(read_study(FOLDER / "study.toml"), store=None).open() as optimizer:
        while not optimizer.done:
            batch = optimizer.ask(2)
            optimizer.tell(batch.ids, [PAPER["cost"](x) for x in batch.x.tolist()])
        found = np.array([optimum.x for optimum in optimizer.optima(within=1e-4)])
    matches = [(abs(found / design - 1).max(axis=1) < 0.01).sum() for design in PAPER["designs"]()]
    assert matches == [1] * 6
