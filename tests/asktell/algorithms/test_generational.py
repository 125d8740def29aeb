import numpy as np

from asktell.algorithms.generational import Generational, Population


def population(places, costs):
    return Population(np.array(places, float)[:, None], np.array(costs, float))


def listed(members):
    return list(zip(members.points[:, 0], members.costs, strict=True))


class Drift(Generational):
    name = "drift"

    def _vary(self, members):
        return members.points * 0.999

    def _select(self, members, trials):
        return members.where(members.costs < trials.costs, trials)


def test_points_stay_with_their_costs():
    ours, theirs = population([1, 2], [5, 3]), population([3, 4], [3, np.inf])
    assert listed(ours.where(ours.costs < theirs.costs, theirs)) == [(3, 3), (2, 3)]
    assert listed(ours.join(theirs).best(3)) == [(2, 3), (3, 3), (1, 5)]


def test_a_member_gives_way_to_its_best_challenger_that_is_no_worse():
    members = population([1, 2, 3], [5, 5, 5])
    trials = population([4, 5, 6, 7, 8], [4, 2, 2, 5, 6])
    assert listed(members.challenged(np.array([0, 0, 0, 1, 2]), trials)) == [(5, 2), (7, 5), (3, 5)]
    assert listed(members) == [(1, 5), (2, 5), (3, 5)]


def test_earlier_results_fill_half_of_the_first_population_and_keep_their_best():
    optimizer = Drift([(0, 1)], seed=1, population=10)
    x = np.linspace(0.5, 0.6, 200)
    optimizer.add(x[:, None], x)
    batch = optimizer.ask()
    assert len(batch) == 5
    optimizer.tell(batch.ids, batch.x[:, 0])
    trials = optimizer.ask().x[:, 0]
    assert len(trials) == 10
    assert 0.5 * 0.999 in trials


def test_failed_results_take_no_seat():
    optimizer = Drift([(0, 1)], seed=1, population=10)
    optimizer.add([[0.1], [0.2]], [None, None])
    assert len(optimizer.ask()) == 10


def test_a_later_result_replaces_only_the_nearest_member():
    optimizer = Drift([(0, 1)], seed=1, population=10)
    batch = optimizer.ask()
    optimizer.tell(batch.ids, np.ones(10))
    optimizer.add([[0.5]], [0.0])
    expected = batch.x[:, 0].copy()
    expected[np.abs(expected - 0.5).argmin()] = 0.5
    assert np.array_equal(optimizer.ask().x[:, 0], expected * 0.999)
