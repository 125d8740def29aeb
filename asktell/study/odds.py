"""How unlikely a run of failures is, and how many failed probes show that the simulator is down."""

import math
from collections.abc import Sequence
from typing import NamedTuple

UNLIKELY = 1e-3
"""A run that has less chance than this is worth a probe."""
UNLIKELY_AT_A_PAUSE = 0.05
"""The same where no later evaluation would tell in time: at the end of a study or a generation."""
FALSE_ALARM = 1e-5
"""The chance that so many probes all fail, if failures come at random."""
PRIOR_FAILURES = 0.25
"""Added to the record with one evaluation. Small, so that a short clean record counts as seldom."""

# The least hold for a record that is clean by luck: ten failures running come once in 60,000 tries
# at one in three. With the most, a simulator that works in a fifth of the space fails its first
# evaluations less than once in 1,000 studies.
FEWEST_IN_A_RUN, FEWEST_PROBES, MOST_FAILURES = 3, 7, 32


class Odds(NamedTuple):
    """Each evaluation is taken to fail by itself, with the chance `rate`."""

    rate: float

    @classmethod
    def of(cls, evaluations: int, failures: int) -> "Odds":
        return cls((failures + PRIOR_FAILURES) / (evaluations + 1))

    @property
    def run(self) -> int:
        """How many failures in a row are unlikely."""
        return self._enough_for(UNLIKELY, FEWEST_IN_A_RUN)

    @property
    def probes(self) -> int:
        """How many probes must fail in a row."""
        return self._enough_for(FALSE_ALARM, FEWEST_PROBES)

    @property
    def probes_each(self) -> int:
        """How many of them every worker must fail, for the fault not to be some workers' own."""
        return math.ceil(self.probes / FEWEST_PROBES)

    def are_too_many(self, failed_probes: int) -> bool:
        """Whether they show an outage, though it was over before it could be confirmed."""
        return self.rate**failed_probes < UNLIKELY

    def are_unlikely(self, turns: Sequence[int], at_pause: bool) -> bool:
        """Whether the newest failures are too close together for chance.

        `turns` are their places in the order of starting, ascending. A failure often comes at once
        and a result hours later, so the evaluations that started between them count as successes.
        """
        level, fewest = (UNLIKELY_AT_A_PAUSE, 1) if at_pause else (UNLIKELY, FEWEST_IN_A_RUN)
        for count in range(fewest, min(len(turns), MOST_FAILURES) + 1):
            span = turns[-1] - turns[-count] + 1
            if span == MOST_FAILURES == count or math.comb(span, count) * self.rate**count < level:
                return True
        return False

    def _enough_for(self, chance: float, fewest: int) -> int:
        return min(max(math.ceil(math.log(chance, self.rate)), fewest), MOST_FAILURES)
