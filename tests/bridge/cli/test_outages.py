"""An outage, as a user of the command line meets it."""

import asktell
from tests.bridge.cli.shell import wait_for

LICENCE = """
echo >> "$D/calls"
if [ ! -e "$D/mended" ] && [ $(wc -l < "$D/calls") -gt 8 ]; then echo no licence >&2; exit 1; fi
"""


def test_run_stops_in_an_outage_and_with_wait_sees_it_out(shell):
    shell.study(12, LICENCE)
    _, err = shell.call("run", "study.toml", "--workers", "1", status=1)
    assert ("the simulator is down" in err, "no licence" in err.splitlines()[-1]) == (True, True)
    assert len(shell.lines("calls")) == 8 + 10

    run = shell.start("run", "study.toml", "--workers", "1", "--wait")
    wait_for(lambda: len(shell.lines("calls")) > 8 + 20)
    shell.write("mended", "")
    assert "works again" in shell.finish(run)[1]
    study = asktell.load(shell.folder / "wells.study")
    assert (study.evaluations, study.failures, study.refunded) == (12, 0, 6)
