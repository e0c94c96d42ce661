"""Pictures of a result, by Matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ._columns import Array, Columns


def panels(count: int) -> tuple[Any, Any]:
    """A figure, and its axes two to a row."""
    from matplotlib import pyplot

    across = min(count, 2)
    down = -(-count // across)
    figure = pyplot.figure(figsize=(5.5 * across, 4.2 * down), constrained_layout=True)
    return figure, [figure.add_subplot(down, across, k + 1) for k in range(count)]


def scatter(axes: Any, coordinates: Columns, values: Array) -> Any:
    """In three dimensions, the lower half of the points is seen from above."""
    height = coordinates.get("z", np.zeros(len(values)))
    order = np.argsort(height)
    shown = order[height[order] <= (height.min() + height.max()) / 2]
    axes.set(ylabel="y", aspect="equal")
    return axes.scatter(coordinates["x"][shown], coordinates["y"][shown], c=values[shown], s=8)


def plot_fields(fields: dict[str, Array], coordinates: Columns, time: float, is_mesh: bool) -> Any:
    """A box is cut at the middle of z, and a mesh is drawn as its points.

    A complex field is drawn as its density and its phase.
    """
    real: dict[str, Array] = {}
    for name, values in fields.items():
        if np.iscomplexobj(values):
            real |= {f"|{name}|²": np.abs(values) ** 2, f"phase of {name}": np.angle(values)}
        else:
            real[name] = values
    figure, all_axes = panels(len(real))
    for axes, (name, values) in zip(all_axes, real.items()):
        title = f"{name} at t = {time:g}"
        if values.ndim == 3:
            middle = len(values) // 2
            values, title = values[middle], f"{title}, z = {coordinates['z'][middle]:g}"
        if is_mesh:
            figure.colorbar(scatter(axes, coordinates, values), ax=axes)
        elif values.ndim == 1:
            axes.plot(coordinates["x"], values)
        else:
            figure.colorbar(axes.pcolormesh(coordinates["x"], coordinates["y"], values), ax=axes)
            axes.set_ylabel("y")
        axes.set(title=title, xlabel="x")
    return figure


def plot_sweep(table: Columns, names: Sequence[str]) -> Any:
    """Against the constant with the most values, with a curve for each choice of the others."""
    columns = list(table)
    constants = columns[: columns.index("status")]
    names = names or columns[columns.index("t") + 1 :]
    along = max(constants, key=lambda name: len(set(table[name])))
    curves: dict[str, list[int]] = {}
    for run in np.argsort(table[along]):
        label = ", ".join(f"{name} = {table[name][run]:g}" for name in constants if name != along)
        curves.setdefault(label, []).append(run)
    figure, all_axes = panels(len(names))
    for axes, name in zip(all_axes, names):
        for label, runs in curves.items():
            axes.plot(table[along][runs], table[name][runs], "o-", label=label)
        axes.set(xlabel=along, ylabel=name)
    if len(curves) > 1:
        all_axes[0].legend()
    return figure
