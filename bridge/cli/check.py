"""`asktell check`: one evaluation, shown in full and stored nowhere."""

import re
import shlex
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bridge.core.untrusted import printable, terminal_line

if TYPE_CHECKING:
    from asktell import Outcome
    from bridge.simulator.placeholders import Params, Text
    from bridge.simulator.runner import Run
    from bridge.studies.definition import Study

MOST_LINES = 40  # of one template or output
MOST_COLUMNS = 300
MOST_NUMBERS = 8  # of the residuals


def check(
    study_toml: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study to try.")],
) -> None:
    """Run one evaluation, show what went in and what was read, and store nothing."""
    from bridge.cli.simulators import simulator_of
    from bridge.simulator.workspace import fresh_folder
    from bridge.studies.definition import read_study

    study = read_study(study_toml)
    simulator = simulator_of(study, study_toml)
    params = study.first_design()
    inputs = simulator.inputs(params)
    source = "the first [[start]]" if study.starts else "the middle of the ranges"
    _show(f"Parameters, from {source}", (f"{name} = {value}" for name, value in params.items()))
    _show("Command", [shlex.join(inputs.argv(params))], most_columns=None)
    for place, template in inputs.templates.items():
        _show(f"Template {place}", _filled(template, params))
    with fresh_folder() as folder:
        started = time.monotonic()
        run = simulator.run_in(folder, 0, params)
        seconds = time.monotonic() - started
        _show_output(run, study, folder)
    _show("Read", _readings(run, study))
    print(f"Time: {seconds:.3g} s{_forecast(seconds, study.budget)}", flush=True)
    if run.outcome.error is not None:
        raise ValueError(f"the evaluation failed: {run.outcome.error}")


def _show(title: str, lines: Iterable[str], most_columns: int | None = MOST_COLUMNS) -> None:
    """Blanks are kept, as they matter in a fixed-width deck."""
    text = f"{terminal_line(title)}:\n"
    for line in list(lines) or ["(nothing)"]:
        cut = "..." * (len(line) > (most_columns or len(line)))
        text += f"  {printable(line[:most_columns])}{cut}\n"
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)


def _filled(template: "Text", params: "Params") -> list[str]:
    """A long template by the lines that were filled in."""
    lines = template.fill(params).removesuffix("\n").split("\n")
    if len(lines) <= MOST_LINES:
        return lines
    pairs = zip(lines, template.without_formats().split("\n"), strict=False)
    filled = [f"line {n}: {line}" for n, (line, blank) in enumerate(pairs, 1) if line != blank]
    return filled[:MOST_LINES] + ["..."] * (len(filled) > MOST_LINES)


def _show_output(run: "Run", study: "Study", folder: Path) -> None:
    from bridge.core.decoding import read_text
    from bridge.simulator.dakota import PARAMETERS_FILE
    from bridge.simulator.output import printed

    assert study.simulator
    texts = {
        "Standard output": printed(run.streams["stdout"].end()),
        "Standard error": printed(run.streams["stderr"].end()),
    }
    for name in [PARAMETERS_FILE] * bool(study.simulator.dakota) + [study.simulator.results_file]:
        if name and (folder / name).is_file():
            try:
                texts[f"File {name}"] = read_text(folder / name, keep_bytes=True)
            except ValueError as error:
                texts[f"File {name}"] = f"({error})"
    for title, text in texts.items():
        lines = text.rstrip().rsplit("\n", MOST_LINES) if text.strip() else []
        _show(
            title + f", its last {MOST_LINES} lines" * (len(lines) > MOST_LINES),
            lines[-MOST_LINES:],
        )
    names = sorted(path.name for path in folder.iterdir())
    _show("Files in its folder", [shlex.join(names[:MOST_LINES])] if names else [])


def _readings(run: "Run", study: "Study") -> list[str]:
    assert study.simulator
    outcome, spec = run.outcome, study.simulator
    lines = [] if outcome.error is None else [f"no value: {outcome.error}"]
    if outcome.residuals:
        lines += _fit_readings(outcome, study)
    elif outcome.value is not None:
        lines.append(f"value = {outcome.value!r}")
        if line := run.reading.source_line():
            how = f"the last match of '{spec.output}'" if spec.output else "the last number"
            lines.append(f"  It is {how}, in the line: {line}")
            if not spec.output and re.search(r"[^\W\d]{2}", line):
                lines.append("  If that is not the result, set output to a pattern that finds it.")
    for place, limit in enumerate(outcome.constraints or (), 1):
        lines.append(f"constraint {place} = {limit!r} ({'met' if limit <= 0 else 'broken'})")
    info = outcome.info or {}
    lines += [
        f"{name} = {info[name]!r}" if name in info else f"{name}: not found" for name in spec.info
    ]
    return lines


def _fit_readings(outcome: "Outcome", study: "Study") -> list[str]:
    from asktell.study import told_values

    residuals = list(outcome.residuals or ())
    (value,), _ = told_values(..., [residuals], 1, "ids", study.loss)
    first = " ".join(f"{each:.6g}" for each in residuals[:MOST_NUMBERS])
    more = " ..." * (len(residuals) > MOST_NUMBERS)
    return [
        f"{len(residuals)} residuals = {first}{more}",
        f"value = {float(value)!r} (loss: {study.loss})",
    ]


def _forecast(seconds: float, budget: int | None) -> str:
    hours = seconds * (budget or 0) / 3600
    return f", so {budget} evaluations take {hours:.3g} h with one worker" if hours >= 0.1 else ""
