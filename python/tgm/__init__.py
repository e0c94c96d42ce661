"""Time-dependent PDEs on a box, by the Transient Green Method.

`solve` takes an equation in one call. A `Case` holds any keys of a parameter file. Both give a
`Result`, and so does `load` from the files of an earlier run.
"""

from ._case import Case
from ._core import InputError, RunError
from ._core import version as __version__
from ._load import load
from ._messages import AccuracyWarning
from ._result import Result
from ._solve import solve
from ._solver import Solver

__all__ = [
    "AccuracyWarning",
    "Case",
    "InputError",
    "Result",
    "RunError",
    "Solver",
    "__version__",
    "load",
    "solve",
]
