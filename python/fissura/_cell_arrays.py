"""Changes whose value is an array with a row for each cell."""

import hashlib
from typing import Any, Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from . import _core

Arrays = dict[str, tuple[bytes, bytes]]


def is_by_cell(key: str, value: Any) -> bool:
    """Short arrays are vectors and tensors."""
    return (key.startswith(("rock.", "fractures.")) and isinstance(value, np.ndarray)
            and value.ndim > 0 and value.shape not in ((2,), (3,), (9,), (2, 2), (3, 3))
            and value.size > 1 and value.dtype.kind in "biuf")


def with_means(changes: Mapping[str, Any]) -> dict[str, Any]:
    """A case that has the same cells."""
    return {key: value.mean(axis=0) if is_by_cell(key, value) else value
            for key, value in changes.items()}


def name_arrays(changes: Mapping[str, Any], elements_of: Callable[[bool], NDArray[Any]]
                ) -> tuple[dict[str, Any], Arrays]:
    """Puts a name in place of each array. A resumed run tells by that name if it has changed."""
    named, arrays = dict(changes), {}
    for key, value in changes.items():
        if is_by_cell(key, value):
            elements = elements_of(key.startswith("fractures."))
            if len(value) != len(elements) or value.size > 9 * len(elements):
                raise _core.InputError(
                    f"{key}: the array has the shape {value.shape}, but needs a number, a vector "
                    f"or a tensor for each of the {len(elements)} cells.")
            if isinstance(value, np.ma.MaskedArray) and value.mask.any():
                raise _core.InputError(f"{key}: some cells are masked. Give each a value.")
            data = elements.astype(float).tobytes(), value.astype(float).tobytes()
            named[key] = f"values by cell {hashlib.sha256(b''.join(data)).hexdigest()[:12]}"
            arrays[named[key]] = data
    return named, arrays
