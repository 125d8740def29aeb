"""Guesses at new optima by swapping parameters and changing their signs.

Interchangeable terms and free signs are the commonest reason for a model to have several fits.
They act on the user's own units, so the bounds need not be equal or centred. The common ones are
tried on the first optimum, at one evaluation each; any other is learned from two optima that tie.
"""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from asktell.algorithms.atlas import guesses, settings
from asktell.algorithms.atlas.archive import Basin
from asktell.algorithms.atlas.context import Context
from asktell.core.arrays import Floats, Indices

Frame = tuple[Floats, Floats]
"""Each axis's low end and width, in the units on which a map acts."""


class Map(NamedTuple):
    """The signed permutation y -> signs * y[order]."""

    order: Indices
    signs: Floats

    def image(self, basin: Basin, frame: Frame) -> Basin | None:
        """The basin's image, unless that is outside the box."""
        low, width = frame
        point = (self.signs * (low + width * basin.point)[self.order] - low) / width
        if np.abs(point - 0.5).max() > 0.5 + settings.SAME:
            return None
        factors, square = self.signs * width[self.order] / width, np.ix_(self.order, self.order)
        image = basin.moved(np.clip(point, 0.0, 1.0))
        if basin.curvature is not None:
            image.curvature = basin.curvature[square] / np.outer(factors, factors)
        if basin.axes is not None:
            image.axes = basin.axes[square] * factors[:, None]
        return image


class Hypothesis(NamedTuple):
    generators: tuple[Map, ...]
    """If the first is a symmetry, all are taken to be."""
    after: int = -1
    """It is worth trying only if the hypothesis at this place has held."""


@lru_cache
def hypotheses(n: int) -> tuple[Hypothesis, ...]:
    """The common symmetries of n parameters, the likeliest first."""

    def flip(axes: Indices) -> Map:
        return Map(np.arange(n), np.where(np.isin(np.arange(n), axes), -1.0, 1.0))

    def swap(a: Indices, b: Indices) -> Map:
        order = np.arange(n)
        order[a], order[b] = b, a
        return Map(order, np.ones(n))

    found = [Hypothesis((flip(np.arange(n)),))]
    # Terms of a few parameters each, listed term by term or kind by kind, and perhaps one more.
    for used, first in ((n, 0), (n - 1, 0), (n - 1, 1)):
        sizes = [size for size in range(1, used // 2 + 1) if used % size == 0]
        for size in sizes if used == n else sizes[1:3]:
            axes = np.arange(first, first + used)
            for terms in (axes.reshape(-1, size), axes.reshape(size, -1).T)[: 1 + (size > 1)]:
                found.append(Hypothesis(tuple(swap(a, b) for a, b in pairwise(terms))))
                found.append(Hypothesis(tuple(map(flip, terms)), after=len(found) - 1))
    return tuple(found)


def next_hypothesis(context: Context, basin: Basin) -> tuple[int, Basin] | None:
    """The place of the next untried hypothesis that the basin can test, and its image."""
    adaptation, common = context.adaptation, hypotheses(context.dimension)
    while (place := adaptation.hypotheses) < len(common):
        adaptation.hypotheses += 1
        generators, after = common[place]
        if after < 0 or after in adaptation.symmetries:
            images = (each.image(basin, context.study.frame) for each in generators)
            if image := next((each for each in images if _is_unknown(each, context)), None):
                return place, image
    return None


def confirmed_images(context: Context, basin: Basin) -> list[Basin]:
    """The basin's images under the confirmed symmetries, where the archive has none as good."""
    common, frame = hypotheses(context.dimension), context.study.frame
    maps = [each for place in context.adaptation.symmetries for each in common[place].generators]
    images = (each.image(basin, frame) for each in maps)
    return [image for image in images if image and _is_unknown(image, context)]


def learned_images(context: Context, basin: Basin, count: int) -> list[Basin]:
    """The basin's images under maps that take one known optimum onto another that ties with it."""
    archive, rng, n = context.archive, context.rng, context.dimension
    centred = np.full(n, -0.5), np.ones(n)
    low, width = frame = context.study.frame if rng.integers(2) else centred
    weights = guesses.weights(archive, settings.MATES[0])
    first, second = guesses.pick(rng, weights, 2 * count).reshape(2, -1)
    a, b = low + width * archive.points[first], low + width * archive.points[second]
    match = settings.MATCH * width.min()
    # The jitter varies the pairing of coordinates that are too close to tell apart.
    sizes = np.abs(a) + match / settings.ZOOM * rng.random(a.shape), np.abs(b)
    from_a, to_b = (np.argsort(size, axis=1, kind="stable") for size in sizes)
    a, b = np.take_along_axis(a, from_a, axis=1), np.take_along_axis(b, to_b, axis=1)
    alike = (np.abs(np.abs(a) - np.abs(b)).max(axis=1) < match) & (first != second)
    images = []
    for row in np.flatnonzero(alike)[: count // settings.DRAFTS**2 * 2 + 4]:
        order, signs = np.empty(n, np.intp), np.empty(n)
        order[to_b[row]], signs[to_b[row]] = from_a[row], np.where(a[row] * b[row] < 0, -1, 1)
        images.append(Map(order, signs).image(basin, frame))
    return [image for image in images if image]


def _is_unknown(image: Basin | None, context: Context) -> bool:
    if image is None:
        return False
    known = context.archive.nearest(image.point)
    beside = np.abs(known.point - image.point).max() < settings.BESIDE * min(image.width, 1.0)
    as_good = known.cost <= image.cost + context.archive.margin(settings.PRECISION, image.cost)
    return not (beside and as_good)
