"""`chance_of_more` is high while optima keep coming, and low once searches only find them again."""

import numpy as np
import pytest

import asktell
from asktell.algorithms.atlas.archive import Archive, Basin
from asktell.algorithms.atlas.unseen import Tally
from tests.asktell.driving import BOX, assert_same_study, bowl, himmelblau, run, run_raggedly


@pytest.mark.parametrize(("interest", "tally"), [(0, (8, 1, 2)), (1.5, (8, 2, 1))])
def test_interest_decides_which_singletons_count_in_full(interest, tally):
    archive = Archive(interest, np.zeros((0, 1)))
    for place, (cost, hits, refinements) in enumerate([(0, 4, 0), (0, 3, 3), (1, 0, 0), (2, 0, 0)]):
        archive.add(Basin(np.array([place / 4]), cost, hits=hits, refinements=refinements))
    assert Tally.of(archive) == tally


@pytest.mark.parametrize("workers", [1, 8])
def test_it_is_low_once_all_are_found_and_high_while_many_remain(workers):
    def scattered(x):
        centres = np.random.default_rng(0).uniform(-6, 6, (40, 2))
        return ((x[:, None] - centres) ** 2).sum(axis=2).min(axis=1)

    few = run(asktell.Atlas(BOX, budget=400, seed=1), himmelblau, workers)
    many = run(asktell.Atlas(BOX, budget=150, seed=1), scattered, workers)
    assert len(few.optima()) == 4
    assert 0 < few.chance_of_more < 0.1
    assert 0.4 < many.chance_of_more < 1


def test_refining_in_noise_is_no_evidence_that_all_are_found():
    rng = np.random.default_rng(0)
    study = asktell.Atlas(BOX, budget=70, seed=1, noisy=True)
    run(study, lambda x: himmelblau(x) + rng.normal(0, 1, len(x)))
    assert any(basin.refinements for basin in study._state.archive.basins)
    assert len(study.optima()) < 4
    assert study.chance_of_more > 0.1


def test_reading_it_changes_nothing_and_a_resume_keeps_it(tmp_path):
    def read(study, step):
        chance = study.chance_of_more
        if step % 10 == 0:
            assert asktell.load(tmp_path / "a.study").chance_of_more == chance

    with asktell.Atlas(BOX, budget=250, seed=1, store=tmp_path / "a.study") as watched:
        run_raggedly(watched, between=read)
    plain = run_raggedly(asktell.Atlas(BOX, budget=250, seed=1))
    assert_same_study(watched, plain)
    assert asktell.load(tmp_path / "a.study").chance_of_more == plain.chance_of_more > 0


def test_it_is_none_until_a_search_has_ended():
    assert asktell.Atlas(BOX).chance_of_more is None
    assert run(asktell.Atlas(BOX, budget=5, seed=1)).chance_of_more is None
    failing = run(asktell.Atlas(BOX, budget=5, seed=1), lambda x: np.full(len(x), np.nan))
    assert failing.chance_of_more is None
    warm = asktell.Atlas(BOX, seed=2)
    warm.add_from(run(asktell.Atlas(BOX, budget=100, seed=1), bowl))
    warm.ask(1)
    assert warm.chance_of_more is None


@pytest.mark.parametrize("algorithm", ["atlas", "dels"])
def test_it_is_zero_once_every_point_has_its_result(algorithm):
    study = asktell.create(algorithm, [asktell.Choice([1, 2, 3])] * 2, seed=1)
    run(study, bowl, 1, until=8)
    last = study.ask(1)
    assert study.chance_of_more is None
    study.tell(last.ids, bowl(last.x))
    assert study.chance_of_more == 0
