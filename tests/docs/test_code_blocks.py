"""Every code block in the manual works, each page's in order."""

import csv
import os
import re
import runpy
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, chdir, closing, contextmanager, suppress
from pathlib import Path

import pytest
import typer

from bridge.cli import app
from bridge.studies.definition import read_study
from tests.bridge.cli.shell import Shell
from tests.docs.pages import PAGES, ROOT, blocks, text

PROGRAMS = {"python": [sys.executable], "sh": ["sh", "-e"]}
FIXED_ENDPOINT = "tcp://127.0.0.1:5790"  # another program may be there
BUDGET = re.compile(r"\b((?:budget|n_trials|sim_max) ?= ?)([\d_]+)")
MOST_EVALUATIONS = 30
ONLY_ASKTELL = re.compile(r"(asktell [\w ./-]+( #.*)?\n)+")


def shortened(code):
    """Whole studies are run by tests/examples, and by the test of the README's example."""
    return BUDGET.sub(lambda match: f"{match[1]}{min(int(match[2]), MOST_EVALUATIONS)}", code)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Holds the examples, with small budgets."""
    litter = shutil.ignore_patterns("node_modules", "*.study*", "asktell-failed")
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=litter)
    for study in tmp_path.glob("examples/*/study.toml"):
        study.write_text(shortened(study.read_text()))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    return tmp_path


@contextmanager
def running(language, script):
    """Runs beside the `with` body, and must end well. Nothing that it started outlives it."""
    log = script.with_suffix(".log")
    with log.open("w") as output:
        process = subprocess.Popen(
            [*PROGRAMS[language], script],
            cwd=script.parent,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        yield
        assert process.wait() == 0, script.read_text() + log.read_text()
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def run(language, path):
    """In this process where a block needs no other, which saves a second of imports each."""
    code = path.read_text("utf-8")
    if language == "toml":
        read_study(path).open().close()
    elif language == "csv":
        assert len({len(row) for row in csv.reader(code.splitlines())}) == 1
    elif language == "sql":
        (study,) = path.parent.glob("*.study")
        with closing(sqlite3.connect(study)) as database:
            assert database.execute(code).fetchall()
    elif language == "sh" and ONLY_ASKTELL.fullmatch(code):
        for line in code.splitlines():
            Shell(path.parent).call(*shlex.split(line, comments=True)[1:])
    elif language == "python" and not re.search(r"__main__|sys\.argv", code):
        with chdir(path.parent):
            runpy.run_path(path)
    else:
        with running(language, path):
            pass


def check_without_running(language, code):
    if language == "python":
        compile(code, "block", "exec")
        return
    subprocess.run([*PROGRAMS[language], "-n"], input=code, text=True, check=True)
    commands = typer.main.get_command(app).commands
    for line in code.replace("\\\n", " ").splitlines():
        match shlex.split(line.removeprefix("exec "), comments=True):
            case ["asktell", name, *arguments]:
                commands[name].make_context(name, arguments)  # parses them, and calls nothing
            case ["python", "-m", package, *_]:
                assert ROOT.joinpath(*package.split("."), "__main__.py").exists()
            case ["make", target]:
                assert f"\n{target}:" in text("Makefile")


@pytest.mark.filterwarnings("ignore:.*left out")  # as study-toml.md says of narrower bounds
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)])
def test_a_pages_blocks_work_in_order(page, folder):
    with ExitStack() as background:
        for number, (mark, argument, language, code) in enumerate(blocks(page)):
            if mark == "not run":
                assert argument, "say why"
                check_without_running(language, code)
            elif mark == "quotes":
                assert set(code.splitlines()) <= set(text(argument).splitlines())
            else:
                path = folder / (argument if mark == "saved as" else f"block{number}.{language}")
                path.write_text(shortened(code).replace(FIXED_ENDPOINT, "ipc://socket"), "utf-8")
                if mark == "in the background":
                    background.enter_context(running(language, path))
                else:
                    assert mark in ("", "saved as")
                    run(language, path)


def test_the_readmes_example_lists_four_minima_also_twice_in_a_notebook(folder, capsys):
    code, names = next(b.code for b in blocks("README.md") if b.language == "python"), {}
    with chdir(folder):
        exec(code, names)
        first = capsys.readouterr().out
        exec(code, names)
    assert re.findall(r"(?m)^ *(\d+) ", first) == ["1", "2", "3", "4"] * 2  # and their ranges
    assert capsys.readouterr().out == first


@pytest.mark.parametrize(
    ("language", "code"),
    [
        ("sh", "false\ntrue\n"),
        ("sh", "asktell status absent.study\nasktell algorithms\n"),
        ("python", "assert False\n"),
        ("python", "assert __name__ != '__main__'\n"),
    ],
)
def test_a_broken_block_is_noticed(tmp_path, language, code):
    script = tmp_path / "block"
    script.write_text(code)
    with pytest.raises(AssertionError):
        run(language, script)


def test_a_wrong_flag_is_noticed_in_a_block_that_is_not_run():
    with pytest.raises(Exception, match="No such option"):
        check_without_running("sh", "exec asktell work ipc://socket \\\n --patients 5\n")
