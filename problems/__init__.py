"""Benchmark problems with known optima, and the measures that score a search on them."""

from problems.cec2013 import cec2013
from problems.measures import ACCURACIES, peak_ratio, static_f1
from problems.problem import Problem

__all__ = ["ACCURACIES", "Problem", "cec2013", "peak_ratio", "static_f1"]
