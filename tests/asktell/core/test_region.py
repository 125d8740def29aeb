import copy

import numpy as np
import pytest

from asktell import Choice, Integer, Real
from asktell.core.rounding import Precision
from asktell.core.space import Space


def box(count, bounds=(0, 1)):
    return {f"x{n}": bounds for n in range(count)}


def joined(sign, count, term="x{}"):
    return f" {sign} ".join(term.format(n) for n in range(count))


CASES = {
    "ordered": (box(10), [joined("<", 10)], lambda x: (np.diff(x) > 0).all(axis=1)),
    "fractions": (box(12), [joined("+", 12) + " == 1"], lambda x: abs(x.sum(axis=1) - 1) < 1e-14),
    "two inequalities": (
        box(3),
        ["x0 + x1 + x2 <= 1", "x0 + x1 >= 1 - x2"],
        lambda x: abs(x.sum(axis=1) - 1) < 1e-14,
    ),
    "band": (box(3), ["abs(x0 - x1) < 1e-7"], lambda x: abs(x[:, 0] - x[:, 1]) < 1e-7),
    "ring": (box(2), ["abs(x0^2 + x1^2 - 1) < 1e-7"], lambda x: abs((x**2).sum(axis=1) - 1) < 1e-7),
    "ball": (
        box(5),
        [joined("+", 5, "(x{} - 0.3)^2") + " <= 1e-4"],
        lambda x: ((x - 0.3) ** 2).sum(axis=1) <= 1e-4,
    ),
    "pieces": (
        box(2),
        ["hypot(x0 - 0.2, x1 - 0.2) < 1e-3 or hypot(x0 - 0.8, x1 - 0.8) < 1e-3"],
        lambda x: np.hypot(*(abs(x - 0.5) - 0.3).T) < 1e-3,
    ),
    "ordered integers": (
        box(8, Integer(0, 9)),
        [joined("<", 8)],
        lambda x: (np.diff(x) > 0).all(axis=1),
    ),
    "integer sum": (
        box(3, Integer(0, 10**6)),
        ["2*x0 + 3*x1 + 5*x2 == 100000"],
        lambda x: x @ [2, 3, 5] == 100000,
    ),
    "stepped fractions": (
        box(4, Real(0, 1, step=0.05)),
        [joined("+", 4) + " == 1"],
        lambda x: abs(x.sum(axis=1) - 1) < 1e-14,
    ),
    "mixed": (
        {
            "r": Choice([1, 5, 2]),
            "n": Integer(1, 99, log=True),
            "c": Real(1, 99, True),
            "w": (0, 9),
        },
        ["w + r == c", "n * r < c"],
        lambda x: (abs(x[:, 3] + x[:, 0] - x[:, 2]) < 1e-13) & (x[:, 1] * x[:, 0] < x[:, 2]),
    ),
    "all fixed": (
        box(2),
        ["x0 + x1 == 1", "x0 == 3 * x1"],
        lambda x: (x == [0.75, 0.25]).all(axis=1),
    ),
    "corner": (box(3), ["x0 + x1 <= 0"], lambda x: ~x[:, :2].any(axis=1)),
}


def sampled(case, count=1000):
    space = Space(*CASES[case][:2])
    return space.decode(space.region.sample(np.random.default_rng(1), count))


@pytest.mark.parametrize("case", CASES)
def test_samples_and_repairs_meet_the_conditions(case):
    spec, require, meets = CASES[case]
    space, rng = Space(spec, require=require), np.random.default_rng(1)
    region = space.region
    samples, anywhere = region.sample(rng, 50), rng.random((10, space.dimension))
    repaired = region.repair(anywhere, samples[0])
    points = np.vstack([samples, repaired, region.inside])
    x = space.decode(points)
    assert meets(x).all()
    assert space.holds(x).all()
    assert all(region.allows(point[None])[0] for point in points)
    assert np.array_equal(region.repair(points, samples[0]), points)
    assert np.array_equal(copy.deepcopy(space).region.repair(anywhere, samples[0]), repaired)


def test_samples_are_about_uniform():
    assert sampled("ordered").mean(axis=0) == pytest.approx(np.arange(1, 11) / 11, abs=0.03)
    assert sampled("fractions").mean(axis=0) == pytest.approx(np.full(12, 1 / 12), abs=0.025)
    assert (sampled("pieces")[:, 0] < 0.5).mean() == pytest.approx(0.5, abs=0.1)
    assert len(np.unique(sampled("ordered integers"), axis=0)) == 45
    for shares in (sampled("band", 200)[:, 0], np.arctan2(*sampled("ring", 200).T) / (np.pi / 2)):
        assert np.histogram(shares, 8, (0, 1))[0].min() >= 8


def test_each_independent_equality_takes_an_axis():
    space = Space(box(4), require=["x0 + x1 == 1", "0.1*x0 + 0.1*x1 = 0.1", "x2 == x0 / 2"])
    points = space.region.sample(np.random.default_rng(0), 5)
    assert space.dimension == 2
    assert space.encode(space.decode(points)) == pytest.approx(points)
    assert Space(space).require == space.require
    assert Space(box(4), require=[]).region is None


def test_limits_and_slopes_are_the_users_own():
    space = Space({"a": (0, 2), "n": Integer(0, 4)}, require=["a^2 < 3 * n", "sqrt(a - 1) >= 0"])
    point = space.encode(np.array([[1.25, 2.0]]))[0] + [0, 0.04]
    assert space.region.limits(point[None])[0] == pytest.approx([1.5625 - 6, -0.5])
    assert space.region.slopes(point) == pytest.approx(np.array([[5, -15], [-2, 0]]))
    assert space.region.limits(np.array([[0.1, 0.5]]))[0, 1] == np.inf


def test_repair_finds_the_nearest_point_of_a_convex_region():
    region = Space(box(4), require=["x0 < x1 < x2"]).region
    repaired = region.repair(np.array([[0.9, 0.5, 0.1, 0.3]]), region.inside)
    assert repaired[0] == pytest.approx([0.5, 0.5, 0.5, 0.3])


def test_only_equal_spaces_share_a_region():
    box, require = {"a": (0, 1), "b": (0, 1)}, ["a < b"]
    region = Space(box, require).region
    assert Space(dict(box), require).region is region
    others = [
        Space(box | {"b": (0, 2)}, require),
        Space(dict(reversed(box.items())), require),
        Space(box, ["a > b"]),
        Space(box, require, pinned={0: 0.5}),
        Space(box, require, rounding={"a": Precision(decimals=1)}),
    ]
    assert len({region, *(each.region for each in others)}) == 1 + len(others)
