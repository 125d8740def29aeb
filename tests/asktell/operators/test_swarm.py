import numpy as np

import asktell
from asktell.operators.swarm import fly_and_land
from tests.asktell.driving import run


def test_a_particle_lands_on_a_bound_and_then_turns_back_at_half_speed():
    landed = fly_and_land(np.array([[0.75, 0.25, 0.5]]), np.array([[0.5, -0.5, 0.125]]))
    assert landed[0].tolist() == [[1, 0, 0.625]]
    positions, velocities = fly_and_land(*landed)
    assert positions.tolist() == [[0.875, 0.125, 0.75]]
    assert velocities.tolist() == [[-0.125, 0.125, 0.125]]


def test_cbn_pso_reaches_an_optimum_in_a_corner_exactly():
    optimizer = run(asktell.CBNPSO([(0, 1)] * 3, budget=2000, seed=1), lambda x: x.sum(axis=1))
    assert optimizer.best.value == 0
