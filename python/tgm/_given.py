"""What a program gives a case, in the forms that the library takes."""

import numbers
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._columns import Array
from ._core import InputError

# Each dimension's name and coordinates. The list is empty for a plain array.
Dimensions = list[tuple[str, Array | None]]
Source = Callable[[float, dict[str, Array]], Mapping[str, ArrayLike]]

# Coordinates that have passed through a file may be this far off.
SINGLE_PRECISION = 2e-7


def text_of(value: object, key: str = "") -> str:
    """A value as a parameter file would have it."""
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, numbers.Complex):
        return f"({float(value.real)!r} + ({float(value.imag)!r})*i)"
    if getattr(value, "ndim", None) == 0:
        return text_of(np.asarray(value).item())
    if isinstance(value, Mapping):
        return text_of([f"{name} = {text_of(item)}" for name, item in value.items()], key)
    if not isinstance(value, Iterable):
        raise InputError(f"{value!r} is no text, number, list or dictionary, as a key needs.")
    given = list(value)
    items = [text_of(item) for item in given]
    has_rows = (
        key in ("Equation/Source", "Equation/Left hand side")
        or any(np.ndim(item) > 0 for item in given)
        or (key not in ("Constants", "Data") and any("=" in item for item in items))
    )
    return ("; " if has_rows else ", ").join(items)


def numbers_of(name: str, value: object) -> Array:
    if np.ma.is_masked(value):  # type: ignore[no-untyped-call, unused-ignore]
        raise InputError(f"Some values of '{name}' are masked. Fill them in.")
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise InputError(f"'{name}' is no array: {error}") from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"'{name}' must hold numbers, but its type is {array.dtype}.")
    return array


def data_item(name: str, value: Any) -> tuple[Array, Dimensions]:
    """From an array, a DataArray, or a tuple of times and values."""
    if hasattr(value, "dims") and hasattr(value, "coords"):
        dimensions: Dimensions = [
            (str(d), numbers_of(str(d), value.coords[d]) if d in value.coords else None)
            for d in value.dims
        ]
        return numbers_of(name, value), dimensions
    if isinstance(value, tuple) and len(value) == 2 and np.ndim(value[0]) == 1:
        return numbers_of(name, value[1]), [("t", numbers_of("t", value[0]))]
    return numbers_of(name, value), []


def on_grid(name: str, value: Any, coordinates: Mapping[str, Array]) -> Any:
    """A DataArray in the grid's order. Any coordinates must be the grid's."""
    axes = {str(label).lower(): label for label in value.dims}
    if sorted(axes) != sorted(coordinates):
        raise InputError(f"'{name}' has the dimensions {value.dims}, but the grid {tuple(coordinates)}.")
    for axis, points in coordinates.items():
        if axes[axis] in value.coords:
            value = value.sortby(axes[axis])
            own = np.asarray(value.coords[axes[axis]])
            slack = SINGLE_PRECISION * np.abs(points).max()
            if own.shape != points.shape or not np.allclose(own, points, rtol=0, atol=slack):
                raise InputError(f"The {axis} of '{name}' is not the grid's. Only a case's data are resampled.")
    return value.transpose(*(axes[axis] for axis in reversed(list(coordinates))))


def field_of(name: str, value: Any, coordinates: Mapping[str, Array]) -> Array:
    """A copy with the grid's shape, of an array that has it or of one number."""
    if getattr(value, "dims", ()):
        value = on_grid(name, value, coordinates)
    array = numbers_of(name, value)
    shape = tuple(len(points) for points in coordinates.values())[::-1]
    if array.ndim > 0 and array.shape != shape:
        raise InputError(f"'{name}' has the shape {array.shape}, but the grid needs {shape}.")
    return np.full(shape, array)


def terms_of(
    sources: Sequence[Source],
    time: float,
    fields: dict[str, Array],
    names: list[str],
    coordinates: dict[str, Array],
) -> list[tuple[int, Array]]:
    """What the sources add, each with the number of its row."""
    terms = []
    for values in fields.values():
        values.flags.writeable = False
    like = next(iter(fields.values()))
    for source in sources:
        added = source(time, dict(fields))
        if not isinstance(added, Mapping):
            raise InputError("A source must return a dictionary, such as {'u': array}.")
        for name, value in added.items():
            if name not in names:
                raise InputError(f"A source returns '{name}', but the fields are {names}.")
            term = field_of(name, value, coordinates)
            if np.iscomplexobj(term) and not np.iscomplexobj(like):
                raise InputError(
                    f"The source of '{name}' is complex, but the fields are real. "
                    "Give the case complex initial values."
                )
            terms.append((names.index(name), term))
    return terms


def save_item(stem: Path, name: str, value: Any, coordinates: Mapping[str, Array]) -> Path:
    """Writes an item of Data as a file that the driver reads."""
    values, dimensions = data_item(name, value)
    if not dimensions:
        path = stem.with_name(f"{stem.name}-{name}.npy")
        np.save(path, values.astype(complex if np.iscomplexobj(values) else float))
        return path
    axes = {}
    for (label, points), length in zip(dimensions, values.shape):
        axis = "t" if label.lower() == "time" else label.lower()
        if axis in ("t", *coordinates):
            axes[axis] = coordinates[axis] if points is None else points
        elif length > 1:
            raise InputError(f"To save '{name}', call its dimension '{label}' x, y, z or t.")
    columns = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij")))
    if np.iscomplexobj(values):
        columns |= {f"{name}_re": values.real, f"{name}_im": values.imag}
    else:
        columns[name] = values
    path = stem.with_name(f"{stem.name}-{name}.csv")
    table = np.column_stack([column.ravel() for column in columns.values()])
    np.savetxt(path, table, "%.17g", ",", header=",".join(columns), comments="")
    return path
