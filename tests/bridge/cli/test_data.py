"""ask, tell, import and export, and a study that starts from another."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

import asktell
from bridge.cli import app

PARAMETERS = "[parameters]\na = [-2, 2]\nc = { low = 1e-9, high = 1e-7, log = true }\n"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, beside lab.toml, and returns its two streams."""
    monkeypatch.chdir(tmp_path)
    Path("lab.toml").write_text("budget = 8\nseed = 1\n" + PARAMETERS)

    def command(line):
        app(line.split(), standalone_mode=False)
        return capsys.readouterr()

    return command


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_sheet_is_filled_in_over_days_and_no_row_is_handed_out_twice(command):
    command("ask lab.toml -n 4 -o day.csv")
    asked = rows(Path("day.csv").read_text())

    def save(*values):  # as a German spreadsheet does: rounded, and here sorted backwards
        lines = [
            f"{row['id']};{float(row['a']):.9f};{float(row['c']):.2E};{value}\r\n"
            for row, value in zip(asked, values, strict=True)
        ]
        text = "ID;A;C;Value\r\n" + "".join(reversed(lines))
        Path("day.csv").write_bytes(text.replace(".", ",").encode("utf-8-sig"))

    save(1.5, "", "failed", "")
    assert "2 results, 1 of them failed, 2 left blank" in command("tell lab.study day.csv").err
    assert [row["id"] for row in rows(command("ask lab.study -n 2").out)] == ["4", "5"]
    assert rows(command("ask lab.toml --pending").out)[:2] == [asked[1], asked[3]]
    save(1.5, -0.25, "failed", "")
    assert "1 result, 2 told before" in command("tell lab.toml day.csv").err
    study = asktell.load("lab.study")
    np.testing.assert_array_equal(study.history.values, [1.5, -0.25, np.nan])
    assert study.history.x[1].tolist() == [float(asked[1]["a"]), float(asked[1]["c"])]
    assert study.pending == (3, 4, 5)


@pytest.mark.parametrize(
    ("row", "complaint"),
    [
        ("9,,1", "row 3, column A .*unknown id 9"),
        ("1.5,,1", "row 3, column A"),
        ("1,1.99,1", "row 3, column B .*id 1 has"),
        ("1,,soon", "row 3, column C"),
        ("0,,2", "id 0 already has the result 1.0"),
    ],
)
def test_one_bad_row_tells_nothing(command, row, complaint):
    command("ask lab.toml -n 2")
    Path("told.csv").write_text(f"id,a,value\n0,,1\n{row}\n")
    with pytest.raises(ValueError, match=complaint):
        command("tell lab.toml told.csv")
    assert asktell.load("lab.study").pending == (0, 1)


def test_no_output_replaces_results_and_a_wrong_path_costs_no_candidate(command):
    command("ask lab.toml -o day.csv")
    for line in ("ask lab.toml -o day.csv", "ask lab.toml -o no/x", "export lab.toml -o lab.study"):
        with pytest.raises((ValueError, OSError)):
            command(line)
    assert asktell.load("lab.study").pending == (0,)
    assert len(rows(Path("day.csv").read_text())) == 1


def test_a_raised_budget_extends_a_finished_study(command):
    out, err = command("ask lab.toml -n 20")
    assert "the whole budget is handed out" in err
    Path("told.csv").write_text(out.replace(",\n", ",1\n"))
    assert "the budget is spent" in command("tell lab.toml told.csv").err
    Path("lab.toml").write_text("budget = 10\n" + PARAMETERS)
    assert not json.loads(command("status lab.toml --json").out)["done"]
    assert [each["id"] for each in json.loads(command("ask lab.toml -n 5 --json").out)] == [8, 9]


@pytest.mark.parametrize("flag", ["", "--decimal comma"])
def test_an_exported_history_imports_again_exactly(command, flag):
    space = {"Id": (-2, 2), "value": asktell.Integer(0, 2**50), "=1+1": (0, 1e-300), "µ;,": (0, 9)}
    old = asktell.Atlas(space, seed=1, store="old.study")
    notes = [None, asktell.Note(error="=cmd(),@x\n-y", info={"k": [1]}), None, None]
    limits = [[-1, 0], None, [1 / 3, np.inf], [-1.125, 0]]
    old.tell(old.ask(4).ids, [1.234, None, 5e-324, -1.7e308], limits, notes=notes)
    command(f"export old.study -o all.csv {flag}")
    asktell.Atlas(space).save("new.study")
    assert "Imported 4 results" in command("import new.study all.csv").err
    assert "0 results; 4 already" in command("import new.study all.csv").err
    for field in ("x", "values", "constraints", "feasible"):
        new = asktell.load("new.study").history
        np.testing.assert_array_equal(getattr(new, field), getattr(old.history, field))
    text = Path("all.csv").read_text()
    assert "'=1+1" in text
    assert ("'=cmd(),'@x\n'-y" if flag else "'=cmd(),@x\n'-y") in text
    records = json.loads(command("export old.study --json").out)
    assert [record["value"] for record in records] == [1.234, None, 5e-324, -1.7e308]
    assert float(rows(command("export old.study --optima").out)[0]["asktell_value"]) == -1.7e308
    old.close()


def test_a_refused_import_creates_no_study(command):
    Path("runs.csv").write_text("a,c,value\n1,1e-8,2\n")
    simulator = "[simulator]\ncommand = 'sim {a}'\noutput = '(.)'\nconstraints = ['(.)']\n"
    Path("lab.toml").write_text(PARAMETERS + simulator)
    with pytest.raises(ValueError, match="has 0 constraints, and this study has 1"):
        command("import lab.toml runs.csv")
    assert not Path("lab.study").exists()
    assert command("ask lab.toml").out.startswith("id,a,c,value,constraint_1\n")


def test_a_study_starts_from_another_once_and_says_what_it_left_out(command):
    old = asktell.Atlas({"c": (1e-9, 1), "a": (-5, 5)})
    old.add([[1e-8, 1], [1e-8, 4], [2e-8, -1]], [3, 2, 1])
    old.save("old.study")
    remark = 'left out 1 with "a" outside -2.0 to 2.0'
    assert remark in command("import lab.toml old.study").err
    Path("new.toml").write_text('algorithm = "lsea"\nstart_from = "old.study"\n' + PARAMETERS)
    with pytest.warns(UserWarning, match=remark):
        command("ask new.toml")
    Path("old.study").unlink()
    command("ask new.toml")
    for store in ("lab.study", "new.study"):
        assert asktell.load(store).history.x.tolist() == [[1, 1e-8], [-1, 2e-8]]


@pytest.mark.parametrize("line", ["status", "optima", "optima --json", "export --optima"])
def test_every_listing_says_when_no_design_is_feasible(command, line):
    command("ask lab.toml -n 2")
    Path("told.csv").write_text("id,value,constraint_1,constraint_2\n0,1,5,5\n1,2,-1,0.5\n")
    command("tell lab.toml told.csv")
    said = "".join(command(f"{line} lab.toml"))
    assert "no design is feasible. The closest is id 1, which breaks constraint 2 by 0.5" in said


def test_a_job_waits_its_turn_to_tell_from_standard_input(shell):
    with asktell.Atlas([(0, 1)], store=shell.folder / "s.study") as holder:
        holder.ask(1)
        shell.write("told.csv", "id,value\n0,0.25\n")
        with (shell.folder / "told.csv").open() as told:
            job = shell.start("tell", "s.study", "-", "--wait", "100", stdin=told)
        assert "Waiting" in job.stderr.readline()
    shell.finish(job)
    assert asktell.load(shell.folder / "s.study").best.value == 0.25


def test_run_ends_a_used_up_space_and_says_that_nothing_is_feasible(shell):
    shell.write(
        "study.toml",
        "budget = 50\n[parameters]\nn = { low = 1, high = 4, integer = true }\n[simulator]\n"
        "command = 'echo {n}'\noutput = '(.+)'\nconstraints = ['(.+)']\n",
    )
    out, err = shell.call("run", "study.toml", "--workers", "1")
    assert "Done at 4/50 evaluations: every point of the space has been evaluated" in err
    assert "warning" not in err
    assert "no design is feasible" in out
    assert "breaks constraint 1 by 1." in out


def test_residuals_are_told_asked_for_exported_and_imported(command):
    command("ask lab.toml -n 3")
    Path("a.csv").write_text("id;Residual 2;residual_1\n0;-0,5;1,5\n1;failed;\n2;;\n", "utf-16")
    assert "Told 2 results, 1 of them failed, 1 left blank" in command("tell lab.toml a.csv").err
    assert command("ask lab.toml --pending").out.startswith("id,a,c,residual_1,residual_2\n")
    assert json.loads(command("export lab.toml --json").out)[0]["residuals"] == [1.5, -0.5]
    command("export lab.toml -o all.csv")
    Path("new.toml").write_text('loss = "largest"\n' + PARAMETERS)
    assert "not read" not in command("import new.toml all.csv").err
    history = asktell.load("new.study").history
    assert np.array_equal(history.values, [1.5, np.nan], equal_nan=True)
    assert history.residuals[0].tolist() == [1.5, -0.5]


def test_residuals_may_be_added_beside_the_empty_values_that_ask_wrote(command):
    command("ask lab.toml -n 3")
    Path("a.csv").write_text("id,value,residual_1,residual_2\n0,,3,4\n1,failed,,\n2,,,\n")
    assert "Told 2 results, 1 of them failed, 1 left blank" in command("tell lab.toml a.csv").err
    assert asktell.load("lab.study").history.values[0] == 25


def test_a_row_marked_failed_in_an_export_costs_the_others_no_residuals(command):
    Path("a.csv").write_text("a,c,value,residual_1\n1,1e-8,9,-3\n2,1e-8,failed,5\n")
    command("import lab.toml a.csv")
    np.testing.assert_array_equal(asktell.load("lab.study").history.residuals, [[-3], [np.nan]])


def test_a_solvers_own_residuals_do_not_replace_the_values_beside_them(command):
    Path("a.csv").write_text("a,c,value,residual_1\n1,1e-8,0.3,1e-6\n")
    assert 'columns not read: "residual_1"' in command("import lab.toml a.csv").err
    assert asktell.load("lab.study").history.values.tolist() == [0.3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,c,residual_1,constraint_1\n1,1e-8,crashed,\n", '"crashed" is not a number; write'),
        ("a,c,residual_1,residual_3\n1,1e-8,1,2\n", "numbered from 1, with no gaps"),
        ("a,c,residual_1,Residual 1\n1,1e-8,1,2\n", "this residual has two columns"),
        ("a,c,residual_1,residual_2\n1,1e-8,1,\n", 'row 2, column D \\("residual_2"\\)'),
    ],
)
def test_a_fault_among_residuals_is_named(command, text, message):
    Path("a.csv").write_text(text)
    with pytest.raises(ValueError, match=message):
        command("import lab.toml a.csv")


def test_choices_go_by_value_through_every_command_and_into_a_study_of_another_order(command):
    choices = ["=1+1", "007", "1,5", "NA"]
    rest = "t = { low = 0, high = 1, step = 0.1 }\n"
    rest += "n = { low = 1, high = 999, integer = true, log = true }\n"

    def define(name, choices, first=""):
        Path(name).write_text(f"{first}seed = 1\n[parameters]\nm.choices = {choices}\n{rest}")

    def settings(name):
        return [record["params"] for record in json.loads(command(f"export {name} --json").out)]

    define("lab.toml", choices, 'algorithm = "dels"\n')
    header, *lines = command("ask lab.toml -n 20").out.splitlines()
    Path("day.csv").write_text("\n".join([header, *(f"{line}1" for line in lines)]))
    command("tell lab.toml day.csv")
    command("export lab.toml -o all.csv --decimal comma")
    assert {params["m"] for params in settings("lab.toml")} == set(choices)
    define("imported.toml", choices[::-1])
    command("import imported.toml all.csv")
    define("started.toml", choices[::-1], 'start_from = "all.csv"\n')
    command("ask started.toml")
    assert settings("imported.toml") == settings("started.toml") == settings("lab.toml")


def test_retried_points_go_out_first_and_an_export_carries_no_refunded_failure(command):
    asked = rows(command("ask lab.toml -n 3").out)
    Path("a.csv").write_text("id,value\n0,1\n1,failed\n2,failed\n")
    command("tell lab.toml a.csv")
    assert "refunded" not in command("export lab.toml").out
    with pytest.raises(ValueError, match="id 0 did not fail"):
        command("retry lab.toml 0 1")
    assert "1 point will be evaluated again" in command("retry lab.toml 2").err
    (again,) = rows(command("ask lab.toml -n 1").out)
    assert again == asked[2] | {"id": "3"}

    command("export lab.toml -o all.csv")
    marks = [row["refunded"] for row in rows(Path("all.csv").read_text())]
    assert marks == ["false", "false", "true"]
    Path("new.toml").write_text(PARAMETERS)
    assert "left out 1 failed and refunded" in command("import new.toml all.csv").err
    assert len(asktell.load("new.study").history) == 2
