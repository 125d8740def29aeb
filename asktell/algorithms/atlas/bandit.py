"""Shares the evaluations between strategies by what each has lately yielded."""

import math

from asktell.core.record import record

FADING = 0.3
"""Yields and costs fade over this share of the run so far."""
CURIOSITY = 0.3
"""Priors grow by this for each recent find, so that a strategy on a run cannot starve the rest."""
DRY = 30
"""A prior halves after this many fruitless plans, which cheap strategies soon have."""
FLOOR = 0.3
"""It falls no lower than this share."""


@record("atlas.Arm")
class Arm:
    prior: float
    """The yield that it is credited with anyway."""
    price: float
    """What one of its plans usually costs."""
    onset: float
    gained: float = 0.0
    spent: float = 0.0
    idle: float = 0.0
    """A mock cost for having had nothing to offer, so that it is not asked every time."""
    running: int = 0
    dry: int = 0

    def worth(self, optimism: float, total: int) -> float:
        """The yield to expect for each evaluation."""
        faith = max(FLOOR, 1 / (1 + self.dry / DRY)) * min(1.0, (total + 1) / (self.onset + 1))
        cost = self.spent + self.idle + (self.running + 1) * self.price
        return (optimism * faith * self.prior + self.gained) / cost


@record("atlas.Bandit")
class Bandit:
    arms: dict[str, Arm]
    total: int = 0

    def ranking(self) -> list[str]:
        """The arms, the most promising first."""
        optimism = 1 + CURIOSITY * sum(arm.gained for arm in self.arms.values())
        return sorted(self.arms, key=lambda name: -self.arms[name].worth(optimism, self.total))

    def pass_over(self, name: str) -> None:
        arm = self.arms[name]
        arm.idle = min(1.2 * arm.idle + 20, 0.1 * self.total + 100)

    def settle(self, name: str, spent: int, gained: float) -> None:
        """Account for a finished job."""
        self.total += spent
        fade = math.exp(-spent / (FADING * self.total + 100))
        for arm in self.arms.values():
            arm.gained *= fade
            arm.spent *= fade
            arm.idle *= fade * (1 - 0.3 * min(gained, 1.0))  # a find is new material for all
        arm = self.arms[name]
        arm.running -= 1
        arm.gained += gained
        arm.spent += spent
        arm.dry = int((arm.dry + 1) * max(0.0, 1 - 5 * gained))
        arm.price += 0.25 * (max(spent, 1) - arm.price)
