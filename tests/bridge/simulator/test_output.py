import tracemalloc

import pytest

from bridge.simulator.output import WINDOW, Result


def read(printed, pattern=None, decimal_comma=False, chunk=2**16):
    data = printed.encode() if isinstance(printed, str) else printed
    result = Result(pattern, decimal_comma)
    for start in range(0, len(data), chunk):
        result.feed(data[start : start + chunk])
    return result.value()


@pytest.mark.parametrize("pattern", [None, r"cost =\s*(.+)"])
@pytest.mark.parametrize(
    ("printed", "value"),
    [
        ("-1.5e-07", -1.5e-7),
        ("+.5", 0.5),
        ("3.", 3.0),
        ("0.15D+03", 150.0),
        ("1.5q-2", 0.015),
        ("0.15-119", 0.15e-119),
        ("-0.15+120", -0.15e120),
        ("0.15E 03", 150.0),
        ("\N{MINUS SIGN}2.5", -2.5),
        ("0.25.", 0.25),
        ("\x1b[1;32m0.25\x1b[0m", 0.25),
        ("0.25\r", 0.25),
    ],
)
def test_numbers_are_read_as_programs_print_them(printed, value, pattern):
    assert read(f"step 7\ncost = {printed}\n", pattern) == value


@pytest.mark.parametrize("pattern", [None, r"cost = (\S+)", r"cost = ([-\d.]+)"])
@pytest.mark.parametrize(
    "printed",
    [
        *["NaN", "-nan", "nan(ind)", "+Infinity", "-inf", "NA", "None", "********", "-1.#IND"],
        *["1,5", "1,234", "1,5e-3", "1e999", "1.2.3", "1.2345-2.3456"],
    ],
)
def test_what_is_not_one_finite_number_is_refused_rather_than_passed_over(printed, pattern):
    with pytest.raises(ValueError, match=r"result is|comma|not a number|too large|only part"):
        read(f"cost = 7\ncost = {printed}\n", pattern)


@pytest.mark.parametrize(
    "printed",
    [
        *["4.7k", "0x1p-3", "12:30:01", "1_000", "1'234.5", "1,234.5", "1.234,5", "cost-1.5"],
        *["1\xa0234.5", b"\x961.5", "1.5".encode("utf-16")],
    ],
)
def test_no_part_of_a_longer_word_is_taken_for_the_last_number(printed):
    with pytest.raises(ValueError, match="not a number"):
        read(b"7\n" + (printed.encode() if isinstance(printed, str) else printed))


@pytest.mark.parametrize(
    "printed",
    [
        '{"step": 3, "cost": 2.5}',
        "1.5,2.5",
        "3,2.5",
        "x1=4 f(x)=2.5 m/s2\nwrote ./out3 for run_2\n",
        "cost:2.5",
        "np.float64(2.5)",
        "\ufeff2.5",
        b"caf\xe9 \xff 2.5",
    ],
)
def test_the_last_number_is_found_among_other_text(printed):
    assert read(printed) == 2.5


def test_a_number_under_a_common_factor_is_not_read_without_it():
    printed = "f =\n\n   1.0e+03 *\n\n    0.0010    1.2345\n\n"
    with pytest.raises(ValueError, match=r"1.0e\+03 \* 1.2345"):
        read(printed)
    assert read(f"{printed}cost =\n\n    2.5\n") == 2.5


def test_a_decimal_comma_is_read_once_declared():
    assert read("Kosten: -1,5e-3", decimal_comma=True) == -1.5e-3
    with pytest.raises(ValueError, match="has a point"):
        read("1.234", decimal_comma=True)


@pytest.mark.parametrize(
    ("pattern", "printed"),
    [
        (r"f = ([\d.]+)", "f = 1.5e-3"),
        (r"f = ([\d.eE+-]+)", "f = 1.5D-03"),
        (r"f = (\d+\.\d+)", "f = 0.15-119"),
        (r"f = (\d+)", "f = 1.5"),
        (r"([\d.]+) dB", "-1.5 dB"),
        (r"f.*(\d+)", "f = 1.5e+12"),
        (r"(-?[\d.]+) dB", "1.5e-3 dB"),
        (r"(\d+) dB", "1,5 dB"),
    ],
)
def test_a_pattern_that_cuts_a_number_is_refused(pattern, printed):
    with pytest.raises(ValueError, match="only part of the number"):
        read(printed, pattern)


@pytest.mark.parametrize(
    ("pattern", "printed"),
    [
        (r"^f = (\S+)$", "f = 1\r\nf = 2\r\ntook 9 s\r\n"),
        (r"^(\d+),", "2,7"),
        (r"f\.+(\d+)", "f.....2"),
        (r"t = ([\d.]+)ms", "t = 2.0ms"),
        (r"f = (\d+(\.\d+)?)", "f = 2.0"),
        (r"stage(\d)", "stage2"),
    ],
)
def test_the_last_match_of_a_pattern_is_the_value(pattern, printed):
    assert read(printed, pattern) == 2


@pytest.mark.parametrize("pattern", [None, r"cost = (\S+)"])
@pytest.mark.parametrize("filler", ["chatter".ljust(63) + "\n", "\0"])
def test_a_result_is_found_wherever_long_output_is_cut(pattern, filler):
    noise = filler * (WINDOW // len(filler))
    for shift in (0, 10, 14, 18):
        assert read(f"{noise[shift:]}\ncost = 123.456e-2\n{noise}", pattern, chunk=1025) == 1.23456


def test_memory_stays_bounded_under_endless_output():
    result = Result(r"cost = (\S+)", False)
    tracemalloc.start()
    for _ in range(600):
        result.feed(b"x" * 2**16)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * WINDOW
