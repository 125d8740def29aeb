"""Shares the evaluations between strategies by what each has lately yielded."""

import math

from asktell.record import record

MEMORY = 0.3
"""Yields and costs fade over this share of the run so far."""


@record
class Arm:
    prior: float
    """The yield that it is credited with anyway, which sets its share in barren times."""
    price: float
    """What one of its jobs usually costs."""
    gained: float = 0.0
    spent: float = 0.0
    running: int = 0

    @property
    def worth(self) -> float:
        return (self.prior + self.gained) / (self.spent + (self.running + 1) * self.price)


@record
class Bandit:
    arms: dict[str, Arm]
    total: int = 0

    def ranking(self) -> list[str]:
        """The arms, the one with the best yield for each evaluation first."""
        return sorted(self.arms, key=lambda name: -self.arms[name].worth)

    def settle(self, name: str, spent: int, gained: float) -> None:
        """Account for a finished job."""
        self.total += spent
        fade = math.exp(-spent / (MEMORY * self.total + 100))
        for arm in self.arms.values():
            arm.gained *= fade
            arm.spent *= fade
        arm = self.arms[name]
        arm.running -= 1
        arm.gained += gained
        arm.spent += spent
        arm.price += 0.25 * (spent - arm.price)
