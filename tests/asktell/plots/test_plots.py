import io
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

import asktell
from asktell import Integer, Note, Real, plots
from asktell.plots.digest import Digest

pytestmark = pytest.mark.filterwarnings("error")


def study(space, f, count=40, constraint=None, **settings):
    optimizer = asktell.create("dels", space, seed=1, **settings)
    batch = optimizer.ask(count)
    limits = constraint and [[constraint(x)] for x in batch.x]
    optimizer.tell(batch.ids, [f(x) for x in batch.x], limits)
    return optimizer


def lines(axes):
    return {line.get_label(): line.get_xydata() for line in axes.lines}


def texts(figure):
    figure.draw_without_rendering()
    return {text.get_text() for text in figure.findobj(lambda a: hasattr(a, "get_text"))}


def test_a_curve_leaves_out_fixed_parameters_and_marks_each_kind_of_result():
    optimizer = asktell.create("dels", {"k": (2, 2), "f": Real(1, 1e3, log=True)}, maximize=True)
    x = [[2, f] for f in (1, 3, 10, 100, 1000)]
    optimizer.add(x, [1, 5, 2, 9, None], [[0], [0], [0], [1], None])
    (axes,) = plots.evaluations(optimizer).axes
    drawn = lines(axes)
    assert (axes.get_xlabel(), axes.get_xscale(), axes.get_xlim()) == ("f", "log", (1, 1e3))
    assert drawn["optimum, not converged"].tolist() == [[3, 5]]
    assert drawn["infeasible"].tolist() == [[100, 9]]
    assert drawn["failed"][:, 0].tolist() == [1000]


@pytest.mark.parametrize("maximize", [False, True])
def test_a_plane_is_darkest_where_it_is_best(maximize):
    optimizer = study({"a": (0, 1), "n": Integer(1, 4)}, lambda x: x[0], maximize=maximize)
    axes = plots.evaluations(optimizer).axes[0]
    brightness = axes.images[0].get_array()[..., :3].mean(axis=(0, 2))
    assert (brightness[-1] < brightness[0]) == maximize
    assert axes.get_ylim() == (0.5, 4.5)
    assert all(tick == int(tick) for tick in axes.get_yticks())
    assert lines(axes)["optimum, not converged"][0].tolist() == optimizer.best.x.tolist()


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_names_are_not_read_as_mathematics(dimension):
    names = [f"$x_^{i}$" for i in range(dimension)]
    assert set(names) <= texts(plots.evaluations(study(dict.fromkeys(names, (0, 1)), sum)))


def test_progress_follows_the_order_of_results():
    optimizer = asktell.create("dels", [(0, 10)], maximize=True)
    for x, value in [(5, None), (4, 0), (8, 3), (6, 1), (2, 7), (2.01, 7.01), (0, 2)]:
        optimizer.add([[x]], [value])
    best, found = plots.progress(optimizer).axes
    assert best.lines[0].get_xydata().tolist() == [[2, 0], [3, 3], [5, 7], [6, 7.01], [7, 7.01]]
    assert lines(found)["all"].tolist() == [[0, 0], [3, 1], [5, 2], [7, 2]]


def test_worker_use_counts_the_time_that_workers_report(monkeypatch):
    optimizer = asktell.create("dels", [(0, 1)])
    monkeypatch.setattr("time.time", lambda: 0.0)
    ids = optimizer.ask(2).ids
    monkeypatch.setattr("time.time", lambda: 600.0)
    optimizer.tell(ids, [1, 2], notes=[Note(worker="$_^$"), Note(worker="b", seconds=300)])
    monkeypatch.undo()
    figure = plots.workers(optimizer)
    assert figure.axes[0].patches[0].get_data().values == pytest.approx([1] * 100 + [2] * 100)
    assert {"$_^$", "b", "minutes since the first evaluation began"} <= texts(figure)


@pytest.mark.parametrize(("seconds", "busy"), [(None, 20), (1, 6)])
def test_a_worker_that_takes_batches_is_busy_no_longer_than_it_holds_them(
    monkeypatch, seconds, busy
):
    optimizer = asktell.create("dels", [(0, 1)])
    for start in (0, 50):
        monkeypatch.setattr("time.time", lambda now=start: now)
        ids = optimizer.ask(3).ids
        monkeypatch.setattr("time.time", lambda now=start + 10: now)
        optimizer.tell(ids, [1, 2, 3], notes=[Note(worker="a", seconds=seconds)] * 3)
    assert Digest(optimizer).busy_seconds(0) == busy


AWKWARD = {
    "empty": lambda: study([(0, 1)] * 2, sum, count=0),
    "nothing free": lambda: study([(1, 1)], sum),
    "one result": lambda: study([(0, 1)] * 3, sum, count=1),
    "only failures": lambda: study([(0, 1)] * 3, lambda x: None),
    "nothing feasible": lambda: study([(0, 1)] * 2, sum, constraint=lambda x: 1),
    "flat": lambda: study([Integer(0, 1)] * 3, lambda x: 0),
    "huge values": lambda: study([(-1, 1)], lambda x: x[0] * 1.7e308),
    "down to zero": lambda: study([(-1, 1)], lambda x: max(x[0], 0) ** 200),
    "many parameters": lambda: study([(1e9, 1e9 + 1)] * 30, sum),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_study_is_drawn_without_a_warning(name):
    optimizer = AWKWARD[name]()
    for draw in (plots.evaluations, plots.progress, plots.workers, plots.ranges, plots.slices):
        figure = Figure()
        assert draw(optimizer, figure=figure) is figure
        figure.savefig(io.BytesIO(), dpi=30)
        assert np.isfinite([axes.axis() for axes in figure.axes]).all()


def test_thinning_keeps_the_best_of_each_cell():
    optimizer = asktell.create("dels", [(0, 1)] * 2)
    optimizer.add([[0.1, 0.1], [0.2, 0.2], [1, 0.1], [0.1, 0.9]], [3, 2, None, 1])
    assert Digest(optimizer).best_in_each_cell(np.arange(4), 2).tolist() == [3, 1, 2]


def test_a_notebook_shows_a_figure():
    assert plots.workers(study([(0, 1)], sum))._repr_png_().startswith(b"\x89PNG")


def test_importing_asktell_does_not_import_matplotlib():
    code = "import sys, asktell; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("others", [0, 1, 2])
def test_choices_are_named_on_their_axis(others):
    space = [asktell.Choice(["$a$", "b", "c"]), asktell.Choice([4.7, 1e-9]), Real(0, 1, step=0.5)]
    drawn = texts(plots.evaluations(study(space[: 1 + others], sum)))
    assert {"$a$", "b", "c", *["4.7", "1e-09"] * bool(others)} <= drawn


def test_a_choice_with_no_result_takes_no_colour_from_its_neighbour():
    optimizer = asktell.DELS([asktell.Choice(["a", "b"]), Integer(1, 100, log=True)])
    optimizer.add([["a", 1], ["a", 50]], [1, 2])
    axes = plots.evaluations(optimizer).axes[0]
    left, right = np.hsplit(axes.images[0].get_array(), 2)
    assert (right == 1).all()
    assert (left < 1).any(axis=2).all()
    assert (axes.get_yscale(), axes.get_ylim()) == ("log", (0.5, 100.5))


def test_a_parameter_that_an_equality_fixes_has_an_axis():
    optimizer = study(dict.fromkeys("abc", (0, 1)), max, require=["a + b + c == 1"])
    assert {"a", "b", "c"} <= texts(plots.evaluations(optimizer))
    assert "value" in " ".join(texts(plots.progress(optimizer)))


def test_each_optimum_has_its_own_colour_in_every_figure():
    def wells(x):
        return min((x[0] - 2) ** 2, 0.5 + 9 * (x[0] + 2) ** 2) + x[1] ** 2 + x[2] ** 2

    optimizer = asktell.optimize(wells, [(-4, 4)] * 3, budget=120, seed=1, interest=1)
    figures = (
        plots.evaluations(optimizer),
        plots.ranges(optimizer, 0.1),
        plots.slices(optimizer, 0.1),
    )
    for figure in figures:
        drawn = {(line.get_gid(), line.get_color()) for line in figure.axes[0].lines}
        assert drawn >= {("rank1", plots.RANK_COLOURS[0]), ("rank2", plots.RANK_COLOURS[1])}
    assert {"-2", "0", "2"} <= texts(figures[0])
    bars = [np.ptp(line.get_xdata()) for line in figures[1].axes[0].lines[::2]]
    assert bars == pytest.approx([2 * 0.1**0.5, 2 * 0.1**0.5 / 3], rel=0.2)
