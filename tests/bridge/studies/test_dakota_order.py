import pytest

from bridge.simulator import Simulator
from bridge.studies.definition import read_study

PARAMETERS = """[parameters]
r = { choices = [1, 2.5] }
metal = { choices = ["tin"] }
k = { choices = [10, 12] }
n = { low = 1, high = 9, integer = true }
w = [0, 1]
"""


@pytest.mark.parametrize(
    ("key", "order", "warns"),
    [
        ("", "r metal k n w", True),
        ("dakota_order = false", "r metal k n w", False),
        ("dakota_order = true", "w n k metal r", False),
    ],
)
def test_dakotas_order_can_be_chosen(tmp_path, key, order, warns):
    (tmp_path / "driver.sh").write_text(f'cp "$1" {tmp_path}/seen; echo 1 > "$2"')
    (tmp_path / "s.toml").write_text(
        f'{PARAMETERS}[simulator]\ncommand = "sh driver.sh"\ndakota = true\n{key}'
    )
    simulator = Simulator(read_study(tmp_path / "s.toml").simulator, tmp_path)
    params = {"r": 1, "metal": "tin", "k": 10, "n": 3, "w": 0.5}
    assert simulator(0, params).value == 1
    rows = [line.split() for line in (tmp_path / "seen").read_text().splitlines()]
    assert [name for _, name in rows[1:6]] == order.split()
    assert rows[8:10] == [
        ["1", "derivative_variables"],
        [str(order.split().index("w") + 1), "DVV_1:w"],
    ]
    assert ("order w n k metal r" in "".join(simulator.inputs(params).remarks)) == warns
