"""The library's warnings as Python's."""

import warnings
from typing import Iterable


class AccuracyWarning(UserWarning):
    """The mesh or the steps may not resolve the answer."""


def warn_of(notes: Iterable[str], stacklevel: int) -> None:
    for note in notes:
        if note.startswith(("Accuracy", "Warning")):
            warnings.warn(note, AccuracyWarning, stacklevel=stacklevel + 1)
