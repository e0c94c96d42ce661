"""A case: the keys of a parameter file, with arrays and functions."""

import functools
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from . import _core, _load
from ._columns import Array
from ._constants import Constants
from ._given import Dimensions, Source, data_item, save_item, terms_of, text_of
from ._messages import ProgressBar, has_viewer, raise_warnings
from ._result import Result
from ._solver import Solver

# The keys with their values and origins, the arrays, and the sum of the sources.
Description = tuple[
    list[tuple[str, str, str]],
    list[tuple[str, Array, Dimensions]],
    Callable[..., list[tuple[int, Array]]] | None,
]
PathName = str | os.PathLike[str]

ORIGIN = "Python"


@functools.lru_cache(maxsize=1024)
def look_up(key: str, plugins: str) -> tuple[str, str]:
    """A key as the manual spells it, and its default."""
    loaded = [("Additional shared libraries", plugins, ORIGIN)]
    return _core.look_up((loaded, [], None), key)


class Case:
    """What is to be solved, and how. `case["Grid/Points"] = 64` sets any key.

    `data` holds items of Data by name: an array shaped (z, y, x), an xarray.DataArray, or a tuple
    of times and values. Each takes the place of a file of its name in the key Data.
    """

    def __init__(self, settings: Mapping[str, Any] | None = None) -> None:
        self._keys: dict[str, tuple[str, str]] = {}  # each one's value and origin
        self._sources: list[Source] = []
        self.data: dict[str, Any] = {}
        for key, value in (settings or {}).items():
            self[key] = value

    @classmethod
    def load(cls, path: PathName) -> "Case":
        """Reads a .prm, .json or .xml file."""
        assignments, messages = _core.read_file(os.fsencode(path))
        raise_warnings(messages)
        case = cls()
        case._keys = {key: (value, origin) for key, value, origin in assignments}
        return case

    def save(self, path: PathName) -> None:
        """Writes a .prm file that the driver runs. Arrays go into files beside it."""
        path = Path(path)
        if self._sources:
            raise _core.InputError("A file cannot hold a function. Write it as Equation/Source.")
        if path.suffix.lower() in (".json", ".xml"):
            raise _core.InputError(f"A case is saved as a .prm file, which '{path}' is not.")
        files = {}
        if self.data:
            single = self.copy()
            single["Sweep/Constants"] = single["Noise/Paths"] = None
            coordinates = single.solver().coordinates
            stem = path.with_name(path.name.removesuffix(".prm"))
            files = {n: save_item(stem, n, v, coordinates).name for n, v in self.data.items()}
        text = _core.prm_text(self._keys_alone(), files)
        path.write_text(text, encoding="utf-8")

    def copy(self) -> "Case":
        """A case that can be changed apart from this one. They share their arrays."""
        other = Case()
        other._keys, other._sources = dict(self._keys), list(self._sources)
        other.data = dict(self.data)
        return other

    __copy__ = copy

    def __getitem__(self, key: str) -> str:
        """A key's text, which is its default if it is not set."""
        if name := constant_in(key):
            return text_of(self.constants[name])
        declared, default = self._look_up(key)
        return self._keys[declared][0] if declared in self._keys else default

    def __setitem__(self, key: str, value: Any) -> None:
        """Takes a text, a number, a list or a dictionary. None unsets the key."""
        if name := constant_in(key):
            self["Constants"] = _core.with_constant(self["Constants"], name, text_of(value))
            return
        declared, _ = self._look_up(key)
        if value is None:
            self._keys.pop(declared, None)
        else:
            self._keys[declared] = text_of(value, declared), ORIGIN

    def __delitem__(self, key: str) -> None:
        self[key] = None

    def __contains__(self, key: str) -> bool:
        """Whether a key is set."""
        return self._look_up(key)[0] in self._keys

    def __repr__(self) -> str:
        return f"Case({ {key: value for key, (value, _) in self._keys.items()} })"

    @property
    def constants(self) -> Constants:
        """The constants by name. Setting a new name defines it."""
        return Constants(self)

    def add_source(self, function: Source) -> None:
        """Adds `function(t, fields)` to the right-hand side.

        It gets each field, and each time derivative of the state as `dt_u`, as an array. It returns
        arrays or numbers by the names of the fields whose rows they join.
        """
        if not callable(function):
            raise _core.InputError("A source must be a function of the time and the fields.")
        self._sources.append(function)

    def run(self, directory: PathName | None = None, *, progress: bool | None = None) -> Result:
        """Solves the case in memory. With a directory, it writes the driver's files there too.

        Progress is shown in a terminal and in a notebook, unless `progress` says otherwise.
        """
        case = self
        if directory is not None:
            case = self.copy()
            case["Output/Directory"] = Path(directory).expanduser()
        bar = ProgressBar() if (has_viewer() if progress is None else progress) else None
        try:
            parts, messages, failure = _core.run(case._describe(), directory is not None, bar)
        finally:
            if bar:
                bar.wipe()
        raise_warnings(messages)
        if failure:
            raise _core.RunError(failure)
        if directory is not None and "Checkpoint/Resume" in case:
            parts = _load.read_parts(Path(case["Output/Directory"]), known=parts)
        return Result(parts, "\n".join(text for kind, text in messages if kind != "warning"))

    def solver(self) -> Solver:
        """The case at its start time, to be advanced step by step. It writes no output."""
        return Solver(_core.Solver(self._describe()))

    def _look_up(self, key: str) -> tuple[str, str]:
        return look_up(key, self._keys.get("Additional shared libraries", ("",))[0])

    def _keys_alone(self) -> Description:
        return [(key, value, origin) for key, (value, origin) in self._keys.items()], [], None

    def _describe(self) -> Description:
        arrays = [(name, *data_item(name, value)) for name, value in self.data.items()]
        source = functools.partial(terms_of, tuple(self._sources)) if self._sources else None
        return self._keys_alone()[0], arrays, source


def constant_in(key: str) -> str:
    """The D of "Constants/D", or nothing."""
    section, _, name = key.partition("/")
    return name.strip() if section.strip().lower() == "constants" else ""
