"""Each local search descends with points out, results in any order, and some that never come."""

import numpy as np
import pytest

from asktell.searches.response_surface import ResponseSurface
from asktell.searches.streamed_cma import StreamedCMA
from asktell.searches.trust_region import TrustRegion

START = np.array([0.6, 0.3, 0.5])


def bowl(x):
    return 100 * ((x - 0.4) ** 2 * [1, 3, 9]).sum(axis=-1)


SEARCHES = {
    "trust region": lambda: TrustRegion.start(START, bowl(START), 0.1),
    "polynomial": lambda: TrustRegion.start(START, bowl(START), 0.1, high_order=True),
    "CMA-ES": lambda: StreamedCMA.start(START, 0.1, 8),
    "response surface": lambda: ResponseSurface.start(START, 0.1, 0.01, (START, [bowl(START)])),
}


@pytest.mark.parametrize("workers", [1, 6])
@pytest.mark.parametrize("name", SEARCHES)
def test_it_descends_whatever_the_order(name, workers):
    search, rng, out = SEARCHES[name](), np.random.default_rng(0), []
    for _ in range(400):
        points = search.ask(rng, wanted := workers - len(out))
        assert points.shape == (wanted, 3)
        assert ((points >= 0) & (points <= 1)).all()
        out += list(points)
        point = out.pop(rng.integers(len(out)))
        search.tell(point[None], np.array([np.nan if rng.random() < 0.05 else bowl(point)]))
        if bowl(search.point) < 0.01:
            break
    assert bowl(search.point) < 0.01
    assert search.radius > 0
