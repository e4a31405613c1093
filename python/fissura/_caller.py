"""Turns Python's arguments into the library's."""

import functools
import json
import os
import sys
import time
from typing import Any, Mapping, Optional, Protocol, Union

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._cell_arrays import Arrays, name_arrays, with_means
from ._mesh import Mesh

Path = Union[str, "os.PathLike[str]"]
CaseLike = Union[Path, Mapping[str, Any]]
Changes = Mapping[str, Any]


class Communicator(Protocol):
    """One of mpi4py."""

    def py2f(self) -> int: ...


class Progress:
    """Writes to stderr: always, never, or with None once a call has taken some seconds."""

    def __init__(self, shows: Optional[bool]) -> None:
        self.quiet_seconds = 3.0 if shows is None else 0.0 if shows else float("inf")
        self.begin()

    def begin(self) -> None:
        self.start = time.monotonic()

    def write(self, text: str) -> None:
        if time.monotonic() - self.start >= self.quiet_seconds and sys.stderr is not None:
            print(text, end="", file=sys.stderr, flush=True)


def caller_for(comm: Optional[Communicator], progress: Progress) -> _core.Caller:
    if comm is not None and not hasattr(comm, "py2f"):
        raise TypeError(f"comm must be a communicator of mpi4py, not {type(comm).__name__}.")
    return _core.Caller(None if comm is None else comm.py2f(), progress.write,
                        sys.stderr is not None and sys.stderr.isatty())


def plain(value: Any) -> Any:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"A case cannot hold a {type(value).__name__}. Give a number, a formula as "
                    "text, or a field of a fissura.Mesh.")


def overrides_of(changes: Optional[Changes]) -> list[str]:
    """Entries are removed last, and from the end, so that all indices mean the case as it is."""
    given = changes or {}
    removed = sorted((key for key, value in given.items() if value is None), reverse=True,
                     key=lambda key: [step.zfill(9) for step in key.split(".")])
    return [f"{key}={json.dumps(given[key], default=plain, ensure_ascii=False)}"
            for key in [key for key in given if key not in removed] + removed]


def merged(earlier: list[str], later: list[str]) -> list[str]:
    """The same as one list after the other, without what the later one overwrites."""
    overrides = list(earlier)
    for override in later:
        key, value = override.split("=", 1)
        place = len(overrides)
        # A removal renumbers a list, and keys within each other depend on their order.
        for i in reversed(range(len(overrides) if value != "null" else 0)):
            other, old = overrides[i].split("=", 1)
            if other == key and old != "null":
                place = i
            if old == "null" or f"{key}.".startswith(f"{other}.") or other.startswith(f"{key}."):
                break
        overrides[place:place + 1] = [override]
    return overrides


def file_of(case: CaseLike) -> bytes:
    return b"" if isinstance(case, Mapping) else os.fsencode(case)


def data_of(mesh: Optional[Mesh]) -> Optional[_core.MeshData]:
    if mesh is not None and not isinstance(mesh, Mesh):
        raise TypeError("mesh must be a fissura.Mesh. For a file, use set={'mesh': NAME}.")
    return None if mesh is None else mesh._data


def elements_of(simulation: _core.Simulation, is_fracture: bool) -> NDArray[Any]:
    return np.frombuffer(simulation.field(is_fracture, "element")[1])


def resolve_arrays(caller: _core.Caller, case: CaseLike, changes: Optional[Changes],
                   mesh: Optional[Mesh]) -> tuple[Changes, Arrays]:
    """Arrays by cell need the cells, which a simulation has before it solves anything."""
    @functools.lru_cache(maxsize=None)
    def simulation() -> _core.Simulation:
        return _core.Simulation(caller, read_case(caller, case, with_means(changes or {}), mesh))

    return name_arrays(changes or {}, lambda is_fracture: elements_of(simulation(), is_fracture))


def read_case(caller: _core.Caller, case: CaseLike, changes: Optional[Changes],
              mesh: Optional[Mesh], arrays: Optional[Arrays] = None) -> _core.Case:
    if arrays is None:
        changes, arrays = resolve_arrays(caller, case, changes, mesh)
    text = (json.dumps(case, default=plain, ensure_ascii=False, indent=1)
            if isinstance(case, Mapping) else None)
    return caller.make_case(file_of(case), text, overrides_of(changes), data_of(mesh), arrays)
