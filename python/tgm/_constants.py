"""A case's constants, as a dictionary."""

from collections.abc import Iterator, MutableMapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._given import text_of

if TYPE_CHECKING:
    from ._case import Case


class Constants(MutableMapping[str, Any]):
    """Takes numbers or formulas, and gives numbers. Constants that use a changed one follow."""

    def __init__(self, case: "Case") -> None:
        self._case = case

    def __iter__(self) -> Iterator[str]:
        return iter(_core.constant_names(self._case["Constants"]))

    def __len__(self) -> int:
        return len(list(iter(self)))

    def __contains__(self, name: object) -> bool:
        return name in list(iter(self))

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise KeyError(f"There is no constant '{name}'.")
        value = _core.value_of_constant(self._case._keys_alone(), name)
        return value if value.imag else value.real

    def __setitem__(self, name: str, value: Any) -> None:
        text = self._case["Constants"]
        if not name.isidentifier():
            raise _core.InputError(f"'{name}' cannot be the name of a constant.")
        if np.ndim(value) > 0:
            raise _core.InputError(f"The constant '{name}' must be one number. Give an array as data.")
        if name not in self:
            text = f"{text.rstrip(',; ')}, {name} = 0".lstrip(", ")
        self._case["Constants"] = _core.with_constant(text, name, text_of(value))

    def __delitem__(self, name: str) -> None:
        raise TypeError("Others may use a constant. Set case['Constants'] to the ones that stay.")

    def __repr__(self) -> str:
        return repr(dict(self))
