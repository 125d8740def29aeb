"""The columns of Optuna's and Dakota's tables of results, which `import` reads as they are."""

import re
from collections.abc import Collection, Iterable

from bridge.sheets.numbers import FAILED
from bridge.sheets.sheet import Sheet, folded

_STATES = {"COMPLETE", "FAIL", "PRUNED", "RUNNING", "WAITING"}
_TRIAL_VALUE = re.compile(r"values?( .+)?")
_TRIAL_CONSTRAINTS = "system_attrs_constraints"
_DAKOTA_RECORDS = ("eval id", "interface")
_DAKOTA_VALUE = re.compile(r"(obj|response) fn( \d+)?")
_DAKOTA_CONSTRAINT = re.compile(r"nln ineq con( \d+)?")
_RECORDS = ("number", "datetime start", "datetime complete", "duration", *_DAKOTA_RECORDS)


def aliases(names: Iterable[str]) -> list[str]:
    """Optuna's headings for these parameters."""
    return [f"params_{name}" for name in names]


class Foreign:
    """What another program's headings say of `sheet`, which has the parameters `names`."""

    def __init__(self, sheet: Sheet, names: Collection[str]) -> None:
        self._sheet = sheet
        found = dict(zip(names, map(sheet.column, aliases(names)), strict=True))
        plain = {name: sheet.column(name) for name in names if found[name] is None}
        self.parameters = {n: c for n, c in found.items() if c not in (None, *plain.values())}
        """The columns of those that are headed as Optuna heads them."""
        taken = {*found.values(), *plain.values()}
        self._others = {
            column: folded(heading).lstrip("%")
            for column, heading in enumerate(sheet.header)
            if heading and column not in taken
        }
        self._state = next(filter(self._holds_states, self._others), None)
        self._optuna = bool(self.parameters) or self._state is not None
        self._dakota = self._others.get(0) in _DAKOTA_RECORDS
        self.records: set[int | None] = {self._state}
        """The columns that there is no need to read, or to remark on."""
        if self._optuna or self._dakota:
            self.records |= {c for c, heading in self._others.items() if heading in _RECORDS}

    def value(self) -> int | None:
        """The column of values, if just one can be meant."""
        found = self._headed(_TRIAL_VALUE if self._optuna else _DAKOTA_VALUE)
        if self._dakota and not found:  # a response with a descriptor of its own
            found = [column for column in self._others if column not in self.records]
            if found != [len(self._sheet.header) - 1]:
                return None
        return found[0] if len(found) == 1 else None

    def constraints(self) -> list[int]:
        """Dakota's inequalities in order, or Optuna's constraints by name, as its sampler has."""
        header = self._sheet.header
        if _TRIAL_CONSTRAINTS in header:  # older releases keep one list for each trial
            return self._sheet.unpack(header.index(_TRIAL_CONSTRAINTS))
        named = [c for c in self._others if header[c].startswith(f"{_TRIAL_CONSTRAINTS}:")]
        return sorted(named, key=header.__getitem__) or self._headed(_DAKOTA_CONSTRAINT)

    def drop_unfinished(self, parameters: Collection[int], value: int) -> dict[str, list[int]]:
        """Take the trials with no result out of the sheet, and give their rows by reason.

        A pruned trial's value is an intermediate one, and so is no result.
        """
        dropped: dict[str, list[int]] = {}
        if self._state is not None:
            for row, cells in list(self._sheet.rows.items()):
                state = _state(cells[self._state])
                if state not in ("COMPLETE", "FAIL"):
                    reason = f"with the state {state:.20}" if state else "with no state"
                elif not all(cells[column] for column in parameters):
                    reason = "with a parameter missing"
                else:
                    cells[value] = FAILED if state == "FAIL" else cells[value]
                    continue
                dropped.setdefault(reason, []).append(row)
                del self._sheet.rows[row]
        return dropped

    def _headed(self, pattern: re.Pattern[str]) -> list[int]:
        return [column for column, heading in self._others.items() if pattern.fullmatch(heading)]

    def _holds_states(self, column: int) -> bool:
        if self._others[column] != "state":
            return False
        states = {_state(cells[column]) for cells in self._sheet.rows.values()}
        return bool(self.parameters) or "PRUNED" in states or states <= _STATES


def _state(cell: str) -> str:
    return cell.upper().removeprefix("TRIALSTATE.")
