"""What a simulator's fingerprint notices, and what it must not."""

import os
import shutil

import pytest

from bridge.core import fingerprints
from bridge.core.fingerprints import differences
from bridge.simulator import SimulatorSpec
from bridge.simulator.parts import parts_of

FILES = ["model.py", "deck.in", "mesh.dat", "lib/steel.dat", "given.cfg", "post.sh"]


@pytest.fixture
def base(tmp_path):
    (tmp_path / "here" / "lib").mkdir(parents=True)
    for name in [*FILES, "out.txt", "study.toml"]:
        (tmp_path / "here" / name).write_text("one")
    return tmp_path / "here"


def parts(base, **changes):
    command = ["python3", f"{base}/model.py", "--in=given.cfg", "-o", "out.txt", "{a}"]
    command += ["--then", f"sh {base}/post.sh; exit"]
    table = {"command": command, "templates": ["deck.in"], "files": ["mesh.dat", "lib"]}
    return parts_of(SimulatorSpec(**table | changes), base, own=(base / "study.toml",))


@pytest.mark.parametrize("name", FILES)
def test_an_edit_is_named_even_with_the_same_size_and_date(base, name):
    watched, before = parts(base), (base / name).stat()
    old = watched.on_disk()
    (base / "new").write_text("two")
    os.utime(base / "new", ns=(before.st_atime_ns, before.st_mtime_ns))
    (base / "new").replace(base / name)
    assert differences(old, watched.on_disk()) == [name]


@pytest.mark.parametrize(
    ("change", "names"),
    [
        ({"command": "python3 model.py --fine {a}"}, ["the command"]),
        ({"output": r"lift (\S+)"}, ["the output pattern"]),
        ({"decimal_comma": True}, ["the output pattern"]),
        ({"files": ["lib"]}, ["the list of files"]),
        ({"timeout": 5, "keep_failed": 0}, []),
    ],
)
def test_a_change_of_the_table_counts_if_it_can_change_a_value(base, change, names):
    assert differences(parts(base).on_disk(), parts(base, **change).on_disk()) == names


def test_a_new_date_or_place_is_no_edit(base):
    old = parts(base).on_disk()
    moved = shutil.move(base, base.with_name("there"))
    os.utime(moved / "model.py", (1, 1))
    assert parts(moved).on_disk() == old


def test_the_study_and_its_outputs_in_a_copied_folder_are_no_edit(base):
    outputs = ["study.toml", "a.study", "a.study-wal", "study.html", "run.log", "slurm-7.out"]
    outputs += ["asktell-failed/id3-1/deck.in", "__pycache__/m.pyc", ".git/index"]
    for name in outputs:
        (base / name).parent.mkdir(parents=True, exist_ok=True)
        (base / name).write_text("one")
    old = parts(base, files=["."]).on_disk()
    for name in [*outputs, "mesh.dat", "new.csv"]:
        (base / name).write_text("another")
    assert differences(old, parts(base, files=["."]).on_disk()) == ["mesh.dat"]


def test_an_evaluation_reports_what_it_ran_with_and_not_what_it_wrote(base):
    watched = parts(base)
    old = watched.on_disk()
    with watched.evaluating() as first:
        for name in ("given.cfg", "model.py", "deck.in"):
            (base / name).write_text("another")
    with watched.evaluating() as second:
        pass
    assert first == {name: old[name] for name in old if name != "given.cfg"}
    assert differences(old, second) == ["model.py", "given.cfg"]  # it keeps its template
    assert watched.outdated() == {"deck.in"}


def test_large_files_go_by_size_and_large_folders_are_cut_short(base, monkeypatch):
    monkeypatch.setattr(fingerprints, "MOST_BYTES", 2)
    for number in range(300):
        (base / "lib" / f"z{number}").touch()
    old = parts(base).on_disk()
    (base / "mesh.dat").write_text("two")
    (base / "given.cfg").write_text("three")
    assert differences(old, parts(base).on_disk()) == ["given.cfg"]
    assert len(old) == fingerprints.MOST_PARTS


def test_digests_stay_as_studies_have_recorded_them(base):
    """Or an upgrade would pass for an edit."""
    found = parts_of(SimulatorSpec(command="python3 model.py {a}"), base).on_disk()
    assert found == {
        "the command": "d9f10d3974e475e1",
        "the output pattern": "65ed7b7a8e868aff",
        "the Dakota settings": "bb7282669bf21d16",
        "the list of files": "4f53cda18c2baa0c",
        "model.py": "7692c3ad3540bb80",
    }
