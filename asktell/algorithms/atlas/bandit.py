"""Shares the evaluations between strategies by what each has lately yielded.

It is a discounted bandit (Garivier and Moulines 2011) whose arms differ in cost, so that an arm's
index is its yield for each evaluation: (optimism * prior + yield) / (cost + its next plan's).
"""

import math

from asktell.algorithms.atlas import settings
from asktell.core.record import record


@record("atlas.Arm")
class Arm:
    prior: float
    """The yield that it is credited with anyway."""
    price: float
    """What one of its plans usually costs."""
    onset: float
    """Evaluations until its prior counts in full: a short study cannot afford it."""
    gained: float = 0.0
    spent: float = 0.0
    idle: float = 0.0
    """A mock cost for having had nothing to offer, so that it is not asked every time."""
    running: int = 0
    fruitless: int = 0
    """Its plans since the last that found anything."""

    def index(self, optimism: float, total: int) -> float:
        weight = max(settings.LEAST_PRIOR, 1 / (1 + self.fruitless / settings.FRUITLESS))
        weight *= min(1.0, (total + 1) / (self.onset + 1))
        cost = self.spent + self.idle + (self.running + 1) * self.price
        return (optimism * weight * self.prior + self.gained) / cost


@record("atlas.Bandit")
class Bandit:
    arms: dict[str, Arm]
    total: int = 0

    @staticmethod
    def start(dimension: int) -> "Bandit":
        rows = settings.ARMS.items()
        return Bandit({name: Arm(a, b * dimension, c * dimension) for name, (a, b, c) in rows})

    def ranking(self) -> list[str]:
        """The arms, the most promising first."""
        optimism = 1 + settings.CURIOSITY * sum(arm.gained for arm in self.arms.values())
        return sorted(settings.ARMS, key=lambda name: -self.arms[name].index(optimism, self.total))

    def pass_over(self, name: str) -> None:
        arm, share = self.arms[name], settings.IDLE
        most = share / 2 * self.total + settings.HORIZON
        arm.idle = min((1 + share) * arm.idle + share * settings.HORIZON, most)

    def settle(self, name: str, spent: int, gained: float) -> None:
        """Account for a finished job."""
        self.total += spent
        fade = math.exp(-spent / (settings.FADING * self.total + settings.HORIZON))
        for arm in self.arms.values():
            arm.gained *= fade
            arm.spent *= fade
            arm.idle *= fade * (1 - settings.FADING * min(gained, 1.0))  # a find is news for all
        arm = self.arms[name]
        arm.running -= 1
        arm.gained += gained
        arm.spent += spent
        arm.fruitless = int((arm.fruitless + 1) * max(0.0, 1 - gained / settings.NEW_BEST))
        arm.price += settings.FADING * (max(spent, 1) - arm.price)
