import math

import pytest

from bridge.cli import keeping
from bridge.simulator import Simulator, SimulatorSpec
from bridge.simulator.kept import Kept
from bridge.studies.definition import read_study

STUDY = """budget = {budget}
seed = 1
[parameters]
a = [-2, 2]
b = [0, 2]
[simulator]
command = ["sh", "-c", "echo {{a}} {{b}} > field.out; test $ASKTELL_ID != 99 && echo 1"]
keep = "{keep}"
"""


def wells(x):
    return (x[0] ** 2 - 1) ** 2 + (x[1] - 0.5) ** 2 + x[0] / 10


def study(folder, keep="optima", budget=120):
    (folder / "s.toml").write_text(STUDY.format(keep=keep, budget=budget))
    return read_study(folder / "s.toml")


def test_the_optimas_folders_outlast_a_kill_in_bounded_space(tmp_path):
    for stop in (70, 120):
        with study(tmp_path).open() as optimizer, optimizer.transaction():
            keeper = keeping.Keeper(optimizer, study(tmp_path), math.inf)
            kept = Kept(tmp_path, optimizer.study_id)
            while optimizer.evaluations < stop:
                batch = optimizer.ask(1)
                kept.folder(batch.ids[0]).mkdir()
                keeper.tend()  # which must spare one whose result is on its way
                assert batch.ids[0] in kept.ids()
                assert len(kept.ids()) <= 60
                optimizer.tell(batch.ids, [wells(batch.x[0])])
            (kept.path / "id3.partial-0123abcd").mkdir()
            (kept.path / "mine").mkdir(exist_ok=True)
            keeper.finish()
    names = [f"id{each.id}" for each in optimizer.optima()]
    assert len(names) == 2
    assert {path.name for path in kept.path.iterdir()} == {*names, "mine", "optima.txt"}
    index = (kept.path / "optima.txt").read_text().splitlines()
    assert [line.split()[0] for line in index[1:]] == names


def test_a_missing_folder_is_named_by_serve_and_made_by_run(tmp_path, capsys):
    definition = study(tmp_path, budget=1)
    with definition.open() as optimizer:
        batch = optimizer.ask(1)
        optimizer.tell(batch.ids, [1.0])
        keeper = keeping.Keeper(optimizer, definition)
        keeper.finish()
        assert "lacks the optima's id0; `asktell run`" in capsys.readouterr().err
        keeper.finish(Simulator(definition.simulator, tmp_path))
    output = Kept(tmp_path, optimizer.study_id).folder(0) / "field.out"
    assert list(map(float, output.read_text().split())) == batch.x[0].tolist()


@pytest.mark.parametrize(("keep", "ids"), [("all", [1, "99-failed"]), ("optima", []), ("none", [])])
def test_a_worker_with_a_disk_of_its_own_keeps_all_or_nothing(tmp_path, caplog, keep, ids):
    simulator, params = Simulator(study(tmp_path, keep).simulator, tmp_path), {"a": 1, "b": 2}
    simulator.admit_candidate("../5f0c", params)
    assert [simulator(id_, params).value for id_ in (1, 1, 99)] == [1, 1, None]
    assert {path.name for path in tmp_path.glob("asktell-kept/5f0c/*")} == {f"id{n}" for n in ids}
    assert caplog.text.count("keeps no folder here") == (keep == "optima")


def test_a_folder_that_cannot_be_kept_costs_no_result(tmp_path, caplog):
    (tmp_path / "asktell-kept").touch()
    assert Simulator(study(tmp_path, "all").simulator, tmp_path)(0, {"a": 1, "b": 2}).value == 1
    assert "could not be kept" in caplog.text


def test_a_second_run_of_an_id_replaces_its_folder_only_at_another_point(tmp_path):
    (tmp_path / "sim.sh").write_text(f"cp {tmp_path}/answer out; cat out")
    simulator = Simulator(SimulatorSpec(command="sh sim.sh {a}", keep="all"), tmp_path)
    simulator.admit_candidate("5f0c", {"a": 1})
    for a, answer, kept in [(1, "7", "7"), (1, "no licence", "7"), (1, "8", "7"), (2, "9", "9")]:
        (tmp_path / "answer").write_text(answer)
        simulator(4, {"a": a})
        assert (tmp_path / "asktell-kept/5f0c/id4/out").read_text() == kept


def test_a_folder_that_was_listed_outlasts_a_resume_and_poorer_ones_do_not(tmp_path):
    with study(tmp_path).open() as optimizer:
        kept = Kept(tmp_path, optimizer.study_id)
        optimizer.add([[1, 1]], [1.0])
        kept.folder(0).mkdir(parents=True)
        keeping.Keeper(optimizer, study(tmp_path))
        offsets = [n * n * 1e-8 for n in range(1, 81)]
        optimizer.add([[1 + each, 1] for each in offsets], [1 - each for each in offsets])
        for id_ in range(1, 81):
            kept.folder(id_).mkdir()
    with study(tmp_path).open() as optimizer:
        keeping.Keeper(optimizer, study(tmp_path))
    assert kept.indexed() == [80, 0]
    assert kept.ids() & {0, 1, 2, 80} == {0, 80}
