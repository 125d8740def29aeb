import pickle

import numpy as np
import pytest
from scipy.optimize import differential_evolution
from scipy.spatial.distance import pdist

from problems import evaluations_to_optima, peak_ratio, ronkkonen
from problems.generator import FIRST_SET, SECOND_SET, classic, common, cosine, hump, quadratic

# Global and local minima, the best value, and the range of the local values, where stated.
STATED = {
    "bra": (3, 0, 0.398),
    "him": (4, 0, 0),
    "shu": (18, 742, -186.731),
    "shcb": (2, 4, -1.031, -0.215, 2.104),
    "vin": (36, 0, -1),
    "ras": (4, 96, 0.497),
    "deb1": (25, 0, -1),
    "deb3": (25, 0, -1),
    "boh": (1, 8, 0, 0.413, 0.883),
    "she": (1, 24, -499.002, -498.008, -476.191),
    "ur1": (1, 1, -4.817, -3.246, -3.246),
    "ur3": (1, 4, -2.5, -1.601, -0.700),
    "ur4": (1, 4, -1.5, -0.621, -0.621),
    "urw": (1, 9, -7.307, -7.304, -2.931),
    "rip": (1, 24, -2.2, -2.109, -0.552),
    "r25": (1, 24, -2, -1.917, -0.502),
    "s1": (100, 0, -2),
    "s2": (100, 0, -2),
    "s3": (100, 44, -2),
    "cL1": (25, 0, -0.9),
    "cL10": (25, 1656, -0.9),
    "cL30": (25, 14616, -0.9),
}


def uniform(problem, count):
    return np.random.default_rng(0).uniform(
        *np.transpose(problem.bounds), (count, problem.dimension)
    )


def assert_optima_are_minima(problem):
    low, high = np.transpose(problem.bounds)
    assert ((low <= problem.optima) & (problem.optima <= high)).all()
    for move in np.random.default_rng(0).normal(size=(8, problem.dimension)):
        nearby = problem(problem.optima + 1e-6 * (high - low) * move)
        assert (nearby >= problem.optimum_values - 1e-11).all()
    assert problem(uniform(problem, 5000)).min() >= problem.best_value - 1e-9


@pytest.mark.parametrize("prefix", ["", "S"])
@pytest.mark.parametrize("name", STATED)
def test_the_minima_have_their_stated_count_and_values(name, prefix):
    problem = ronkkonen(prefix + name, seed=3)
    best, others, *values = STATED[name]
    assert (len(problem.global_optima), len(problem.local_optima)) == (best, others)
    local = np.sort(problem(problem.local_optima))
    seen = [problem.best_value, *local[:1], *local[-1:]]
    assert seen[: len(values)] == pytest.approx(values, abs=1e-3)
    assert_optima_are_minima(problem)


@pytest.mark.parametrize("name", FIRST_SET + SECOND_SET)
def test_every_optimum_of_the_test_sets_is_a_minimum_and_is_counted(name):
    problem = ronkkonen(name, seed=1)
    assert_optima_are_minima(problem)
    assert peak_ratio(problem, problem.optima, 1e-4, which="all") == 1
    assert problem.budget == problem.dimension * (250_000 if name in FIRST_SET else 75_000)
    assert problem(np.empty((0, problem.dimension))).shape == (0,)


@pytest.mark.parametrize(
    ("name", "dimension", "count", "low", "high"),
    [
        ("q2,1000", 2, 1000, -0.95, -0.15),
        ("q5,100", 5, 100, -0.95, -0.15),
        ("qsl10", 10, 10, -0.95, -0.9),
        ("qreh2", 2, 10, -0.5, -0.15),
        ("hfl", 2, 10, -0.95, -0.9),
        ("hch", 2, 10, -0.5, -0.15),
    ],
)
def test_random_wells_follow_their_tables(name, dimension, count, low, high):
    problem = ronkkonen(name, seed=2)
    assert problem.global_optima.shape == (10, dimension)
    assert problem.best_value == -1
    values = problem(problem.local_optima)
    assert len(values) == count
    assert low <= values.min() < values.max() <= high


def test_the_quadratic_family_is_the_lowest_of_its_wells():
    problem = quadratic(5, 3, 200, seed=4)
    wells, x = problem.function.function, uniform(problem, 3000)
    offsets = x[:, None] - wells.centres
    each = np.einsum("knd,nde,kne->kn", offsets, wells.forms, offsets) + wells.depths
    assert problem(x) == pytest.approx(each.min(axis=1))


def test_a_quadratic_well_rises_by_one_over_its_width():
    problem = quadratic(3, 1, shape="sphere", widths=(0.02, 0.02))
    assert problem(problem.optima[0] + [0, 0.02, 0]) == pytest.approx(0, abs=1e-9)


def test_global_wells_keep_their_separation():
    assert pdist(quadratic(2, 20, separation=0.15).optima).min() >= 0.15


def test_humps_do_not_overlap_and_the_plain_is_flat():
    for seed in range(20):
        assert pdist(ronkkonen("hfl", seed).optima).min() >= 0.2
    cone = hump(1, 1, radii=(0.01, 0.01), exponents=(1, 1))
    assert cone(cone.optima + np.array([[0], [0.005], [0.02]])) == pytest.approx([-1, -0.5, 0])


def test_warped_humps_keep_their_depths():
    problem = hump(3, 5, 5, rotate=True, stretch=True)
    assert [problem(x) for x in problem.global_optima] == [-1] * 5


def test_rotation_keeps_distances_and_stretching_does_not():
    plain = pdist(common("him").optima)
    assert pdist(common("him", rotate=True).optima) == pytest.approx(plain)
    assert not np.allclose(common("him", rotate=True).optima, common("him").optima)
    assert not np.allclose(pdist(common("him", stretch=True).optima), plain)


def test_points_out_of_range_are_mirrored():
    assert common("him")([[7, -8], [25, 0]]) == pytest.approx(common("him")([[5, -4], [1, 0]]))


def test_an_optimum_and_its_mirror_images_count_once():
    problem = common("him")
    images = [[3, 2], [9, 2], [3, 10], [9, 10]]
    assert peak_ratio(problem, images) == 1 / 4
    assert evaluations_to_optima(problem, images[1:], 1e-4).tolist() == [1] + [np.inf] * 3


def test_folding_a_warped_problem_keeps_values():
    problem = ronkkonen("ScL10", seed=5)
    x = uniform(problem, 200)
    assert not np.allclose(problem.fold(x), x)
    assert problem(problem.fold(x)) == pytest.approx(problem(x), abs=1e-9)


@pytest.mark.parametrize("name", ["ScL10", "SRshu", "q5,100", "hcl"])
def test_a_seed_names_one_instance_that_can_go_to_another_process(name):
    problem = ronkkonen(name, 7)
    x = uniform(problem, 50)
    assert np.array_equal(pickle.loads(pickle.dumps(ronkkonen(name, 7)))(x), problem(x))
    assert not np.allclose(ronkkonen(name, 8)(x), problem(x))


def test_a_search_with_the_problems_seed_does_not_draw_its_optima():
    draws = np.random.default_rng(7).random(1000)
    assert not np.isin(quadratic(seed=7).optima, draws).any()


def test_other_dimensions_have_their_counts():
    assert len(common("vin", 3).optima) == 6**3
    assert len(common("deb3", 1).optima) == 5
    lattice = cosine((3, 2, 4), (2, 3, 1))
    assert (len(lattice.global_optima), len(lattice.optima)) == (3 * 2 * 4, 5 * 4 * 4)


@pytest.mark.parametrize(
    ("name", "dimension", "best"),
    [
        *((name, 5, 0) for name in ("sphere", "ellipse", "ridge", "rosenbrock", "rastrigin")),
        ("salomon", 5, 0),
        ("whitley", 5, 0),
        ("schwefel", 5, -418.982887),
        ("ackley", 2, -4.590102),
        ("ackley", 5, -13.379575),
        ("langerman", 2, -1.080938),
        ("shekel", 2, -12.119008),
        ("rana", 2, -512.753162),
    ],
)
def test_the_classic_functions_have_their_minima(name, dimension, best):
    problem = classic(name, dimension)
    assert problem.best_value == pytest.approx(best, abs=1e-6)
    assert len(problem.global_optima) == 1 + (name == "ackley")
    assert_optima_are_minima(problem)


@pytest.mark.parametrize("name", ["ackley", "langerman", "shekel", "rana"])
def test_an_independent_search_finds_nothing_below_a_located_minimum(name):
    problem = classic(name)
    found = differential_evolution(
        lambda x: problem(x.T),
        problem.bounds,
        popsize=100,
        maxiter=60,
        seed=0,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    assert found.fun >= problem.best_value - 1e-9


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: ronkkonen("cL2"), "cL10"),
        (lambda: ronkkonen("him", -1), "seed"),
        (lambda: common("him", 3), "2 dimensions"),
        (lambda: common("vin", 20), "fewer dimensions"),
        (lambda: classic("rana", 5), "2 dimensions"),
        (lambda: cosine((1, 5)), "global_minima"),
        (lambda: cosine((5, 5), (2,)), "ripples"),
        (lambda: cosine(amplitude=0), "amplitude"),
        (lambda: quadratic(shape="cube"), "shape"),
        (lambda: quadratic(local_values=(-2, 0)), "local_values"),
        (lambda: quadratic(separation=2), "separation"),
        (lambda: hump(radii=(2, 2)), "no room"),
    ],
)
def test_a_bad_argument_is_named(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
