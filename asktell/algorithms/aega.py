"""AEGA: a genetic algorithm whose population grows and shrinks to one member a peak."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import FAILED
from asktell.core.record import record
from asktell.core.rows import Rows
from asktell.operators.bounds import mirror
from asktell.operators.neighbours import nearest_other
from asktell.optimizer import Optimizer
from asktell.study.algorithm import Proposal
from asktell.study.view import Evaluations

PROBE_SHARE = 0.25
"""A probe goes at most this share of the threshold, and of the way to the other point."""
GROWTH, SHRINKAGE = 2.0, 0.7
"""Factors on a probe's length after a gain and a loss; they balance at one gain in three."""
CONVERGED = 1e-7
"""Probes this short have found the top, as nearly as rounded values can tell."""


@record("aega.Elite")
class Elite(Rows):
    """Points (k, D), their costs (k,), and how far each one's next probe goes (k,)."""

    points: Points
    costs: Costs
    reach: Floats


@record("aega.Cycle")
class Cycle:
    members: Elite
    mutants: Elite
    """Those that wait for their probe."""
    rows: Indices
    """The parents in the open block. In crossover, entries i and k + i are mates."""
    facing: Mask
    """Whether each of those parents goes uphill, or level, towards its mate or mutant."""
    phase: Literal["sample", "directions", "crossover", "mutation", "admission"] = "sample"


class AEGA(Optimizer):
    """An elitist genetic algorithm that keeps one member on each peak (Leung and Liang 2003).

    A short probe from each of two points towards the other tells whether they stand back to
    back, on different peaks. Crossover sends each parent's child uphill along their line, and
    drops the worse parent if they are close and not back to back. A mutant that stands back to
    back with its parent becomes a new member, unless a better one is close. It keeps lesser
    optima as well as the best, and suits few dimensions.

    Departures: children go uphill, as the paper's prose has it and its pseudocode does not. So
    that no peak is given up for a higher one, a better child replaces its parent only within a
    quarter of `threshold` and else joins it, and a parent that looks downhill at its better
    mate is kept. Close members mate with each other first, so that repeats go quickly. Probes
    count as evaluations, so they also climb: a better one is kept, and their length adapts.
    The paper gives no rates, and `threshold` (0.1 or 0.5) for one problem only.

    About one evaluation for each member can run at once; raise `population` for more at first.
    """

    name = "aega"

    class Options(Optimizer.Options):
        population: int = Field(2, ge=2, le=10_000, description="N, the first number of members")
        most_members: int = Field(
            500, ge=2, le=10_000, description="Past this, or `population`, the worst are dropped"
        )
        threshold: float = Field(
            0.05,
            gt=0,
            description="sigma_s, a share of the range; keep it under the gap between peaks",
        )
        crossover_rate: float = Field(
            1.0, ge=0, le=1, description="p_c, the chance that a pair of distant members mates"
        )
        mutation_rate: float = Field(
            1.0, gt=0, le=1, description="p_m, the share of members that mutate each generation"
        )
        mutation_range: float = Field(
            0.5, gt=0, le=1, description="r_m, the longest mutation, as a share of the range"
        )

    options: Options
    _state: Cycle

    def _start(self) -> Cycle:
        nobody = Elite(np.empty((0, self._dimension)), np.empty(0), np.empty(0))
        return Cycle(nobody, nobody, np.empty(0, np.intp), np.empty(0, bool))

    def _propose(self) -> Proposal:
        state = self._state
        if state.phase == "sample":
            return Proposal(self._study.sample(self._rng, self.options.population))
        if state.phase == "admission":
            parents = state.members.points[state.rows]
            return Proposal(self._probes(state.mutants, parents))
        if state.phase == "directions":
            state.rows = self._couples()
            if len(state.rows):
                parents = state.members.points[state.rows]
                return Proposal(self._probes(state.members.take(state.rows), _mates(parents)))
            state.phase = "mutation"
        return Proposal(self._children() if state.phase == "crossover" else self._mutants())

    def _absorb(self, key: int, results: Evaluations) -> None:
        state, block = self._state, self._newcomers(results)
        match state.phase:
            case "sample":
                state.members, state.phase = state.members.join(block), "directions"
            case "directions":
                state.facing, state.phase = _climb(state.members, state.rows, block), "crossover"
            case "crossover":
                self._after_crossover(block)
            case "mutation":
                self._after_mutation(block)
            case "admission":
                self._after_admission(block)

    def _adopt(self, results: Evaluations) -> None:
        # Members keep their rows, to which a half-finished generation refers.
        guests = self._newcomers(results)
        guests = guests.take(np.argsort(guests.costs, kind="stable")[: self.options.most_members])
        guests = guests.take(_unopposed(guests, guests, self.options.threshold))
        self._admit(guests)

    def _candidates(self) -> Candidates:
        members = self._state.members
        return Candidates(members.points, members.costs, members.reach <= CONVERGED)

    def _couples(self) -> Indices:
        """Close members with their nearest neighbours, and the rest at random."""
        points = self._state.members.points
        if len(points) < 2:
            return np.empty(0, np.intp)
        rows = np.arange(len(points))
        nearest = nearest_other(points, rows)
        close = (nearest[nearest] == rows) & _within(
            points, points[nearest], self.options.threshold
        )
        first = np.flatnonzero(close & (rows < nearest))
        rest = self._rng.permutation(np.flatnonzero(~close))
        pairs = rest[: len(rest) // 2 * 2].reshape(2, -1)
        pairs = pairs[:, self._rng.random(pairs.shape[1]) < self.options.crossover_rate]
        return np.concatenate([first, pairs[0], nearest[first], pairs[1]])

    def _children(self) -> Points:
        state = self._state
        parents = state.members.points[state.rows]
        mu = self._rng.random(len(parents)) * np.where(state.facing, 1.0, -1.0)
        return mirror(parents + mu[:, None] * (_mates(parents) - parents))  # eq. 2

    def _after_crossover(self, children: Elite) -> None:
        """Keep the better children, and drop the worse of two close parents on one peak."""
        state = self._state
        members, rows = state.members, state.rows
        parents = members.take(rows)
        better = children.costs < parents.costs
        heirs = better & _within(children.points, parents.points, self._longest_probe)
        _replace(members, rows[heirs], children.take(heirs))
        # Downhill from the worse towards the better proves a valley between them.
        climbing = state.facing & (parents.costs >= _mates(parents.costs))
        close = _within(parents.points, _mates(parents.points), self.options.threshold)
        first, second = rows[close & (climbing | _mates(climbing))].reshape(2, -1)
        losers = np.where(members.costs[first] <= members.costs[second], second, first)
        state.members = members.take(np.delete(np.arange(len(members)), losers))
        self._admit(children.take(better & ~heirs))
        state.phase = "mutation"

    def _mutants(self) -> Points:
        """The mutants, followed by each parent's probe towards its own."""
        state, options = self._state, self.options
        most = max(options.most_members, options.population)
        if len(state.members) > most:
            state.members = state.members.take(
                np.argsort(state.members.costs, kind="stable")[:most]
            )
        size = len(state.members)
        state.rows = self._rng.permutation(size)[: max(1, round(options.mutation_rate * size))]
        parents = state.members.take(state.rows)
        # Each way is as likely, even near a bound, so that the probes look all around.
        ends = np.where(self._rng.random(parents.points.shape) < 0.5, 0.0, 1.0)
        moves = np.clip(ends - parents.points, -options.mutation_range, options.mutation_range)
        mutants = parents.points + self._rng.random(moves.shape) * moves  # eq. 3
        return np.concatenate([mutants, self._probes(parents, mutants)])

    def _after_mutation(self, block: Elite) -> None:
        """Adapt each parent's probe, and choose the mutants that get a probe of their own."""
        state, count = self._state, len(self._state.rows)
        mutants = block.take(slice(count))
        members, probes = state.members, block.take(slice(count, None))
        # Probes towards mates teach nothing of length: from an outer peak they all point inwards.
        factors = np.where(probes.costs < members.costs[state.rows], GROWTH, SHRINKAGE)
        reach = np.minimum(members.reach[state.rows] * factors, self._longest_probe)
        members.reach[state.rows] = np.maximum(reach, CONVERGED)
        facing = _climb(members, state.rows, probes)
        # The others would be dropped whatever their own probes showed, so they get none.
        hopeful = ~facing | (mutants.costs < state.members.costs[state.rows])
        hopeful &= _unopposed(mutants, state.members, self.options.threshold)
        state.mutants, state.rows = mutants.take(hopeful), state.rows[hopeful]
        state.facing = facing[hopeful]
        state.phase = "admission" if hopeful.any() else "directions"

    def _after_admission(self, probes: Elite) -> None:
        """Keep the mutants that beat their parents, or stand back to back with them."""
        state = self._state
        mutants, parents = state.mutants, state.members.take(state.rows)
        apart = ~(_climb(mutants, np.arange(len(mutants)), probes) | state.facing)
        better = mutants.costs < parents.costs
        heirs = better & state.facing & _within(mutants.points, parents.points, self._longest_probe)
        _replace(state.members, state.rows[heirs], mutants.take(heirs))
        self._admit(mutants.take((apart | better) & ~heirs))
        state.phase = "directions"

    def _admit(self, hopefuls: Elite) -> None:
        if len(hopefuls):
            members = self._state.members
            free = _unopposed(hopefuls, members, self.options.threshold)
            self._state.members = members.join(hopefuls.take(free))

    def _newcomers(self, results: Evaluations) -> Elite:
        return Elite(results.points, results.costs, np.full(len(results), self._longest_probe))

    def _probes(self, origins: Elite, targets: Points) -> Points:
        """A point a little way from each origin towards its target."""
        lines = targets - origins.points
        next_integer = (self._cell * (lines != 0)).max(axis=1)
        reach = np.maximum(origins.reach, next_integer)
        share = reach / np.maximum(np.linalg.norm(lines, axis=1), reach / PROBE_SHARE)
        probes: Points = origins.points + share[:, None] * lines
        return probes

    @property
    def _longest_probe(self) -> float:
        return PROBE_SHARE * self.options.threshold


def _within(points: Points, others: Points, distance: float) -> Mask:
    distances: Floats = np.linalg.norm(points - others, axis=1)
    return distances < distance


def _mates(column: np.typing.NDArray[Any]) -> np.typing.NDArray[Any]:
    """The two halves of `column`, swapped."""
    half = len(column) // 2
    return np.concatenate([column[half:], column[:half]])


def _climb(elite: Elite, rows: Indices, probes: Elite) -> Mask:
    """Move `rows` to their `probes` where better, and say which probes were no worse."""
    before, gained = elite.costs[rows], probes.costs < elite.costs[rows]
    elite.points[rows[gained]] = probes.points[gained]
    elite.costs[rows[gained]] = probes.costs[gained]
    return probes.costs <= before


def _replace(elite: Elite, rows: Indices, heirs: Elite) -> None:
    elite.points[rows], elite.costs[rows] = heirs.points, heirs.costs
    elite.reach[rows] = heirs.reach


def _unopposed(hopefuls: Elite, members: Elite, threshold: float) -> Mask:
    """Which `hopefuls` have not failed, and have no better member within `threshold`."""
    from scipy.spatial.distance import cdist

    close = cdist(hopefuls.points, members.points, "sqeuclidean") < threshold * threshold
    opposed = (close & (members.costs < hopefuls.costs[:, None])).any(axis=1)
    free: Mask = (hopefuls.costs < FAILED) & ~opposed
    return free
