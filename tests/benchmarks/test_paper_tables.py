import importlib

import numpy as np
import pytest

import problems
from benchmarks.compositions import quick_cec2013
from benchmarks.harness import Runner
from benchmarks.pages import DOCS
from benchmarks.papers.cec2013 import peak_ratios


@pytest.mark.parametrize(
    "name", ["aega", "cec2013", "chandra", "kronfeld", "own_cost", "ronkkonen"]
)
def test_the_page_has_the_prose_that_a_table_would_write(name, tmp_path):
    without_runs = Runner(tmp_path, only=["no such run"])
    section = importlib.import_module(f"benchmarks.papers.{name}").report(without_runs)
    prose = {line for line in section.splitlines() if not line.startswith("|")}
    assert without_runs.missing
    assert not prose - set((DOCS / "papers.md").read_text("utf-8").splitlines())


def test_a_run_is_scored_at_each_accuracy():
    assert peak_ratios("decg", 2, 1) == [1.0] * 5


@pytest.mark.parametrize("k", range(11, 21))
def test_the_quick_compositions_agree_with_ioh(k):
    pytest.importorskip("ioh")
    problem, rng = problems.cec2013(k), np.random.default_rng(k)
    near = [rng.normal(problem.optima, 10.0**power) for power in range(-14, -1, 2)]
    x = np.vstack([rng.uniform(-5, 5, (200, problem.dimension)), *near])
    np.testing.assert_allclose(quick_cec2013(k)(x), problem(x), rtol=1e-9, atol=1e-7)
