"""Help with a name that is misspelt."""

from collections.abc import Iterable
from difflib import get_close_matches


def suggest(word: str, choices: Iterable[str]) -> str:
    """What to say after refusing `word`: the nearest of `choices`, or else all of them."""
    known = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(word.lower(), known, n=1):
        return f'did you mean "{known[close[0]]}"?'
    return f"choose from {', '.join(known.values())}" if known else "there are none"
