"""What counts as one kind of failure."""

import pytest

import asktell
from asktell.display import kind_of, last_error

KEPT = "timed out after 60 s\nIts folder is kept in "


def solver_log(steps):
    lines = "\n".join(f"step {n} residual {1 / n:g}" for n in range(1, steps))
    return f"exit status 1\nstdout: ...{lines[-800:]}\nstderr: diverged"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (KEPT + "/a b/asktell-failed/id3-1766", KEPT + "/a b/asktell-failed/id12-1767"),
        ("cannot open /tmp/asktell-k_xqzvbn/a.dat", "cannot open /scratch/asktell-9x2p0qrs/a.dat"),
        ("no mesh in /tmp/asktell-k_xqzvbn", "no mesh in /tmp/asktell-abcdefgh"),
        (r"cannot open C:\Temp\one\a.dat", r"cannot open D:\two\a.dat"),
        ("diverged at t=-3e-05, residual nan", "diverged at t=12.5, residual 7"),
        ("job 4f9a-beef on node7 at 0x7f3a", "job 77c0-face on node12 at 0xffff"),
        (solver_log(100), solver_log(173)),
    ],
)
def test_folders_ids_and_numbers_make_no_new_kind(one, other):
    assert kind_of(one) == kind_of(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("exit status 1\nstderr: no licence", "exit status 1\nstderr: bad mesh"),
        ("cannot open /tmp/x/a.dat", "cannot open /tmp/x/b.dat"),
        ("killed by signal 9 (Killed)", "killed by signal 11 (Segmentation fault)"),
        ("网格错误", "没有许可证"),
    ],
)
def test_other_words_make_another_kind(one, other):
    assert kind_of(one) != kind_of(other)


def test_a_refunded_failure_is_the_last_error_only_while_nothing_has_worked_since():
    optimizer = asktell.Atlas([(0, 1)], budget=9, seed=1)
    for error in ("diverged", "no licence"):
        optimizer.tell(optimizer.ask(1).ids, [None], notes=[asktell.Note(error)])
    optimizer.retry(1)
    assert last_error(optimizer.history) == "no licence"
    optimizer.tell(optimizer.ask(1).ids, [1.0])
    assert last_error(optimizer.history) == "diverged"
