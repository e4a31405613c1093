"""The CSV tables of a run, as arrays."""

import csv
import io
from typing import Any, Union

import numpy as np
from numpy.typing import NDArray

NAME_COLUMNS = {"probe", "line", "well", "boundary", "fracture", "region", "quantity", "support",
                "stage"}


class Table(dict[str, NDArray[Any]]):
    """Columns by their names. A value that does not apply is NaN."""

    def where(self, **values: Union[str, float]) -> "Table":
        """The rows with these values, as in `probes.where(probe="well", time=3600)`."""
        keep = np.ones(len(next(iter(self.values()), [])), dtype=bool)
        for name, value in values.items():
            keep &= (self[name] == value if name in NAME_COLUMNS
                     else np.isclose(self[name], float(value), rtol=1e-9, atol=0))
        if values and not keep.any():
            raise KeyError(f"No row has {values}.")
        return Table({name: column[keep] for name, column in self.items()})

    def __missing__(self, name: str) -> NDArray[Any]:
        raise KeyError(f"No column '{name}'. " + (f"The columns: {', '.join(self)}." if self
                                                  else "This run has no such table."))


def without_guard(name: str) -> str:
    """The files put an apostrophe before what a spreadsheet would run as a formula."""
    return name[1:] if name[:1] == "'" and name[1:].strip()[:1] in tuple("=+-@") else name


def parse_table(text: str) -> Table:
    header, *rows = list(csv.reader(io.StringIO(text, newline=""))) or [[]]
    return Table({name: np.array([without_guard(row[i]) for row in rows], dtype=str)
                  if name in NAME_COLUMNS else np.array([float(row[i] or "nan") for row in rows])
                  for i, name in enumerate(header)})


class GrowingTable:
    """Parses each row once."""

    def __init__(self) -> None:
        self.n_bytes, self._header, self._table = 0, "", Table()

    def extended(self, text: str) -> Table:
        """A copy of all rows so far. The first text starts with the header."""
        if text:
            added = parse_table(self._header + text)
            self._table = Table({name: np.concatenate([self._table.get(name, column[:0]), column])
                                 for name, column in added.items()})
            self._header = self._header or text[:text.index("\n") + 1]
            self.n_bytes += len(text.encode())
        return Table({name: column.copy() for name, column in self._table.items()})


class Tables:
    """Each table is that of the CSV file of its name, and empty if the run has none."""

    NAMES = ("probes", "lines", "balance", "wells", "forces", "fracture_summary", "heat_balance",
             "tracer_balance", "convergence", "accuracy", "supports", "well_inflows")

    def _table(self, name: str) -> Table:
        raise NotImplementedError

    @property
    def probes(self) -> Table:
        return self._table("probes")

    @property
    def lines(self) -> Table:
        return self._table("lines")

    @property
    def balance(self) -> Table:
        return self._table("balance")

    @property
    def wells(self) -> Table:
        return self._table("wells")

    @property
    def well_inflows(self) -> Table:
        return self._table("well_inflows")

    @property
    def forces(self) -> Table:
        return self._table("forces")

    @property
    def supports(self) -> Table:
        return self._table("supports")

    @property
    def fracture_summary(self) -> Table:
        return self._table("fracture_summary")

    @property
    def heat_balance(self) -> Table:
        return self._table("heat_balance")

    @property
    def tracer_balance(self) -> Table:
        return self._table("tracer_balance")

    @property
    def convergence(self) -> Table:
        return self._table("convergence")
