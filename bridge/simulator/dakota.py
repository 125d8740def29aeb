"""Dakota's convention for analysis drivers, which run as `driver params.in results.out`."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Literal, get_args

from bridge.simulator.numbers import NO_NUMBER, parse_number
from bridge.simulator.placeholders import Params
from bridge.simulator.workspace import write_anew

PARAMETERS_FILE = "params.in"
RESULTS_FILE = "results.out"
OBJECTIVE = "obj_fn"  # as released; Dakota 6.24 has obj_fn_1
TERM = "least_sq_term_{}"  # as in Dakota
MAX_BYTES = 2**20
TERM_BYTES = 100  # more for each calibration term
# The results file has the last word, unless a shell reports a program that was missing or killed.
HARMLESS_STATUSES = range(1, 126)

Kind = Literal["continuous", "integer range", "integer set", "string set", "real set"]
"""Dakota's kinds of design variable, in the order in which it writes them."""

_WIDTH = 43  # values end in one column, as Dakota's do
_WORD = re.compile(r"[\[\]]|(?:[^\s\[\]]|(?<=\d[EeDd]) (?=\d\d))+")  # 0.15E 03 is one word
_NUMERIC = re.compile(r"""["']?[-+\N{MINUS SIGN}]?[.,]?\d""")
_FAILURE = re.compile(r"fail(ed)?\W*|(?P<or_label>fail.*)", re.IGNORECASE)


def check_names(names: Iterable[str]) -> None:
    for name in names:
        if name.split() != [name]:
            raise ValueError(f'parameter "{name}": a Dakota driver needs names of one word')


def check_string(name: str, text: str) -> None:
    if text.split() != [text]:
        raise ValueError(
            f'parameter "{name}": a Dakota driver needs choices of one word, got {text!r:.80}'
        )


def environment(base: Path, results: str) -> dict[str, str]:
    """Drivers count on finding programs in their own folder and beside the study."""
    return {
        "DAKOTA_PARAMETERS_FILE": PARAMETERS_FILE,
        "DAKOTA_RESULTS_FILE": results,
        "PATH": os.pathsep.join([".", str(base), *os.get_exec_path()]),
    }


def in_order(kinds: Mapping[str, Kind]) -> list[str]:
    """The names as Dakota would list them."""
    return sorted(kinds, key=lambda name: get_args(Kind).index(kinds[name]))


def order_remark(kinds: Mapping[str, Kind]) -> str | None:
    """A warning if the declared order is not Dakota's, as a driver may read by position."""
    if (names := in_order(kinds)) == list(kinds):
        return None
    return (
        f"Dakota would write the variables in the order {' '.join(names):.200}, and this study "
        f"writes {' '.join(kinds):.200}. If the driver reads them by position, set "
        "dakota_order = true under [simulator]; if not, dakota_order = false ends this warning"
    )


def write_parameters(
    folder: Path,
    candidate: int,
    params: Params,
    labels: Sequence[str],
    known: Mapping[str, Kind],
    reorder: bool | None,
) -> None:
    """Write the parameters file, which asks for each response's value and no derivative.

    A parameter whose kind is not `known` has that of its value.
    """
    kinds = {name: known.get(name) or _kind_of(value) for name, value in params.items()}
    names = in_order(kinds) if reorder else list(kinds)
    reals = [(place, name) for place, name in enumerate(names, 1) if kinds[name] == "continuous"]
    rows = [
        (len(params), "variables"),
        *((_spelt(params[name], kinds[name]), name) for name in names),
        (len(labels), "functions"),
        *((1, f"ASV_{i}:{label}") for i, label in enumerate(labels, 1)),
        (len(reals), "derivative_variables"),
        *((place, f"DVV_{i}:{name}") for i, (place, name) in enumerate(reals, 1)),
        (0, "analysis_components"),
        (candidate, "eval_id"),
        (0, "metadata"),
    ]
    text = "".join(f"{value:>{_WIDTH}} {tag}\n" for value, tag in rows)
    write_anew(folder / PARAMETERS_FILE, text.encode())


def _kind_of(value: float | str) -> Kind:
    if isinstance(value, str):
        return "string set"
    return "integer range" if isinstance(value, Integral) else "continuous"


def _spelt(value: float | str, kind: Kind) -> str:
    """A real has 17 digits. Where 15 are exact the rest are zeros, so that 0.3 ends in no nines."""
    if isinstance(value, str) or (isinstance(value, Integral) and kind != "real set"):
        return str(value)
    short = f"{value:.14e}"
    return short.replace("e", "00e") if float(short) == value else f"{value:.16e}"


def read_responses(text: str, labels: Sequence[str], decimal_comma: bool) -> list[float]:
    """One value for each of `labels`, or a ValueError that says why not."""
    if text.lstrip()[:4].lower() == "fail":
        raise ValueError(f"the driver reported {text.strip()[:200]!r}")
    values: list[float] = []
    known = set(labels)
    found: dict[int, str] = {}  # labels, by the place of their value
    depth = 0  # derivatives are in brackets, and some drivers write them unasked
    for match in _WORD.finditer(text):
        word = match[0]
        if word not in known and (failure := _FAILURE.fullmatch(word)):
            # "0.2 failure_rate" is a value and its label.
            beside_value = text[match.start() - 1] != "\n" and len(values) - 1 not in found
            if not (failure["or_label"] and beside_value):
                raise ValueError(f"the driver reported {text[match.start() :].strip()[:200]!r}")
        if word in "[]":
            depth += 1 if word == "[" else -1
        elif depth:
            continue
        elif word not in known and (_NUMERIC.match(word) or NO_NUMBER.match(word)):
            values.append(parse_number(word, decimal_comma))
        elif values:
            found.setdefault(len(values) - 1, word)
        else:
            raise ValueError(f"the results file must start with a value, not {word[:60]!r}")
    if len(values) != len(labels):
        raise ValueError(
            f"the results file has {len(values)} value{'s' * (len(values) != 1)}, "
            f'but "dakota" lists {len(labels)}: {", ".join(labels):.300}'
        )
    if set(found.values()) == known:
        by_label = {label: values[place] for place, label in found.items()}
        return [by_label[label] for label in labels]
    return values
