"""A run depends on its seed and its results, and on nothing else."""

import numpy as np
import pytest

import asktell
from tests.asktell.driving import (
    assert_same_study,
    assert_sound,
    himmelblau,
    patchy,
    run,
    run_raggedly,
)

pytestmark = pytest.mark.filterwarnings("error::asktell.ResumeWarning")


def test_the_same_seed_gives_the_same_run_and_another_seed_another(make):
    first = run(make())
    assert_same_study(first, run(make()))
    other = run(make(seed=2), until=20)
    assert not np.array_equal(first.history.x[:20], other.history.x[:20])


def test_generations_ignore_tell_order_and_ask_size_and_the_rest_always_give_n(cls, make):
    ragged = run_raggedly(make(), patchy)
    assert_sound(ragged)
    if cls.generational:
        assert_same_study(ragged, run(make(), patchy))
    else:
        optimizer = run(make(budget=None), until=100)
        assert [len(optimizer.ask(n)) for n in (1, 7, 150)] == [1, 7, 150]


def test_maximising_f_equals_minimising_minus_f(make):
    low, high = run(make(), patchy), run(make(maximize=True), lambda x: -patchy(x))
    np.testing.assert_array_equal(low.history.x, high.history.x)
    assert [(o.params, o.value, o.converged) for o in low.optima()] == [
        (o.params, -o.value, o.converged) for o in high.optima()
    ]


def test_saving_and_loading_with_points_pending_changes_nothing(make, tmp_path):
    def warm(optimizer, step):
        if step == 8:
            optimizer.add([3.0, 2.1], himmelblau(np.array([3.0, 2.1])))

    def reload(optimizer, step):
        warm(optimizer, step)
        if step < 2 or step % (4 if step < 40 else 20) == 0:
            optimizer.save(tmp_path / "a.study")
            return asktell.load(tmp_path / "a.study", reissue=False)
        return None

    straight = run_raggedly(make(), patchy, between=warm)
    assert_same_study(straight, run_raggedly(make(), patchy, between=reload))


def test_a_store_replays_to_the_same_study(make, tmp_path):
    path = tmp_path / "a.study"
    with make(store=path) as writer:
        with writer.transaction():
            run(writer, patchy, n=5, until=80)
            writer.add([3.0, 2.0], 0.0)
            run(writer, patchy, until=120)
            held = writer.ask(3)
        copy = asktell.load(path, reissue=False)
    assert_same_study(writer, copy)
    with writer, writer.transaction():
        for optimizer in (writer, copy):
            optimizer.tell(held.ids, patchy(held.x))
            run(optimizer, patchy)
    assert_same_study(writer, copy)


def test_looking_at_the_optima_or_a_refused_tell_changes_nothing(make):
    def meddle(optimizer, step):
        if step < 2 or step % (6 if step < 40 else 30) == 0:
            assert_sound(optimizer)
            ids = list(optimizer.pending[:1])
            with pytest.raises(ValueError, match="unknown id"):
                optimizer.tell([*ids, 10**6], [1.0] * (len(ids) + 1))
            for told in optimizer.history.ids[:1]:
                with pytest.raises(ValueError, match="already has"):
                    optimizer.tell([*ids, told], [-1.0] * (len(ids) + 1))

    assert_same_study(run_raggedly(make()), run_raggedly(make(), between=meddle))
