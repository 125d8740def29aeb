"""A study as matplotlib figures: the pictures of `asktell report`.

Each function draws a new figure, or into the empty `figure` that it is given. None touches
pyplot or matplotlib's settings.
"""

from matplotlib.figure import Figure

from asktell.display.readable import Readable
from asktell.plots.axes import MOST_AXES as MOST_AXES

# Not public, but the bridge's report draws all the figures from one digest.
from asktell.plots.digest import Digest as Digest
from asktell.plots.fits import MOST_SERIES as MOST_SERIES
from asktell.plots.fits import draw_fit as draw_fit
from asktell.plots.maps import draw_evaluations as draw_evaluations
from asktell.plots.ranges import draw_ranges as draw_ranges
from asktell.plots.ranges import draw_slices as draw_slices
from asktell.plots.style import RANK_COLOURS as RANK_COLOURS
from asktell.plots.timelines import draw_progress as draw_progress
from asktell.plots.timelines import draw_workers as draw_workers

__all__ = ["evaluations", "fit", "progress", "ranges", "slices", "workers"]


def evaluations(optimizer: Readable, *, figure: Figure | None = None) -> Figure:
    """A map of the results with the optima marked: a curve, a plane or parallel coordinates."""
    return draw_evaluations(Digest(optimizer), figure)


def fit(optimizer: Readable, *, figure: Figure | None = None) -> Figure:
    """The best optima's residuals, beneath their curves and the data if the study has a [fit]."""
    return draw_fit(Digest(optimizer), figure)


def progress(optimizer: Readable, *, figure: Figure | None = None) -> Figure:
    """The best value and the number of optima found, as the results came in."""
    return draw_progress(Digest(optimizer), figure)


def ranges(
    optimizer: Readable, within: float | None = None, *, figure: Figure | None = None
) -> Figure:
    """The best optima's ranges side by side, in a panel for each parameter."""
    return draw_ranges(Digest(optimizer, within), figure)


def slices(
    optimizer: Readable, within: float | None = None, *, figure: Figure | None = None
) -> Figure:
    """How the best optima's values change when one parameter moves alone."""
    return draw_slices(Digest(optimizer, within), figure)


def workers(optimizer: Readable, *, figure: Figure | None = None) -> Figure:
    """How many evaluations ran at once, and when each worker was busy."""
    return draw_workers(Digest(optimizer), figure)
