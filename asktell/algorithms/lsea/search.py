"""LSEA's generation: compare the niches, exploit them, cross them over, add a random one."""

import math
from dataclasses import field
from typing import Literal

import numpy as np
from pydantic import Field

from asktell.algorithms.lsea.local import local_proposals
from asktell.algorithms.lsea.niches import Niches
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Indices, Mask, Points
from asktell.core.costs import feasible
from asktell.core.record import record
from asktell.operators.crossover import simulated_binary
from asktell.operators.neighbours import nearest_other
from asktell.operators.sampling import latin_hypercube
from asktell.optimizer import Optimizer
from asktell.study.algorithm import Proposal
from asktell.study.view import Evaluations

TOLERANCE = 1e-6
"""Peaks this close merge without a midpoint being evaluated."""
CONVERGED_REACH = 1e-5
"""A niche has converged when its history is full and this close to its peak on every axis."""
MOST_ADOPTED = 1000
"""Added points are thinned to this many, as every niche costs evaluations in each generation."""


def _no_rows() -> Indices:
    return np.empty(0, np.intp)


@record("lsea.State")
class State:
    niches: Niches
    phase: Literal["sample", "compare", "exploit", "crossover"] = "sample"
    generation: int = 1
    pairs: Indices = field(default_factory=_no_rows)
    """(m, 2) niches under comparison."""
    active: Indices = field(default_factory=_no_rows)
    """The niches that this generation exploits."""
    neighbours: Indices = field(default_factory=_no_rows)
    """The closest other niche to each active one; empty if there is only one niche."""
    rounds: int = 0
    """How many more points each active niche proposes in this generation."""


class LSEA(Optimizer):
    """Localised search evolutionary algorithm: a hill climber on every peak that it meets.

    Fieldsend (2014), "Using an adaptive collection of local evolutionary algorithms for
    multi-modal problems". Niches are born at random and by crossover, and merge when no valley
    lies between them, so their number follows the landscape. Every other generation goes to
    the elite alone. It suits budgets of tens of thousands of evaluations and more.

    About one evaluation for each niche, or each elite niche, can run at once.

    Departures from the paper: distances are fractions of the range; the elite step together,
    and keep their neighbours for the generation; a history is trimmed as each point enters it;
    a new niche's step is shortened and mirrored, not redrawn; a failed point founds no niche.
    """

    name = "lsea"

    class Options(Optimizer.Options):
        initial_niches: int = Field(
            100, ge=1, le=100_000, description="n; the size of the first Latin hypercube"
        )
        max_history: int = Field(
            20, ge=2, le=1000, description="max_hist; how many points a niche remembers"
        )
        crossover_interval: int = Field(
            10, ge=1, description="rep; generations from one crossover to the next"
        )
        crossover_index: float = Field(
            20.0, ge=0, description="SBX's index; the larger, the closer children are to parents"
        )
        elitism: Literal["none", "range", "rank", "count"] = Field(
            "count",
            description="The elite: all niches, those in the best `elite_fraction` of the range "
            "of values or of the ranks, or the best `elite_count`",
        )
        elite_count: int = Field(100, ge=1, description='p, for elitism "count"')
        elite_fraction: float = Field(
            0.1, gt=0, le=1, description='p / 100, for elitism "range" and "rank"'
        )

    options: Options
    _state: State

    def _start(self) -> State:
        return State(Niches.empty(self.options.max_history, self._dimension))

    def _propose(self) -> Proposal:
        state = self._state
        if state.phase == "sample":
            count = self.options.initial_niches
            return Proposal(latin_hypercube(self._rng, count, self._dimension))
        if state.phase == "compare":
            if len(midpoints := self._compare_niches()):
                return Proposal(midpoints)
            self._merge_niches(midpoints, np.empty(0))
        points = self._exploit_local_eas() if state.phase == "exploit" else self._crossover_niches()
        if self._ends_generation():  # it depends on no result, so it need not wait for one
            points = np.concatenate([points, self._generate_random_niche()])
        return Proposal(points)

    def _absorb(self, key: int, results: Evaluations) -> None:
        state, points, costs = self._state, results.points, results.costs
        if state.phase == "sample":
            state.niches.add(points, costs)
            state.phase = "compare" if len(state.niches) else "sample"
            return
        if state.phase == "compare":
            self._merge_niches(points, costs)
            return
        ends, local = self._ends_generation(), 0
        if state.phase == "exploit":
            local = len(state.active)
            state.niches.update(state.active, points[:local], costs[:local])
            state.rounds -= 1
        if ends:
            state.niches.add(points[local:], costs[local:])
            state.phase, state.generation = "compare", state.generation + 1
        elif not state.rounds:
            state.phase = "crossover"

    def _adopt(self, results: Evaluations) -> None:
        """Each founds a niche. Of too many, those stay that beat their nearest neighbour."""
        order = np.argsort(results.costs, kind="stable")
        while len(order) > MOST_ADOPTED:
            ranks = np.arange(len(order))
            order = order[nearest_other(results.points[order], ranks) > ranks]
        self._state.niches.add(results.points[order], results.costs[order])

    def _candidates(self) -> Candidates:
        niches = self._state.niches
        offsets, sizes = niches.offsets(np.arange(len(niches)))
        tight = (np.abs(offsets) <= CONVERGED_REACH).all(axis=(1, 2))
        return Candidates(niches.peaks, niches.costs, tight & (sizes == self.options.max_history))

    def _ends_generation(self) -> bool:
        """Whether the present block is the generation's last."""
        state = self._state
        crossover_due = state.generation % self.options.crossover_interval == 0
        return state.phase == "crossover" or (state.rounds == 1 and not crossover_due)

    def _compare_niches(self) -> Points:
        """Algorithm 2, lines 1 to 8: midpoints between each moved niche and its neighbour."""
        state, niches = self._state, self._state.niches
        moved = niches.moved.nonzero()[0] if len(niches) > 1 else _no_rows()
        nearest = nearest_other(niches.peaks, moved)
        niches.moved[:] = False
        codes = np.unique(np.minimum(moved, nearest) * len(niches) + np.maximum(moved, nearest))
        state.pairs = np.array(np.divmod(codes, len(niches))).T
        ends = niches.peaks[state.pairs]
        midpoints: Points = (ends[:, 0] + ends[:, 1]) / 2
        return midpoints[self._apart(ends)]

    def _apart(self, ends: Points) -> Mask:
        """Which pairs of peaks (m, 2, D) differ by more than the tolerance, or in an integer."""
        if (whole := self._cell > 0).any():
            ends = np.where(whole, ends // np.where(whole, self._cell, 1.0), ends)
        apart: Mask = ((ends[:, 0] - ends[:, 1]) ** 2).sum(axis=1) > TOLERANCE**2
        return apart

    def _merge_niches(self, midpoints: Points, costs: Costs) -> None:
        """Algorithm 2, lines 9 to 17: a pair merges if its midpoint beats either peak."""
        niches, pairs = self._state.niches, self._state.pairs
        apart = self._apart(niches.peaks[pairs])
        tested, merging = pairs[apart], ~apart
        first, second = niches.costs[tested].T
        merging[apart] = costs < np.maximum(first, second)
        better = np.where(second < first, tested[:, 1], tested[:, 0])
        niches.merge(pairs[merging], better, midpoints, costs)
        self._update_local_eas()

    def _update_local_eas(self) -> None:
        """Algorithms 3 and 4: who proposes, and how often, to spend one evaluation a niche."""
        state, niches = self._state, self._state.niches
        state.active = np.arange(len(niches)) if state.generation % 2 else self._best_niches()
        state.rounds = math.ceil(len(niches) / len(state.active))
        alone = len(niches) == 1
        state.neighbours = _no_rows() if alone else nearest_other(niches.peaks, state.active)
        state.phase = "exploit"

    def _best_niches(self) -> Indices:
        """Section 5.1's four rules."""
        costs, fraction = self._state.niches.costs, self.options.elite_fraction
        match self.options.elitism:
            case "none":
                count = len(costs)
            case "range":
                band = costs[feasible(costs)] if feasible(costs).any() else costs
                count = int((band - band.min() <= fraction * np.ptp(band)).sum())
            case "rank":
                count = math.ceil(fraction * len(costs))
            case "count":
                count = self.options.elite_count
        return np.argsort(costs, kind="stable")[:count]

    def _exploit_local_eas(self) -> Points:
        """Algorithm 4: one round, in which each active niche proposes a point."""
        state, peaks = self._state, self._state.niches.peaks
        spans = np.ones((1, self._dimension))  # a lone niche has the whole box
        if len(state.neighbours):
            spans = peaks[state.active] - peaks[state.neighbours]
        gaps = np.sqrt((spans * spans).sum(axis=1))
        return local_proposals(self._rng, state.niches, state.active, gaps)

    def _crossover_niches(self) -> Points:
        """Algorithm 7: two children, each a new niche, of each random pair of peaks."""
        parents = self._rng.permutation(self._state.niches.peaks)
        half = len(parents) // 2
        mothers, fathers = parents[:half], parents[half : 2 * half]
        return simulated_binary(self._rng, mothers, fathers, self.options.crossover_index)

    def _generate_random_niche(self) -> Points:
        return self._study.sample(self._rng, 1)
