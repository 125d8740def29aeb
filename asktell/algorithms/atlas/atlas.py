"""Atlas: many local searches at once, started where a bandit expects new optima."""

import logging
import math
from copy import deepcopy
from typing import ClassVar

import numpy as np
from pydantic import Field, NonNegativeFloat

from asktell.algorithms.atlas import settings, strategies
from asktell.algorithms.atlas.archive import Archive
from asktell.algorithms.atlas.bandit import Bandit
from asktell.algorithms.atlas.context import Adaptation, Context
from asktell.algorithms.atlas.descent import Descent
from asktell.algorithms.atlas.design import Design
from asktell.algorithms.atlas.jobs import DESIGN, Job, Jobs
from asktell.algorithms.atlas.listing import listing
from asktell.algorithms.atlas.rebuilding import evenly_spread, rebuild
from asktell.algorithms.atlas.task import Outcome
from asktell.algorithms.atlas.unseen import Tally
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Points
from asktell.core.record import record
from asktell.optimizer import Optimizer
from asktell.searches.constrained_region import one_sided
from asktell.study.algorithm import Proposal
from asktell.study.view import Evaluations

_log = logging.getLogger("asktell.atlas")


@record("atlas.Study")
class State:
    design: Design
    archive: Archive
    adaptation: Adaptation
    bandit: Bandit
    jobs: Jobs
    unread: int = 0
    """How many results have come from elsewhere since the archive was rebuilt."""


class Atlas(Optimizer):
    """Many local searches at once, started where new optima are likeliest. The default.

    It samples the space, descends by a polynomial model or by CMA-ES as each basin needs, and
    guesses at more optima from those it has; docs/atlas.md gives the method. Any number of
    evaluations can run at once, and none is waited for that a search could do without.
    """

    name = "atlas"
    generational = False
    without: ClassVar[frozenset[str]] = frozenset()
    """The parts to leave out. A subclass sets this to measure what they are worth."""

    class Options(Optimizer.Options):
        interest: NonNegativeFloat = Field(
            0.0, description="how far from the best value an optimum may be and still be sought"
        )
        surrogates: bool = Field(
            True, description="whether to model all of history; turn it off for cheap functions"
        )

    options: Options
    _state: State

    def _advice(self) -> str | None:
        study, (least, most) = self._study, settings.ONE_SIDED
        is_due = study.constrained and least < len(study) < most
        if is_due and (columns := one_sided(study[:].constraints, least)).any():
            return (
                f"constraint {columns.argmax() + 1} is 0 wherever it is met, so an optimum on its "
                "edge is slow to find. Give its margin below 0, as in stress / limit - 1."
            )
        if not (noise := self._state.archive.noise) or self.noisy:
            return None
        return (
            f"the values seem noisy: results at one point vary by about {noise:.2g}, so each "
            "optimum's value is too good. A study with noisy=True averages them."
        )

    def _chance_of_more(self) -> float | None:
        state = self._state
        searched = len(state.archive) and state.bandit.total  # history alone shows no arrivals
        if not searched or self._study.space.unordered.all():
            return None
        return Tally.of(state.archive).chance_of_more()

    def _start(self) -> State:
        n = self._dimension
        archive = Archive(self.options.interest, np.zeros((0, n)))
        design = Design.empty(np.where(self._study.space.unordered, self._cell, 0.0))
        return State(design, archive, Adaptation.none(n), Bandit.start(n), Jobs())

    def _propose(self) -> Proposal:
        jobs = self._state.jobs
        jobs.count_workers(self._wanted or 1)
        context = self._context()
        while block := jobs.write_off(len(self._study)):
            known, costs = self._study.at(block.points), np.full(len(block.points), np.nan)
            if not block.streamed:
                costs[known.rows] = known.costs
            self._deliver(block.job, block.points[block.missing], costs[block.missing], context)
        while (proposal := self._next_block(context)) is None:
            pass
        return proposal

    def _absorb(self, key: int, results: Evaluations) -> None:
        if (job := self._state.jobs.receive(key, results.rows)) is not None:
            self._deliver(job, results.points, results.costs, self._context())

    def _adopt(self, results: Evaluations) -> None:
        state, design = self._state, self._state.design
        rows = evenly_spread(results.points, settings.DESIGN_CAPACITY // 4)
        rows = np.union1d(rows, results.costs.argmin())
        rows = rows[self._study.allows(results.points[rows])]
        if not design.drawn:
            design.draw(self._rng, self._budget_left, self._study.space.region)
            design.stand_in(results.points[rows])
        needed = design.needed
        self._extend_design(
            results.points[rows], results.costs[rows], sets_ground=not design.costs.size
        )
        design.needed = needed
        state.unread += len(results)
        if self._is_much(0):
            rebuild(self._context())
            design.count_basins(state.archive.points, state.archive.costs)
            state.unread = 0
        context = self._context()
        for plan in strategies.from_given(context, results, bool(state.jobs.running)):
            self._begin("design", plan, context)

    def _candidates(self) -> Candidates:
        return self._state.archive.candidates()

    def _basins(self, unseen: Candidates) -> Candidates:
        if self._study.space.unordered.all():  # each result is a landscape of its own
            return super()._basins(unseen)
        context = self._context()
        if self._is_much(self._scheduler.unadopted):
            context.archive = deepcopy(context.archive)
            rebuild(context)
        return listing(unseen, context)

    def _is_much(self, count: int) -> bool:
        """Whether enough results have come from elsewhere for history to be read afresh."""
        least = max(2 * self._dimension + 2, settings.REREAD * len(self._study))
        return self._state.unread + count > least

    def _context(self) -> Context:
        state, study = self._state, self._study
        soon = len(study) + settings.SURROGATE_ROUNDS * state.jobs.workers
        surrogates = self.options.surrogates and soon < settings.SURROGATE_RESULTS
        return Context(
            *(self._rng, state.archive, state.design, state.adaptation, study, self._cell),
            *(math.ceil(state.jobs.workers), self._budget_left, self.noisy, surrogates),
            *(state.jobs.settling, self.without, self.loss if study.fitted else None),
        )

    def _next_block(self, context: Context) -> Proposal | None:
        """The most useful points now, or None after starting a job that may have some.

        As many searches run as the budget left can finish, and the lowest have first claim.
        Workers that they leave spare give them more points, rather than start yet another.
        """
        jobs, design = self._state.jobs, self._state.design
        if (key := jobs.ready()) is not None:
            return self._send(key, jobs.running[key].task.ask(context), streamed=False)
        searches = jobs.searches()
        if self._finish_best(searches, context):
            return None
        left = context.left if context.left < math.inf else context.evaluations
        afforded = left / (settings.SEARCHES_AHEAD * context.search_cost)
        slots = max(1, min(round(afforded), context.workers))
        for key, job, descent in searches[:slots]:
            if not job.out:
                return self._search(key, descent, context)
        if len(design.unsent) or design.needed > 0 or not design.drawn:
            return self._sample(context)
        if len(searches) >= slots:
            spare = [entry for entry in searches if entry[1].out < entry[2].search.capacity()]
            if spare:
                key, _, descent = min(spare[:slots], key=lambda entry: entry[1].out)
                return self._send(key, descent.ask(context, 1), streamed=True)
        return None if design.credit > 0 and self._launch(context) else self._sample(context)

    def _search(self, key: int, descent: Descent, context: Context) -> Proposal:
        """A search's next block. With one worker, nothing is gained by streaming it."""
        points = descent.ask(context)
        return self._send(
            key, points, streamed=context.workers > 1 and descent.search.capacity() > 0
        )

    def _sample(self, context: Context) -> Proposal:
        design = self._state.design
        if not len(design.unsent) and design.needed > 0:  # the first round is still out
            return self._send(DESIGN, self._study.sample(self._rng, 1), streamed=True)
        if not len(design.unsent):
            design.draw(self._rng, context.left, context.space.region)
        return self._send(
            DESIGN, design.hand_out(self._wanted if context.workers > 1 else None), streamed=True
        )

    def _send(self, key: int, points: Points, streamed: bool) -> Proposal:
        state = self._state
        if key != DESIGN and state.jobs.running[key].arm == "design":
            state.design.credit -= len(points)
        return Proposal(points, state.jobs.send(key, points, streamed, len(self._study)), streamed)

    def _deliver(self, key: int, points: Points, costs: Costs, context: Context) -> None:
        if key == DESIGN:
            back = ~np.isnan(costs)
            self._state.design.needed -= len(costs) - int(back.sum())
            self._extend_design(points[back], costs[back])
        elif (job := self._state.jobs.running.get(key)) and (
            outcome := job.task.tell(points, context.unpenalised(costs), context)
        ):
            self._conclude(key, outcome, context)

    def _extend_design(self, points: Points, costs: Costs, sets_ground: bool = True) -> None:
        design, archive = self._state.design, self._state.archive
        if len(costs):
            design.take_in(points, costs, archive)
            design.needed -= len(costs)
            if sets_ground and (ground := design.ground(archive.best)) > -math.inf:
                archive.ground = ground

    def _finish_best(self, searches: list[tuple[int, Job, Descent]], context: Context) -> bool:
        """Near the end of the budget, start finishing a basin if it is time to."""
        share = settings.ENDGAME * (2 if context.archive.noise else 1)
        pace, budget = context.adaptation, self._budget or 0
        if budget != pace.budget:  # a budget that is raised has an end of its own
            pace.earlier = int(budget - context.left) if budget and pace.budget else 0
            pace.budget = budget
        reserve = share * (budget - pace.earlier)
        if context.left > reserve or not len(context.archive) or "endgame" in self.without:
            return False
        finishing = sum(job.arm == "polish" for job in self._state.jobs.running.values())
        if noise := context.archive.noise:  # passes never run out, so a new basin must go first
            close = context.archive.limit + settings.SIGNAL * noise
            finishing += sum(j.arm != "polish" and d.search.cost <= close for _, j, d in searches)
        if finishing > context.workers // (context.dimension + 2):
            return False
        if plan := strategies.endgame(context, reserve):
            self._begin("polish", plan, context)
        return plan is not None

    def _launch(self, context: Context) -> bool:
        """Start a job by the most promising strategy that has a plan."""
        bandit = self._state.bandit
        for name in bandit.ranking():
            strategy, basins = strategies.STRATEGIES[name]
            if (
                len(context.archive) < basins
                or name in self.without
                or (name == "predicted" and not context.loss)
                or (name == "transfer" and not context.design.choices.any())
                or (name in strategies.GUESSING and context.adaptation.valleys)
            ):
                continue
            if plan := strategy(context):
                self._begin(name, plan, context)
                return True
            if name == "design":  # it has used up its starts
                return False
            bandit.pass_over(name)
        return False

    def _begin(self, arm: str, plan: strategies.Plan, context: Context) -> None:
        parent = -1 if plan.parent is None else context.archive.serials[plan.parent]
        self._enlist(Job(arm, plan.task, parent), context)

    def _enlist(self, job: Job, context: Context) -> None:
        self._state.bandit.arms[job.arm].running += 1
        key = self._state.jobs.add(job)
        if outcome := job.task.begin(context):
            self._conclude(key, outcome, context)

    def _conclude(self, key: int, outcome: Outcome, context: Context) -> None:
        """Start the sequels of a task that has ended, or else settle its job's account."""
        state = self._state
        job = state.jobs.running.pop(key)
        kind = type(job.task).__name__
        _log.debug("%d results: %s %s ended after %d", len(self._study), job.arm, kind, job.spent)
        if outcome.follow:
            state.bandit.arms[job.arm].running -= 1
            for place, task in enumerate(outcome.follow):
                self._enlist(Job(job.arm, task, job.parent, 0 if place else job.spent), context)
            return
        if (row := state.archive.row(job.parent)) is not None:
            state.archive.tries[row] += job.spent
        state.bandit.settle(job.arm, job.spent, outcome.worth)
