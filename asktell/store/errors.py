"""What can go wrong with a study file."""


class StoreError(ValueError):
    """A study file cannot be read or written. The message names the file and the cause."""


class MissingStoreError(StoreError, FileNotFoundError):
    """There is no file to read."""


class NewerFormatError(StoreError):
    """A later release wrote the file, in a format that this one does not know."""


class StoreLocked(StoreError):
    """Another writer has the file open."""


class ResumeWarning(UserWarning):
    """A study resumed, but not exactly where it was. The message says what differs."""
