"""Killed writers, full disks, rival writers and forks lose nothing."""

import os
import resource
import time
from contextlib import contextmanager

import numpy as np
import pytest

import asktell
from asktell import StoreError
from tests.asktell.driving import assert_same_study, himmelblau, patchy, run
from tests.asktell.store.studies import running_writer, study


@contextmanager
def full_disk():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_kill_9_loses_no_acknowledged_result_and_changes_nothing(path, journal_mode):
    for delay in np.random.default_rng(0).uniform(0, 0.1, 3):
        with running_writer(path) as (process, told):
            first = next(told)
            time.sleep(delay)
            process.kill()
            acknowledged = max([first, *told])
        assert asktell.load(path).evaluations >= acknowledged
    budget = acknowledged + 50
    with study(path, budget=budget) as resumed, resumed.transaction():
        assert_same_study(run(resumed, patchy), run(study(budget=budget), patchy))
    assert list(path.parent.iterdir()) == [path]


def test_while_a_process_writes_others_may_read_but_not_write(path, journal_mode):
    with running_writer(path) as (process, told):
        counts = [next(told)]
        for use in (study, study().save):
            with pytest.raises(StoreError, match=r"a\.study.* another writer"):
                use(path)
        while len(set(counts)) < 4:
            history = asktell.load(path).history
            np.testing.assert_array_equal(history.values, patchy(history.x))
            counts.append(len(history))
            assert process.is_alive()
        assert counts == sorted(counts)


@pytest.mark.parametrize("journal_mode", ["wal"], indirect=True)
def test_saving_over_a_killed_writers_file_leaves_none_of_its_log(path, journal_mode):
    with running_writer(path) as (_, told):
        next(told)
    other = run(study(seed=9, budget=10))
    other.save(path)
    assert list(path.parent.iterdir()) == [path]
    assert_same_study(other, asktell.load(path))


def test_a_second_writer_in_one_process_waits_for_the_first_to_go(path):
    first = study(path)
    link = path.with_name("link")
    link.symlink_to(path)
    for name in (path, link):
        with pytest.raises(StoreError, match="another writer"):
            study(name)
    first.ask(2)
    del first
    with study(path) as second:
        assert second.pending == (0, 1)


def test_a_failed_write_is_reported_and_made_good(path, journal_mode):
    optimizer = study(path, budget=40)
    batch = optimizer.ask(3)
    with full_disk():
        with pytest.raises(StoreError, match=r"cannot write.*a\.study"):
            optimizer.tell(batch.ids, himmelblau(batch.x))
        for call in (optimizer.ask, optimizer.close):
            with pytest.raises(StoreError, match="cannot write"):
                call()
    assert asktell.load(path).evaluations == 0
    with optimizer.transaction():
        pass
    assert asktell.load(path).evaluations == 3
    run(optimizer).close()
    assert_same_study(asktell.load(path), run(study(budget=40)))


def test_a_file_that_vanishes_is_not_written_to_in_silence(path):
    with study(path) as optimizer:
        batch = optimizer.ask(3)
        moved = path.rename(path.with_name("moved"))
        with pytest.raises(StoreError, match="moved or deleted"):
            optimizer.tell(batch.ids, himmelblau(batch.x))
        moved.rename(path)
    assert asktell.load(path).evaluations == 3


def test_a_failed_save_keeps_the_old_file(path):
    old = run(study(budget=10))
    old.save(path)
    with full_disk(), pytest.raises(StoreError, match="cannot"):
        run(study(budget=20)).save(path)
    assert list(path.parent.iterdir()) == [path]
    assert_same_study(old, asktell.load(path))


def test_a_transaction_reaches_the_disk_at_its_end(path):
    with study(path) as optimizer:
        with optimizer.transaction():
            run(optimizer, until=10)
            assert asktell.load(path).evaluations == 0
        assert asktell.load(path).evaluations == optimizer.evaluations


def test_a_forked_child_can_neither_write_nor_release_nor_keep_the_lock(path, journal_mode):
    optimizer = run(study(path, budget=40), until=10)
    (done, say_done), (leave, say_leave) = os.pipe(), os.pipe()
    if not (child := os.fork()):
        try:
            with pytest.raises(StoreError, match="forked child"):
                optimizer.ask()
            optimizer.close()
            del optimizer
            os.write(say_done, b"y")
            os.read(leave, 1)
        finally:
            os._exit(0)
    os.close(say_done)
    try:
        assert os.read(done, 1) == b"y"
        with pytest.raises(StoreError, match="another writer"):
            study(path)
        run(optimizer).close()
        with study(path) as resumed:
            assert_same_study(resumed, run(study(budget=40)))
    finally:
        os.write(say_leave, b"y")
        os.waitpid(child, 0)
        for end in (done, leave, say_leave):
            os.close(end)
