"""A case that is advanced step by step."""

from typing import Any

from . import _core
from ._columns import Array, Columns
from ._given import field_of
from ._messages import raise_warnings


class Solver:
    """From `Case.solver()`. `solver["u"]` reads or sets a field, and `solver["dt_u"]` its rate."""

    def __init__(self, core: _core.Solver) -> None:
        self._core = core
        self.coordinates = Columns(core.coordinates())
        raise_warnings(core.take_messages())

    def step(self, dt: float) -> float:
        """Takes one step, which a tolerance may divide, and returns the new time."""
        return self._core.step(dt)

    @property
    def time(self) -> float:
        """The time of the present state."""
        return self._core.time()

    @property
    def has_stopped(self) -> bool:
        """Whether Events/Stop when has ended the run."""
        return self._core.has_stopped()

    @property
    def estimated_errors(self) -> dict[str, float]:
        """The relative errors in "time" and in "space", since a field was last set."""
        return self._core.estimated_errors()

    @property
    def warnings(self) -> list[str]:
        """What is doubtful about the run so far. Each is raised as an AccuracyWarning too."""
        texts = self._core.warnings()
        raise_warnings([("warning", text) for text in texts])
        return texts

    def __getitem__(self, name: str) -> Array:
        """A copy. To change the field, assign to `solver[name]`."""
        return self._core.values(name)

    def __setitem__(self, name: str, values: Any) -> None:
        self._core.set_values(name, field_of(name, values, self.coordinates))
