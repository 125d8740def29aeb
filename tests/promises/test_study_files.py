"""A study file that a release wrote opens whole, lists its optima and goes on."""

import json
import runpy
import shutil
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import asktell
from bridge.cli import app
from bridge.studies.definition import read_study

FIXTURES = Path(__file__).parents[1] / "fixtures"
WRITER = runpy.run_path(str(FIXTURES / "format-1/write.py"))
KINDS = runpy.run_path(str(FIXTURES / "format-2-kinds/write.py"))["SPACE"]
EXPECTED = {
    name: facts
    for file in sorted(FIXTURES.rglob("expected*.json"))
    for name, facts in json.loads(file.read_text()).items()
}
ARGUMENTS = {
    "atlas-finished": {"space": [(0.25, 10)] * 2, "seed": 1, "maximize": True},
    "atlas-killed": {"seed": 4},
    "atlas-mixed": {"space": WRITER["MIXED"], "seed": 3},
    "atlas-pending": {"seed": 2, "interest": 0.5},
    **{name: {"algorithm": name, "seed": 5, **rest} for name, rest in WRITER["PAPERS"].items()},
    "fitted": {
        "algorithm": "dels",
        "space": {"a": (0, 6), "b": (0, 6)},
        "seed": 6,
        "loss": "absolute",
        "population": 8,
    },
    "kinds": {"algorithm": "dels", "space": KINDS, "seed": 8, "population": 8},
    "format-1": {
        "algorithm": "delg",
        "space": {
            "gain": (-6, 6),
            "c1": asktell.Real(1e-9, 1e-7, log=True),
            "turns": asktell.Integer(1, 9),
        },
        "seed": 7,
        "maximize": True,
        "population": 10,
    },
}
"""What made each study, where it is not Atlas on the writer's `BOX`."""
FUNCTIONS = WRITER["FUNCTIONS"] | {"format-1": lambda x: (-((x[:, 0] - 1) ** 2), x[:, 2:] - 6)}
FUNCTIONS["kinds"] = lambda x: (x.sum(axis=1), None)
REPEATS = {"degs": 2}
"""How many last entries the release listed in a basin that a better entry already held."""
OTHER_START = {"mmde"}
"""With no snapshot, these cannot follow their path from the seed. History may show more optima."""


class Released:
    """A copy of a fixture, and what its release read from it."""

    def __init__(self, name, folder, snapshot):
        (source,) = FIXTURES.rglob(f"{name}.study")
        for file in source.parent.glob(f"{source.name}*"):  # a killed study has its log beside it
            shutil.copyfile(file, folder / file.name)
        self.path, self.expected = folder / source.name, EXPECTED[name]
        self.arguments = {"algorithm": "atlas", "space": WRITER["BOX"], **ARGUMENTS[name]}
        self.function = FUNCTIONS.get(name, WRITER["himmelblau"])
        self.is_atlas = self.arguments["algorithm"] == "atlas"
        self.may_list_more = snapshot == "unreadable" and name in OTHER_START
        if snapshot == "unreadable":
            with closing(sqlite3.connect(self.path)) as connection, connection:
                connection.execute("UPDATE snapshot SET state = x'c1c1c1'")

    def resume(self):
        arguments = dict(self.arguments)
        return asktell.create(arguments.pop("algorithm"), store=self.path, **arguments)

    def command(self, name, *flags):
        result = CliRunner().invoke(app, [name, str(self.path), *flags, "--json"])
        assert result.exit_code == 0, result.exception
        return json.loads(result.stdout)

    def check_whole(self, study):
        expected, history = self.expected, study.history
        assert (len(history), study.failures) == (expected["results"], expected["failures"])
        assert (study.budget, list(study.pending)) == (expected["budget"], expected["pending"])
        self.check_sums(history.x, history.values, history.constraints)
        notes = {str(id_): vars(note) for id_, note in history.notes.items()}
        assert notes.keys() == expected["notes"].keys()
        assert all(notes[id_].items() >= note.items() for id_, note in expected["notes"].items())
        self.check_optima([[*o.x, o.value, o.converged] for o in study.optima()])

    def check_sums(self, *columns):
        sums = [np.nansum(np.array(column, float)) for column in columns]
        assert sums == pytest.approx(self.expected["sums"], rel=1e-12)

    def check_optima(self, rows):
        """Atlas may list a better result at the same place, or know that one has converged."""
        before = self.expected["optima"]
        if not self.is_atlas:
            before = before[: len(before) - REPEATS.get(self.path.stem, 0)]
            assert (rows[: len(before)] if self.may_list_more else rows) == before
            return
        assert len(rows) == len(before)
        sign = -1 if self.arguments.get("maximize") else 1
        for *x, value, converged in before:
            ((*x_now, value_now, converged_now),) = (
                row for row in rows if np.allclose(row[:-2], x, rtol=0, atol=1e-5)
            )
            assert (x_now, value_now) == (x, value) or sign * value_now < sign * value
            assert converged_now or not converged


@pytest.fixture(params=["intact", "unreadable"])
def snapshot(request):
    return request.param


@pytest.fixture(params=ARGUMENTS)
def released(request, snapshot, tmp_path):
    copy = Released(request.param, tmp_path, snapshot)
    # Atlas starts from its results, and format-1.study has a snapshot that no release could read.
    exact = snapshot == "intact" and request.param in WRITER["PAPERS"]
    with warnings.catch_warnings():
        warnings.simplefilter("error" if exact else "ignore", asktell.ResumeWarning)
        yield copy


def test_every_fixture_is_tested():
    on_disk = {file.stem for file in FIXTURES.rglob("*.study")}
    assert on_disk == set(ARGUMENTS) == set(EXPECTED)


def test_load_reads_it_whole_and_changes_nothing(released):
    before = released.path.read_bytes()
    released.check_whole(asktell.load(released.path))
    if not released.path.stem.endswith("killed"):  # SQLite may fold a log into its file
        assert released.path.read_bytes() == before


def test_it_goes_on_as_a_store(released):
    with released.resume() as study:
        released.check_whole(study)
        old, pending = study.history, study.pending
        study.budget = study.evaluations + len(pending) + 60
        assert study.ask(len(pending)).ids.tolist() == list(pending)
        study.reissue(pending)
        WRITER["run"](study, released.function)
    with warnings.catch_warnings(action="error"):
        again = asktell.load(released.path)
    new = again.history
    assert (again.done, len(new)) == (True, len(old) + len(pending) + 60)
    kept = np.isin(new.ids, old.ids)
    for column in ("x", "values", "constraints", "added", "asked_at", "told_at"):
        np.testing.assert_array_equal(getattr(new, column)[kept], getattr(old, column))
    assert len(np.unique(new.x, axis=0)) == len(new), "a point was evaluated twice"
    assert again.optima() == study.optima()


def test_a_fit_keeps_its_residuals_and_data(tmp_path):
    study = read_study(shutil.copytree(FIXTURES / "format-1-fit", tmp_path / "fit") / "study.toml")
    assert asktell.load(study.store).fit_data == study.fit_data
    with study.open() as optimizer:
        history, (signal, slope) = optimizer.history, optimizer.fit_data.series
    rates = history.x[history.feasible, :, None]
    signals = np.exp(-rates * signal.places).sum(axis=1)
    slopes = -(rates * np.exp(-rates * slope.places)).sum(axis=1)
    expected = [(signals - signal.values) / signal.sigmas, (slopes - slope.values) / slope.sigmas]
    assert history.residuals[history.feasible] == pytest.approx(np.hstack(expected), abs=1e-9)


def test_the_command_line_reads_it(released):
    rows = released.command("export")
    assert len(rows) == released.expected["results"]
    released.check_sums(*([row[key] for row in rows] for key in ("x", "value", "constraints")))
    optima = released.command("optima", "--ranges", "1")
    released.check_optima([[*o["x"], o["value"], o["converged"]] for o in optima])
    assert released.command("export", "--optima", "--ranges", "1") == optima


@pytest.mark.filterwarnings("ignore::asktell.ResumeWarning")
def test_its_failures_can_be_retried_and_it_keeps_its_format(tmp_path, snapshot):
    released = Released("atlas-mixed", tmp_path, snapshot)
    assert CliRunner().invoke(app, ["retry", str(released.path)]).exit_code == 0
    study = asktell.load(released.path)
    assert (study.done, study.evaluations, study.failures) == (False, 496, 0)
    released.check_optima([[*o.x, o.value, o.converged] for o in study.optima()])
    assert study.ask(9).x.tolist() == study.history.x[study.history.refunded].tolist()
    with closing(sqlite3.connect(released.path)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)
