"""The folders of failed evaluations."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from bridge.simulator import Simulator, SimulatorSpec, failures


def simulator(base, program, **spec):
    return Simulator(SimulatorSpec(command=["sh", "-c", program], **spec), base)


def kept(outcome):
    return Path(outcome.error.rpartition("Its folder is kept in ")[2])


def test_the_error_names_a_folder_with_the_files_the_command_and_the_output(tmp_path):
    program = "mkdir logs; echo {x} > logs/run; echo diverged >&2; exit 3"
    folder = kept(simulator(tmp_path, program)(4, {"x": 2.5}))
    assert folder.parent == tmp_path / "asktell-failed"
    assert (folder / "logs/run").read_text() == "2.5\n"
    assert (folder / "asktell-stderr.txt").read_text() == "diverged\n"
    report = (folder / "asktell-error.txt").read_text()
    assert report.startswith("exit status 3\ncommand: ")
    assert "echo 2.5 > logs/run" in report


def test_nothing_is_kept_of_a_success_or_when_none_is_wanted(tmp_path):
    assert simulator(tmp_path, "echo 1")(0, {"x": 1}).value == 1
    assert simulator(tmp_path, "exit 1", keep_failed=0)(0, {"x": 1}).error == "exit status 1"
    assert not any(tmp_path.iterdir())


def test_only_the_newest_stay_and_a_renamed_one_is_left_alone(tmp_path):
    failing = simulator(tmp_path, "exit 1", keep_failed=2)
    mine = kept(failing(0, {"x": 1})).rename(tmp_path / "asktell-failed/mine")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(failing, range(12), [{"x": 1}] * 12))
    folders = [kept(failing(id_, {"x": 1})) for id_ in (100, 9, 9)]
    assert set(mine.parent.iterdir()) == {mine, *folders[1:]}


def test_large_files_are_left_out_and_links_are_not_followed(tmp_path):
    (tmp_path / "data").write_text("precious")
    program = (
        f"truncate -s {failures.MAX_BYTES + 1} dump; echo 1 > log; mkfifo pipe; "
        f"ln -s {tmp_path} up; ln -s {tmp_path}/data asktell-error.txt; exit 1"
    )
    folder = kept(simulator(tmp_path, program)(0, {"x": 1}))
    assert {path.name for path in folder.glob("[!a]*")} == {"log", "up"}
    assert (folder / "up").is_symlink()
    assert "not kept: dump" in (folder / "asktell-error.txt").read_text()
    assert (tmp_path / "data").read_text() == "precious"


def test_kept_folders_are_not_copied_into_later_evaluations(tmp_path):
    failing = simulator(tmp_path, "exit 1", files=["."])
    folders = [kept(failing(id_, {"x": 1})) for id_ in range(2)]
    assert not (folders[1] / "asktell-failed").exists()


def test_a_folder_that_cannot_be_kept_does_not_hide_the_failure(tmp_path):
    (tmp_path / "asktell-failed").touch()
    error = simulator(tmp_path, "exit 3")(0, {"x": 1}).error
    assert error.startswith("exit status 3\nIts folder could not be kept")
