"""Results from elsewhere, fitted to a study's space, with an account of what does not fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from asktell.core.arrays import Floats, Indices, Mask
from asktell.core.parameters import Choice, Integer, Parameter, is_text
from asktell.core.results import History
from asktell.core.space import Space

MOST_NAMED = 5


@dataclass(frozen=True)
class Earlier:
    """Arguments for `Optimizer.add`. `labels` (k,) number them as their source does, in `unit`s."""

    x: Floats
    values: Floats
    constraints: Floats
    labels: Indices
    unit: str
    remarks: tuple[str, ...] = ()
    residuals: Floats | None = None
    """(k, r), with NaN for a result that has none."""

    def arguments(self) -> dict[str, Any]:
        return {"x": self.x, **outcome_arguments(self.values, self.constraints, self.residuals)}

    def without(self, unwanted: Mask, reason: str) -> Self:
        if not unwanted.any():
            return self
        labels, kept = self.labels[unwanted].tolist(), ~unwanted
        return replace(
            self,
            x=self.x[kept],
            values=self.values[kept],
            constraints=self.constraints[kept],
            labels=self.labels[kept],
            residuals=None if self.residuals is None else self.residuals[kept],
            remarks=(*self.remarks, left_out(labels, self.unit, reason)),
        )

    def inside(self, space: Space) -> Self:
        """Less the points that `space` does not hold."""
        fitted = replace(self, x=space.cleaned(self.x))
        held = space.holds(fitted.x)
        kept = np.ones(len(held), bool)
        for column, (name, kind) in enumerate(space.parameters.items()):
            for unfit, reason in _faults(kind, self.x[:, column]):
                unwanted = unfit & ~held[:, column]
                fitted = fitted.without(unwanted[kept], f'with "{name}" {reason}')
                kept &= ~unwanted
        return fitted


def _faults(kind: Parameter, x: Floats) -> list[tuple[Mask, str]]:
    """The reasons for which `kind` may not hold one of `x`, and to which each could apply."""
    if isinstance(kind, Choice):
        return [(np.ones(len(x), bool), "not among its choices")]
    span = f"outside {kind.low} to {kind.high}" if kind.low < kind.high else f"not {kind.low}"
    outside = (x < kind.low) | (x > kind.high), span
    if isinstance(kind, Integer):
        return [outside, (np.ones(len(x), bool), "not whole")]
    return [outside, (~np.isnan(x), f"between its steps of {kind.step}")]


def outcome_arguments(
    values: Floats, constraints: Floats, residuals: Floats | None
) -> dict[str, Any]:
    """For `tell` or `add`. A row with residuals gives no value, as the study has its own loss."""
    given = {"values": values, "constraints": constraints}
    if residuals is None or not residuals.size:
        return given
    missing = np.isnan(residuals[:, 0])
    rows = [None if none else row for none, row in zip(missing, residuals, strict=True)]
    return {**given, "values": np.where(missing, values, np.nan), "residuals": rows}


def left_out(labels: Sequence[int], unit: str, reason: str) -> str:
    named = ", ".join(map(str, labels[:MOST_NAMED])) + ", ..." * (len(labels) > MOST_NAMED)
    return f"left out {len(labels)} {reason} ({unit}{'s' * (len(labels) > 1)} {named})"


def from_study(history: History, old: Space, new: Space) -> Earlier:
    """The results of a study of space `old` that `new` holds, with parameters matched by name."""
    for name, kind in old.parameters.items():
        if name not in new.parameters and kind.low < kind.high:
            raise ValueError(
                f'the earlier study varied "{name}", which is no parameter of this one'
            )
    x, remarks = np.tile(new.low, (len(history), 1)), []
    for column, (name, kind) in enumerate(new.parameters.items()):
        if name in old.parameters:
            x[:, column] = _translated(name, history.x[:, old.names.index(name)], old, new)
        elif kind.low < kind.high:
            raise ValueError(f'the earlier study has no parameter "{name}"')
        else:
            remarks.append(assumed(name, new.params(new.low)[name]))
    earlier = Earlier(
        x, history.values, history.constraints, history.ids, "id", tuple(remarks), history.residuals
    )
    unjudged = np.isnan(history.constraints).any(axis=1) & ~np.isnan(history.values)
    earlier = earlier.without(unjudged, "with no constraint values")
    return earlier.without(history.refunded[~unjudged], "failed and refunded").inside(new)


def _translated(name: str, x: Floats, old: Space, new: Space) -> Floats:
    """One column of `x`. Strings are matched by their text, with NaN for one that has gone."""
    before, now = old.parameters[name], new.parameters[name]
    if is_text(before) != is_text(now):
        there, here = ("strings", "numbers") if is_text(before) else ("numbers", "strings")
        raise ValueError(f'parameter "{name}" takes {there} in the earlier study and {here} here')
    if not is_text(now):
        return x
    numbers = new.choices[name].numbers
    indices = np.array([numbers.get(text, np.nan) for text in old.choices[name].values])
    return np.asarray(indices[x.astype(np.intp)])


def assumed(name: str, value: float | str) -> str:
    return f'"{name}" is not given, and is taken to have had its fixed value {value}'
