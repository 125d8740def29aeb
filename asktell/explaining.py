"""The driver's side of explaining an optimum: its ranges, and slices through it."""

import math
import warnings
from abc import abstractmethod
from dataclasses import dataclass, field

import numpy as np

from asktell.basins.ranges import LevelSet
from asktell.core.costs import LARGEST, feasible
from asktell.core.ranges import Ranges, Slice
from asktell.core.results import Optimum
from asktell.stored import Stored
from asktell.study import inputs, surroundings
from asktell.study.images import Image, images_onto

MOST_KEPT = 24
"""How many level sets are kept for the same results."""
CUT, MOST_CUTS = 100, 8
"""A default tolerance that would join basins is divided by this, at most so often."""
NOISE_MARGIN = 4.0
"""In a noisy study, the default tolerance is at least this many standard errors."""
FINEST = 1e-8
"""A tolerance of 0 is taken as this share of the usual one."""


@dataclass
class _Kept:
    """What has been worked out from so many `results`: a table and a picture want the same."""

    results: int
    optima: list[Optimum]
    tolerance: float | None = None
    level_sets: dict[tuple[int, float], LevelSet] = field(default_factory=dict)


class Explaining(Stored):
    """A study that models the objective around its optima, from history alone."""

    _kept: _Kept | None = None

    @abstractmethod
    def optima(self, within: float | None = None) -> list[Optimum]: ...

    def ranges(self, optimum: Optimum, within: float | None = None, *, warn: bool = True) -> Ranges:
        """By name, the `(low, high)` over which each parameter can move in the optimum's basin.

        The others adjust, and the value stays within `within` of the optimum's. It costs no
        evaluations. By default a least-squares fit gets its 95% confidence intervals, and any
        other study a small share of its best value's depth. If there are too few results nearby to
        tell, a range is not `known`, and a warning says so unless `warn` is false.
        """
        id_ = self._id_of(optimum)
        tolerance, confidence = self._tolerance(id_, within)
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
        level_set = self._level_set(id_, self._tolerance(id_, within)[0])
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

    def _tolerance(self, id_: int, within: float | None) -> tuple[float, bool]:
        """And whether it is that of a confidence interval."""
        ledger = self._ledger
        if within is not None:
            if (given := inputs.distance("within", within)) > LARGEST:
                raise ValueError(f"within must be at most {LARGEST:g}, got {within!r:.80}")
            return given or FINEST * surroundings.usual_tolerance(ledger), False
        has_sigma = self.fit_data is not None and self.fit_data.has_sigma
        is_fit = self.loss == "squares" and (has_sigma or not self.noisy)
        if is_fit and (tolerance := surroundings.confidence_tolerance(ledger, id_, has_sigma)):
            return tolerance, True
        kept = self._current()
        kept.tolerance = kept.tolerance or self._separating_tolerance(kept.optima)
        return kept.tolerance, False

    def _separating_tolerance(self, optima: list[Optimum]) -> float:
        """The usual one, cut until the best optimum's ranges stay well clear of the others."""
        best, error = self._id_of(optima[0]), optima[0].uncertainty or 0.0
        least = surroundings.one_digit(NOISE_MARGIN * error) if math.isfinite(error) else 0.0
        usual = surroundings.usual_tolerance(self._ledger)
        others = surroundings.to_others(self._ledger, best, [o for o in optima if o.converged])
        tolerance = usual
        for _ in range(MOST_CUTS * bool(len(others))):
            if tolerance <= least:
                break
            level_set = self._level_set(best, tolerance)
            if not level_set.nears(others):  # unless it is only too small to see
                return tolerance if level_set.known >= 0.5 else usual
            tolerance = surroundings.one_digit(tolerance / CUT)
        return least if tolerance <= least else usual

    def _current(self) -> _Kept:
        if self._kept is None or self._kept.results != self._ledger.results:
            self._kept = _Kept(self._ledger.results, list(self.optima()))
        return self._kept

    def _level_set(self, id_: int, within: float) -> LevelSet:
        kept = self._current()
        if (id_, within) not in kept.level_sets:
            if len(kept.level_sets) >= MOST_KEPT:
                kept.level_sets.clear()
            kept.level_sets[id_, within] = self._model(id_, within, kept.optima)
        return kept.level_sets[id_, within]

    def _model(self, id_: int, within: float, optima: list[Optimum]) -> LevelSet:
        """An image that may be a coincidence lends its results only if they are needed."""
        ledger = self._ledger
        others = surroundings.to_others(ledger, id_, optima)

        def modelled(images: list[Image]) -> LevelSet:
            around = surroundings.around(ledger, id_, self.loss == "squares", images)
            around = around._replace(exact=not self.noisy)
            with np.errstate(all="ignore"):  # a model that overflows loses to the others
                return LevelSet(self.space, ledger.x[id_], around, within, others)

        images = images_onto(ledger, id_, optima)
        if all(image.proven for image in images):
            return modelled(images)
        if (own := modelled([])).known == 1:
            return own
        pooled = modelled(images)
        pooled.trusted = False
        return pooled if pooled.known > own.known else own
