"""Tells kinds of failure apart, for the live view and the report alike."""

import re

import numpy as np

from asktell.core.results import History, Note

MOST_READ = 2000
"""Characters at each end of a message that decide its kind."""

Kind = frozenset[str]

_CUT_LINE = re.compile(r"(?m)^\w+: \.\.\..*")  # the end of a long output starts anywhere in a line
_TEMPORARY = re.compile(r"\b(?:asktell-|tmp\.?)\w{6,}")
_WORD = re.compile(r"\w[\w-]*")
_NUMBER = re.compile(r"\d|^(?:nan|inf|infinity)$", re.IGNORECASE)


def message_of(note: Note | None) -> str:
    return (note and note.error) or "(no message)"


def last_error(history: History) -> str | None:
    """What the simulator said about the newest candidate that it failed on.

    A refunded failure counts only until the next success: that is, while an outage lasts.
    """
    worked = history.told_at[~np.isnan(history.values) & ~history.added].max(initial=-np.inf)
    over = set(history.ids[history.refunded & (history.told_at < worked)].tolist())
    errors = {i: note.error for i, note in history.notes.items() if note.error and i not in over}
    return errors[max(errors)] if errors else None


def kind_of(message: str) -> Kind:
    """A message's words, without folders, ids and numbers.

    Their order and count are dropped too, so that a solver's log is one kind at any length.
    """
    if len(message) > 2 * MOST_READ:
        message = f"{message[:MOST_READ]} {message[-MOST_READ:]}"
    parts = _CUT_LINE.sub("", message).replace("\\", "/").split()
    text = _TEMPORARY.sub("", " ".join(part.rpartition("/")[2] for part in parts))
    return frozenset(word for word in _WORD.findall(text) if not _NUMBER.search(word))
