"""Methods that archive a finished search find more optima the longer they run."""

import numpy as np
import pytest

import asktell
from asktell.algorithms.archiving import Archive
from asktell.basins.thinning import Candidates
from tests.asktell.driving import BOX, bowl, himmelblau, run

NICHING = ["cbn-pso", "cbn-de", "cbn-es", "cbn-ga", "niche-pso", "anpso"]
ALL = [*NICHING, "inms", "ipop-cma-es"]


def converged(optimizer):
    return [optimum for optimum in optimizer.optima() if optimum.converged]


@pytest.mark.parametrize("name", ALL)
def test_the_minima_are_reported_once_each_as_converged(name):
    options = {"growth": 1} if name == "ipop-cma-es" else {}
    found = converged(run(asktell.create(name, BOX, budget=20_000, seed=1, **options)))
    fewest = 3 if name == "anpso" else 4  # its main swarm keeps returning to the best it knows
    assert fewest <= len(found) <= 4
    assert max(optimum.value for optimum in found) < 1e-5


@pytest.mark.parametrize("name", ALL)
def test_the_scale_of_the_values_changes_nothing(name):
    plain, tiny = (
        run(asktell.create(name, BOX, budget=4000, seed=1), f).history.x
        for f in (himmelblau, lambda x: himmelblau(x) * 2.0**-200)
    )
    np.testing.assert_array_equal(plain, tiny)


@pytest.mark.parametrize("name", NICHING)
@pytest.mark.parametrize("option", ["deactivation", "archive"])
def test_nothing_is_archived_without_deactivation_or_an_archive(name, option):
    def archived(on):
        optimizer = asktell.create(name, BOX, budget=5000, seed=1, population=20, **{option: on})
        return len(run(optimizer, bowl)._state.memory.archive)

    assert archived(True) > archived(False) == 0


def test_cbn_pso_finds_more_optima_the_longer_it_runs():
    def egg_box(x):
        return np.cos(np.pi * x / 1.5).sum(axis=-1)

    optimizer = asktell.CBNPSO([(-6, 6)] * 3, seed=1)
    early = len(converged(run(optimizer, egg_box, until=12_000)))
    assert len(converged(run(optimizer, egg_box, until=36_000))) >= 2 * early > 0


def test_species_limits_must_be_in_order():
    with pytest.raises(ValueError, match=r"min_species \(20\) is above max_species \(15\)"):
        asktell.CBNPSO(BOX, min_species=20)


def test_inms_keeps_as_many_workers_busy_as_it_has_searches():
    optimizer = run(asktell.INMS([(-6, 6)] * 4, seed=1, searches=40), bowl, until=3000)
    assert len(optimizer.ask()) >= 40


def test_an_optimum_found_twice_is_one_entry_and_stays_converged():
    points = np.array([[0.5], [0.50001], [0.9], [0.1]])
    costs, widths = np.array([2.0, 1.0, 3.0, np.inf]), np.array([1e-9, 1.0, 1.0, 0.0])
    archive = Archive.empty(1).plus(points, costs, widths)
    seen = archive.beside(Candidates.of(np.array([[0.50002]]), np.array([0.5])))
    assert (seen.costs.tolist(), seen.converged.tolist()) == ([0.5, 3.0], [True, False])
    assert archive.costs.tolist() == [1.0, 3.0]
