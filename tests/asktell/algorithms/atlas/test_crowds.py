"""Atlas with many evaluations in flight."""

import numpy as np

import asktell
import problems

HIMMELBLAU = problems.cec2013(4)


def in_random_order(optimizer, f, workers, steps, rng):
    flying = list(optimizer.pending)
    for _ in range(steps):
        flying += optimizer.ask(workers - len(flying)).ids.tolist()
        assert len(flying) == workers
        finished = flying.pop(rng.integers(workers))
        optimizer.tell(finished, f(optimizer.candidates(finished).x))


def found(optimizer):
    return problems.peak_ratio(HIMMELBLAU, [optimum.x for optimum in optimizer.optima()])


def test_it_keeps_every_worker_busy_and_finds_each_optimum_once():
    optimizer = asktell.Atlas(HIMMELBLAU.bounds, seed=1, maximize=True)
    in_random_order(optimizer, HIMMELBLAU, 64, 2500, np.random.default_rng(0))
    assert found(optimizer) == 1
    assert len(optimizer.optima()) == 4


def test_a_straggler_holds_up_only_its_own_search():
    optimizer = asktell.Atlas(HIMMELBLAU.bounds, seed=1, maximize=True)
    for step in range(500):
        batch = optimizer.ask(1)
        if step not in (3, 70):
            optimizer.tell(batch.ids, HIMMELBLAU(batch.x))
    assert len(optimizer.pending) == 2
    assert found(optimizer) == 1


def test_saving_with_generations_half_back_changes_nothing(tmp_path):
    def kinked(x):
        return abs(abs(x) - 2).sum(axis=1)

    original = asktell.Atlas([(-5, 6)] * 4, seed=1)
    in_random_order(original, kinked, 40, 1500, np.random.default_rng(0))
    assert any(block.streamed for block in original._state.jobs.awaited.values())
    original.save(tmp_path / "half.study")
    loaded = asktell.load(tmp_path / "half.study", reissue=False)
    for optimizer in (original, loaded):
        in_random_order(optimizer, kinked, 40, 500, np.random.default_rng(1))
    assert np.array_equal(original.history.x, loaded.history.x)
