"""Each optimum's evaluation and ranges, in the terminal, JSON and CSV."""

import csv
import json

import pytest
import typer

import asktell
from bridge.cli import app

NOTE = "=1+1 \x1b[2J"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    def beam(x):
        info = {"first_mode": 7 * x[0], "note": NOTE, "curve": [1, float("nan")]}
        return asktell.Outcome((x[0] - 2) ** 2 + x[1], constraints=[x[0] - 9], info=info)

    path = tmp_path_factory.mktemp("ranges") / "beam.study"
    space = {"t": (0, 4), "gap": (0, 1), "idle": (0, 1)}
    asktell.optimize(beam, space, budget=60, seed=1, store=path).close()
    return path


def printed(capsys, *args):
    app(list(map(str, args)), standalone_mode=False)
    return capsys.readouterr().out


def test_the_table_has_the_evaluation_and_flags_what_is_not_fixed(store, capsys):
    text = printed(capsys, "optima", store, "--tolerance", 0.25)
    header, _, row, *_ = text.splitlines()
    assert " ".join(header.split()[6:]) == "id first_mode note active not fixed"
    assert row.split()[6:8] == [str(asktell.load(store).optima()[0].id), "14"]
    assert all(words in text for words in ("gap at low", "within 0.25", "0 to 1 *", r"\x1b[2J"))
    assert "Ranges" not in printed(capsys, "optima", store, "--ranges", 0)


def test_json_has_them_with_every_digit(store, capsys):
    best = json.loads(printed(capsys, "optima", store, "--json", "--tolerance", 0.25))[0]
    assert best["ranges"]["t"] == pytest.approx([1.5, 2.5], abs=0.05)
    assert (best["within"], best["not_fixed"], best["active"][0]) == (0.25, ["idle"], "gap at low")
    assert best["constraints"] == [best["params"]["t"] - 9]
    assert best["info"] == {"first_mode": 7 * best["params"]["t"], "note": NOTE, "curve": [1, None]}


@pytest.mark.parametrize("count", [0, 1])
def test_csv_keeps_its_first_columns_and_text_stays_text(store, capsys, count):
    text = printed(capsys, "export", store, "--optima", "--ranges", count)
    row = next(csv.DictReader(text.splitlines()))
    assert list(row)[:8] == ["rank", "t", "gap", "idle", "value", "converged", "id", "constraint_1"]
    assert (row["not_fixed"], row["high.idle"]) == (("idle", "1.0") if count else ("", ""))
    assert row["info.note"].startswith("'=1+1")


def test_a_bad_tolerance_is_refused_by_name(store, capsys):
    with pytest.raises(typer.BadParameter, match="at least 0, got nan"):
        printed(capsys, "optima", store, "--tolerance", "nan")
    with pytest.raises(ValueError, match="--tolerance needs --optima"):
        printed(capsys, "export", store, "--tolerance", 1)
