"""Choices, steps and log integers go through CSV as the user's own values."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import asktell
from asktell import Choice, Integer, Real
from asktell.core.space import Space
from bridge.sheets import writing
from bridge.sheets.choices import Spellings, marked, text_cell
from bridge.sheets.reading import Layout, Results
from bridge.sheets.sheet import trimmed

MARKED = ["=1+1", "007", "1,5", "1.5", "3/4", "1e5", "5%", "MAR1", "2 pm", "true", "#N/A", "'007"]
BARE = ["NA", "nan", "failed", "7", "304", "6061-T6", "316L", "may", 'a "b"; c', "Grün", "mean"]
SPACE = Space(
    {
        "kind": Choice([*MARKED, *BARE, " NA", "a,=b"]),
        "c": Choice([4.7e-9, 1.234, 1000], ordered=True),
        "t": Real(0, 1, step=1 / 3),
        "n": Integer(1, 10**6, log=True),
    }
)
SMALL = Space({"kind": Choice(["steel", "007", "mm", "MM", "#"]), "t": Real(0, 1, step=0.1)})


def written(table, mark):
    table.write_csv(file := io.StringIO(), mark)
    return file.getvalue()


@pytest.mark.parametrize("mark", ".,")
def test_every_choice_is_asked_told_exported_and_imported(mark, tmp_path, read):
    study = asktell.create("dels", SPACE, seed=1, population=200)
    batch, delimiter = study.ask(200), ";" if mark == "," else ","
    assert {params["kind"] for params in batch.params} == set(SPACE.choices["kind"].values)
    header, *rows = written(writing.candidates(SPACE.names, batch, 0), mark).splitlines()
    cells = {row[1] for row in csv.reader(rows, delimiter=delimiter)}
    assert cells >= {*BARE, *(f"'{choice}" for choice in MARKED)}
    path = tmp_path / "told.csv"
    path.write_text("\n".join([header, *(f"{row}2" for row in rows)]), "utf-8")
    results = Results(path, SPACE, Layout(), keyed=True)
    study.tell(results.ids(study), results.values)
    earlier = read(written(writing.history(study), mark), SPACE)
    assert (earlier.x.tolist(), earlier.remarks) == (batch.x.tolist(), ())


def test_the_optima_show_their_choices():
    study = asktell.Atlas(SMALL, seed=1)
    study.add([[1, 0.3]], [2])
    rows = written(writing.optima(SMALL.names, study.optima(), []), ".").splitlines()
    assert rows[1].startswith("1,'007,0.3,2.0")


@settings(derandomize=True, deadline=None)
@given(st.lists(st.text("'=1,; aA", min_size=1, max_size=4).filter(str.strip), unique=True))
def test_a_written_choice_is_never_read_as_another(choices):
    spellings = Spellings(choices)
    for place, choice in enumerate(choices):
        for mark in ".,":
            assert place in spellings.places(trimmed(text_cell(marked(choice), mark)))


def test_a_choice_is_read_as_typed_and_a_step_despite_round_off(read):
    earlier = read("kind t value\nSteel 0.30000000000000004 1\n007 1 2\nMM 0 3\n# 0 4", SMALL)
    assert earlier.x.tolist() == [[0, 0.3], [1, 1], [3, 0], [4, 0]]


def test_a_spreadsheet_may_drop_the_first_apostrophe():
    spellings = Spellings(["NA", "NA ", "=1+1"])
    assert [spellings.places(cell) for cell in ("NA", "NA '", "=1+1")] == [{0}, {1}, {2}]


def test_an_index_is_no_choice_and_neither_is_half_a_step(read):
    earlier = read("kind,t,value\nsteel,0,1\n1,0,2\n7,0,3\nsteel,0.25,4", SMALL)
    assert earlier.values.tolist() == [1]
    kind, step = earlier.remarks
    assert ('"kind"' in kind, "rows 3, 4" in kind, "row 5" in step) == (True, True, True)


@pytest.mark.parametrize(("cell", "complaint"), [("Mm", "could be 2"), ("", "the cell is empty")])
def test_a_doubtful_choice_is_refused(read, cell, complaint):
    with pytest.raises(ValueError, match=f"row 2, column A .*{complaint}"):
        read(f"kind,t,value\n{cell},0,1", SMALL)


def test_a_last_row_may_choose_the_mean(read):
    space = Space({"pooling": Choice(["max", "mean"])})
    assert read("pooling,value\nmax,1\nmean,2", space).x.tolist() == [[0], [1]]


def test_a_fixed_choice_needs_no_column(read):
    (remark,) = read("t,value\n1,2", Space({"kind": Choice(["steel"]), "t": (0, 1)})).remarks
    assert "steel" in remark


def test_telling_of_another_choice_than_was_asked_is_refused(tmp_path):
    study = asktell.Atlas({"kind": Choice(["steel", "brass"]), "t": (0, 1)}, seed=1)
    asked = study.ask(1).params[0]["kind"]
    (other,) = {"steel", "brass"} - {asked}
    (path := tmp_path / "told.csv").write_text(f"id,kind,value\n0,{other},1")
    with pytest.raises(ValueError, match=f"id 0 has {asked} here, not {other}"):
        Results(path, study.space, Layout(), keyed=True).ids(study)
