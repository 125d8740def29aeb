"""What can go wrong with a study file."""


class StoreError(ValueError):
    """A study file cannot be read or written. The message names the file and the cause."""


class MissingStoreError(StoreError, FileNotFoundError):
    """There is no file to read."""


class StoreLocked(StoreError):
    """Another writer has the file open."""


class ResumeWarning(UserWarning):
    """A study resumed with all its results, but not on the exact path that it was on."""
