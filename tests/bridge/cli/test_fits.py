"""A study keeps the data of its [fit], and never mixes residuals against different data."""

import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import asktell
from bridge.cli import app
from bridge.simulator import Simulator
from bridge.studies.definition import read_study
from tests.bridge.wire_helpers import serving

DATA = "t,u,v,error\n1,0.5,3,0.1\n2,1.2345678901234567,,0.2\n3,2,5,0.5\n"
FIT = '[fit]\ndata = "m.csv"\nx = "t"\ny = ["u", "v"]\nsigma = "error"\n'
STUDY = """budget = 6
seed = 1
[parameters]
a = [1, 2]
[simulator]
command = ["printf", 't u v\\n0 1 9\\n4 %s %s\\n', "{a}", "{a}"]
keep_failed = 0
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def define(name="s", data=DATA, fit=FIT, top="", encoding="utf-8"):
    Path(f"{name}.csv").write_text(data, encoding)
    Path(f"{name}.toml").write_text(f"{top}\n{STUDY}{fit.replace('m.csv', f'{name}.csv')}")
    return read_study(f"{name}.toml")


def residuals(study, points):
    simulator = Simulator(study.simulator, study.base)
    return [simulator(0, {"a": a}).residuals for (a,) in points.tolist()]


def evaluated(study):
    """Two results and a failure."""
    with study.open() as optimizer:
        batch = optimizer.ask(3)
        optimizer.tell(batch.ids, residuals=[*residuals(study, batch.x[:2]), None])
    return optimizer


def command(line):
    app(line.split(), standalone_mode=False)


def sql(statement):
    with closing(sqlite3.connect("s.study")) as connection, connection:
        connection.execute(statement)


def test_the_data_are_in_the_study_file_and_in_its_copies():
    evaluated(study := define())
    asktell.load("s.study").save("copy.study")
    assert asktell.load("copy.study").fit_data == study.fit_data
    assert study.fit_data.series[1].places == [1, 3]


CHANGES = [
    ({"data": DATA.replace("0.5,3", "0.6,3")}, 'where "t" is 1, "u" was 0.5 and is now 0.6', True),
    ({"data": DATA.replace("3,2,5", "3,,5")}, '"u" had 3 measurements and now has 2', True),
    ({"data": "t,u,v,error\n3,2,5,1\n2,1,,1\n1,1,3,1\n"}, 'measurement 1 of "u" was where', True),
    ({"fit": FIT.replace('"error"', "2")}, 'the sigma of "u" was 0.1 and is now 2', True),
    ({"fit": FIT.replace('"u", ', "")}, 'y was "u", "v" and is now "v"', True),
    ({"data": DATA + "4,1,1,1\n"}, '"u" had 3 measurements and now has 4', False),
    ({"fit": FIT + "log = true"}, "log was false and is now true", False),
    ({"fit": FIT.replace('x = "t"', "")}, 'x was "t" and is now not given', False),
]


@pytest.mark.parametrize(
    ("change", "words", "carries"), [*CHANGES, ({"fit": ""}, "removed", False)]
)
def test_a_change_is_named_and_refused_and_loses_nothing(change, words, carries):
    before = evaluated(define()).history
    with pytest.raises(asktell.StoreError, match=words) as refusal:
        define(**change).open()
    assert ("start_from" in str(refusal.value)) == carries
    with define().open() as optimizer:
        np.testing.assert_array_equal(optimizer.history.residuals, before.residuals)


@pytest.mark.parametrize(("change", "words", "carries"), CHANGES)
def test_a_new_study_takes_old_results_only_as_the_new_data_would_have_given(
    change, words, carries
):
    evaluated(define())
    new = define("new", top='start_from = "s.study"', **change)
    if not carries:
        with pytest.raises(ValueError, match="fit to other data"):
            new.open()
        assert not new.store.exists()
        return
    with pytest.warns(UserWarning, match=f"{words}|left out 1"), new.open() as optimizer:
        history = optimizer.history
    assert len(history) == 2
    np.testing.assert_allclose(history.residuals, residuals(new, history.x), atol=1e-13)


@pytest.mark.filterwarnings("ignore:the residuals are worked out anew")
@pytest.mark.parametrize("way", ["import new.toml s.study", "import new.study s.toml", "add_from"])
def test_so_do_import_and_add_from_also_with_logarithms(way):
    old = evaluated(define(fit=FIT + "log = true"))
    new = define("new", DATA.replace("0.5,3,0.1", "0.7,4,0.3"), FIT + "log = true")
    with new.open() as optimizer:
        if way == "add_from":
            optimizer.add_from(old)
    if way != "add_from":
        command(way)
    history = asktell.load("new.study").history
    np.testing.assert_allclose(history.residuals, residuals(new, old.history.x[:2]), atol=1e-13)


def test_an_old_study_is_imported_through_its_toml_when_its_measured_file_is_gone():
    evaluated(define())
    define("new")
    Path("s.csv").unlink()
    command("import new.toml s.toml")
    assert len(asktell.load("new.study").history) == 3


def test_the_same_data_saved_by_a_spreadsheet_are_no_change():
    evaluated(old := define())
    saved = "Run 7\r\nERROR;V;U;T;note\r\n0,1;3,0;5E-1;1;é\r\n0,2;;1,23456789012346;2;\r\n"
    new = define(data=saved + "0,5;5;2;3;\r\n;;;;\r\n", encoding="utf-16")
    with new.open() as optimizer:
        assert (optimizer.evaluations, optimizer.fit_data) == (3, old.fit_data)
    assert new.fit_data.digest() == old.fit_data.digest()


def test_the_data_may_change_while_nothing_has_succeeded_or_is_pending():
    with define().open() as optimizer:
        optimizer.ask(1)
    with pytest.raises(asktell.StoreError, match="other data"):
        define(data=DATA + "4,1,1,1\n").open()
    with optimizer:
        optimizer.tell(0, None)
    (new := define(data=DATA + "4,1,1,1\n")).open().close()
    assert asktell.load("s.study").fit_data == new.fit_data


def test_a_study_without_recorded_data_takes_those_that_match_its_residuals():
    evaluated(study := define())
    sql("DROP TABLE measured")
    with pytest.raises(asktell.StoreError, match=r"have 5 residuals, and \[fit\] gives 7"):
        define(data=DATA + "4,1,1,1\n").open()
    study.open().close()
    assert asktell.load("s.study").fit_data == study.fit_data


@pytest.mark.parametrize(
    "damage", ["UPDATE measured SET sigmas = x'00'", "DELETE FROM measured WHERE position = 1"]
)
def test_damaged_data_cost_no_result(damage):
    evaluated(study := define())
    sql(damage)
    with pytest.warns(asktell.ResumeWarning, match="without its copy of the measured data"):
        study.open().close()
    again = asktell.load("s.study")
    assert (again.evaluations, again.fit_data) == (3, study.fit_data)


def test_a_csv_file_has_a_residual_for_each_measurement_from_the_first_result_on(capsys):
    define()
    command("ask s.toml")
    assert capsys.readouterr().out.split()[0].endswith("residual_4,residual_5")
    Path("told.csv").write_text("id,residual_1\n0,1\n")
    Path("old.csv").write_text("a,residual_1\n1,1\n")
    with pytest.raises(ValueError, match="has 5 residuals, got 1"):
        command("tell s.study told.csv")
    with pytest.raises(ValueError, match="fit has 5 measurements"):
        command("import s.study old.csv")


def test_a_worker_with_other_data_is_refused_before_it_evaluates():
    define("other", DATA.replace("0.5,3", "0.6,3"))
    define("none", fit="")
    define("same", DATA.replace(",", ";"), encoding="utf-16")
    with define().open() as optimizer, serving(optimizer) as server:
        work = f"work {server.endpoint} --spool spool --patience 20 --study"
        for name, words in ("other", "other data than the server's"), ("none", r"no \[fit\]"):
            with pytest.raises(ValueError, match=words):
                command(f"{work} {name}.toml")
        assert (optimizer.evaluations, optimizer.pending) == (0, ())
        command(f"{work} same.toml")
    assert (optimizer.evaluations, optimizer.failures) == (6, 0)
