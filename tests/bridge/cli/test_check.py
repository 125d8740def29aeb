import pytest

from bridge.cli.check import check

STUDY = """{top}
[parameters]
t = [0, 1.2345]
n = {{ low = 1, high = 9, integer = true }}
[simulator]
command = "sh sim.sh {{n:03d}}"
templates = ["deck"]
keep = "all"
{keys}
"""


def run_check(folder, script, keys="", top="", deck="T={{t:8.2f}}|"):
    (folder / "study.toml").write_text(STUDY.format(keys=keys, top=top))
    (folder / "sim.sh").write_text(script)
    (folder / "deck").write_text(deck)
    try:
        check(folder / "study.toml")
    finally:
        assert {path.name for path in folder.iterdir()} == {"study.toml", "sim.sh", "deck"}


def test_check_shows_what_went_in_and_where_the_value_came_from(tmp_path, capsys):
    run_check(tmp_path, "echo measure failed >&2; printf '\\033]0;x\\aStack = 2.117 MB'")
    out = capsys.readouterr().out
    for text in ("t = 0.62", "sim.sh 005", "T=    0.62|", "measure failed", "value = 2.117"):
        assert text in out
    assert "Stack = 2.117 MB\n    If that is not the result, set output" in out
    assert "Time: " in out
    assert "\033" not in out


def test_check_takes_the_first_start_and_shows_a_results_file(tmp_path, capsys):
    keys = "results = 'r'\noutput = 'f (.*)'\nconstraints = ['g (.*)']\ninfo = { h = 'h (.*)' }"
    deck = "text\n" * 100 + "{{t}}\n"
    run_check(tmp_path, "printf 'f 1\\ng 2' > r", keys, "[[start]]\nt = 0.25", deck)
    out = capsys.readouterr().out
    for text in ("deck:\n  line 101: 0.25\n\n", "r:\n  f 1\n", "1 = 2.0 (broken)", "h: not found"):
        assert text in out


def test_a_failed_check_shows_the_output_and_is_an_error(tmp_path, capsys):
    with pytest.raises(ValueError, match="the evaluation failed: no result: nothing on standard"):
        run_check(tmp_path, "echo Drag = 3", "output = 'drag = (.*)'")
    assert "Drag = 3" in capsys.readouterr().out
