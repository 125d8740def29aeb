import re
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import asktell
from bridge.protocol import operations
from bridge.serving.dispatcher import Dispatcher
from bridge.studies.definition import StudyError, read_study

BOX = "x = [-6, 6]\ny = [-6, 6]"
MINIMA = [[3, 2], [-2.805118, 3.131312], [-3.779310, -3.283186], [3.584428, -1.848126]]


def himmelblau(x):
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


def study(folder, deck, parameters=BOX, top="budget = 60"):
    (folder / "deck").write_text(deck)
    (folder / "s.toml").write_text(
        f"seed = 1\n{top}\n[parameters]\n{parameters}\n"
        '[simulator]\ncommand = "cat deck"\ntemplates = ["deck"]'
    )
    return read_study(folder / "s.toml")


def finish(optimizer, f=himmelblau):
    with optimizer.transaction():
        while not optimizer.done:
            batch = optimizer.ask(1)
            optimizer.tell(batch.ids, [f(x) for x in batch.x])
    return optimizer.history.x


def prints_exactly(column, *specs):
    return all(float(format(value, spec)) == value for value in column for spec in specs)


@pytest.mark.parametrize(("spec", "reach"), [(".2f", 0.011), (".3e", 0.0011)])
def test_atlas_finds_every_minimum_and_repeats_no_printed_point(tmp_path, spec, reach):
    with study(tmp_path, f"{{{{x:{spec}}}}} {{{{y:{spec}}}}}", top="budget = 160").open() as opened:
        x = finish(opened)
    assert prints_exactly(x.ravel(), spec)
    assert len(np.unique(x, axis=0)) == 160
    found = np.array([each.x for each in asktell.load(tmp_path / "s.study").optima()])
    assert len(found) == 4
    assert np.abs(found[:, None] - MINIMA).max(axis=2).min(axis=0).max() < reach


@pytest.mark.parametrize(
    ("bounds", "specs"),
    [
        ("[0.004, 0.996]", [".2f"]),
        ("[-120.06, 120.06]", ["9.3f", ".3e", ""]),
        ("[-1, 1]", ["10.4g"]),
        ("[-1, 1]", [".15e"]),
        ("[1e5, 1.23456e9]", [".3"]),
        ("{ low = 1.00004e-30, high = 7.77777e-3, log = true }", ["8.2E"]),
    ],
)
def test_every_format_of_a_parameter_writes_it_exactly_and_in_bounds(tmp_path, bounds, specs):
    deck = " ".join(f"{{{{x:{spec}}}}}".replace(":}", "}") for spec in specs)
    with study(tmp_path, deck, f"x = {bounds}\ny = [0, 1]", "budget = 30").open() as opened:
        x = finish(opened, lambda x: -abs(x[0]) + x[1])  # which drives it to a bound
    assert prints_exactly(x[:, 0], *specs)
    assert opened.space.holds(x).all()


@pytest.mark.parametrize(
    ("condition", "deck", "holds"),
    [
        ("a < b", "{{a:.1f}} {{b:.1f}}", lambda a, b, c: a < b),
        ("a + b <= 0.555", "{{a:.2f}} {{b:.1e}}", lambda a, b, c: a + b <= 0.555),
        *(
            ("a + b + c == 1", deck, lambda a, b, c: abs(a + b + c - 1) < 1e-14)
            for deck in ("{{a:.2f}}", "{{c:.2f}}", "{{a:.2e}} {{b:.2e}} {{c:.2e}}")
        ),
        ("a + 3 * b == 1", "{{a:.2f}} {{b:.2f}}", lambda a, b, c: abs(a + 3 * b - 1) < 1e-14),
    ],
)
def test_rounding_breaks_no_condition(tmp_path, condition, deck, holds):
    top = f'budget = 25\nrequire = ["{condition}"]\n[[start]]\na = 0.254'
    with study(tmp_path, deck, "a = [0, 1]\nb = [0, 1]\nc = [0, 1]", top).open() as opened:
        x = finish(opened, lambda x: (x[0] - 0.5) ** 2 + (x[1] - 0.3) ** 2 + x[2])
    assert len(x) == 25
    assert all(holds(*row) for row in x)
    for name, spec in re.findall(r"(\w):([^}]+)", deck):
        assert prints_exactly(x[:, "abc".index(name)], spec)


def test_a_space_that_rounding_leaves_small_is_used_up(tmp_path):
    with study(tmp_path, "{{x:.0f}}", "x = [0.2, 5]").open() as opened:
        assert sorted(finish(opened, lambda x: x[0]).ravel()) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("parameter", "spec", "message"),
    [
        ("[-600, 6]", "8.4f", "too narrow for -600.0000, which takes 9"),
        ("[0, 99.99]", "4.1f", None),
        ("[-1, 1]", "9.3e", "too narrow for -1.000e+00"),
        ("[0, 1]", "8.4g", "too narrow for 1.235e-99"),
        ("[0, 1]", "12", "too narrow"),
        ("[1e-9, 1e-7]", ".4f", "fewer than two values"),
        ("{ low = 1e-6, high = 1, log = true }", ".4f", "would write 1e-06 as 0"),
        ("[0, 1]", "5d", "is for integers"),
        ("[0, 1]", ".1%", "does not write a plain number"),
        ("0.125", ".2f", "would write 0.125 as 0.12"),
        ("{ low = 0, high = 1, step = 0.125 }", ".2f", "would write 0.125 as 0.12"),
        ("{ low = 0, high = 1, step = 0.25 }", "4.2f", None),
        ("{ low = 1, high = 100, integer = true }", "2d", "too narrow for 100"),
        ("{ low = 0, high = 100000, integer = true }", ".3e", "would write 99999 as 1.000e+05"),
        ("{ low = 1, high = 100, integer = true }", "5.1f", None),
        ("{ choices = [1, 2.25] }", ".1f", "would write 2.25 as 2.2"),
        ('{ choices = ["tin", "steel"] }', "4s", "too narrow for steel"),
        ('{ choices = ["tin", "steel"] }', ".3s", "would write 'steel' as ste"),
        ('{ choices = ["tin", "steel"] }', ".3f", "is for numbers"),
    ],
)
def test_a_field_that_cannot_hold_its_parameter_is_refused(tmp_path, parameter, spec, message):
    deck = f"title\n{{{{x:{spec}}}}}"
    if message is None:
        assert study(tmp_path, deck, f"x = {parameter}").knows_all_formats
        return
    with pytest.raises(StudyError, match=f'"deck", line 2: .*{re.escape(message)}'):
        study(tmp_path, deck, f"x = {parameter}")


@pytest.mark.parametrize("kind", ["", "noisy = true", 'algorithm = "lsea"'])
def test_formats_can_change_on_a_resume(tmp_path, kind):
    listed = []
    for stage, spec in enumerate(["", ":.2f", ":.3e", ""]):
        deck, top = f"{{{{x{spec}}}}} {{{{y{spec}}}}}", f"{kind}\nbudget = {100 + 15 * stage}"
        with study(tmp_path, deck, top=top).open() as opened:
            before, start = opened.history, opened.evaluations
            assert [each.id for each in opened.optima()] == listed
            x = finish(opened)
            listed = [each.id for each in opened.optima()]
        assert np.array_equal(x[:start], before.x)
        assert prints_exactly(x[start:].ravel(), spec[1:] or ".4f") == bool(spec)
    with closing(sqlite3.connect(tmp_path / "s.study")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)


def test_the_study_file_alone_goes_on_rounding(tmp_path):
    study(tmp_path, "{{x:.1f}} {{y}}").open().close()
    (tmp_path / "deck").unlink()  # as on a server that lacks it
    read_study(tmp_path / "s.toml").open().close()
    with asktell.load(tmp_path / "s.study", attach=True) as loaded:
        assert prints_exactly(loaded.ask(5).x[:, 0], ".1f")


def test_a_candidate_older_than_its_format_is_replaced_unless_its_result_comes(tmp_path):
    with study(tmp_path, "{{x}} {{y}}", top="budget = 3").open() as opened:
        old = opened.ask(3).x
    with study(tmp_path, "{{x:.1f}} {{y:.1f}}", top="budget = 3").open() as opened:
        dispatcher = Dispatcher(opened, 60, 0, reclaim=0)

        def tell(id_):
            dispatcher.handle(operations.Tell(results=[{"id": id_, "value": 1.0}]), "w", 0)

        tell(0)  # from a spool
        given = dispatcher.handle(operations.Ask(n=5), "w", 0)["candidates"]
        assert [each["x"] for each in given] == old[1:].round(1).tolist()
        for each in given:
            tell(each["id"])
        assert (opened.done, opened.evaluations, opened.failures) == (True, 3, 0)
        assert np.array_equal(opened.history.x[0], old[0])
