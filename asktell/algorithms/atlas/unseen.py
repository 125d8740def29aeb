"""The chance that more searching would find another optimum of interest."""

from typing import NamedTuple

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Archive


class Tally(NamedTuple):
    """How often searches and guesses have arrived at the basins of an archive."""

    arrivals: int
    wanted_once: int
    """The basins of interest that only one has arrived at."""
    others_once: int

    @staticmethod
    def of(archive: Archive) -> "Tally":
        counts = [1 + basin.hits - basin.refinements for basin in archive.basins]
        once = [cost for cost, count in zip(archive.costs, counts, strict=True) if count == 1]
        wanted = sum(archive.wanted(float(cost)) for cost in once)
        return Tally(sum(counts), wanted, len(once) - wanted)

    def chance_of_more(self) -> float:
        """The Good-Turing estimate of unseen mass, singletons over arrivals, with a prior.

        In theory that is the chance that the next random start ends in a new basin. Atlas's starts
        go where it has not been, and its guesses soon complete a family of optima, so it stands
        for a whole second run. In benchmarks/atlas/chance.py it is too low between 0.03 and 0.3.
        """
        singletons = self.wanted_once + settings.POOR_SINGLETON * self.others_once
        prior_singletons, prior_arrivals = settings.UNSEEN_PRIOR
        return (singletons + prior_singletons) / (self.arrivals + prior_arrivals)
