"""Clustering-based niching (Streichert et al. 2003), as Kronfeld and Zell (2010) set it up."""

from abc import abstractmethod
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from asktell.algorithms.archiving import Archive, NicheOptions, Progress, niche_widths
from asktell.algorithms.generational import Generational, Population
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Indices, Mask, Points
from asktell.core.record import record
from asktell.operators.groups import Groups, cluster_leaders, distances


@record("cbn.Species")
class Species:
    progress: Progress
    """For each member, that of its species."""
    archive: Archive
    leaving: Mask
    """The members whose place a random point of the open block takes."""
    leaders: Indices
    """The best member of each member's group."""
    traits: Any = None
    """What else the optimiser keeps for each member: a `Rows`, or None."""
    trial_traits: Any = None


class ClusterNiching(Generational):
    """Each generation, chains of close members become species and the rest the main population.

    Every group breeds on its own. A species sheds its worst members above `max_species`. One
    that stops gaining is archived, one that nears a better archived point is dropped, and
    their members start again at random. Only a converged point turns species away: in the
    original any does, so that an optimum archived too early is never refined.
    """

    class Options(NicheOptions):
        radius: float = Field(
            0.1, gt=0, description="sigma, the distance that links members, as a fraction of range"
        )
        min_species: int = Field(10, ge=2, description="The fewest members that form a species")
        max_species: int = Field(15, ge=2, description="The most members that a species keeps")
        patience: int = Field(15, ge=1, description="Generations without gain that end a species")
        tolerance: float = Field(
            1e-7, ge=0, lt=1, description="The least move that gains, as a fraction of range"
        )

        @model_validator(mode="after")
        def _sizes_are_ordered(self) -> Self:
            if self.min_species > self.max_species:
                raise ValueError(
                    f"min_species ({self.min_species}) is above max_species ({self.max_species})"
                )
            return self

    options: Options

    @abstractmethod
    def _breed(self, members: Population, traits: Any, groups: Groups) -> tuple[Points, Any]:
        """One trial for each member, made within its group, and the trials' traits."""

    def _first_traits(self, points: Points) -> Any:
        """The traits of new members at `points` (k, D)."""
        return None

    def _replaced(self, members: Population, trials: Population) -> Mask:
        """Which members give way to their trials."""
        return trials.costs <= members.costs

    def _kept_traits(self, replaced: Mask) -> Any:
        """The next members' traits. A particle flies on even if its best point stays."""
        return self._state.memory.trial_traits

    def _start_memory(self) -> Species:
        size, dimension = self.options.population, self._dimension
        progress = Progress.start(size, dimension)
        return Species(progress, Archive.empty(dimension), np.zeros(size, bool), np.arange(size))

    def _vary(self, members: Population) -> Points:
        species: Species = self._state.memory
        if self._state.number == 1:
            species.traits = self._first_traits(members.points)
        groups = self._regroup(members)
        species.leaders = groups.leaders
        trials, traits = self._breed(members, species.traits, groups)
        if count := int(species.leaving.sum()):
            trials[species.leaving] = newcomers = self._sample(count)
            if traits is not None:
                rows = np.arange(len(members))
                rows[species.leaving] = len(members) + np.arange(count)
                traits = traits.join(self._first_traits(newcomers)).take(rows)
        species.trial_traits = traits
        return trials

    def _select(self, members: Population, trials: Population) -> Population:
        species: Species = self._state.memory
        replaced = self._replaced(members, trials) | species.leaving
        species.traits, species.trial_traits = self._kept_traits(replaced), None
        return trials.where(replaced, members)

    def _regroup(self, members: Population) -> Groups:
        """The species, the main population and those who leave, each as a group."""
        species: Species = self._state.memory
        options, size = self.options, len(members)
        links = distances(members.points, members.points) < options.radius
        leaders = cluster_leaders(links, members.costs)
        sizes = np.bincount(leaders)[leaders]
        loners = sizes < min(options.min_species, size)
        species.progress = species.progress.after(
            members.points, members.costs, options.tolerance
        ).take(leaders)
        species.progress.forget(loners)
        species.leaving = np.zeros(size, bool)
        if options.deactivation and not loners.all():
            heads = (~loners & (leaders == np.arange(size))).nonzero()[0]
            species.leaving = self._deactivate(members, leaders, heads)[leaders]
        if sizes.max() > options.max_species:
            species.leaving |= Groups.of(leaders, members.costs).ranks >= options.max_species
        labels = np.where(loners, size, leaders)
        labels[species.leaving] = size + 1
        species.progress.forget(species.leaving)
        return Groups.of(labels, members.costs)

    def _deactivate(self, members: Population, leaders: Indices, heads: Indices) -> Mask:
        """Which members lead a species that ends now, of the `heads` that lead one."""
        species: Species = self._state.memory
        archive, ending = species.archive, np.zeros(len(members), bool)
        if len(archive):
            near = distances(members.points[heads], archive.points) < self.options.radius
            better = archive.converged & (archive.costs <= members.costs[heads, None])
            ending[heads] = (near & better).any(axis=1)
        stalled = heads[(species.progress.idle[heads] >= self.options.patience) & ~ending[heads]]
        if len(stalled) and self.options.archive:
            widths = niche_widths(members.points, leaders, stalled)
            species.archive = archive.plus(members.points[stalled], members.costs[stalled], widths)
        ending[stalled] = True
        return ending

    def _candidates(self) -> Candidates:
        species: Species = self._state.memory
        return species.archive.beside(super()._candidates())
