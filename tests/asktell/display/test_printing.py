import copy

import asktell
from asktell.display.printing import listed


def study(xs, space=None):
    optimizer = asktell.create("dels", space or {"<b>gain": (0, 10), "n": asktell.Integer(1, 3)})
    optimizer.add(xs, [abs(x[0] - 2) * abs(x[0] - 8) + x[0] / 8 for x in xs])
    return optimizer


def wells():
    return study([[x / 2, 1] for x in range(21)])


def test_optima_are_a_list_that_prints_as_a_table():
    optima = wells().optima()
    assert isinstance(optima, list)
    assert optima == list(optima) == copy.deepcopy(optima)
    lines = str(optima).splitlines()
    assert lines[:4] == [
        "#  value  converged  <b>gain  n  id    active",
        "1   0.25         no        2  1   4  n at low",
        "2      1         no        8  1  16  n at low",
        "",
    ]
    assert lines[4].startswith("Ranges: the value stays within")
    assert lines[-1].startswith("? not known")
    assert str(optima[:1]).splitlines()[:2] == lines[:2]
    assert str(copy.deepcopy(optima)).splitlines() == lines[:3]


def test_a_list_that_was_changed_still_prints():
    optima = wells().optima()
    optima *= 20
    assert "\nand 10 more\n" in str(optima)
    optima[:] = ["other"]
    assert (repr(optima), optima._repr_html_()) == ("['other']", None)


def test_a_notebook_gets_a_table_in_which_names_are_text():
    optimizer = wells()
    assert "<th>&lt;b&gt;gain</th>" in optimizer.optima()._repr_html_()
    assert optimizer.optima()._repr_html_() in optimizer._repr_html_()


def test_a_study_prints_where_it_stands():
    optimizer = asktell.Atlas([(0, 1)], budget=2000, maximize=True, seed=1)
    optimizer.tell(optimizer.ask(3).ids[0], None)
    first, second = str(optimizer).splitlines()
    assert first == (
        "Atlas, maximising over 1 parameter: 1 of 2,000 evaluations, 1 failed, 2 pending; "
        "not finished."
    )
    assert second.startswith("No optima")
    assert "No optima" in optimizer._repr_html_()
    assert str(wells()).endswith(str(wells().optima()))


def test_a_narrow_range_far_from_zero_keeps_its_digits():
    assert "1000000000.25" in str(study([[1e9 + 0.25]], [(1e9, 1e9 + 1)]).optima())


def test_a_list_has_whole_names_and_counts_the_rest():
    assert listed([]) == ""
    assert listed(["mesh", "deck"], 10) == "mesh, deck"
    assert listed(["mesh", "deck", "a"], 9) == "mesh and 2 more"
    assert listed(["abcdefghij", "k"], 4) == "ab […] ij and 1 more"
