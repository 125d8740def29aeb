import sqlite3
from contextlib import closing

import pytest

import asktell


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("seed = 1", "sed = 1", "sed"),
        ("b = [0, 2]", "b = [2, 0]", '"b"'),
        ("sh wells.sh", "no-such-solver", "no-such-solver"),
        ("[simulator]", '[simulator]\ntemplates = ["deck.txt"]', "gian"),
        ("[simulator]\ncommand", "#", "[simulator]"),
        ("seed = 1", "seed = = 1", "line 2"),
    ],
)
def test_a_wrong_study_toml_is_one_line_before_any_evaluation(shell, old, new, cause):
    shell.study(10, 'echo >> "$D/calls"')
    shell.write("deck.txt", "{{a}} {{gian}}")
    shell.write("study.toml", (shell.folder / "study.toml").read_text().replace(old, new))
    assert cause in shell.refusal("run", "study.toml")
    assert not shell.lines("calls")
    assert not (shell.folder / "wells.study").exists()


@pytest.mark.parametrize("command", ["run", "status"])
def test_a_missing_file_is_named_as_text_and_not_created(shell, command):
    line = shell.refusal(command, "[b]\x1b[2Jabsent")
    assert r"[b]\x1b[2Jabsent" in line
    assert not list(shell.folder.iterdir())


def truncate(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def replace_with_text(path):
    path.write_text("a,b,value\n1,2,3\n")


def replace_with_another_database(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE orders (item)")


def make_newer(path):
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 999")


@pytest.mark.parametrize(
    "spoil", [truncate, replace_with_text, replace_with_another_database, make_newer]
)
def test_a_bad_study_file_is_refused_by_name_and_left_untouched(shell, spoil):
    shell.study(100)
    path = shell.folder / "wells.study"
    asktell.optimize(sum, {"a": (-2, 2), "b": (0, 2)}, budget=50, seed=1).save(path)
    spoil(path)
    before = path.read_bytes()
    assert "wells.study" in shell.refusal("run", "study.toml")
    assert "wells.study" in shell.refusal("optima", "wells.study")
    assert path.read_bytes() == before


def test_an_endpoint_in_use_is_refused(shell):
    shell.study(10)
    _, endpoint = shell.serve()
    shell.write("other.toml", (shell.folder / "study.toml").read_text().replace("wells.study", "o"))
    assert endpoint in shell.refusal("serve", "other.toml", "--bind", endpoint)
