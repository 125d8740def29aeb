"""`asktell ask`, `tell`, `import` and `export`: CSV in and out, with no server."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from bridge.cli.arguments import WAIT_SECONDS, AsJson, Ranged, Store, Tolerance, Wait, Within
from bridge.cli.results import optima_for_export
from bridge.cli.text import evaluations_text, say
from bridge.sheets.numbers import MARKS

if TYPE_CHECKING:
    from asktell import Optimizer
    from bridge.sheets.writing import Table

MOST_ASKED = 100_000
BYTES_A_NUMBER = 100  # at least, for each coordinate of a candidate on its way to the file


class Mark(StrEnum):
    POINT = "point"
    COMMA = "comma"


Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
]
Decimal = Annotated[Mark | None, typer.Option(help="The CSV file's decimal mark.")]
Value = Annotated[
    str | None, typer.Option(metavar="HEADING", help='The column of values, if not "value".')
]
Constraints = Annotated[
    list[str] | None,
    typer.Option("--constraint", metavar="HEADING", help="A constraint's column; repeatable."),
]


def ask(
    store: Store,
    count: Annotated[
        int | None,
        typer.Option("-n", metavar="N", min=1, max=MOST_ASKED, help="How many; 1 by default."),
    ] = None,
    pending: Annotated[
        bool, typer.Option("--pending", help="Write those still waiting for a result instead.")
    ] = False,
    output: Output = None,
    as_json: AsJson = False,
    decimal: Decimal = None,
    wait: Wait = WAIT_SECONDS,
) -> None:
    """Write new candidates as CSV, to be filled in and given to `tell`."""
    from asktell.display import counted
    from bridge.cli.stores import WritableStudy, load_copy
    from bridge.sheets import writing

    study = WritableStudy(store)
    if output and output.is_file():
        raise ValueError(f"{output}: exists, and may hold results; name another file")
    if not pending:
        _require_memory(count or 1, len(study.space))
    with _opened(output) as file:  # first, so that a wrong path costs no candidates
        if pending:
            optimizer = load_copy(store)
            batch = optimizer.candidates(optimizer.pending[:count])
        else:
            with study.open(wait) as optimizer:
                batch = optimizer.ask(count or 1)
        data = optimizer.fit_data
        residuals = data.count if data else optimizer.history.residual_count
        counts = study.constraints(optimizer), residuals
        table = writing.candidates(study.space.names, batch, *counts)
        _write(table, file, output, as_json, decimal)
    say(f"Wrote {counted(len(batch), 'candidate')}. {_state(optimizer)}")
    if not pending and len(batch) < (count or 1) and not optimizer.done:
        reason = _why_no_more(optimizer)
        say(f"No more until the pending ones are told: {reason}. --pending writes them again.")


def tell(
    store: Store,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV with id and value; - is standard input.")
    ],
    value: Value = None,
    constraints: Constraints = None,
    decimal: Decimal = None,
    wait: Wait = WAIT_SECONDS,
) -> None:
    """Give results for candidates from `ask`. Rows with no value stay pending."""
    from asktell.display import counted
    from asktell.study import outcome_arguments
    from bridge.cli.stores import WritableStudy
    from bridge.sheets.reading import Layout, Results
    from bridge.studies.sources import require_constraints

    study = WritableStudy(store)
    if not study.file.exists():
        raise ValueError(f"{study.file}: does not exist yet; ask first, or import earlier runs")
    layout = Layout(value, constraints or (), MARKS.get(decimal))
    results = Results(file, study.space, layout, keyed=True)
    with study.open(wait) as optimizer:
        ids, notes = results.ids(optimizer), results.notes()
        count = study.constraints(optimizer)
        require_constraints(results.name, results, count)
        given = outcome_arguments(results.values, results.constraints, results.residuals)
        before, failures = optimizer.evaluations, optimizer.failures
        with optimizer.transaction():  # so that a fault of the disk is not laid to the file
            try:
                optimizer.tell(ids, **given, notes=notes)
            except ValueError as error:
                raise ValueError(f"{results.name}: {error}") from None
    told = optimizer.evaluations - before
    for remark in results.unread():
        say(f"{results.name}: {remark}")
    counts = {
        "of them failed": optimizer.failures - failures,
        "told before": len(ids) - told,
        "left blank": len(results.blank),
    }
    details = "".join(f", {count} {what}" for what, count in counts.items() if count)
    say(f"Told {counted(told, 'result')}{details}. {_state(optimizer)}")


def import_(
    store: Store,
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV or another study; - is standard input.")
    ],
    value: Value = None,
    constraints: Constraints = None,
    decimal: Decimal = None,
    wait: Wait = WAIT_SECONDS,
) -> None:
    """Add earlier runs from a CSV file or another study. They use no budget."""
    from asktell.display import counted
    from bridge.cli.stores import WritableStudy, file_of
    from bridge.sheets.reading import Layout
    from bridge.studies.sources import read_earlier, require_constraints

    study = WritableStudy(store)
    layout = Layout(value, constraints or (), MARKS.get(decimal))
    earlier = read_earlier(file_of(file), study.space, layout, study.fit_data())
    # Before the study is opened too, so that a refusal creates none.
    require_constraints(file, earlier, study.constraints())
    with study.open(wait) as optimizer:
        require_constraints(file, earlier, study.constraints(optimizer))
        before = len(optimizer.history)
        optimizer.add(**earlier.arguments())
    for remark in earlier.remarks:
        say(f"{file}: {remark}")
    added = len(optimizer.history) - before
    known = len(earlier.values) - added
    say(f"Imported {counted(added, 'result')}" + f"; {known} already in the study" * (known > 0))


def export(
    store: Store,
    optima: Annotated[bool, typer.Option("--optima", help="The optima, not the history.")] = False,
    within: Within = None,
    output: Output = None,
    as_json: AsJson = False,
    decimal: Decimal = None,
    tolerance: Tolerance = None,
    ranged: Ranged = None,
) -> None:
    """Write a study's history or optima as CSV or JSON, with every digit."""
    from bridge.cli.stores import is_definition, load_copy
    from bridge.sheets import writing
    from bridge.studies.sources import is_study_file

    for flag, given in (("within", within), ("tolerance", tolerance), ("ranges", ranged)):
        if given is not None and not optima:
            raise ValueError(f"--{flag} needs --optima")
    if output and (is_study_file(output) or is_definition(output)):
        raise ValueError(f"{output}: an export would replace a study; name another file")
    optimizer = load_copy(store)
    if optima:
        table = optima_for_export(optimizer, within, ranged, tolerance)
    else:
        table = writing.history(optimizer)
    with _opened(output) as file:
        _write(table, file, output, as_json, decimal)


def _why_no_more(optimizer: "Optimizer") -> str:
    if optimizer.stopping:
        return "the time limit or the target is reached"
    if optimizer.evaluations + len(optimizer.pending) == optimizer.budget:
        return "the whole budget is handed out"
    return "the search needs their results"


def _require_memory(count: int, parameters: int) -> None:
    """Running out half way could leave candidates handed out, and no file of them."""
    from bridge.core.memory import memory_limit

    need, limit = count * parameters * BYTES_A_NUMBER, memory_limit()
    if need > limit:
        raise ValueError(
            f"{count:,} candidates of {parameters:,} parameters need over {need / 1e9:.1f} GB of "
            f"memory, and there are {limit / 1e9:.1f} GB; ask for fewer at a time"
        )


@contextmanager
def _opened(output: Path | None) -> Iterator[TextIO]:
    """Standard output, or a file that is removed again if it cannot be finished."""
    if output is None:
        yield sys.stdout
        return
    file = output.open("w", encoding="utf-8", newline="")
    try:
        with file:
            yield file
    except BaseException:
        if output.is_file() and not output.is_symlink():
            output.unlink()
        raise


def _write(
    table: "Table", file: TextIO, output: Path | None, as_json: bool, decimal: Mark | None
) -> None:
    if as_json or (output and output.suffix.lower() == ".json"):
        table.write_json(file)
    else:
        table.write_csv(file, MARKS.get(decimal))


def _state(optimizer: "Optimizer") -> str:
    count = f"{evaluations_text(optimizer)} evaluations"
    if optimizer.done:
        return f"Done at {count}: {optimizer.stop_reason}."
    return f"The study has {count}, and {len(optimizer.pending)} pending."
