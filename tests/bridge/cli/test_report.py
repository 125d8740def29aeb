import json
import os
import re
import signal
import subprocess
from html import unescape

import numpy as np
import pytest

import asktell
from asktell import Note
from bridge.cli import app
from bridge.cli.report import render
from tests.bridge.wire_helpers import wait_until
from tests.examples.needs import need

NAME, WORKER = "<i>$a_^$ 厚", "</text><u>$_^$"
MESSAGE = "</pre><script>document.title = 'ran'</script> & \x1b[2J"

# The page runs no script, so a second page frames it and says what the browser made of it.
PROBE = """<iframe src="wells.html" width="1000" onload="
const page = this.contentDocument, all = query => [...page.querySelectorAll(query)];
const words = query => all(query).map(each => each.textContent);
document.querySelector('pre').textContent = JSON.stringify({
  title: page.title, parts: words('h2'), header: words('#optima th'), messages: words('pre'),
  optima: all('#optima tbody tr').length, workers: words('#workers td'), labels: words('svg text'),
  widths: all('svg').map(each => each.getBoundingClientRect().width),
  overflows: page.documentElement.scrollWidth > page.documentElement.clientWidth,
  faded: (all('nav input').at(-1).click(), all('svg .rank1, svg .rank2')
    .map(each => [each.classList[1], this.contentWindow.getComputedStyle(each).opacity < 0.5])),
  injected: all('script, i, u').length,
  links: all('*').flatMap(each => [...each.attributes])
    .filter(each => ['href', 'src'].includes(each.localName)).map(each => each.value.slice(0, 5)),
})"></iframe><pre></pre>"""


def report(*args):
    app(["report", *map(str, args)], standalone_mode=False)


def in_chromium(folder):
    (folder / "probe.html").write_text(PROBE)
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update"
    flags += " --allow-file-access-from-files" + " --no-sandbox" * (os.geteuid() == 0)
    command = ["chromium", *flags.split(), f"--user-data-dir={folder / 'profile'}"]
    dom = subprocess.run(
        [*command, (folder / "probe.html").as_uri()], capture_output=True, check=True, timeout=120
    )
    return json.loads(unescape(re.search("<pre>(.*)</pre>", dom.stdout.decode())[1]))


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_browser_shows_a_running_study_with_all_text_as_text(tmp_path, capsys):
    need("chromium", "chromium", "--version")
    store = tmp_path / "wells.study"
    with asktell.Atlas({NAME: (-2, 2), "b": (0, 2)}, seed=1, store=store) as optimizer:
        for _ in range(10):
            batch = optimizer.ask(10)
            values = (batch.x[:, 0] ** 2 - 1) ** 2 + (batch.x[:, 1] - 0.5) ** 2
            optimizer.tell(batch.ids, values, notes=[Note(worker=WORKER)] * 10)
        optimizer.tell(optimizer.ask(2).ids[0], None, notes=[Note(MESSAGE, worker=WORKER)])
        report(store)
    assert capsys.readouterr().out == f"{tmp_path / 'wells.html'}\n"

    page = in_chromium(tmp_path)
    assert page["title"] == "wells.study"
    assert page["parts"] == ["Optima", "Ranges", "Slices", "Map", "Progress", "Failures", "Workers"]
    assert page["header"] == ["#", "value", "converged", NAME, "b", "id"]
    assert page["optima"] == len(optimizer.optima()) > 0
    assert page["messages"] == [MESSAGE.replace("\x1b", "\ufffd")]
    assert page["workers"][:3] == [WORKER, "101", "1"]
    assert {NAME, WORKER, "best value", "optima found"} <= set(page["labels"])
    assert [width > 800 for width in page["widths"]] == [True] * 5
    assert (page["injected"], page["overflows"]) == (0, False)
    assert set(map(tuple, page["faded"])) == {("rank1", True), ("rank2", False)}
    assert all(link.startswith(("#", "data:")) for link in page["links"])


@pytest.mark.parametrize("dimension", [1, 2, 6])
def test_the_page_stays_small_however_much_a_study_holds(dimension):
    count = 20_000
    optimizer = asktell.create("dels", [(0, 1)] * dimension, population=count, seed=1)
    batch = optimizer.ask()
    values = np.where(batch.ids % 2, batch.x.sum(axis=1), np.nan)
    notes = [Note(f"step {i} " + "x" * (10**6 if i == 0 else 9), worker=f"w{i}") for i in batch.ids]
    optimizer.tell(batch.ids, values, notes=notes)
    page = render(optimizer, "large", ranged=None if dimension == 2 else 1)
    assert len(page) < 900_000
    assert "<b>9,999 times</b>" in page
    assert "and 19,950 more" in page


def test_time_outs_that_differ_in_their_folders_are_one_row_of_the_report():
    study = asktell.Atlas([(0, 1)] * 2, seed=1)
    errors = [f"timed out after 4 s\nkept in /w/asktell-failed/id{n}-x{n}" for n in range(3)]
    study.tell(study.ask(3).ids, [None] * 3, notes=[Note(error=each) for each in errors])
    page = render(study, "")
    assert "<b>3 times</b>" in page
    assert "<b>Once</b>" not in page


def test_an_empty_study_has_a_page_that_says_so():
    page = render(asktell.Atlas([(0, 1)]), "<new>")
    assert all(words in page for words in ("&lt;new&gt;", "No optima", "No results yet"))


def test_the_page_never_replaces_a_study(tmp_path):
    for name in ("a.study", "b.html"):
        asktell.Atlas([(0, 1)]).save(tmp_path / name)
    (tmp_path / "b.toml").write_text('store = "b.html"\n[parameters]\nx0 = [0, 1]\n')
    a, b = tmp_path / "a.study", tmp_path / "b.html"
    for args in ([b], [b, "-o", a], [a, "-o", b], [tmp_path / "b.toml"]):
        with pytest.raises(ValueError, match="other than the study"):
            report(*args)
    assert [asktell.load(each).evaluations for each in (a, b)] == [0, 0]


def test_a_watched_page_follows_the_study_and_ends_with_it(shell):
    page = shell.folder / "a.html"

    def shows(words):
        wait_until(lambda: page.exists() and words in page.read_text())
        return page.read_text()

    with asktell.Atlas([(0, 1)], budget=2, seed=1, store=shell.folder / "a.study") as optimizer:
        watcher = shell.start("report", "a.study", "--watch")
        assert 'http-equiv="refresh"' in shows("0 of 2 evaluations")
        optimizer.tell(optimizer.ask(2).ids, [None, None])
    assert shell.finish(watcher)[0].strip() == "a.html"
    assert "refresh" not in shows("2 of 2 evaluations")
    assert not list(shell.folder.glob(".a.html*"))


def test_a_watch_that_loses_its_study_and_its_terminal_leaves_a_page_at_rest(shell):
    shell.study(10)
    asktell.Atlas([(0, 1)]).save(shell.folder / "wells.study")
    watcher = shell.start("report", "study.toml", "--watch")
    assert "Watching" in watcher.stderr.readline()
    shell.write("study.toml", "budget =")
    watcher.send_signal(signal.SIGHUP)
    assert "out of date" in shell.finish(watcher, status=128 + signal.SIGHUP)[1]
    assert "refresh" not in (shell.folder / "study.html").read_text()
