"""The server's side of `keep`: which evaluations' folders stay."""

import time
from collections.abc import Collection
from contextlib import suppress
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from asktell import History, Optimizer, Optimum
from asktell.display import counted
from bridge.cli.text import complain, say
from bridge.simulator import Simulator
from bridge.simulator.kept import INDEX, Kept
from bridge.studies.definition import Study

# Beside the listed optima, the folders of the results that are likeliest to be listed later:
NEWEST, NEWEST_IF_NOISY = 20, 75
"""A noisy search lists its centre, which is not its lowest result, only when it ends."""
FORMER = 2
"""For each optimum, those that were listed most recently: a basin can go back to one."""
ISOLATED = 20
"""Good ones far from any better result, and one more for each evaluation that is running."""
SLACK = 10
"""How many folders may gather before the optima are listed again."""
TIME_SHARE = 0.1
"""The most of the server's time that this may take."""
MOST_NAMED = 10

Rows = NDArray[np.intp]


class Keeper:
    """Thins out the folders that workers keep beside the study, if `keep` is "optima"."""

    def __init__(self, optimizer: Optimizer, study: Study, time_share: float = TIME_SHARE) -> None:
        self._optimizer, self._time_share = optimizer, time_share
        self._keep = study.simulator.keep if study.simulator else "none"
        self._kept = Kept(study.base, optimizer.study_id)
        self._results, self._due = optimizer.result_count, 0.0
        self.thin()

    def tend(self) -> None:
        """Call it often while the study runs."""
        started, results = time.monotonic(), self._optimizer.result_count
        if results >= self._results + SLACK and started >= self._due:
            self.thin()
            self._results = results
            self._due = started + (time.monotonic() - started) / self._time_share

    def thin(self) -> None:
        """Leave the folders of the optima so far, and of the results that may yet be listed."""
        if self._keep != "optima":
            return
        history, optima = self._optimizer.history, self._optima()
        unlisted = self._kept.ids() - optima.keys()
        former = [id_ for id_ in self._kept.indexed() if id_ in unlisted][: FORMER * len(optima)]
        others = np.isin(history.ids, list(unlisted.difference(former)))
        rows = np.flatnonzero(others & history.feasible)
        others[_promising(self._optimizer, history, rows)] = False
        self._kept.remove(set(history.ids[others].tolist()), set(history.ids.tolist()))
        self._write_index(optima, former)

    def finish(self, simulator: Simulator | None = None) -> None:
        """Once the study is done, leave the optima's folders. A `simulator` makes any that lack."""
        if self._keep == "none" or not self._optimizer.done:
            return
        optima, kept = self._optima(), self._kept
        if self._keep == "optima":
            kept.remove(kept.ids() - optima.keys(), set(self._optimizer.history.ids.tolist()))
        self._write_index(optima)
        if simulator and (missing := optima.keys() - kept.ids()):
            count = counted(len(missing), "design")
            say(f"Evaluating {count} again, beyond the budget, to make the optima's folders")
            for id_ in (id_ for id_ in optima if id_ in missing):
                self._remake(id_, optima[id_], simulator)
        if missing := optima.keys() - kept.ids():
            advice = "" if simulator else "; `asktell run` on the same study makes them"
            complain("warning", f"{kept.path} lacks the optima's {self._names(missing)}{advice}")
        if present := [id_ for id_ in optima if id_ not in missing]:
            say(f"The optima's folders, best first, are in {kept.path}: {self._names(present)}")

    def _optima(self) -> dict[int, Optimum]:
        listed = self._optimizer.optima() if self._optimizer.best else []
        return {each.id: each for each in listed if each.id is not None}

    def _names(self, ids: Collection[int]) -> str:
        names = " ".join(self._kept.folder(id_).name for id_ in islice(ids, MOST_NAMED))
        return names + f" and more: see {INDEX}" * (len(ids) > MOST_NAMED)

    def _remake(self, id_: int, optimum: Optimum, simulator: Simulator) -> None:
        if loss := simulator.inputs(optimum.params).loss(optimum.params):
            complain("warning", f"evaluation {id_} cannot be made again: {loss}")
            return
        simulator.admit_candidate(self._optimizer.study_id, optimum.params)
        outcome = simulator(id_, optimum.params)
        if outcome.error is not None:
            complain("warning", f"evaluation {id_} failed this time: {outcome.error}")
        elif outcome.value not in (None, optimum.value):
            say(f"Evaluation {id_} gave {outcome.value} this time; the study has {optimum.value}")

    def _write_index(self, optima: dict[int, Optimum], former: Collection[int] = ()) -> None:
        entries = {}
        for id_, each in optima.items():
            params = " ".join(f"{name}={value}" for name, value in each.params.items())
            entries[id_] = f"{each.value} {params}"
        with suppress(OSError):  # as on a full disk, which the study file's writer reports
            self._kept.write_index(entries | dict.fromkeys(former, "(listed earlier)"))


def _promising(optimizer: Optimizer, history: History, rows: Rows) -> Rows:
    """Those of history's `rows` that are likeliest to be listed later."""
    points = optimizer.space.encode(history.x)
    costs = np.where(history.feasible, history.values * (-1 if optimizer.maximize else 1), np.inf)

    def score(row: int) -> float:
        """The nearest-better distance, times the share of results that are no better."""
        better = costs < costs[row]
        distance = np.linalg.norm(points[better] - points[row], axis=1).min(initial=np.inf)
        return float(distance * (1 - better.mean()))

    isolated = sorted(rows, key=score)[-ISOLATED - len(optimizer.pending) :]
    count = NEWEST_IF_NOISY if optimizer.noisy else NEWEST
    newest = sorted(rows, key=lambda row: history.told_at[row])[-count:]
    return np.array([*isolated, *newest], np.intp)
