"""The study file: its format, its one writer, its readers, and the codec for state.

The names here are all that the bridge may use of it. They are not public.
"""

from asktell.store.errors import StoreLocked
from asktell.store.reader import read_definition

__all__ = ["StoreLocked", "read_definition"]
