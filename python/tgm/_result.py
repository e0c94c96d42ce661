"""What a run gives."""

import json
from functools import cached_property
from typing import Any, TypedDict

import numpy as np

from ._columns import Array, Columns, columns_of_csv
from ._plots import plot_fields, plot_sweep


class Parts(TypedDict):
    """A run's output. Each part is named as its file is, without the extension."""

    coordinates: dict[str, Array]
    is_mesh: bool
    frames: dict[str, dict[str, Array]]
    tables: dict[str, tuple[list[str], Array]]
    summary: str  # JSON
    comparison: str  # CSV
    sweep: str  # CSV
    runs: dict[int, "Parts"]


def in_order(names: list[str], stem: str) -> list[str]:
    """The names such as stem-0012, by their numbers."""
    numbered = [name for name in names if name.rpartition("-")[0] == stem]
    return sorted(numbered, key=lambda name: int(name.rpartition("-")[2]))


class Result:
    """`result["u"]` is a field or a quantity, shaped (time, z, y, x) as far as the grid has them.

    On a mesh it is shaped (time, point).
    Each table is a dictionary of its columns, and is empty if the run has none of that kind.
    `log` has what the driver would have printed.
    """

    def __init__(self, parts: Parts, log: str = "") -> None:
        self._parts = parts
        self.log = log

    def __getitem__(self, name: str) -> Array:
        if self._parts["sweep"]:
            raise KeyError(f"A sweep has its fields in runs[k]['{name}'], and a table in sweep.")
        return self.fields[name]

    def __contains__(self, name: str) -> bool:
        return name in self.fields

    def __repr__(self) -> str:
        if self._parts["sweep"]:
            return f"<tgm.Result of a sweep of {len(self.runs)} runs>"
        shapes = ", ".join(f"{name}{values.shape}" for name, values in self.fields.items())
        return f"<tgm.Result {self.summary['status']}: {shapes or 'no snapshots'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._parts, self.log)

    @cached_property
    def fields(self) -> Columns:
        """All that the snapshots hold."""
        stems = in_order(list(self._parts["frames"]), "solution")
        frames = [self._parts["frames"][stem] for stem in stems]
        fields = Columns()
        for name in frames[0] if frames else ():
            fields[name] = np.stack([frame[name] for frame in frames])
            # So that the numbers are held once.
            for frame, values in zip(frames, fields[name]):
                frame[name] = values
        return fields

    @cached_property
    def summary(self) -> dict[str, Any]:
        """As summary.json has it."""
        return dict(json.loads(self._parts["summary"]))

    @property
    def times(self) -> Array:
        """The times of the snapshots."""
        return np.array([snapshot["time"] for snapshot in self.summary["snapshots"]], float)

    @property
    def coordinates(self) -> Columns:
        """The points along "x", "y" and "z". On a mesh, each has a value for every point."""
        return Columns(self._parts["coordinates"])

    @property
    def estimated_errors(self) -> dict[str, float]:
        """The relative errors in "time" and in "space" at the end."""
        return dict(self.summary.get("estimated_errors", {}))

    @property
    def warnings(self) -> list[str]:
        """What the run has warned of."""
        return list(self.summary.get("warnings", []))

    @property
    def probes(self) -> Columns:
        """The time "t", and "u_0" for the field u at the first probe."""
        return self._table("probes")

    @property
    def diagnostics(self) -> Columns:
        """The time "t", "u_min", "u_max", "u_mean", "u_l2" and the integrals, at each snapshot."""
        return self._table("diagnostics")

    @property
    def integrals(self) -> Columns:
        """The time "t" and the integrals, at each probe interval."""
        return self._table("integrals")

    @property
    def spectra(self) -> list[Columns]:
        """For each snapshot, "k" and each field's mean square in that shell."""
        return [self._table(name) for name in in_order(list(self._parts["tables"]), "spectrum")]

    @property
    def signed_spectra(self) -> list[Columns]:
        """The spectra with the sign of k, for complex fields in one dimension."""
        names = in_order(list(self._parts["tables"]), "signed-spectrum")
        return [self._table(name) for name in names]

    @property
    def statistics(self) -> Columns:
        """Such as "u_max", "u_min" and "u_rms" over time, shaped (z, y, x)."""
        return Columns(self._parts["frames"].get("statistics", {}))

    @property
    def comparison(self) -> Columns:
        """The columns of comparison.csv."""
        return columns_of_csv(self._parts["comparison"])

    @property
    def sweep(self) -> Columns:
        """The columns of sweep.csv."""
        return columns_of_csv(self._parts["sweep"])

    @cached_property
    def runs(self) -> list["Result | None"]:
        """One for each row of a sweep, and None for a run that has left nothing."""
        runs = self._parts["runs"]
        n_rows = len(self.sweep.get("status", ()))
        return [Result(runs[k]) if k in runs else None for k in range(n_rows)]

    def to_xarray(self) -> Any:
        """A Dataset of the snapshots and statistics, or of a sweep's table. It needs xarray."""
        import xarray

        if self._parts["sweep"]:
            return xarray.Dataset({name: ("run", values) for name, values in self.sweep.items()})
        axes = tuple(reversed(self.coordinates))
        coordinates: dict[str, Any] = dict(self.coordinates)
        if self._parts["is_mesh"]:
            axes = ("point",)
            coordinates = {name: (axes, values) for name, values in coordinates.items()}
        variables: dict[str, Any] = {n: (("time", *axes), v) for n, v in self.fields.items()}
        variables |= {name: (axes, values) for name, values in self.statistics.items()}
        errors = {f"estimated_error_{kind}": e for kind, e in self.estimated_errors.items()}
        return xarray.Dataset(variables, {"time": self.times, **coordinates}, errors)

    def plot(self, *names: str, index: int = -1) -> Any:
        """Draws a snapshot's fields, or a sweep's columns, and returns Matplotlib's Figure."""
        if self._parts["sweep"]:
            return plot_sweep(self.sweep, names)
        if not self.fields:
            raise KeyError("There is nothing to draw, since the run has taken no snapshots.")
        fields = {name: self[name][index] for name in names or self.fields}
        return plot_fields(fields, self.coordinates, float(self.times[index]), self._parts["is_mesh"])

    def _table(self, name: str) -> Columns:
        names, numbers = self._parts["tables"].get(name, ([], np.empty((0, 0))))
        return Columns(zip(names, numbers.T))
