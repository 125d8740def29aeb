"""Rönkkönen's seeded generator of multimodal problems, all minimised.

Rönkkönen (2009), "Continuous multimodal global optimization with differential evolution-based
methods", section 4.4. A seed gives an instance from his distribution, not his own instance.
"""

from problems.generator.classic import classic
from problems.generator.common import common
from problems.generator.cosine import cosine
from problems.generator.named import FIRST_SET, SECOND_SET
from problems.generator.wells import hump, quadratic

__all__ = ["FIRST_SET", "SECOND_SET", "classic", "common", "cosine", "hump", "quadratic"]
