"""Arrays by name."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

TEXT_COLUMNS = ("integrator", "status")


class Columns(dict[str, Array]):
    """A dictionary of arrays. A complex one answers to `c`, and its parts to `c_re` and `c_im`."""

    def __missing__(self, name: str) -> Array:
        if f"{name}_re" in self and f"{name}_im" in self:
            return np.asarray(self[f"{name}_re"] + 1j * self[f"{name}_im"])
        whole, _, part = str(name).rpartition("_")
        if whole in self and part in ("re", "im"):
            return self[whole].real if part == "re" else self[whole].imag
        raise KeyError(f"There is no '{name}'. There is: {', '.join(self) or 'nothing'}.")


def with_parts_joined(columns: Mapping[str, Array]) -> Columns:
    """With one complex array for each pair `c_re` and `c_im`."""
    joined = Columns()
    for name, values in columns.items():
        whole = name[:-3]
        if name.endswith("_re") and f"{whole}_im" in columns and whole not in columns:
            joined[whole] = values + 1j * columns[f"{whole}_im"]
        elif not (name.endswith("_im") and whole in joined and whole not in columns):
            joined[name] = values
    return joined


def columns_of_csv(text: str) -> Columns:
    """From a small table, of which some columns may be text."""
    return Columns(
        (name, np.array(cells, str if name in TEXT_COLUMNS else float))
        for name, *cells in zip(*csv.reader(io.StringIO(text)))
    )
