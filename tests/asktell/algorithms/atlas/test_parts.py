"""Atlas's parts, each by itself."""

import numpy as np
import pytest

import asktell
from asktell.algorithms.atlas import symmetry
from asktell.algorithms.atlas.archive import Archive, Basin
from asktell.algorithms.atlas.bandit import Bandit
from asktell.algorithms.atlas.design import Design, first_round
from asktell.algorithms.atlas.hill_valley import HillValleyTest, are_strict_minima
from asktell.algorithms.atlas.jobs import DESIGN, Jobs
from tests.asktell.driving import BOX


def design_of(costs):
    design = Design.empty(np.zeros(1))
    design.extend(np.linspace(0, 1, len(costs))[:, None], np.array(costs, float))
    return design


def test_the_first_round_is_sized_to_the_budget():
    sizes = [first_round(10, budget) for budget in (50, 200, 1000, 10**6)]
    assert sizes == sorted(set(sizes))
    assert sizes[0] <= 50 / 4
    assert sizes[-1] <= 100


def test_starts_come_in_order_of_nearest_better_distance():
    design = design_of([3, 1, 4, 5, 6, 2, 7])
    assert design.most_isolated() == 1
    design.unused[1] = False
    assert design.most_isolated() == 5


@pytest.mark.parametrize(
    ("costs", "real"),
    [
        ([20, 1e30, 1e30, 1e30, 1e30], 1),
        ([20, 30, 50, 1e12, 1e30], 3),
        ([1e-20, 20, 30, 50, 900], 5),
        ([1e28, 2e29, 1e30], 3),
        ([0, 0, 0, 1], 4),
    ],
)
def test_a_penalty_is_a_leap_beyond_which_values_are_few_or_alike(costs, real):
    design = design_of(costs)
    assert design.ground(np.inf) < 1e31
    assert (design.costs <= design.penalty).sum() == real


def test_the_depth_follows_the_best_basin_where_the_ground_is_far_above():
    archive = Archive(0.0, np.zeros((0, 1)), ground=1e24)
    archive.add(Basin(np.array([0.5]), 0.0, height=50.0))
    assert archive.depth(0.0) < 1e4
    assert not archive.wanted(1.0)


def test_merging_keeps_the_better_end_and_its_convergence():
    archive = Archive(0.0, np.zeros((0, 1)), ground=1.0)
    archive.add(Basin(np.array([0.5]), 1e-12, converged=True))
    archive.merge(0, Basin(np.array([0.50001]), 0.0))
    (basin,) = archive.basins
    assert (basin.cost, basin.converged, basin.hits) == (0.0, True, 1)


def verdicts(costs):
    test = HillValleyTest(np.zeros(1), np.ones(1), level=1.0)
    return [test.tell(test.ask(None), np.array([cost]), None) for cost in costs]


def test_one_high_probe_is_a_hill_and_three_low_ones_are_none():
    assert verdicts([0.5, 2.0]) == [None, True]
    assert verdicts([0.5, 0.5, 0.5]) == [None, None, False]


def test_a_failed_probe_is_a_hill_only_if_it_repeats():
    assert verdicts([np.inf, 0.5, np.nan, 0.5, 0.5])[-1] is False
    assert verdicts([np.inf] * 5) == [None] * 4 + [True]


def test_round_bowls_need_no_probe_and_valleys_do():
    context = asktell.Atlas(BOX)._context()
    context.archive.ground = 1.0

    def pair(curvatures):
        return [Basin(np.array([x, 0.5]), 0.0, curvature=np.diag(curvatures)) for x in (0.2, 0.8)]

    assert are_strict_minima(*pair([10.0, 20.0]), context)
    assert not are_strict_minima(*pair([1e-3, 20.0]), context)


def test_a_swap_acts_on_the_users_units_whatever_the_bounds():
    frame = low, width = np.array([0.0, 1.0]), np.array([10.0, 4.0])
    swap = symmetry.Map(np.array([1, 0]), np.ones(2))
    basin = Basin((np.array([2.0, 4.0]) - low) / width, 0.0, curvature=np.diag(width**2 * [1, 3]))
    image = swap.image(basin, frame)
    assert low + width * image.point == pytest.approx([4, 2])
    assert image.curvature == pytest.approx(np.diag(width**2 * [3, 1]))
    assert swap.image(Basin(np.array([0.9, 0.5]), 0.0), frame) is None


@pytest.mark.parametrize("order", [[2, 3, 0, 1, 4, 5], [1, 0, 2, 4, 3, 5], [0, 3, 4, 1, 2]])
def test_the_common_symmetries_include_terms_in_each_layout(order):
    tried = [each.generators[0].order.tolist() for each in symmetry.hypotheses(len(order))]
    assert order in tried


def test_the_bandit_turns_to_what_yields_and_back_when_that_dries_up():
    bandit = Bandit.start(2)
    bandit.settle("polish", 20, 1.0)
    assert bandit.ranking().index("polish") < bandit.ranking().index("design")
    for _ in range(40):
        bandit.settle("polish", 20, 0.0)
    assert bandit.ranking().index("polish") > bandit.ranking().index("design")


def test_a_block_is_overdue_once_every_worker_has_had_time_for_two_more():
    jobs = Jobs()
    jobs.count_workers(8)
    key = jobs.send(DESIGN, np.zeros((2, 1)), True, results=0)
    jobs.receive(key, np.array([0]))
    assert (jobs.write_off(16), jobs.out) == (None, 1)
    assert jobs.write_off(30).missing.tolist() == [False, True]
    assert (jobs.out, jobs.receive(key, np.array([1]))) == (0, DESIGN)


def test_without_surrogates_it_finds_the_same_optima():
    optimizer = asktell.optimize(
        lambda x: (x[0] ** 2 - 4) ** 2 + x[1] ** 2, BOX, budget=200, seed=1, surrogates=False
    )
    assert sorted(o.x[0] for o in optimizer.optima()) == pytest.approx([-2, 2], abs=1e-4)
