from tests.bridge.cli.shell import STUDY


def test_a_run_ends_at_its_target_and_goes_on_with_a_new_one_and_a_new_start(shell):
    shell.study(300, 'echo "$1 $2" >> "$D/calls"')
    starts = "[[start]]\na = 1\nb = 0.75\n"
    shell.write("study.toml", f"target = 0.1\n{STUDY.format(budget=300)}{starts}")
    _, err = shell.call("run", "study.toml", "--workers", "1")
    assert "Done at 1/300 evaluations: the target is reached" in err

    starts += "[[start]]\na = -1\nb = 0.5\n[[start]]\na = 2\n"
    shell.write("study.toml", f"target = 0.01\n{STUDY.format(budget=300)}{starts}")
    assert shell.json("status", "study.toml")["stop_reason"] is None
    _, err = shell.call("run", "study.toml", "--workers", "1")
    assert "1 queued design" in err
    calls = [[float(word) for word in line.split()] for line in shell.lines("calls")]
    assert calls == [[1, 0.75], [-1, 0.5]]
    assert shell.json("status", "wells.study")["stop_reason"] == "the target is reached"
