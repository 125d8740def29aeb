"""Reads study.toml, and refuses a wrong one before anything is run or written."""

import warnings
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import asktell
from asktell.registry import look_up
from asktell.store import FitData, Series
from asktell.study import (
    Earlier,
    Limits,
    Loss,
    Parameter,
    Params,
    Precision,
    Space,
    given_designs,
    given_limits,
    loss_named,
)
from bridge.core.decoding import read_text
from bridge.sheets.reading import Layout
from bridge.simulator import SimulatorSpec
from bridge.simulator.dakota import Kind
from bridge.simulator.inputs import readable_fields
from bridge.studies.changes import adopt_fit_data
from bridge.studies.keys import File, misplaced, parameter, parse, validate
from bridge.studies.measured import FitTable, read_fit
from bridge.studies.rounding import rounding_for
from bridge.studies.sources import read_earlier, require_constraints
from bridge.studies.starts import checked_starts

MAX_BYTES = 2**20


class StudyError(ValueError):
    """A study.toml that cannot be used. The message names the file and the cause."""


@dataclass(frozen=True)
class Study:
    """A checked study.toml. `base` is its folder, to which the simulator's paths are relative."""

    base: Path
    store: Path
    algorithm: str
    parameters: dict[str, Parameter]
    budget: int | None
    seed: int | None
    maximize: bool
    noisy: bool
    options: dict[str, Any]
    simulator: SimulatorSpec | None
    start_from: Path | None = None
    loss: Loss = "squares"
    require: tuple[str, ...] = ()
    starts: tuple[dict[str, Any], ...] = ()
    limits: Limits = Limits()  # noqa: RUF009
    rounding: dict[str, Precision] = field(default_factory=dict)
    """What the formats of the simulator's placeholders ask for."""
    knows_all_formats: bool = False
    """False without a simulator, or on a server that lacks a template."""

    @property
    def constraints(self) -> int:
        """How many constraints the simulator reports."""
        return self.simulator.constraint_count if self.simulator else 0

    @property
    def fit_data(self) -> FitData | None:
        if not (self.simulator and (fit := self.simulator.fit)):
            return None
        return FitData(fit.x, [Series(**dict(series)) for series in fit.series], fit.log)

    def first_design(self) -> Params:
        """The first start, or else the middle of the ranges, as the simulator would get it."""
        x = given_designs(Space(self.parameters, self.require), self.starts[:1] or [{}])
        space = Space(self.parameters, self.require, rounding=self.rounding)
        return space.params(space.rounded(x)[0])

    def open(self) -> asktell.Optimizer:
        """The optimiser with its store, which is created or resumed.

        `start_from` is read only until the study has added results, so it can be deleted then.
        """
        # Read first, so that a wrong file leaves no study behind.
        earlier = self._earlier() if self.start_from and not self.store.exists() else None
        optimizer = self._create()
        try:
            if self.simulator:  # or this file does not say what is evaluated
                adopt_fit_data(optimizer, self.fit_data, self.store)
            stored = None if self.knows_all_formats else optimizer.space.rounding
            optimizer.record_rounding((stored or {}) | self.rounding)
            if self.start_from and not optimizer.history.added.any():
                earlier = earlier or self._earlier()
                optimizer.add(**earlier.arguments())
                for remark in earlier.remarks:
                    warnings.warn(f"{self.start_from}: {remark}", stacklevel=2)
        except BaseException:
            optimizer.close()
            raise
        return optimizer

    def set_limits(self, copy: asktell.Optimizer) -> None:
        """Give a copy of the stored study the limits that the next run will have."""
        if self.budget and copy.budget is not None:
            copy.budget = max(self.budget, copy.budget)
        stored = Limits(copy.time_limit, copy.target, copy.target_count)
        copy.time_limit, copy.target, copy.target_count = self.limits.over(stored)

    def _earlier(self) -> Earlier:
        assert self.start_from
        earlier = read_earlier(self.start_from, Space(self.parameters), Layout(), self.fit_data)
        require_constraints(self.start_from, earlier, self.constraints)
        return earlier

    def _create(self) -> asktell.Optimizer:
        return asktell.create(
            self.algorithm,
            self.parameters,
            budget=self.budget,
            seed=self.seed,
            maximize=self.maximize,
            noisy=self.noisy,
            loss=self.loss,
            store=self.store,
            require=self.require,
            starts=self.starts or None,
            **self.limits._asdict(),
            **self.options,
        )


def read_study(path: str | Path, runnable: bool = True) -> Study:
    """The study that `path` defines, or a StudyError.

    A server needs no simulator installed, so programs and templates are left to `Simulator.check`.
    If it need not be `runnable`, its algorithm, options, formats and measured data are passed over,
    so that results can be read without those, whichever release they were meant for.
    """
    path = Path(path)
    try:
        # A comment may be in any code page; a value may not, and parse refuses it.
        text = read_text(path, limit=MAX_BYTES, keep_bytes=True)
    except ValueError as error:
        raise StudyError(str(error)) from None
    try:
        table = parse(text)
        if not runnable:
            unread = ["algorithm", "options", "start"]
            if "fit" in table:
                unread += ["fit", "simulator"]
            table = {key: table[key] for key in table if key not in unread}
        study = _study(validate(File, table), path)
        return _with_rounding(study) if runnable else study
    except ValueError as error:
        raise StudyError(f"{path}: {error}") from None


def _study(file: File, path: Path) -> Study:
    algorithm = look_up(file.algorithm)
    parameters = {name: parameter(name, entry) for name, entry in file.parameters.items()}
    space = Space(parameters, file.require)
    for key in file.options:
        if key not in algorithm.Options.model_fields and (advice := misplaced(key)):
            raise ValueError(f'[options] unknown key "{key}"{advice}')
    algorithm.check_options(file.options)
    simulator = _simulator(file, path.parent, parameters)
    store = path.parent / (file.store or f"{path.stem}.study")
    start_from = path.parent / file.start_from if file.start_from else None
    if start_from and start_from.resolve() == store.resolve():
        raise ValueError('start_from is this study\'s own file; give "store" a new name')
    return Study(
        base=path.parent.absolute(),
        store=store,
        algorithm=algorithm.name,
        parameters=parameters,
        budget=file.budget,
        seed=file.seed,
        maximize=file.maximize,
        noisy=file.noisy,
        options=file.options,
        simulator=simulator,
        start_from=start_from,
        loss=loss_named(file.loss, file.maximize),
        require=space.require,
        starts=checked_starts(file.start, space),
        limits=given_limits(file.time_limit, file.target, file.target_count),
    )


def _with_rounding(study: Study) -> Study:
    if study.simulator is None:
        return study
    fields, complete = readable_fields(study.simulator, study.base, study.parameters)
    if (rounding := rounding_for(fields, study.parameters)) and study.require:
        try:
            Space(study.parameters, study.require, rounding=rounding)
        except ValueError as error:
            raise ValueError(f"{error}, once values are rounded to their formats") from None
    return replace(study, rounding=rounding, knows_all_formats=complete)


def _simulator(file: File, base: Path, parameters: dict[str, Parameter]) -> SimulatorSpec | None:
    if file.simulator is None:
        if file.fit is not None:
            raise ValueError("[fit] needs a [simulator], whose table it compares with the data")
        return None
    if "fit" in file.simulator:
        raise ValueError('[simulator] unknown key "fit"; [fit] is a table of its own')
    if "dakota_kinds" in file.simulator:
        raise ValueError('[simulator] unknown key "dakota_kinds"; they follow from [parameters]')
    kinds = {name: _dakota_kind(parameter) for name, parameter in parameters.items()}
    fit = None
    if file.fit is not None:
        table = validate(FitTable, file.fit, "[fit] ")
        try:
            fit = read_fit(table, base)
        except ValueError as error:
            raise ValueError(f"[fit] {error}") from None
    spec = validate(
        SimulatorSpec, {**file.simulator, "fit": fit, "dakota_kinds": kinds}, "[simulator] "
    )
    if file.maximize and (spec.fit or spec.calibration_terms):
        raise ValueError("a fit's loss is minimised, so maximize must be false")
    return spec


def _dakota_kind(parameter: Parameter) -> Kind:
    if not isinstance(parameter, asktell.Choice):
        return "integer range" if isinstance(parameter, asktell.Integer) else "continuous"
    if any(isinstance(value, float) for value in parameter.values):
        return "real set"
    return "string set" if parameter.is_text else "integer set"
