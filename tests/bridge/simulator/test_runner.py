import re
import sys
from pathlib import Path

import numpy as np
import pytest

from bridge.simulator import Simulator, SimulatorSpec


def evaluate(base, command, x=2.5, **spec):
    return Simulator(SimulatorSpec(command=command, **spec), base)(0, {"x": x})


def script(path, text):
    path.write_bytes(text.encode())
    path.chmod(0o755)


@pytest.mark.parametrize("x", [0.1 + 0.2, -1e-300, 1e22, np.float64(1 / 3)])
def test_values_reach_the_program_exactly(tmp_path, x):
    assert evaluate(tmp_path, "echo {x}", x).value == x


def test_integers_have_no_point(tmp_path):
    assert evaluate(tmp_path, "expr {x} + 1", 4).value == 5


@pytest.mark.parametrize(
    "command",
    [
        "awk 'BEGIN {print 2 * {x}}'",
        "awk -v x={x} 'BEGIN { print 2 * x }'",
        ["sh", "-c", "x={x}; echo ${x} | awk '{{print}}' | awk '{print 2 * $1}'"],
        [sys.executable, "-Sc", f"print(2 * {{x}})  # {'long ' * 1000}"],
    ],
)
def test_other_braces_are_left_to_the_program(tmp_path, command):
    assert evaluate(tmp_path, command).value == 5


def test_no_shell_reads_the_command(tmp_path):
    assert "stdout: $HOME * a;b" in evaluate(tmp_path, "echo $HOME * 'a;b'").error


@pytest.mark.parametrize("command", ["./sim.sh {x}", "sim.sh {x}", "sh sim.sh {x}"])
def test_a_program_beside_the_study_runs_where_it_is(tmp_path, command):
    base = tmp_path / "my study"
    base.mkdir()
    script(base / "sim.sh", '#!/bin/sh\n. "$(dirname "$0")/library"\n')
    (base / "library").write_text("echo $1")
    assert evaluate(base, command).value == 2.5


def test_each_evaluation_has_a_fresh_folder_that_is_then_removed(tmp_path):
    command = ["sh", "-c", "test ! -e mark && touch mark && pwd >&2"]
    errors = [evaluate(tmp_path, command).error for _ in range(2)]
    folders = {Path(error.split("stderr: ")[1].splitlines()[0]) for error in errors}
    assert len(folders) == 2
    assert not any(folder.exists() for folder in folders)


@pytest.mark.parametrize("mode", [0o644, 0o777])
def test_a_data_file_in_the_command_is_a_copy(tmp_path, mode):
    (tmp_path / "data.txt").write_text("1\n")
    (tmp_path / "data.txt").chmod(mode)
    command = ["sh", "-c", "echo {x} >> $0; wc -l < $0", "data.txt"]
    assert [evaluate(tmp_path, command).value for _ in range(2)] == [2, 2]
    assert (tmp_path / "data.txt").read_text() == "1\n"


@pytest.mark.parametrize("command", ["./case/run.sh", "sh case/run.sh"])
def test_a_template_is_used_filled_in_even_inside_a_copied_folder(tmp_path, command):
    (tmp_path / "case").mkdir()
    script(tmp_path / "case/run.sh", "#!/bin/sh\r\necho {{ x }}$(cat case/exponent)\r\n")
    (tmp_path / "case/exponent").write_text("e1")
    assert evaluate(tmp_path, command, templates=["case/run.sh"], files=["case"]).value == 25


def test_a_template_from_another_folder_goes_by_its_name(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "deck").write_text("{{x}}")
    for command in ("cat deck", "cat ../deck"):
        assert evaluate(tmp_path / "study", command, templates=["../deck"]).value == 2.5


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_template_saved_on_windows_is_filled_in(tmp_path, encoding):
    (tmp_path / "deck").write_bytes("µF {{{x}}}\r\n".encode(encoding))
    wanted = "µF {2.5}\n".encode("cp1252" if encoding == "cp1252" else "utf-8")
    (tmp_path / "wanted").write_bytes(wanted)
    command = ["sh", "-c", "cmp deck wanted && echo 1"]
    assert evaluate(tmp_path, command, templates=["deck"], files=["wanted"]).value == 1


@pytest.mark.parametrize(
    ("program", "error"),
    [
        ("echo 1; echo diverged >&2; exit 3", "exit status 3\nstdout: 1\nstderr: diverged"),
        ("kill -KILL $$", "killed by signal 9"),
        ("echo no licence", "no number on standard output\nstdout: no licence"),
        ("cat", "no number on standard output"),
        (r"printf 'caf\351 \033[31m\007red' >&2; exit 1", "stderr: caf\ufffd red"),
        ("seq 500000 >&2; exit 1", "499999\n500000"),
    ],
)
def test_a_failure_says_why_and_keeps_the_end_of_the_output(tmp_path, program, error):
    outcome = evaluate(tmp_path, ["sh", "-c", program])
    assert outcome.value is None
    assert error in outcome.error
    assert len(outcome.error) < 2000


def test_a_program_that_cannot_start_is_a_failure(tmp_path):
    script(tmp_path / "sim", "no program")
    assert "cannot start" in evaluate(tmp_path, "./sim").error


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"command": "no-such-simulator"}, 'program "no-such-simulator" is not found on PATH'),
        ({"command": "./plain"}, "chmod +x"),
        ({"command": "./windows"}, "saved for Windows"),
        ({"command": "./orphan"}, 'interpreter "/no/such/shell" is not found'),
        ({"command": "sh -e modle.sh"}, 'script "modle.sh" is not found'),
        ({"command": "echo {gian}"}, 'did you mean "gain"?'),
        ({"command": "true", "templates": ["plain"]}, 'template "plain" names no parameter'),
        ({"command": "true", "templates": ["typo"]}, "line 2: {{Gain}} is not a parameter"),
        ({"command": "true", "templates": ["gone"]}, 'template "gone" is not found'),
        ({"command": "true", "files": ["plain", "./plain"]}, "both be copied"),
    ],
)
def test_check_names_what_is_wrong(tmp_path, spec, message):
    (tmp_path / "plain").write_text("{gain}")
    (tmp_path / "typo").write_text("{{gain}}\n{{Gain}}")
    script(tmp_path / "windows", "#!/bin/sh\r\n")
    script(tmp_path / "orphan", "#!/no/such/shell\n")
    with pytest.raises(ValueError, match=re.escape(message)):
        Simulator(SimulatorSpec(**spec), tmp_path).check(["gain"])


def test_a_parameter_that_is_never_passed_on_is_noticed(tmp_path):
    assert Simulator(SimulatorSpec(command="echo {x}"), tmp_path).unused(["x", "y"]) == ["y"]
