"""What the thirteen methods of Rönkkönen's thesis have in common."""

import numpy as np
import pytest

import asktell
from tests.asktell.driving import BOX, assert_same_study, himmelblau, patchy, run, run_raggedly

MINIMA = np.array([[3, 2], [-2.805118, 3.131313], [-3.779310, -3.283186], [3.584428, -1.848127]])
MUTATING = ["degs", "dels", "dell", "delg", "decg", "crde", "shde", "sde", "mmde", "mcde"]


@pytest.mark.parametrize(
    "name", ["dels", "dell", "delg", "decg", "crde", "shde", "sde", "mmde", "mcde", "rsgd", "grgd"]
)
def test_each_minimum_is_reported_once(name):
    optimizer = run(asktell.create(name, BOX, budget=15_000, seed=1))
    found = np.array([optimum.x for optimum in optimizer.optima()])
    reach = 1.0 if name == "shde" else 0.05  # sharing does not refine
    assert (np.linalg.norm(found - MINIMA[:, None], axis=2) < reach).sum(axis=1).tolist() == [1] * 4


@pytest.mark.parametrize("name", MUTATING)
def test_each_randomization_takes_its_own_path(name):
    def last(randomization):
        optimizer = asktell.create(
            name, BOX, budget=60, seed=1, population=4, randomization=randomization
        )
        return run(optimizer).history.x.tobytes()

    assert len(set(map(last, ["none", "dither", "jitter", "additive-jitter"]))) == 4


@pytest.mark.parametrize("name", [*MUTATING, "g3-pcx"])
def test_the_sign_and_scale_of_the_values_do_not_matter(name):
    def path(f):
        return run(asktell.create(name, BOX, budget=150, seed=1, population=12), f).history.x

    shifted = path(lambda x: (himmelblau(x) - 5000) * 2.0**-70)
    np.testing.assert_allclose(path(himmelblau), shifted, atol=0.02)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("crde", {"hill_valley": True, "batch": 3}),
        ("decg", {"hill_valley": True, "batch": 5, "global_rate": 0.5}),
        ("mcde", {"hill_valley": True, "subpopulation": 4}),
        ("mmde", {"subpopulation": 4, "epoch": 2}),
    ],
)
def test_every_phase_survives_saving_and_any_order_of_results(name, options, tmp_path):
    def make():
        return asktell.create(name, BOX, budget=300, seed=1, population=13, **options)

    def reload(optimizer, step):
        if step % 5:
            return None
        optimizer.save(tmp_path / "a.study")
        return asktell.load(tmp_path / "a.study", reissue=False)

    assert_same_study(run(make(), patchy), run_raggedly(make(), patchy, between=reload))


@pytest.mark.parametrize("name", ["degs", "g3-pcx"])
def test_a_collapsed_population_is_kept_and_another_finds_more(name):
    options = {"scale": 0.6} if name == "degs" else {}
    optimizer = run(asktell.create(name, BOX, budget=8000, seed=1, population=20, **options))
    converged = np.array([optimum.x for optimum in optimizer.optima() if optimum.converged])
    distances = np.linalg.norm(converged - MINIMA[:, None], axis=2)
    assert (distances.min(axis=1) < 1e-4).sum() >= 2


@pytest.mark.parametrize("name", ["delg", "decg", "rsgd", "grgd"])
def test_a_search_that_stalls_on_a_plateau_has_not_converged(name):
    optimizer = run(asktell.create(name, BOX, budget=3000, seed=1), lambda x: np.ones(len(x)))
    assert [optimum.converged for optimum in optimizer.optima()] == [False]
