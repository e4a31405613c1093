"""What the command line does, as functions.

All take a case as a path or a dict. `set` changes keys by their dotted paths, and `mesh` stands in
for the case's own. With `comm`, or under mpirun, they are collective, and all ranks get the result.
"""

import json
import os
import pathlib
import tempfile
from typing import Any, Mapping, Optional

import numpy as np

from ._caller import CaseLike, Changes, Communicator, Path, Progress, caller_for, read_case
from ._mesh import Mesh
from ._tables import Table, Tables, parse_table
from ._termination import ending_after_cleanup
from ._warnings import warn_of


class Result(Tables):
    """A finished run: the content of summary.json, its tables, and its folder if it was kept."""

    def __init__(self, summary: dict[str, Any], texts: Mapping[str, str],
                 folder: Optional[pathlib.Path]) -> None:
        self.summary, self.folder, self._csv = summary, folder, texts

    def _table(self, name: str) -> Table:
        return parse_table(self._csv.get(f"{name}.csv", ""))

    @property
    def accuracy(self) -> Table:
        """The main results, with their estimated errors."""
        return self._table("accuracy")

    def __repr__(self) -> str:
        return (f"<fissura.Result: {self.summary['status']} at t = {self.summary['time']} s, "
                f"{self.summary['rock_cells']} rock cells>")


def run(case: CaseLike, set: Optional[Changes] = None, output: Optional[Path] = None, *,
        mesh: Optional[Mesh] = None, resume: bool = False, comm: Optional[Communicator] = None,
        progress: Optional[bool] = None) -> Result:
    """Solves a case. Its files go to the folder `output`; without one, none is kept."""
    if resume and output is None:
        raise TypeError("resume needs the output folder of the run.")
    caller = caller_for(comm, Progress(progress))
    description = read_case(caller, case, set, mesh)
    with ending_after_cleanup(), tempfile.TemporaryDirectory(prefix="fissura-") as scratch:
        folder = pathlib.Path(scratch if output is None else output)
        summary = caller.run(description, os.fsencode(folder), resume)
        files = [folder / f"{name}.csv" for name in Tables.NAMES if caller.is_root()]
        texts = {file.name: file.read_bytes().decode() for file in files if file.exists()}
    summary, texts = json.loads(caller.broadcast(json.dumps([summary, texts])))
    result = Result(json.loads(summary), texts, None if output is None else folder)
    warn_of(result.summary["notes"], stacklevel=2)
    return result


def upscale(case: CaseLike, set: Optional[Changes] = None, output: Optional[Path] = None, *,
            mesh: Optional[Mesh] = None, comm: Optional[Communicator] = None,
            progress: Optional[bool] = None) -> dict[str, Any]:
    """The content of upscaled.json, with the tensors as arrays. It is written to `output`."""
    caller = caller_for(comm, Progress(progress))
    text = caller.upscale(read_case(caller, case, set, mesh), os.fsencode(output or ""))
    content = json.loads(text)
    warn_of(content["notes"], stacklevel=2)
    return {key: np.array(value, dtype=float) if isinstance(value, list) and key != "notes"
            else value for key, value in content.items()}


def safety(case: CaseLike, set: Optional[Changes] = None, output: Optional[Path] = None, *,
           mesh: Optional[Mesh] = None, comm: Optional[Communicator] = None,
           progress: Optional[bool] = None) -> dict[str, Any]:
    """The content of safety.json. It and the mechanism go to the folder `output`, if any."""
    caller = caller_for(comm, Progress(progress))
    description = read_case(caller, case, set, mesh)
    with ending_after_cleanup(), tempfile.TemporaryDirectory(prefix="fissura-") as scratch:
        text = caller.safety(description, os.fsencode(scratch if output is None else output))
    content: dict[str, Any] = json.loads(text)
    warn_of(content["notes"], stacklevel=2)
    return content


def load_mesh(case: CaseLike, set: Optional[Changes] = None, *,
              comm: Optional[Communicator] = None) -> Mesh:
    """Reads or generates the mesh of a case, on each rank."""
    caller = caller_for(comm, Progress(False))
    return Mesh._of(caller.load_mesh(read_case(caller, case, set, None)))
