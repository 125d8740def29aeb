"""Installed outside the checkout, the package runs a study. No test here uses the network."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
from contextlib import closing
from pathlib import Path

import pytest

from tests.bridge.cli.shell import Shell

ROOT = Path(__file__).parents[1]


def call(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", source)  # by way of the sdist
    (path,) = (source / "dist").glob("*.whl")
    return path


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("needs the system package git")
    call("git", "init", cwd=source)
    call("git", "add", ".", cwd=source)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    call("git", *author, "commit", "--no-gpg-sign", "--message", "Test", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_copy_runs_a_study(tmp_path, package):
    source, home, folder = tmp_path / "source", tmp_path / "venv", tmp_path / "work"
    litter = shutil.ignore_patterns(".*", "__pycache__", "node_modules", "dist", "*.study*")
    shutil.copytree(ROOT, source, ignore=litter)
    shutil.copy(ROOT / ".gitignore", source)

    # The dependencies are borrowed from this environment, but its link to the checkout is not.
    venv.create(home, symlinks=True)
    (site,) = home.glob("lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = home / "bin" / "python"
    offline = ("--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir")
    call(python, "-m", "pip", "install", "--ignore-installed", *offline, package(source))
    shutil.rmtree(source)

    folder.mkdir()
    for name in ("asktell", "bridge", "problems"):
        where = call(python, "-I", "-c", f"import {name}; print({name}.__file__)")
        assert Path(where.strip()).is_relative_to(site)
        assert (site / name / "py.typed").exists()
    with closing(Shell(folder, home / "bin" / "asktell")) as shell:
        shell.study(20)
        shell.run("run", "study.toml", "--workers", "2")
        status = json.loads(shell.run("status", "wells.study", "--json")[0])
    assert (status["evaluations"], status["failures"], status["done"]) == (20, 0, True)
