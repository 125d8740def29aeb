import csv
import io
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.core.untrusted import spreadsheet_cell, terminal_line
from bridge.protocol import operations, wire

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
TRICKS = st.text("=+-@;,\"' \t\r\n\x1b\x9b\x07\x00\u202e\xa0a1[", max_size=12)


@seeded
@given(TRICKS)
def test_no_field_of_a_result_keeps_a_control_character(text):
    result = {"id": 0, "error": text + "!", "info": {text: [text]}}
    tell = operations.parse(wire.encode({"op": "tell", "worker": text + "!", "results": result}))
    ((key, (item,)),) = tell.results[0].info.items()
    kept = set(tell.worker + tell.results[0].error + key + item) - set("\t\n")
    assert not {unicodedata.category(each) for each in kept} & {"Cc", "Cf"}
    assert terminal_line(text).isprintable()


@seeded
@given(TRICKS, st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whichever_separator_the_spreadsheet_expects(text, separator):
    file = io.StringIO()
    csv.writer(file).writerow([1, spreadsheet_cell(text), 2])
    rows = csv.reader(io.StringIO(file.getvalue()), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@"))]


@pytest.mark.parametrize(
    ("text", "cell"),
    [("=1+1", "'=1+1"), ("\uff1dA1", "'\uff1dA1"), ("mesh-7 = bad, -3", "mesh-7 = bad, -3")],
)
def test_only_what_could_be_a_formula_is_marked(text, cell):
    assert spreadsheet_cell(text) == cell
