"""The conditions of `require`, in the user's units."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.elimination import Contradiction, Linear, eliminate
from asktell.core.expressions import ROUND_OFF, Node, Variable, linear_form
from asktell.core.parameters import Choice, Integer, Parameter, levels_of
from asktell.core.parsing import parse

MOST_CONDITIONS = 200
MOST_CHARACTERS = 10_000
"""In all conditions together."""
MOST_TERMS = 5000
"""Names, numbers and operations in all. The left side of an `in` counts once for each member."""
MOST_NAMED = 200
"""Parameters that conditions may name. A Newton step takes the cube of this in time."""
GIVEN_WITHIN = 1e-9
"""A user's own point meets an equality if it is off by no more than this share of its terms."""

Require: TypeAlias = Iterable[str] | None


def condition_texts(require: Any) -> tuple[str, ...]:
    """The argument `require` as distinct texts, within the limits."""
    if require is None:
        return ()
    if isinstance(require, str):
        require = [require]
    if not isinstance(require, Iterable) or isinstance(require, bytes | Mapping):
        raise ValueError(f'require must be a list of texts such as "a < b", got {require!r:.80}')
    texts: list[str] = []
    for text in require:
        if not isinstance(text, str):
            raise ValueError(f'require must hold texts such as "a < b", got {text!r:.80}')
        texts.append(text)
        if len(texts) > MOST_CONDITIONS:
            raise ValueError(f"require holds at most {MOST_CONDITIONS} conditions")
    if (length := sum(map(len, texts))) > MOST_CHARACTERS:
        raise ValueError(f"require holds at most {MOST_CHARACTERS} characters, got {length}")
    return tuple(dict.fromkeys(sorted(texts) if isinstance(require, set | frozenset) else texts))


def quoted(texts: Iterable[str]) -> str:
    """Conditions for a message, on one line of modest length."""
    shown = [repr(text if len(text) <= 80 else f"{text[:77]}...") for text in dict.fromkeys(texts)]
    return " and ".join(shown[:3]) + f" and {len(shown) - 3} more" * (len(shown) > 3)


class Conditions:
    """Parsed conditions: inequalities, and formulas for the parameters that equalities fix.

    Attributes:
        dependent: The columns of `x` that `complete` works out.
        inequalities: The text behind each of the first columns of `limits`.
        sources: For each column of `limits`, the texts that it comes from.
        terms: How many names, numbers and operations they have.
        strict: For each column of `limits`, whether it is a `<`.
    """

    def __init__(
        self,
        texts: Sequence[str],
        parameters: Mapping[str, Parameter],
        pinned: Mapping[int, float] | None = None,
    ) -> None:
        variables = [_variable(name, parameter) for name, parameter in parameters.items()]
        for column, value in (pinned or {}).items():
            variables[column] = variables[column]._replace(low=value, high=value)
        self.texts, self._variables = tuple(texts), variables
        self._inequalities: list[tuple[str, Node]] = []
        self._equalities: list[tuple[str, Floats]] = []
        self.terms, self._named = 0, set[int]()
        with np.errstate(all="ignore"):
            for text in texts:
                try:
                    self._read(text)
                except ValueError as error:
                    raise ValueError(f"require {quoted([text])}: {error}") from None
            self._pair_opposites()
            self._eliminate()
        self._largest = np.array([[max(-each.low, each.high) for each in variables]])
        self.dependent = list(self._formulas)
        self._exact: list[int] = []
        self._levels = {c: levels_of(parameters[variables[c].name]) for c in self.dependent}
        self._bounded = [column for column in self.dependent if not variables[column].discrete]
        self._slack = {c: ROUND_OFF * f.size(self._largest) for c, f in self._formulas.items()}
        equalities = tuple(text for text, _ in self._equalities)
        self.inequalities = [text for text, _ in self._inequalities]
        self.sources: list[tuple[str, ...]] = [(text,) for text in self.inequalities]
        self.strict = [node.operation == "<" for _, node in self._inequalities]
        self.sources += [equalities] * 2 * (len(self._bounded) + len(self._rounded))
        self.strict += [False] * (len(self.sources) - len(self.strict))

    def round_dependent(self, column: int) -> list[int]:
        """Note that a dependent column is rounded, and return the real columns that it depends on.

        One more limit is then broken wherever rounding moves it off its equality.
        """
        self._exact.append(column)
        self.sources.append(tuple(text for text, _ in self._equalities))
        self.strict.append(False)
        others = {int(other): self._variables[other] for other in self._formulas[column].columns}
        return [c for c, each in others.items() if not each.discrete and each.low < each.high]

    def columns(self) -> set[int]:
        """Those of `x` that any condition depends on."""
        named = {column for _, node in self._inequalities for column in node.columns()}
        return named.union(*(np.flatnonzero(form[:-1]).tolist() for _, form in self._equalities))

    def complete(self, x: Floats) -> None:
        """Fill in the dependent columns of `x`. A real one may come out beyond its bounds."""
        for column, formula in self._formulas.items():
            variable, exact = self._variables[column], formula.at(x)
            inside = np.maximum(np.minimum(exact, variable.high), variable.low)
            if levels := self._levels[column]:
                x[:, column] = levels.at(levels.nearest(inside))
            elif variable.discrete:
                x[:, column] = np.rint(inside)
            else:
                x[:, column] = np.where(np.abs(exact - inside) > self._slack[column], exact, inside)

    def limits(self, x: Floats) -> Floats:
        """(k, m) met at or below 0, for rows that `complete` has filled in."""
        limits = np.empty((len(self.sources), len(x)))
        rows = iter(limits)
        with np.errstate(all="ignore"):
            for _, node in self._inequalities:
                next(rows)[:] = node.at(x)
            for column in self._bounded:
                next(rows)[:] = self._variables[column].low - x[:, column]
                next(rows)[:] = x[:, column] - self._variables[column].high
            for equality in self._rounded:
                off, slack = equality.at(x), ROUND_OFF * equality.size(x)
                next(rows)[:], next(rows)[:] = off - slack, -off - slack
            for column in self._exact:
                off = np.abs(x[:, column] - self._formulas[column].at(x))
                next(rows)[:] = np.where(off <= self._slack[column], -1.0, 1.0)
        return limits.T

    def excess(self, x: Floats) -> Floats:
        """(k, len(texts)) by how much a user's own rows break each condition; 0 if they meet it."""
        excess = {text: np.zeros(len(x)) for text in self.texts}
        with np.errstate(all="ignore"):
            for text, node in self._inequalities:
                excess[text] += np.maximum(node.at(x), 0.0)
            for text, form in self._equalities:
                equality = Linear.of(form)
                if all(self._variables[column].discrete for column in equality.columns):
                    slack = ROUND_OFF * equality.size(x)
                else:
                    slack = GIVEN_WITHIN * equality.size(x)
                    slack += ROUND_OFF * equality.size(self._largest)
                excess[text] += np.maximum(np.abs(equality.at(x)) - slack, 0.0)
        return np.column_stack(list(excess.values()))

    def _read(self, text: str) -> None:
        tree = parse(text, self._variables)
        self.terms += sum(1 for _ in islice(tree.nodes(), MOST_TERMS + 1))
        if self.terms > MOST_TERMS:
            raise ValueError(f"the conditions have more than {MOST_TERMS} terms in all")
        self._named |= tree.columns()
        if len(self._named) > MOST_NAMED:
            raise ValueError(f"the conditions name more than {MOST_NAMED} parameters in all")
        for node in tree.operands if tree.operation == "and" else [tree]:
            if node.operation == "==" and (form := self._difference(node)) is not None:
                self._equalities.append((text, form))
                continue
            if real := self._real_in_equality(node):
                rule = "must be linear" if node.operation == "==" else 'cannot be part of an "or"'
                raise ValueError(
                    f'an equality in a real parameter such as "{real}" {rule}; write a band, '
                    "as in abs(left - right) <= 0.001, or work that parameter out in the objective"
                )
            self._inequalities += [(text, part) for part in _smooth_parts(node)]

    def _difference(self, node: Node) -> Floats | None:
        """The linear form of a comparison's left side less its right, if it has one."""
        left, right = (linear_form(side, self._variables) for side in node.operands)
        if left is None or right is None:
            return None
        form = left - right
        if not np.isfinite(form).all():
            raise ValueError("a number in it is undefined, or too large for a float")
        return np.where(np.abs(form) > ROUND_OFF * np.abs(left), form, 0.0)

    def _real_in_equality(self, node: Node) -> str | None:
        if node.operation in ("and", "or"):
            return next(filter(None, map(self._real_in_equality, node.operands)), None)
        used = [self._variables[column] for column in sorted(node.columns())]
        reals = (each.name for each in used if not each.discrete and each.low < each.high)
        return next(reals, None) if node.operation == "==" else None

    def _pair_opposites(self) -> None:
        """Take `s <= 1` with `s >= 1` as the equality that they are, which no sample would hit."""
        seen: dict[tuple[str, ...], tuple[int, Floats]] = {}
        paired = set()
        for place, (text, node) in enumerate(self._inequalities):
            try:
                form = self._difference(node) if node.operation == "<=" else None
            except ValueError:
                continue
            if form is None or not form[:-1].any():
                continue
            unit = form / np.abs(form[:-1]).max()
            own, opposite = (tuple(f"{w:.13g}" for w in sign * unit + 0.0) for sign in (1, -1))
            seen[own] = place, form
            if opposite in seen:
                other, its_form = seen[opposite]
                self._equalities += [(self._inequalities[other][0], its_form), (text, form)]
                paired |= {other, place}
        self._inequalities = [each for n, each in enumerate(self._inequalities) if n not in paired]

    def _eliminate(self) -> None:
        forms = [form for _, form in self._equalities]
        try:
            self._formulas, self._rounded = eliminate(forms, self._variables)
        except Contradiction as error:
            texts = {self._equalities[row][0]: None for row in error.rows}
            fault = "contradict each other" if len(texts) > 1 else "can never hold"
            raise ValueError(f"require: {quoted(texts)} {fault}") from None
        for formula in self._formulas.values():
            if not np.isfinite([*formula.weights, formula.constant]).all():
                texts = {text: None for text, _ in self._equalities}
                raise ValueError(f"require: solving {quoted(texts)} needs too large a number")


def _smooth_parts(node: Node) -> list[Node]:
    """`abs(u) < c` as `u < c` and `-u < c`, which have no kink inside a thin band."""
    if node.operation not in ("<", "<=") or node.operands[0].operation != "abs":
        return [node]
    (inner,), bound = node.operands[0].operands, node.operands[1]
    return [Node(node.operation, (side, bound)) for side in (inner, Node("negative", (inner,)))]


def _variable(name: str, parameter: Parameter) -> Variable:
    low, high = float(parameter.low), float(parameter.high)
    if isinstance(parameter, Choice):
        labels = parameter.values if parameter.is_text else ()
        return Variable(name, low, high, True, labels=labels, ordered=parameter.ordered)
    step = 1.0 if isinstance(parameter, Integer) else parameter.step or 0.0
    return Variable(name, low, high, bool(step), parameter.log, step)
