import sqlite3
from contextlib import closing

import pytest

import asktell
from asktell.core.version import VERSION
from bridge.cli.tables import print_optima


def tilted_wells(x):
    return (x[0] ** 2 - 1) ** 2 + 0.25 * x[0]


def test_optima_prints_json_exactly_and_within_keeps_the_best(shell):
    study = asktell.optimize(tilted_wells, {"a": (-2, 2)}, budget=200, seed=1)
    study.save(shell.folder / "s.study")
    expected = [
        {"x": list(o.x), "params": o.params, "value": o.value, "converged": o.converged}
        for o in study.optima()
    ]
    assert len(expected) == 2
    for flags, count in (([], 2), (["--within", "0.1"], 1)):
        records = shell.json("optima", "s.study", *flags)
        assert [{key: each[key] for key in expected[0]} for each in records] == expected[:count]


def test_names_and_errors_are_shown_as_text(shell):
    study = asktell.Atlas({"[/bold]:smile:": (0, 1)}, budget=10, seed=1)
    notes = [None, asktell.Note(error="[/red]\x1b]0;title\x07")]
    study.tell(study.ask(3).ids[:2], [1.5, None], notes=notes)
    study.save(shell.folder / "s.study")
    assert "[/bold]:smile:" in shell.call("optima", "s.study")[0]
    rows = [" ".join(line.split()) for line in shell.call("status", "s.study")[0].splitlines()]
    assert {"evaluations 2/10", "failures 1", "pending 1", "best 1.5"} <= set(rows)
    assert r"last error [/red]\x1b]0;title\x07" in rows


def test_a_study_with_no_result_reads_through_its_toml(shell):
    shell.study(10)
    asktell.Atlas([(0, 1)], budget=10).save(shell.folder / "wells.study")
    assert "No optima" in shell.call("optima", "study.toml")[0]
    assert shell.json("status", "study.toml")["best"] is None


def test_a_narrow_terminal_cuts_no_number_short(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "60")
    study = asktell.Atlas([(1e6, 1e6 + 1)] * 12, seed=1)
    study.add([[1e6 + 0.12345] * 12], [1.0])
    print_optima(study, study.optima())
    assert capsys.readouterr().out.count(" 1000000.12345") == 12


def test_algorithms_lists_the_registry_and_describes_one(shell):
    listed = [line.split()[0] for line in shell.call("algorithms")[0].splitlines()[2:]]
    assert listed == sorted(asktell.ALGORITHMS)
    described = shell.call("algorithms", "delg")[0]
    assert all(option in described for option in asktell.DELG.Options.model_fields)
    assert "atlas" in shell.refusal("algorithms", "atals")


@pytest.mark.parametrize(("flag", "shown"), [("--version", VERSION), ("--help", "optima")])
def test_version_and_help_load_no_heavy_library(shell, flag, shown):
    shell.env["PYTHONPROFILEIMPORTTIME"] = "1"
    out, imports = shell.run(flag)
    assert shown in out
    assert "typer" in imports
    assert not any(name in imports for name in ("numpy", "scipy", "zmq"))


@pytest.mark.parametrize(
    ("fact", "setting"),
    [
        (("options", '{"crowd": 3}'), "[options]\ncrowd = 3"),
        (("algorithm", '"gone"'), 'algorithm = "gone"'),
    ],
)
def test_results_can_be_read_whatever_another_release_called_things(shell, fact, setting):
    study = asktell.Atlas({"a": (0, 1)}, seed=1)
    study.add([0.25], 1.5)
    study.save(shell.folder / "study.study")
    with closing(sqlite3.connect(shell.folder / "study.study")) as database, database:
        database.execute("UPDATE study SET value = ? WHERE key = ?", fact[::-1])
    shell.write("study.toml", f"{setting}\n[parameters]\na = [0, 1]\n")
    for command in ("export", "study.toml"), ("status", "study.study"), ("optima", "study.study"):
        out, err = shell.call(*command)
        assert "1.5" in out
        assert "this release" in err
