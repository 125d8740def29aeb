"""What a simulator's formats mean for its parameters: rounding, or a reason to refuse them."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from asktell import Choice, Integer, Real
from asktell.study import SMALLEST, Grid, Parameter, Precision, levels_of
from bridge.simulator.formats import Value
from bridge.simulator.placeholders import Field

ALL_DIGITS = 17
"""So many significant digits write any float exactly."""
_LONGEST = 1.2345678912345678
"""It needs all of them."""


def rounding_for(
    fields: Iterable[Field], parameters: Mapping[str, Parameter]
) -> dict[str, Precision]:
    """By name, the precision of the values that all of a real parameter's `fields` write exactly.

    Raises ValueError if a field is too narrow, or would change a value that cannot be rounded.
    """
    # Reversed, so that an error names the first place that has the format.
    distinct = {(f.name, f.format): f for f in reversed([*fields]) if f.format.spec}
    rounding: dict[str, Precision] = {}
    for field in distinct.values():
        form, parameter = field.format, parameters[field.name]
        own = Precision(form.decimals, form.digits if (form.digits or 0) < ALL_DIGITS else None)
        if _is_continuous(parameter) and own != Precision():
            rounding[field.name] = both = own.coarsest(rounding.get(field.name, own))
            _require_room(field, parameter, both)
    for field in distinct.values():
        for value in _hardest(parameters[field.name], rounding.get(field.name)):
            if not field.keeps(value):
                raise ValueError(
                    f"{field.where} would write {value!r:.80} as {field.write(value).strip()}; "
                    "give it enough digits for every value of this parameter"
                )
    return rounding


def _is_continuous(parameter: Parameter) -> bool:
    return isinstance(parameter, Real) and not parameter.step and parameter.low < parameter.high


def _require_room(field: Field, parameter: Parameter, precision: Precision) -> None:
    advice = "give it more digits, or an exponent as in .4e"
    if getattr(parameter, "log", False) and not precision.round(parameter.low):
        raise ValueError(f"{field.where} would write {parameter.low:g} as 0; {advice}")
    try:
        Grid(precision, parameter.low, parameter.high)
    except ValueError as error:
        raise ValueError(f"{field.where}: {error}; {advice}") from None


def _hardest(parameter: Parameter, precision: Precision | None) -> list[Value]:
    """Values among which are the widest, and those that need the most digits."""
    if isinstance(parameter, Choice):
        return list(parameter.values)
    low, high = parameter.low, parameter.high
    if isinstance(parameter, Integer):
        return [int(n) for n in (low, high, min(low + 1, high), max(high - 1, low))]
    if levels := levels_of(parameter):
        ends = np.clip([0.0, 1.0, levels.count - 2, levels.count - 1], 0, levels.count - 1)
        return [*levels.at(ends).tolist()]
    if low == high:
        return [low]
    least = SMALLEST if low <= 0 <= high else min(abs(low), abs(high))
    decades = np.arange(math.floor(math.log10(least)), math.log10(max(-low, high)) + 1e-9)
    with np.errstate(over="ignore"):
        long = np.outer([-_LONGEST, _LONGEST], 10.0**decades).ravel()
    x = np.clip([low, high, *long, *(low + (high - low) * _LONGEST / n for n in (2, 3))], low, high)
    return [*(Grid(precision, low, high).nearest(x) if precision else x).tolist()]
