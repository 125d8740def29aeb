"""What the commands tell of a run in trouble: failures, hangs, edits, and Ctrl-C."""

import signal
import sqlite3
from contextlib import closing

import asktell
from bridge.cli.report import render
from tests.bridge.cli.shell import wait_for

TROUBLES = """\
echo >> "$D/calls"
case $(wc -l < "$D/calls") in
  2) echo "no licence for <solver>" >&2; exit 3;;
  12) sleep 600;;
esac"""


def test_a_failure_a_hang_and_an_edit_are_told_while_the_run_goes_on(shell):
    shell.study(100, TROUBLES)
    with (shell.folder / "log").open("w") as log:
        run = shell.start("run", "study.toml", "--workers", "1", stderr=log)

    def logged(words):
        return wait_for(lambda: [line for line in shell.lines("log") if words in line])

    assert logged("    stderr: ") == ["    stderr: no licence for <solver>"]
    assert "evaluation 11 on local-1 has been running" in logged("may hang")[0]
    shell.study(100, TROUBLES + "\n# edited")
    assert "To begin afresh" in logged("warning: wells.sh changed after 11 results")[0]
    status = shell.json("status", "study.toml")
    assert status["state"] == "running"
    assert status["oldest_running"].items() >= {"id": 11, "overdue": True}.items()
    assert status["elapsed"] > status["oldest_running"]["seconds"] > 5
    assert list(status["best_params"]) == ["a", "b"]
    page = render(asktell.load(shell.folder / "wells.study"), "", has_writer=True)
    assert "<b>Oldest running:</b> id 11 on local-1" in page
    assert "no licence for &lt;solver&gt;" in page.partition("<h2")[0]

    run.send_signal(signal.SIGINT)
    assert "converged" in shell.finish(run, status=130)[0]
    assert logged("The optima so far")

    shell.study(14, "# edited")
    _, err = shell.call("run", "study.toml", "--workers", "1")
    assert "warning: wells.sh changed after 11 results" in err
    page = render(asktell.load(shell.folder / "wells.study"), "")
    assert page.count("wells.sh changed after 11 results") == page.count("simulator changed") == 1
    with closing(sqlite3.connect(shell.folder / "wells.study")) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (1,)
