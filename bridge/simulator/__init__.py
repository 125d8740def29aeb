"""Runs any program as the objective: one fresh folder and one process session an evaluation."""

from bridge.simulator.fit import Fit, Series
from bridge.simulator.runner import Simulator
from bridge.simulator.spec import SimulatorSpec

__all__ = ["Fit", "Series", "Simulator", "SimulatorSpec"]
