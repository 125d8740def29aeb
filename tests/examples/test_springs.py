"""A Fortran program and a Dakota driver, unchanged, from study.toml to the study file."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import asktell
from bridge.simulator import Simulator
from bridge.studies.definition import read_study
from tests.bridge.cli.shell import Shell
from tests.examples.needs import need

EXAMPLES = Path(__file__).parents[2] / "examples"


def copy(name, tmp_path):
    folder = tmp_path / name
    shutil.copytree(EXAMPLES / name, folder, ignore=shutil.ignore_patterns("*.study*"))
    if name == "fortran":
        need("gfortran", "gfortran", "--version")
        subprocess.run(["gfortran", "-o", "springs", "springs.f90"], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize(("name", "reason"), [("fortran", "must be positive"), ("dakota", "FAIL")])
def test_both_designs_fit_and_a_bad_one_fails_with_its_reason(tmp_path, name, reason):
    study = read_study(copy(name, tmp_path) / "study.toml")
    simulator = Simulator(study.simulator, study.base)
    for k1, k2 in [(3.0, 2.0), (4.0, 1.5)]:
        outcome = simulator(0, {"k1": k1, "k2": k2})
        assert outcome.value < 1e-25
        assert outcome.constraints == pytest.approx([1 / k1 + 1 / k2 - 1])
    # Fortran drops the letter from an exponent of three digits.
    assert simulator(0, {"k1": 1e-120, "k2": 1.0}).constraints == pytest.approx([1e120])
    assert reason in simulator(0, {"k1": -1.0, "k2": 1.0}).error


def test_values_constraints_and_extra_outputs_reach_the_study_file(tmp_path):
    folder = copy("fortran", tmp_path)
    shell = Shell(folder)
    shell.write("study.toml", (folder / "study.toml").read_text().replace("= 400", "= 20"))
    shell.call("run", "study.toml", "--workers", "1")
    history = asktell.load(folder / "springs.study").history
    assert len(history.ids) == 20
    for row, (k1, k2) in enumerate(history.x):
        modes = np.linalg.eigvalsh([[k1 + k2, -k2], [-k2, k2]])
        assert history.values[row] == pytest.approx(((modes / [1, 6] - 1) ** 2).sum())
        assert history.constraints[row] == pytest.approx([1 / k1 + 1 / k2 - 1])
        info = history.notes[history.ids[row]].info
        assert info == {"first_mode": pytest.approx(modes[0] ** 0.5, abs=1e-6)}
