"""Folders that are copied for an evaluation, and cleared away after it."""

import os
import subprocess
import sys
import tempfile

import pytest

from bridge.simulator import Simulator, SimulatorSpec

# Permissions do not bind root, so it gives up its rights once everything is imported.
REMOVE_AS_A_USER = """
import os, pathlib, subprocess, tempfile
from bridge.simulator.sweeper import remove_folder
if os.geteuid() == 0:
    os.setuid(65534)
with tempfile.TemporaryDirectory(dir="/tmp") as top:
    lock = "mkdir -p other run/a/b; touch run/a/b/f; ln -s ../../other run/a/link; "
    lock += "chmod 0 run/a/b; chmod 500 other run/a run"
    subprocess.run(["sh", "-ec", lock], cwd=top, check=True)
    remove_folder(pathlib.Path(top, "run"))
    print(os.listdir(top), oct(os.stat(f"{top}/other").st_mode)[-3:])
"""


@pytest.fixture
def case(tmp_path):
    (tmp_path / "case/mesh").mkdir(parents=True)
    (tmp_path / "case/mesh/points").write_text("1")
    return tmp_path / "case"


def copied(case):
    """The paths in an evaluation's copy of `case` that its owner may write to."""
    listing = case.with_name("listing")
    command = ["sh", "-c", f"find case -perm -200 ! -type l > '{listing}'; echo 1"]
    simulator = Simulator(SimulatorSpec(command=command, files=["case"]), case.parent)
    assert simulator(0, {"x": 1}).value == 1
    return sorted(listing.read_text().split())


def test_what_is_no_file_or_folder_is_left_out_and_links_are_followed(case):
    (case / ".#deck").symlink_to("user@host.123")  # Emacs's lock, while a file is being edited
    os.mkfifo(case / "mesh/pipe")
    (case / "link").symlink_to("mesh/points")
    assert copied(case) == ["case", "case/link", "case/mesh", "case/mesh/points"]


def test_the_copy_of_a_read_only_folder_can_be_written_in(case):
    for folder in (case, case / "mesh"):
        folder.chmod(0o555)
    assert copied(case) == ["case", "case/mesh", "case/mesh/points"]


def test_the_fresh_folder_is_not_copied_into_itself(case, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(case / "mesh"))
    assert copied(case) == ["case", "case/mesh", "case/mesh/points"]


def test_links_in_a_circle_are_left_out(case):
    (case / "mesh/up").symlink_to("..")
    (case / "mesh/here").symlink_to(".")
    assert copied(case) == ["case", "case/mesh", "case/mesh/points"]


def test_read_only_folders_are_cleared_away_and_none_is_changed_through_a_link():
    printed = subprocess.check_output([sys.executable, "-c", REMOVE_AS_A_USER], text=True)
    assert printed == "['other'] 500\n"
