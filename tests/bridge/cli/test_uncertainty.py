"""A noisy study's uncertainty reaches everything that shows an optimum."""

import csv
import math

import numpy as np
import pytest

import bridge
from bridge.serving.best import STALE_SECONDS, BestValue
from tests.bridge.wire_helpers import atlas, serving


def noisy_study(count):
    rng, study = np.random.default_rng(1), atlas(noisy=True)
    x = rng.uniform(-2, 2, (count, 2))
    study.add(x, 5 * (x**2).sum(axis=1) + rng.normal(size=count))
    return study


def test_tables_json_csv_and_the_report_have_it(shell):
    study = noisy_study(40)
    study.save(shell.folder / "s.study")
    best = study.best
    assert shell.json("optima", "s.study")[0]["uncertainty"] == best.uncertainty
    status = shell.json("status", "s.study")
    assert (status["best"], status["uncertainty"]) == (best.value, best.uncertainty)
    assert f"+/- {best.uncertainty:.2g}" in shell.call("status", "s.study")[0]
    assert "uncertainty" in shell.call("optima", "s.study")[0]
    rows = csv.DictReader(shell.call("export", "s.study", "--optima")[0].splitlines())
    assert float(next(rows)["uncertainty"]) == best.uncertainty
    shell.call("report", "s.study")
    assert "<th>uncertainty</th>" in (shell.folder / "s.html").read_text()


@pytest.mark.parametrize("count", [1, 40])
def test_a_client_sees_it_even_when_it_is_infinite(count):
    study = noisy_study(count)
    expected = study.optima()
    assert math.isinf(expected[0].uncertainty) == (count == 1)
    with serving(study) as server, bridge.Client(server.endpoint, timeout=20) as client:
        assert client.optima() == expected


def test_a_large_study_does_not_estimate_its_best_for_every_status():
    study = noisy_study(200)
    best = BestValue(study)
    first = best.read(0.0)
    study.add([study.best.x], [first + 1])
    assert best.read(1.0) == first
    assert best.read(STALE_SECONDS) == study.best.value != first
