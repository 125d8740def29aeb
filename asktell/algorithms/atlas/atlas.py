"""Atlas: many local searches at once, started where a bandit expects new optima."""

from copy import deepcopy

import numpy as np
from pydantic import Field, NonNegativeFloat

from asktell.algorithms.atlas.bandit import Arm, Bandit
from asktell.algorithms.atlas.chart import Chart
from asktell.algorithms.atlas.jobs import Job, Jobs
from asktell.algorithms.atlas.listing import listing
from asktell.algorithms.atlas.rebuilding import evenly_spread, rebuild
from asktell.algorithms.atlas.scene import Lessons, Scene
from asktell.algorithms.atlas.strategies import STRATEGIES
from asktell.algorithms.atlas.survey import CAPACITY, Survey
from asktell.algorithms.atlas.task import Outcome
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Points
from asktell.core.costs import feasible
from asktell.core.record import record
from asktell.optimizer import Optimizer
from asktell.study.algorithm import Proposal
from asktell.study.view import Evaluations

ROUND = 0
"""The key of the survey's rounds."""


@record("atlas.State")
class State:
    survey: Survey
    chart: Chart
    lessons: Lessons
    bandit: Bandit
    jobs: Jobs
    crowd: int = 0
    unread: int = 0
    """How many results have come from elsewhere since the chart was rebuilt."""


class Atlas(Optimizer):
    """Many local searches at once, started where new optima are likeliest. The default.

    It surveys the space, descends by a quadratic model or by CMA-ES as each basin needs, and
    guesses at more optima from those it has; docs/atlas.md gives the method. Any number of
    evaluations can run at once, and a slow one holds up only its own search.
    """

    name = "atlas"
    generational = False

    class Options(Optimizer.Options):
        interest: NonNegativeFloat = Field(
            0.0, description="how far from the best value an optimum may be and still be sought"
        )

    options: Options
    _state: State

    def _start(self) -> State:
        n = self._dimension
        arms = {name: Arm(s.prior, s.price * n, s.onset * n) for name, s in STRATEGIES.items()}
        survey, chart = Survey(np.zeros((0, n))), Chart(self.options.interest, np.zeros((0, n)))
        return State(survey, chart, Lessons.none(n), Bandit(arms), Jobs())

    def _propose(self) -> Proposal:
        state, scene = self._state, self._scene()
        jobs, survey = state.jobs, state.survey
        while not jobs.unsent:
            if jobs.ready:
                self._resume(jobs.ready.pop(0), scene)
            elif survey.credit <= 0 or not self._launch(scene):
                jobs.unsent.append((ROUND, survey.draw(self._rng)))
        proposal = jobs.next_block()
        state.crowd += len(proposal.points)
        return proposal

    def _absorb(self, key: int, results: Evaluations) -> None:
        state, points, costs = self._state, results.points, results.costs
        state.crowd -= len(costs)
        if key == ROUND:
            self._survey(points, costs)
            state.chart.gauge(costs[feasible(costs)])
        elif key in state.jobs.pieces:
            state.jobs.collect(key, points, costs)
        else:
            scene = self._scene()
            self._carry_on(key, state.jobs.running[key].task.tell(points, costs, scene), scene)

    def _adopt(self, results: Evaluations) -> None:
        state, points, costs = self._state, results.points, results.costs
        if self._is_much(len(results)):
            rebuild(state.chart, self._study.in_id_order(), self._cell)
            state.unread = 0
        else:
            state.unread += len(results)
        if not state.survey.drawn:
            state.survey.stand_in(self._rng, points)
        rows = evenly_spread(points, CAPACITY) if len(points) > CAPACITY else slice(None)
        self._survey(points[rows], costs[rows])

    def _is_much(self, count: int) -> bool:
        """Whether enough results have come from elsewhere for history to be read afresh."""
        return self._state.unread + count > max(2 * self._dimension + 2, len(self._study) // 50)

    def _survey(self, points: Points, costs: Costs) -> None:
        state = self._state
        state.survey.extend(points, costs)
        state.survey.shade(state.chart.points, state.chart.costs)

    def _candidates(self) -> Candidates:
        return self._state.chart.candidates()

    def _basins(self, unseen: Candidates) -> Candidates:
        scene = self._scene()
        if self._is_much(len(self._scheduler.schedule.inbox)):
            scene = scene._replace(chart=deepcopy(scene.chart))
            rebuild(scene.chart, self._study.in_id_order(), self._cell)
        return listing(scene.chart.candidates(), unseen, scene)

    def _scene(self) -> Scene:
        state = self._state
        known = state.chart, state.survey, state.lessons, self._cell
        return Scene(self._rng, *known, state.crowd, self._study, state.jobs.settling)

    def _launch(self, scene: Scene) -> bool:
        """Start a job by the most promising strategy that has a plan."""
        bandit = self._state.bandit
        for name in bandit.ranking():
            if len(scene.chart) < STRATEGIES[name].basins:
                continue
            if plan := STRATEGIES[name].plan(scene):
                parent = -1 if plan.parent is None else scene.chart.serials[plan.parent]
                self._enlist(Job(name, plan.task, parent), scene)
                return True
            if name == "survey":  # it has used up its starts
                return False
            bandit.pass_over(name)
        return False

    def _enlist(self, job: Job, scene: Scene) -> None:
        self._state.bandit.arms[job.arm].running += 1
        self._carry_on(self._state.jobs.add(job), job.task.begin(scene), scene)

    def _resume(self, key: int, scene: Scene) -> None:
        """Let a job read the pieces that are back, or else send its next block."""
        state = self._state
        job = state.jobs.running[key]
        if job.points is not None:
            points, job.points = job.points, None
            self._carry_on(key, job.task.tell(points, job.costs, scene), scene)
            return
        points = job.task.ask(scene)
        state.jobs.send(key, points, state.crowd)
        if job.arm == "survey":
            state.survey.credit -= len(points)

    def _carry_on(self, key: int, outcome: Outcome | None, scene: Scene) -> None:
        """Queue a job whose task goes on or has a sequel, and settle one that has ended."""
        state = self._state
        job = state.jobs.running[key]
        if outcome is None:
            state.jobs.ready.append(key)
        elif outcome.follow:
            job.task, *others = outcome.follow
            self._carry_on(key, job.task.begin(scene), scene)
            for task in others:
                self._enlist(Job(job.arm, task, job.parent), scene)
        else:
            del state.jobs.running[key]
            if (row := state.chart.row(job.parent)) is not None:
                state.chart.tries[row] += job.spent
            state.bandit.settle(job.arm, job.spent, outcome.worth)
