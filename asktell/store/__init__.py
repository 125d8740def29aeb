"""The study file: its format, its one writer, its readers, and the codec for state.

The names here are all that the bridge may use of it. They are not public.
"""

from asktell.store.errors import StoreLocked
from asktell.store.fit_data import FitData, Series
from asktell.store.lock import has_writer
from asktell.store.observations import Change, Edits, Running
from asktell.store.reader import read_definition, read_fit_data
from asktell.store.refit import against, refitted

__all__ = [
    "Change",
    "Edits",
    "FitData",
    "Running",
    "Series",
    "StoreLocked",
    "against",
    "has_writer",
    "read_definition",
    "read_fit_data",
    "refitted",
]
