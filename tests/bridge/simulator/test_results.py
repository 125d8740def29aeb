"""Results files, constraints, extra outputs and Dakota's convention."""

import os
import re

import pytest

from asktell import Outcome
from bridge.simulator import Simulator, SimulatorSpec

PATTERNS = {
    "output": r"f = (\S+)",
    "constraints": [r"g = (\S+)", r"\bh = (\S+)"],
    "info": {"mass": r"mass = (\S+)", "mesh": r"mesh = (.+)", "absent": r"absent = (\S+)"},
}


def shell(base, program, params=None, **spec):
    spec = SimulatorSpec(command=["sh", "-c", program, "driver"], **spec)
    return Simulator(spec, base)(7, params or {"x": 2.5})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_result_comes_from_the_file_and_not_from_standard_output(tmp_path, encoding):
    (tmp_path / "made").write_bytes("µ = 0.25D+01\r\n".encode(encoding))
    assert shell(tmp_path, "echo 9; mv made out", files="made", results="out").value == 2.5


@pytest.mark.parametrize(
    "spec",
    [
        {"command": "true", "results": "out.txt"},
        {"command": "true out.txt", "results": "./out.txt"},
        {"command": "true", "results": "out.txt", "files": ["out.txt"]},
        {"command": "true", "results": "case/out.txt", "files": ["case"]},
        {"command": "true", "results": "out.txt", "files": ["."], "dakota": True},
    ],
)
def test_an_old_results_file_is_neither_read_nor_harmed(tmp_path, spec):
    (tmp_path / "case").mkdir()
    for name in ("out.txt", "case/out.txt"):
        (tmp_path / name).write_text("1")
    outcome = Simulator(SimulatorSpec(**spec), tmp_path)(0, {"x": 1.0})
    assert "wrote no file" in outcome.error
    assert (tmp_path / spec["results"]).read_text() == "1"


def test_a_link_to_an_old_file_is_no_result(tmp_path):
    (tmp_path / "old").write_text("1")
    os.utime(tmp_path / "old", (0, 0))
    link = f"ln -s {tmp_path}/old out"
    assert "older than this evaluation" in shell(tmp_path, link, results="out").error
    assert shell(tmp_path, f"{link}; echo 2 > out", results="out").value == 2


def test_a_results_file_named_like_a_script_is_not_taken_for_one(tmp_path):
    (tmp_path / "made").write_text("3")
    spec = SimulatorSpec(command="cp made out.m", results="out.m")
    (tmp_path / "out.m").write_text("1")
    assert Simulator(spec, tmp_path)(0, {"x": 1.0}).value == 3
    assert (tmp_path / "out.m").read_text() == "1"


@pytest.mark.parametrize(
    ("program", "error"),
    [
        ("touch out", 'no number in "out"'),
        ("mkfifo out", 'wrote no file "out"'),
        ("head -c 99 /dev/zero > out", "out: is not a text file"),
        ("echo 1 > out; exit 1", "exit status 1"),
    ],
)
def test_a_bad_results_file_is_a_failure(tmp_path, program, error):
    assert error in shell(tmp_path, program, results="out").error


@pytest.mark.parametrize("results", [None, "out"])
def test_constraints_and_extra_outputs_are_passed_on(tmp_path, results):
    program = r"printf 'h = 2\nf = 1\ng = -0.5D0\nmass = 12\nmesh = very fine\n' | tee out"
    assert shell(tmp_path, program, results=results, **PATTERNS) == Outcome(
        1, constraints=(-0.5, 2), info={"mass": 12, "mesh": "very fine"}
    )


@pytest.mark.parametrize("h", ["", "h = NaN"])
def test_a_missing_constraint_is_a_failure_that_keeps_the_extra_outputs(tmp_path, h):
    outcome = shell(tmp_path, f"echo f = 1 g = 0 {h} mass = 3", **PATTERNS)
    assert "constraint 2: " in outcome.error
    assert (outcome.value, outcome.info) == (None, {"mass": 3})


def test_a_dakota_driver_gets_its_files_and_environment(tmp_path):
    (tmp_path / "helper").write_text(
        f'#!/bin/sh\ncp "$DAKOTA_PARAMETERS_FILE" {tmp_path}/seen\n'
        'echo 1 2 > "$DAKOTA_RESULTS_FILE"\n'
    )
    (tmp_path / "helper").chmod(0o755)
    program = 'helper; test "$*" = "params.in results.out" || rm "$2"'
    outcome = shell(tmp_path, program, {"n": 3, "x": 0.1 + 0.2}, dakota=["f", "g"])
    assert outcome == Outcome(1, constraints=(2,))
    assert [line.strip() for line in (tmp_path / "seen").read_text().splitlines()] == [
        *["2 variables", "3 n", "3.0000000000000004e-01 x"],
        *["2 functions", "1 ASV_1:f", "1 ASV_2:g", "1 derivative_variables", "2 DVV_1:x"],
        *["0 analysis_components", "7 eval_id", "0 metadata"],
    ]


@pytest.mark.parametrize(
    "text",
    [
        "1.5 f\n-2 g",
        "1.5\n-2",
        "1.5 failure_load\n-2 g",
        "  0.15D+01 obj_fn  -0.2E 01 con_1",
        "-2 g\n1.5 f",
        "1.5 f\n-2 g\n[ 1 2 ]\n[3 4]\n[[ 1 0\n0 1 ]]",
    ],
)
def test_dakota_results_are_read_whatever_the_exit_status(tmp_path, text):
    outcome = shell(tmp_path, f"echo '{text}' > $2; exit 1", dakota=["f", "g"])
    assert outcome == Outcome(1.5, constraints=(-2,))


@pytest.mark.parametrize(
    ("program", "error"),
    [
        ("echo ' FAILED 1' > $2", "the driver reported 'FAILED 1'"),
        ("printf '1.5 obj_fn\\nFAIL\\n' > $2", "the driver reported 'FAIL'"),
        ("echo 1.5 failed > $2", "the driver reported 'failed'"),
        ("printf '1.5\\nFailure: no mesh' > $2", "the driver reported 'Failure: no mesh'"),
        ("echo nan f > $2", 'the result is "nan"'),
        ("echo 1,5 f > $2", "decimal_comma"),
        ("echo 1 f 2 g > $2", 'has 2 values, but "dakota" lists 1: obj_fn'),
        ("echo error 3 > $2", "must start with a value"),
        ("touch $2", "has 0 values"),
        ("exit 1", "exit status 1, and no result: the program wrote no file"),
        ("echo 1 > $2; exit 137", "exit status 137"),
        ("echo 1 > $2; kill -KILL $$", "killed by signal 9"),
    ],
)
def test_a_dakota_failure_says_why(tmp_path, program, error):
    assert error in shell(tmp_path, program, dakota=True).error


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"results": "/data/out"}, "inside the evaluation's own folder"),
        ({"results": "../out"}, "inside the evaluation's own folder"),
        ({"results": "deck", "templates": "deck"}, "also an input"),
        ({"results": "params.in", "dakota": True}, "also an input"),
        ({"constraints": "g(.)"}, 'needs "output" too'),
        ({"output": "f(.)", "constraints": ["g"]}, "needs parentheses"),
        ({"output": "f(.)", "info": {"a": "("}}, "not a regular expression"),
        ({"dakota": True, "output": "f(.)"}, "not for a Dakota driver"),
        ({"dakota": ["max stress"]}, "one-word labels"),
        ({"dakota": ["f", "f"]}, "a label twice"),
        ({"dakota": True}, "names of one word"),
    ],
)
def test_a_wrong_table_is_refused_before_anything_runs(tmp_path, spec, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Simulator(SimulatorSpec(command="true", **spec), tmp_path).check(["wing span"])
