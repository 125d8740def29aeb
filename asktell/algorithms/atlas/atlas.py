"""Atlas: many local searches at once, started where a bandit expects new optima."""

import math
from dataclasses import field

import numpy as np
from pydantic import Field, NonNegativeFloat

from asktell.algorithm import Proposal
from asktell.algorithms.atlas import offspring
from asktell.algorithms.atlas.bandit import Arm, Bandit
from asktell.algorithms.atlas.chart import Basin, Chart, distances
from asktell.algorithms.atlas.descents import Rough, Smooth
from asktell.algorithms.atlas.expedition import Expedition
from asktell.algorithms.atlas.survey import Survey
from asktell.arrays import Costs, Floats, Points
from asktell.basins import Candidates
from asktell.costs import LARGEST, feasible
from asktell.operators.bounds import mirror
from asktell.optimizer import Optimizer
from asktell.record import record
from asktell.searches.cma import CMA, default_population
from asktell.searches.trust_region import TrustRegion

P_SMOOTH = 0.5
P_ROUGH = 0.3
P_STRAY = 0.3
P_HOP = 0.3
P_CROSS = 0.03
P_SHIFT = 0.1
P_FOLLOW = 0.1
P_POLISH = 0.1
P_NUDGE = 0.1
RADIUS = 0.3
PROGRESS = 1.0
CROWD_CMA = 4
TRACE = None


@record
class Lead:
    point: Floats
    cost: float
    parent: int
    promise: float


@record
class Job:
    arm: str
    expedition: Expedition | None = None
    guesses: Points | None = None
    parent: int = -1
    spent: int = 0


@record
class State:
    survey: Survey
    chart: Chart
    bandit: Bandit
    jobs: dict[int, Job] = field(default_factory=dict)
    ready: list[int] = field(default_factory=list)
    leads: list[Lead] = field(default_factory=list)
    keys: int = 0
    crowd: int = 0


class Atlas(Optimizer):
    """Many local searches at once, started where new optima are likeliest. The default.

    Any number of evaluations can run at once.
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
        none = np.zeros((0, n))
        arms = {
            "smooth": Arm(P_SMOOTH, 15 * n),
            "rough": Arm(P_ROUGH, 150 * n),
            "stray": Arm(P_STRAY, 150 * n),
            "hop": Arm(P_HOP, 150 * n),
            "nudge": Arm(P_NUDGE, 15 * n),
            "cross": Arm(P_CROSS, 4),
            "shift": Arm(P_SHIFT, 4),
            "follow": Arm(P_FOLLOW, 10 * n),
            "polish": Arm(P_POLISH, 10 * n),
        }
        arms = {name: arm for name, arm in arms.items() if arm.prior}
        survey = Survey(int(self._rng.integers(2**32)), none)
        return State(survey, Chart(self.options.interest, none.copy()), Bandit(arms))

    def _propose(self) -> Proposal:
        state = self._state
        if not state.ready:
            self._launch()
        key = state.ready.pop(0)
        job = state.jobs[key]
        if job.expedition:
            points = job.expedition.ask(self._rng, state.crowd, len(self._evaluated))
        else:
            assert job.guesses is not None
            points = job.guesses
        state.crowd += len(points)
        return Proposal(points, key)

    def _launch(self) -> None:
        state = self._state
        job = None
        if state.survey.credit > 0:
            for name in state.bandit.ranking():
                if job := getattr(self, "_" + name)():
                    break
                if name in ("cross", "shift") and len(state.chart) > 1:
                    state.bandit.arms[name].spent += 2
        self._enlist(job or Job("survey", guesses=state.survey.draw()))

    def _enlist(self, job: Job) -> None:
        state = self._state
        if job.arm != "survey":
            state.bandit.arms[job.arm].running += 1
        state.keys += 1
        state.jobs[state.keys] = job
        state.ready.append(state.keys)

    def _population(self, factor: float = 1.0) -> int:
        return max(int(factor * default_population(self._dimension)), self._state.crowd // CROWD_CMA)

    def _model(self, point: Floats, cost: float, radius: float, curvature: Floats | None = None) -> Expedition:
        radius = min(max(radius, 1e-6), 0.25)
        if cost > LARGEST:
            return self._evolve(point, cost, radius)
        known = self._state.survey.around(point, 2 * self._dimension + 1)
        return Expedition(Smooth(TrustRegion.start(point, cost, radius, known, curvature)), point, radius)

    def _evolve(self, point: Floats, cost: float, step: float, factor: float = 1.0, axes: Floats | None = None) -> Expedition:
        strategy = CMA.start(point, max(step, 1e-15), self._population(factor), axes)
        return Expedition(Rough(strategy, point, cost), point, step)

    def _log_uniform(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self._rng.random())

    def _smooth(self) -> Job | None:
        survey = self._state.survey
        if (row := survey.take()) is None:
            return None
        point, cost = survey.points[row].copy(), float(survey.costs[row])
        spacing = math.dist(point, survey.around(point, 2 * self._dimension + 1)[0][-1])
        return Job("smooth", self._model(point, cost, RADIUS * min(spacing, float(survey.isolation[row]))))

    def _rough(self) -> Job | None:
        survey = self._state.survey
        if (row := survey.take()) is None:
            return None
        step = min(float(survey.isolation[row]) / math.sqrt(self._dimension), 0.3) * self._log_uniform(0.1, 0.6)
        return Job("rough", self._evolve(survey.points[row].copy(), float(survey.costs[row]), step, self._log_uniform(1, 2)))

    def _stray(self) -> Job | None:
        from scipy.spatial.distance import cdist

        chart = self._state.chart
        if not len(chart):
            return None
        draws = self._rng.random((int(self._log_uniform(1, 30)), self._dimension))
        best = chart.points[np.argsort(-chart.isolation, kind="stable")[:20]]
        hits = np.array([chart.basins[i].hits for i in np.argsort(-chart.isolation, kind="stable")[:20]])
        point = draws[((1 + hits) / (cdist(draws, best) + 1e-9) ** 4).sum(axis=1).argmin()]
        return Job("stray", self._evolve(point, math.inf, self._log_uniform(0.01, 0.06)))

    def _parent(self, unwanted: bool = False) -> int:
        chart = self._state.chart
        weights = offspring.notability(chart) / (1 + chart.tries / (300 * self._dimension))
        if unwanted:
            weights = weights * np.where(chart.costs > chart.best + chart.tie(chart.best), 1.0, 0.02)
        return int(offspring.pick(self._rng, weights)[0])

    def _hop(self) -> Job | None:
        chart = self._state.chart
        if not len(chart):
            return None
        row = self._parent(True)
        step = min(float(chart.isolation[row]) / math.sqrt(self._dimension), 0.3) * self._log_uniform(0.03, 0.4)
        factor = self._log_uniform(1, 2 + math.sqrt(chart.tries[row] / (100 * self._dimension)))
        return Job("hop", self._evolve(chart.points[row].copy(), math.inf, step, factor), parent=chart.serials[row])

    def _nudge(self) -> Job | None:
        chart = self._state.chart
        if not len(chart):
            return None
        row = self._parent()
        n = self._dimension
        size = min(float(chart.isolation[row]) / math.sqrt(n), 0.3) * self._log_uniform(0.01, 0.5)
        point = mirror(chart.points[row] + size * self._rng.standard_normal((1, n)))
        return Job("nudge", guesses=point, parent=chart.serials[row])

    def _guess(self, name: str, make) -> Job | None:
        chart = self._state.chart
        if len(chart) < 2:
            return None
        row = self._parent(name == "shift" and self._rng.random() < 0.5)
        count = min(4 + len(self._evaluated) // 4000, 24)
        guesses = make(self._rng, chart, row, count)
        return Job(name, guesses=guesses, parent=chart.serials[row]) if len(guesses) else None

    def _cross(self) -> Job | None:
        return self._guess("cross", offspring.crossings) if self._dimension > 1 else None

    def _shift(self) -> Job | None:
        return self._guess("shift", offspring.shifts)

    def _like(self, parent: Basin, point: Floats, cost: float) -> Expedition:
        if parent.curvature is None:
            return self._evolve(point, cost, 2 * parent.width, axes=parent.axes)
        chart = self._state.chart
        nearest = float(distances(chart.points, point).min())
        return self._model(point, cost, 0.1 * nearest or parent.width, parent.curvature)

    def _follow(self) -> Job | None:
        state = self._state
        while state.leads:
            lead = state.leads.pop(0)
            if (row := state.chart.row(lead.parent)) is not None:
                parent = state.chart.basins[row]
                nearest = float(distances(state.chart.points, lead.point).min())
                return Job("follow", self._model(lead.point, lead.cost, 0.1 * nearest, parent.curvature), parent=lead.parent)
        return None

    def _polish(self) -> Job | None:
        chart = self._state.chart
        busy = {job.expedition.replaces for job in self._state.jobs.values() if job.expedition}
        for row in np.argsort(-chart.isolation, kind="stable").tolist():
            basin = chart.basins[row]
            if not basin.converged and basin.serial not in busy and basin.width > 0:
                expedition = self._like(basin, basin.point.copy(), basin.cost)
                expedition.replaces, expedition.thorough = basin.serial, True
                basin.width = 0.0 if 0 else basin.width
                return Job("polish", expedition, parent=basin.serial)
        return None

    def _absorb(self, key: int, points: Points, costs: Costs) -> None:
        state = self._state
        chart = state.chart
        job = state.jobs[key]
        job.spent += len(costs)
        state.crowd -= len(costs)
        if job.arm == "survey":
            del state.jobs[key]
            self._adopt(points, costs)
            if len(usable := np.sort(costs[feasible(costs)])):
                low = usable[len(usable) // 4]
                chart.ground = float(low if low > min(usable[0], chart.best) else usable[-1])
            return
        if job.arm in ("smooth", "rough"):
            state.survey.credit -= len(costs) * (1 if job.arm == "smooth" else 0.2)
        if job.expedition:
            best = chart.best
            job.expedition.tell(points, costs, chart)
            self._advance(key, job, best)
            return
        row = chart.row(job.parent)
        if row is not None and job.arm == "nudge":
            job.expedition = self._model(points[0], float(costs[0]), 0.2 * math.dist(points[0], chart.points[row]))
            state.ready.append(key)
            return
        if row is not None:
            parent = chart.basins[row]
            tie = chart.tie(parent.cost)
            order = np.argsort(costs, kind="stable").tolist()
            for i in order:
                point, cost = points[i].copy(), float(costs[i])
                if abs(cost - parent.cost) <= tie and chart.wanted(parent):
                    twin = Basin(point, cost, parent.width, parent.curvature, parent.axes)
                    child = Job(job.arm, Expedition(None, point, 0.0, found=twin), parent=job.parent)
                    self._enlist(child)
                    state.ready.pop()
                    child.expedition.file(chart)
                    self._advance(state.keys, child, chart.best)
                elif cost < parent.cost and i == order[0]:
                    self._enlist(Job(job.arm, self._like(parent, point, cost), parent=job.parent))
                elif cost <= LARGEST and i == order[0]:
                    promise = (cost - parent.cost) / max(chart.ground - parent.cost, tie, 1e-300)
                    state.leads.append(Lead(point, cost, job.parent, promise))
                    state.leads = sorted(state.leads, key=lambda lead: lead.promise)[:20]
        self._retire(key, job, 0.0)

    def _advance(self, key: int, job: Job, best: float) -> None:
        state = self._state
        chart, expedition = state.chart, job.expedition
        if not expedition.finished:
            state.ready.append(key)
            return
        gained = 0.0
        if (found := expedition.found) and expedition.new:
            state.survey.shade(found.point[None], np.array([found.cost]))
            row = chart.row(job.parent)
            if found.cost < best - chart.tie(found.cost) and best < math.inf:
                gained = min(1.0, 0.2 + 3 * (best - found.cost) / max(chart.depth(found.cost), 1e-300))
            elif chart.wanted(found):
                gained = 1.0
            elif row is not None and found.cost < chart.costs[row]:
                gained = PROGRESS * (1 - chart.gap(found.cost) / chart.gap(float(chart.costs[row])))
        self._retire(key, job, gained)

    def _retire(self, key: int, job: Job, gained: float) -> None:
        state = self._state
        del state.jobs[key]
        if TRACE is not None:
            TRACE.append((job, gained, len(self._evaluated)))
        if (row := state.chart.row(job.parent)) is not None:
            state.chart.tries[row] += job.spent
        state.bandit.settle(job.arm, job.spent, gained)

    def _adopt(self, points: Points, costs: Costs) -> None:
        state = self._state
        state.survey.extend(points, costs)
        state.survey.shade(state.chart.points, state.chart.costs)

    def _candidates(self) -> Candidates:
        chart = self._state.chart
        return Candidates(chart.points, chart.costs, np.array([b.converged for b in chart.basins], bool))

    def _basins(self, unseen: Candidates) -> Candidates:
        found = self._candidates()
        best = unseen.ranked().take(np.arange(1))
        if len(found.costs):
            apart = distances(found.points, best.points[0])
            row = int(apart.argmin())
            gain = found.costs.min() - best.costs[0]
            if gain <= 0:
                return found
            if apart[row] < 1e-3 or gain <= self._state.chart.tie(best.costs[0]):
                if apart[row] >= 1e-3:
                    return found
                best.converged[0] = found.converged[row]
                found = found.take(np.arange(len(apart)) != row)
        return Candidates.join(best, found)
