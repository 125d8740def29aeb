import numpy as np

from benchmarks.atlas import chance
from benchmarks.atlas._resumed import HELD_OUT, TUNING, Trial


def test_a_third_of_the_problems_is_held_out():
    assert (len(TUNING), len(HELD_OUT)) == (52, 24)
    assert {"engineering linkage", "residuals linkage", "cec 3", "cec 15"} <= set(HELD_OUT)


def test_an_optimum_is_new_only_behind_a_hill():
    trial = Trial.draw("cec 4", 0)
    optima = trial.problem.global_optima
    assert trial.has_all(optima)
    assert not trial.has_all(np.vstack([optima[:3], optima[:1] + 1e-6]))
    assert trial.has_new(optima[:3], optima)
    assert not trial.has_new(optima + 0.1, optima)
    assert trial.has_better(optima + 0.1, optima)


def test_a_study_that_cannot_say_counts_against_the_share_that_said_so():
    def case(tally, complete, new):
        return {"tally": tally, "complete": complete, "new": new, "better": False}

    cases = [case((30, 0, 0), True, False), case((30, 1, 0), False, True), case(None, True, False)]
    assert chance.claims(cases) == ["50% of 2", "50% of 2", "50% of 2"]
