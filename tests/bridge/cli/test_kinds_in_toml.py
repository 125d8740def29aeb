"""A study.toml with choices, steps and a log integer, from `run` to the report."""

import pytest

from bridge.studies.definition import StudyError, read_study

STUDY = """\
algorithm = "dels"
seed = 1
budget = 40

[parameters]
metal = { choices = ["mild steel", "<i>$tin$"] }
ohms = { choices = [10, 47], ordered = true }
gap = { low = 0.1, high = 0.35, step = 0.1 }
turns = { low = 1, high = 2, integer = true, log = true }

[simulator]
command = "sh sim.sh {metal} {ohms} {gap} {turns}"
"""


def test_the_simulator_the_tables_and_the_report_have_the_users_values(shell):
    shell.write("study.toml", STUDY)
    shell.write("sim.sh", f'echo "$1|$2|$3|$4" >> {shell.folder}/seen; echo "$4$2${{#1}}$3"')
    assert "<i>$tin$" in shell.call("run", "study.toml", "--workers", "2")[0]
    assert sorted(shell.lines("seen")) == [
        f"{metal}|{ohms}|{gap}|{turns}"
        for metal in ("<i>$tin$", "mild steel")
        for ohms in (10, 47)
        for gap in (0.1, 0.2, 0.3)
        for turns in (1, 2)
    ]
    best = {"metal": "<i>$tin$", "ohms": 10, "gap": 0.1, "turns": 1}
    assert shell.json("optima", "study.toml")[0]["params"] == best
    shell.call("report", "study.toml")
    page = (shell.folder / "study.html").read_text()
    assert "<td>&lt;i&gt;$tin$</td>" in page
    assert "&lt;i&gt;$tin$</text>" in page


def test_a_worker_takes_no_string_that_its_own_file_lacks(shell):
    shell.write("study.toml", STUDY)
    shell.write("other.toml", STUDY.replace("mild steel", "brass"))
    shell.write("sim.sh", "echo 1")
    endpoint = shell.serve()[1]
    assert "'mild steel'" in shell.refusal("work", endpoint, "--study", "other.toml")
    assert "as code" in shell.refusal("work", endpoint, "--", "sh", "-c", "echo {metal}")


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("[10, 47]", "[]", '"ohms": choices are empty'),
        ("[10, 47]", '"10, 47"', "valid list"),
        ("[10, 47]", "[true, false]", "boolean"),
        ("[10, 47]", "[10, nan]", "finite"),
        ("ordered = true", "log = true", '"log" cannot go with "choices"'),
        ("{ choices = [10, 47], ordered = true }", '["a", "b"]', "choices = "),
        ("{ choices = [10, 47], ordered = true }", "{ values = [1] }", 'mean "choices"'),
        ("step = 0.1", "step = 0", "above 0"),
        ("step = 0.1", "step = 0.1, log = true", "cannot have a log scale"),
    ],
)
def test_a_wrong_kind_is_refused(tmp_path, right, wrong, message):
    (tmp_path / "study.toml").write_text(STUDY.replace(right, wrong))
    with pytest.raises(StudyError, match=message):
        read_study(tmp_path / "study.toml")
