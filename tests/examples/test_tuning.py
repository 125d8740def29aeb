import runpy
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples/tuning/tune_edc.py"


def test_the_outer_optimiser_returns_the_curve_whose_inner_runs_scored_best(capsys):
    example = runpy.run_path(EXAMPLE)
    outer = example["tune"](curves=30, budget=600)
    assert len(set(outer.history.values)) > 1
    assert example["score"](outer.best.params, range(2), 600) == outer.history.values.max()
    assert "30 curves" in capsys.readouterr().out
