"""A case that is stepped, changed and read in memory."""

from typing import Any, Iterator, Mapping, Optional

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._caller import (CaseLike, Changes, Communicator, Progress, caller_for, data_of, elements_of,
                      file_of, merged, overrides_of, read_case, resolve_arrays)
from ._cell_arrays import name_arrays
from ._mesh import Mesh
from ._tables import GrowingTable, Table, Tables
from ._warnings import warn_of


class Cells(Mapping[str, NDArray[Any]]):
    """The present fields of the rock or of the fractures: one row per cell, by element number."""

    def __init__(self, simulation: _core.Simulation, is_fracture: bool) -> None:
        self._simulation, self._is_fracture = simulation, is_fracture

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self:
            raise KeyError(f"No field '{name}'. The fields: {', '.join(self)}.")
        shape, values, is_integer = self._simulation.field(self._is_fracture, name)
        array = np.frombuffer(values).reshape(shape)
        return array.astype(int) if is_integer else array

    def __contains__(self, name: object) -> bool:
        return name in self._simulation.field_names(self._is_fracture)

    def __iter__(self) -> Iterator[str]:
        return iter(self._simulation.field_names(self._is_fracture))

    def __len__(self) -> int:
        return len(self._simulation.field_names(self._is_fracture))


class Simulation(Tables):
    """A case on its mesh. It writes no file. The arguments are those of run().

    On several ranks, all of them must make each call and read each field or table.
    """

    def __init__(self, case: CaseLike, set: Optional[Changes] = None, *,
                 mesh: Optional[Mesh] = None, comm: Optional[Communicator] = None,
                 progress: Optional[bool] = None) -> None:
        self._progress = Progress(progress)
        self._caller = caller_for(comm, self._progress)
        set, self._arrays = resolve_arrays(self._caller, case, set, mesh)
        description = read_case(self._caller, case, set, mesh, self._arrays)
        self._file, self._text, self._mesh = file_of(case), description.text, data_of(mesh)
        self._overrides = overrides_of(set)
        self._core = _core.Simulation(self._caller, description)
        self.rock, self.fractures = Cells(self._core, False), Cells(self._core, True)
        self._warned: list[str] = []
        self._tables: dict[str, GrowingTable] = {}
        self._warn(stacklevel=2)

    def advance_to(self, time: float) -> None:
        """Takes the case's steps up to `time` [s]; past its end, the last ones go on.

        After an error or Ctrl-C, the state is that of the last step that converged.
        """
        self._progress.begin()
        self._core.advance_to(time)
        self._warn(stacklevel=2)

    def run(self) -> "Simulation":
        """Takes the rest of the case's steps, or solves a case without any."""
        self.advance_to(max(self._core.end_time(), self.time))
        return self

    def set(self, changes: Changes) -> None:
        """Changes keys, by their dotted paths, from the present state on."""
        self._apply(changes, restarts=False)

    def restart(self, changes: Optional[Changes] = None) -> "Simulation":
        """Returns to the start, on the same mesh, with all changes so far and these."""
        self._apply(changes or {}, restarts=True)
        return self

    @property
    def time(self) -> float:
        return self._core.time()

    @property
    def dimension(self) -> int:
        return self._core.dimension()

    @property
    def notes(self) -> list[str]:
        """Warnings, repairs of the mesh and retried steps."""
        return self._core.notes()

    def _apply(self, changes: Changes, restarts: bool) -> None:
        named, arrays = name_arrays(changes, lambda medium: elements_of(self._core, medium))
        overrides = merged(self._overrides, overrides_of(named))
        arrays = {**self._arrays, **arrays}
        description = self._caller.make_case(self._file, self._text, overrides, self._mesh, arrays)
        (self._core.restart if restarts else self._core.set_case)(description)
        self._overrides = overrides
        if restarts or self.time == 0:
            self._tables.clear()
        # Those that later ones have replaced would pile up in a calibration.
        used = description.values()
        self._arrays = {name: data for name, data in arrays.items() if name in used}
        self._warn(stacklevel=3)

    def _warn(self, stacklevel: int) -> None:
        notes = self.notes
        warn_of((note for note in notes if note not in self._warned), stacklevel + 1)
        self._warned = notes

    def _table(self, name: str) -> Table:
        table = self._tables.setdefault(name, GrowingTable())
        return table.extended(self._core.table(f"{name}.csv", table.n_bytes))
