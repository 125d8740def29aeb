import sys

import pytest

from bridge.simulator import Simulator, SimulatorSpec
from bridge.simulator.placeholders import Placeholders

PARAMS = {"x": -1.25, "n": 7, "metal": "tin"}


@pytest.mark.parametrize(
    ("template", "filled"),
    [
        ("{{x:10.4f}}{{x}}", "   -1.2500-1.25"),
        ("{{ x:.3e }}|{{x:+.2E}}|{{x:<#6.3g}}|{{x: .2f}}", "-1.250e+00|-1.25E+00|-1.25 |-1.25"),
        ("{{n:5d}}{{n:03d}}{{n:#5.0f}}{{n:4}}", "    7007   7.   7"),
        ("{{metal:>5}}{{metal:5s}}|", "  tintin  |"),
        (
            '{"a": {"x":{{n}}}} ${x:-1} {{x: 1}} {{x:-1}}',
            '{"a": {"x":7}} ${x:-1} {{x: 1}} {{x:-1}}',
        ),
        ("{{n}} {x:.3f} {{x:y}} {{x:1},{x:2}}", "7 {x:.3f} {{x:y}} {{x:1},{x:2}}"),
    ],
)
def test_a_template_takes_formats(template, filled):
    placeholders = Placeholders(PARAMS)
    assert placeholders.in_template("deck", template).fill(PARAMS) == filled
    assert not placeholders.remarks


@pytest.mark.parametrize(
    "word",
    [
        *("${x:-1}", "${x:5}", "${x:0:2}", "${x:+.3f}", '{"x":1}', "{x: 1}", "{x:-1}", "{x:n}"),
        *("{x:1}", "{x:1.5}", "{x:f}", "{{x:1}}", "{x?x:1}", "{print x}", "{cost:.3f}"),
        *("print(f'{x:.3f}')", 'print(rf"at {x:9.2e}")', "'{x:.3f}'.format(x=1)"),
    ],
)
def test_code_that_only_looks_like_a_format_stays_as_it_is(word):
    assert Placeholders(PARAMS).in_argument(word, is_code=True).fill(PARAMS) == word


@pytest.mark.parametrize(
    ("word", "filled"),
    [("--x={x:.3e}", "--x=-1.250e+00"), ("{n:d}", "7"), ("{{x:.3f}}", "{x:.3f}"), ("{{n}", "{7")],
)
def test_a_command_takes_formats(word, filled):
    assert Placeholders(PARAMS).in_argument(word).fill(PARAMS) == filled


@pytest.mark.parametrize("slip", ["{{x:F10.4}}", "{{x:%10.4f}}", "{{x:10,4f}}", "{{xx:10.4f}}"])
def test_a_slip_in_a_format_is_named(slip):
    placeholders = Placeholders(PARAMS)
    placeholders.in_template("deck", f"{{{{n}}}}\n{slip}")
    (remark,) = placeholders.remarks
    assert remark.startswith(f'template "deck", line 2: {slip} is left as plain text')


def test_a_fixed_width_field_that_can_drop_its_point_is_named():
    placeholders = Placeholders(PARAMS)
    placeholders.in_template("deck", "{{x:.4g}} {{x:#10.4g}} {{x:10.4g}}")
    (remark,) = placeholders.remarks
    assert "{{x:10.4g}} writes a round number with no point" in remark


def test_a_formatted_string_is_no_more_code_than_a_plain_one(tmp_path):
    simulator = Simulator(SimulatorSpec(command=["sh", "-c", "echo {m:>9}"]), tmp_path)
    with pytest.raises(ValueError, match="would be read as code"):
        simulator.check(["m"], {"m": ["a;b"]})


def test_a_direct_call_that_rounds_says_so(tmp_path, caplog):
    assert Simulator(SimulatorSpec(command="echo {x:.1f}"), tmp_path)(0, {"x": 0.26}).value == 0.3
    assert "{x:.1f} writes 0.26 as 0.3" in caplog.text


def test_a_small_negative_number_is_no_option(tmp_path):
    (tmp_path / "sim.py").write_text(
        "import argparse\np = argparse.ArgumentParser()\n"
        "p.add_argument('--x', type=float)\nprint(p.parse_args().x)"
    )

    def evaluate(*words):
        spec = SimulatorSpec(command=[sys.executable, "-S", "sim.py", *words], keep_failed=0)
        return Simulator(spec, tmp_path)(0, {"x": -3e-05})

    assert evaluate("--x", "{x}").value == evaluate("--x={x:.3e}").value == -3e-05
    outcome = evaluate("--x", "{x:.3e}")  # newer Pythons take it for a number
    assert outcome.value == -3e-05 or "write --x={x:.3e}" in outcome.error.splitlines()[0]


@pytest.mark.parametrize("dakota", [False, True])
def test_the_environment_has_the_candidates_id(tmp_path, dakota):
    command = ["sh", "-c", "echo $ASKTELL_ID | tee results.out"]
    assert (
        Simulator(SimulatorSpec(command=command, dakota=dakota), tmp_path)(17, {"x": 1}).value == 17
    )
