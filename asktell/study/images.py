"""Optima that are one another's images when parameters swap places or change sign.

Atlas finds such an image with one evaluation, which leaves no results around it.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Floats, Indices
from asktell.core.results import Optimum
from asktell.study.ledger import Ledger

MOST_IMAGES = 24
SAME_PLACE = 1e-12
SAME_VALUE = 1e-6
ROUND_OFF = 1e-20
"""A value this small may be round-off alone, and then two images need not share its digits."""


class Image(NamedTuple):
    """A map of rows of `x` that takes another optimum onto this one."""

    columns: Indices
    signs: Floats
    proven: bool
    """Whether their values agree in digits that are not round, which is no coincidence."""

    def __call__(self, x: Floats) -> Floats:
        return x[:, self.columns] * self.signs


def images_onto(ledger: Ledger, id_: int, optima: Sequence[Optimum]) -> list[Image]:
    """There are none with constraints or conditions, which need not share a symmetry."""
    space = ledger.space
    if ledger.constraints.shape[1] or space.region:
        return []
    found = (_image(ledger, id_, each.id) for each in optima if each.id not in (None, id_))
    return list(islice(filter(None, found), MOST_IMAGES))


def _image(ledger: Ledger, id_: int, other: int | None) -> Image | None:
    own, theirs, value = ledger.x[id_], ledger.x[other], float(ledger.values[id_])
    if not np.isclose(value, ledger.values[other], rtol=SAME_VALUE, atol=ROUND_OFF):
        return None
    columns, moved = np.arange(len(own)), np.flatnonzero(own != theirs)
    ours, others = (moved[np.argsort(np.abs(x[moved]), kind="stable")] for x in (own, theirs))
    columns[ours] = others
    if not np.allclose(np.abs(own), np.abs(theirs[columns]), rtol=SAME_PLACE, atol=0):
        return None
    rows = [ledger.residuals[each] for each in (id_, other) if each in ledger.residuals]
    if len(rows) == 2 and not np.allclose(rows[0], rows[1], SAME_VALUE, ROUND_OFF**0.5):
        return None
    proven = abs(value) > ROUND_OFF and not np.isclose(value, float(f"{value:.4g}"), SAME_VALUE, 0)
    return Image(columns, np.where(own * theirs[columns] < 0, -1.0, 1.0), bool(proven))
