"""A few dozen of the benchmark's kills."""

from benchmarks import kills


def test_kills_and_accidents_lose_nothing_in_silence(tmp_path):
    tally = kills.run(40, seed=0, folder=tmp_path)
    after_kills = [counts for row, counts in tally.items() if row.startswith("Kill")]
    assert sum(counts[kills.WHOLE] for counts in after_kills) == 40
    assert not any(counts[kills.LOST] for counts in tally.values())
