import pytest

from bridge.cli import data
from bridge.core import memory


def test_an_ask_that_cannot_fit_in_memory_is_refused_at_once(tmp_path, monkeypatch):
    assert memory.memory_limit() > 1e8
    monkeypatch.setattr(memory, "memory_limit", lambda: 2e9)
    path = tmp_path / "study.toml"
    path.write_text("[parameters]\n" + "".join(f"p{n} = [0, 1]\n" for n in range(1000)))
    with pytest.raises(ValueError, match="100,000 candidates of 1,000 parameters need over"):
        data.ask(path, 100_000, output=tmp_path / "out.csv")
    assert list(tmp_path.iterdir()) == [path]
