"""Coupled flow and mechanics in fractured rock. All values are SI.

    result = fissura.run("case.yaml", set={"rock.0.conductivity": 1e-12})
    result.probes["pressure_head"]
"""

from ._core import ConvergenceError, Error, InputError, Interrupted
from ._core import version as __version__
from ._mesh import Mesh
from ._runs import Result, load_mesh, run, safety, upscale
from ._simulation import Cells, Simulation
from ._tables import Table
from ._warnings import AccuracyWarning

__all__ = ["AccuracyWarning", "Cells", "ConvergenceError", "Error", "InputError", "Interrupted",
           "Mesh", "Result", "Simulation", "Table", "__version__", "load_mesh", "run", "safety",
           "upscale"]
