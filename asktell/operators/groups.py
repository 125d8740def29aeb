"""A population split into groups, each of which breeds or flies on its own."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask, Points


def distances(points: Points, others: Points) -> Floats:
    """(k, m) distances from each of `points` (k, D) to each of `others` (m, D)."""
    from scipy.spatial.distance import cdist

    return np.asarray(cdist(points, others), float)


def cluster_leaders(links: Mask, costs: Costs) -> Indices:
    """(k,) the best row that each row reaches through the symmetric `links` (k, k)."""
    order = costs.argsort(kind="stable")
    links = links.take(order, axis=0).take(order, axis=1)
    np.fill_diagonal(links, True)
    labels = links.argmax(axis=1)
    while True:
        labels = labels[labels]
        by_label = labels.argsort(kind="stable")
        lowest = labels[by_label[links.take(by_label, axis=1).argmax(axis=1)]]
        if (lowest == labels).all():
            break
        labels = lowest
    leaders = np.empty_like(order)
    leaders[order] = order[labels]
    return leaders


class Groups(NamedTuple):
    """For each of k rows, where its group starts in `ranked` and how large it is."""

    labels: Indices
    ranked: Indices
    """All rows, by group and then best first."""
    starts: Indices
    sizes: Indices

    @staticmethod
    def of(labels: Indices, costs: Costs) -> "Groups":
        """Rows with the same label, at least 0, form a group."""
        counts = np.bincount(labels)
        starts = counts.cumsum() - counts
        return Groups(labels, np.lexsort((costs, labels)), starts[labels], counts[labels])

    @property
    def leaders(self) -> Indices:
        """(k,) the best row of each row's group."""
        return self.ranked[self.starts]

    @property
    def ranks(self) -> Indices:
        """(k,) how many of its group come before each row."""
        return self.ranked.argsort() - self.starts

    def at(self, quantiles: Floats) -> Indices:
        """The mates at `quantiles` (..., k) in [0, 1) of each row's group; 0 is the best."""
        return self.ranked[self.starts + (quantiles * self.sizes).astype(np.intp)]

    def pairs(self, rng: np.random.Generator) -> tuple[Indices, Indices]:
        """Two random mates for each row, distinct unless it is alone."""
        u, v = rng.random((2, len(self.sizes)))
        first = (u * self.sizes).astype(np.intp)
        second = (first + 1 + (v * (self.sizes - 1)).astype(np.intp)) % self.sizes
        return self.ranked[self.starts + first], self.ranked[self.starts + second]

    def best_on_grid(self, reach: int) -> Indices:
        """(k,) each row's best mate within `reach` cells, with its group laid on a square grid."""
        seated = self.labels.argsort(kind="stable")
        seats = seated.argsort()[:, None]
        across, down = _cells(reach)
        widths = 1 + np.sqrt(self.sizes).astype(np.intp)
        near = seats + across + down * widths[:, None]
        inside = (near >= self.starts[:, None]) & (near < (self.starts + self.sizes)[:, None])
        places = self.ranked.argsort()[seated]
        best: Indices = self.ranked[places[np.where(inside, near, seats)].min(axis=1)]
        return best


@lru_cache
def _cells(reach: int) -> Indices:
    return np.indices((2 * reach + 1, 2 * reach + 1)).reshape(2, -1) - reach
