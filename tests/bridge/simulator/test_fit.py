"""A simulator's table against measured data, from study.toml to residuals."""

import json
import sys

import numpy as np
import pytest

from bridge.simulator import Simulator
from bridge.studies.definition import StudyError, read_study

DATA = "volts,amps\n1,1.5\n2.5,5\n3,\n"
XY = 'x = "volts"\ny = "amps"\n'
PLAIN = "volts amps\n1 2\n2 4\n3 8\n"


@pytest.fixture
def study(tmp_path):
    def study(fit=XY, data=DATA, simulator="", top="", encoding="utf-8"):
        (tmp_path / "m.csv").write_text(data, encoding)
        command = json.dumps(["cat", str(tmp_path / "printed")])
        (tmp_path / "s.toml").write_text(
            f"{top}\n[parameters]\na = [0, 1]\n[simulator]\ncommand = {command}\nkeep_failed = 0\n"
            f'{simulator}\n[fit]\ndata = "m.csv"\n{fit}'
        )
        return read_study(tmp_path / "s.toml")

    return study


@pytest.fixture
def outcome(study, tmp_path):
    def outcome(printed, *arguments, **keywords):
        (tmp_path / "printed").write_text(printed)
        return Simulator(study(*arguments, **keywords).simulator, tmp_path)(0, {"a": 0.5})

    return outcome


@pytest.mark.parametrize(
    "printed",
    [
        PLAIN,
        "amps,VOLTS\r\n8,3\r\n2,1\r\n4,2\r\n",
        '"volts";"amps"\n1;2\n2;4\n3;8\n',
        "# volts  heat (K)  amps\n1 300 2\n2 300 4\n3 300 8\n4 NaN NaN\n",
        "| volts | amps |\n|---|---|\n| 1 | 2 |\n| 2 | 4 |\n| 3 | 8 |\n",
        "*******\nSIM 4.2\n1 2\nIndex volts amps\n-----\n0 1 2\n\f 2\nIndex volts amps\n1 2 4\n"
        "warning: slow\n2 3 8\nIndex volts watts\n0 1 99\n1 2 99\ntime 0.2 s\n",
        "volts dummy amps\n0.1D+01-1.0-100 0.2E 01\n2.0E+00-2.0E+00+4.0E+00\n3. -.5 8.\n7 7\n",
    ],
)
def test_a_table_is_found_however_it_is_printed(outcome, printed):
    assert outcome(printed).residuals == (0.5, 1.0)


@pytest.mark.parametrize(
    ("printed", "reason"),
    [
        ("volts amps\n1 2\n2 4\n", 'stops short of the data: "volts" runs from 1 to 2 in it'),
        ("volts amps\n1.01 2\n3 4\n", "stops short"),
        ("1 2\n3 8\n", 'no line has the headings "volts" and "amps"'),
        ("volts amps\n", "no row of 2 numbers"),
        ("volts amps\n1 2\n2 *****\n3 8\n", 'line 3, under "amps"'),
        ("volts amps\n1 2\n2 4 5\n3 8\n", "line 3 has 3 numbers, not 2"),
        (PLAIN + "volts amps\n1 3\n", 'lines 2 and 6 give "amps" two values'),
    ],
)
def test_a_table_that_cannot_be_compared_is_a_failure_that_says_why(outcome, printed, reason):
    failed = outcome(printed)
    assert failed.residuals is None
    assert reason in failed.error


def test_an_end_that_is_only_rounded_is_reached(outcome):
    data = "volts,amps\n0.6666666666,1\n"
    assert outcome("volts amps\n0.666667 2\n1 9\n", data=data).residuals == (1.0,)


def test_several_columns_with_sigmas_and_logarithms(outcome):
    data = "volts,amps,watts,error\n1,2,,0.5\n2,1,4,0.25\n2,1,1,\n"
    fit = 'x = "volts"\ny = ["amps", "watts"]\nsigma = "error"\nlog = true'
    residuals = outcome("volts amps watts\n1 4 1\n3 16 4\n", fit, data).residuals
    assert residuals == pytest.approx(np.log([2, 8, 0.5]) / [0.5, 0.25, 0.25])


def test_without_x_rows_pair_up_in_order(outcome):
    fit, data = 'y = "amps"\ncolumns = ["n", "amps"]\nsigma = 2', "amps\n1\n\n3\n"
    assert outcome("banner\n7 3\n8 0\n9 9\n", fit, data).residuals == (1.0, 3.0)
    assert "has 2 rows" in outcome("7 3\n8 0\n", fit, data).error


def test_constraints_extra_outputs_and_decimal_commas_go_with_a_fit(outcome):
    simulator = "decimal_comma = true\nconstraints = 'heat (\\S+)'\ninfo = { n = 'steps (\\d+)' }"
    told = outcome("steps 7\nvolts;amps\n1;2,5\n3;8,5\nheat -0,5\n", simulator=simulator)
    assert (told.residuals, told.constraints, told.info) == ((1.0, 2.0), (-0.5,), {"n": 7})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_measured_file_reads_as_a_spreadsheet_saves_it(outcome, encoding):
    data = "Bench 2\n\nVolts;Amps\n1;1,5\n2,5;5\n3;\n;\n"
    assert outcome(PLAIN, data=data, encoding=encoding).residuals == (0.5, 1.0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"fit": 'y = "Watts"\nx = "volts"'}, 'no column is headed "Watts"'),
        ({"fit": 'x = "volts"'}, '"y" is missing'),
        ({"fit": XY + "sigma = 0"}, "a number above 0"),
        ({"fit": XY + 'columns = ["v", "amps"]'}, '"columns" lacks "volts"'),
        ({"fit": XY + "log = true", "data": "volts,amps\n1,0\n"}, "row 2, column B .*above 0"),
        ({"data": "volts,amps\n1,2 mA\n"}, '"2 mA" is not a number'),
        ({"data": "volts,amps\n1,\n"}, "has no measurement"),
        ({"data": "volts\tamps\n1\t1,234\n"}, 'decimal = "comma"'),
        ({"data": "volts,amps\n" + "1,2\n" * 100_001}, "the limit is 100,000"),
        ({"simulator": "output = '(.+)'"}, r"output: does not go with \[fit\]"),
        ({"top": "maximize = true"}, "maximize must be false"),
    ],
)
def test_a_wrong_fit_is_refused_before_anything_runs(study, arguments, message):
    with pytest.raises(StudyError, match=message):
        study(**arguments)


def test_results_can_be_read_without_the_measured_file(study, tmp_path):
    store = study(simulator="constraints = '(.)'").store
    (tmp_path / "m.csv").unlink()
    assert read_study(tmp_path / "s.toml", runnable=False).store == store


@pytest.mark.parametrize(
    ("labels", "written", "constraints"),
    [
        ("true", "2 least_sq_term_2\n1 least_sq_term_1", None),
        ('["p", "q", "sag"]', "1 2 -3", (-3,)),
    ],
)
def test_a_dakota_driver_gives_calibration_terms(tmp_path, labels, written, constraints):
    script = f"import sys; open(sys.argv[2], 'w').write({written!r})"
    (path := tmp_path / "s.toml").write_text(
        f"[parameters]\na = [0, 1]\n[simulator]\ndakota = {labels}\ncalibration_terms = 2\n"
        f"command = {json.dumps([sys.executable, '-c', script])}"
    )
    study = read_study(path)
    told = Simulator(study.simulator, tmp_path)(0, {"a": 0.5})
    assert (told.residuals, told.constraints) == ((1, 2), constraints)
    assert study.constraints == len(constraints or ())
