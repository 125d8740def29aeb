"""The driver's side of explaining an optimum: its ranges, and slices through it."""

import math
import warnings
from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from asktell.basins.ranges import LevelSet
from asktell.core.arrays import Points
from asktell.core.costs import LARGEST, feasible
from asktell.core.ranges import Ranges, Slice
from asktell.core.results import Optimum
from asktell.stored import Stored
from asktell.study import inputs, surroundings

MOST_KEPT = 16
NOISE_MARGIN = 4.0
"""In a noisy study, the default tolerance is at least this many standard errors."""
FINEST = 1e-8
"""A tolerance of 0 is taken as this share of the usual one."""


@dataclass
class _Kept:
    """What has been worked out from so many `results`: a table and a picture want the same."""

    results: int
    optima: Points
    level_sets: dict[tuple[int, float], LevelSet] = field(default_factory=dict)


class Explaining(Stored):
    """A study that models the ground around its optima, from history alone."""

    _kept: _Kept | None = None

    @abstractmethod
    def optima(self, within: float | None = None) -> list[Optimum]: ...

    def ranges(self, optimum: Optimum, within: float | None = None, *, warn: bool = True) -> Ranges:
        """By name, the `(low, high)` over which each parameter can move in the optimum's basin.

        The others adjust, and the value stays within `within` of the optimum's. It costs no
        evaluations. By default a least-squares fit gets its 95% confidence intervals, and any
        other study 1% of the depth of its best value. If there are too few results nearby to
        tell, a range is not `known`, and a warning says so unless `warn` is false.
        """
        id_ = self._id_of(optimum)
        tolerance, confidence = self._tolerance(id_, optimum, within)
        found = Ranges(self._level_set(id_, tolerance).ranges(), tolerance, confidence)
        if warn and found.not_known:
            names = ", ".join(f'"{name}"' for name in found.not_known)
            cause = f"too few results lie near this optimum to tell the range of {names:.200}"
            warnings.warn(f"{cause}: raise the budget, or try another `within`", stacklevel=2)
        return found

    def slices(self, optimum: Optimum, within: float | None = None) -> dict[str, Slice]:
        """By name, the modelled value along each parameter, with the others held at the optimum.

        A slice ends a few times `within` above it, or sooner where results are too few.
        """
        id_ = self._id_of(optimum)
        level_set = self._level_set(id_, self._tolerance(id_, optimum, within)[0])
        return level_set.slices(optimum.value, -1 if self.maximize else 1)

    def _id_of(self, optimum: Optimum) -> int:
        if not isinstance(optimum, Optimum):
            raise ValueError(f"optimum must be an entry of optima(), got {optimum!r:.80}")
        ledger = self._ledger
        ids = np.flatnonzero(feasible(ledger.costs[: ledger.size]))
        if np.shape(optimum.x) == ledger.x.shape[1:]:
            ids = ids[(ledger.x[ids] == optimum.x).all(axis=1)]
            if len(ids):
                return int(ids[np.argmax(ids == optimum.id)])
        raise ValueError(f"this study has no feasible result at {optimum.params!r:.200}")

    def _tolerance(self, id_: int, optimum: Optimum, within: float | None) -> tuple[float, bool]:
        """And whether it is that of a confidence interval."""
        ledger = self._ledger
        if within is not None:
            if (given := inputs.distance("within", within)) > LARGEST:
                raise ValueError(f"within must be at most {LARGEST:g}, got {within!r}")
            return given or FINEST * surroundings.usual_tolerance(ledger), False
        has_sigma = self.fit_data is not None and self.fit_data.has_sigma
        is_fit = self.loss == "squares" and (has_sigma or not self.noisy)
        if is_fit and (tolerance := surroundings.confidence_tolerance(ledger, id_, has_sigma)):
            return tolerance, True
        errors = self._noise(optimum)
        return max(surroundings.usual_tolerance(ledger), float(f"{errors:.0e}")), False

    def _noise(self, optimum: Optimum) -> float:
        """By the best optimum, so that all of them get one tolerance."""
        error = self.optima()[0].uncertainty if optimum.uncertainty else None
        return NOISE_MARGIN * error if error and math.isfinite(error) else 0.0

    def _level_set(self, id_: int, within: float) -> LevelSet:
        ledger, kept = self._ledger, self._kept
        if kept is None or kept.results != ledger.results:
            optima = self.space.encode(np.array([each.x for each in self.optima()]))
            self._kept = kept = _Kept(ledger.results, optima)
        if (id_, within) not in kept.level_sets:
            if len(kept.level_sets) >= MOST_KEPT:
                kept.level_sets.clear()
            around = surroundings.around(ledger, id_, self.loss == "squares")
            others = surroundings.to_others(ledger, id_, kept.optima)
            with np.errstate(all="ignore"):  # a model that overflows loses to the others
                found = LevelSet(self.space, ledger.x[id_], around, within, others, not self.noisy)
            kept.level_sets[id_, within] = found
        return kept.level_sets[id_, within]
