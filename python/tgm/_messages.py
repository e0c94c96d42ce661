"""What a run tells its user: warnings and progress."""

import sys
import time
import warnings
from pathlib import Path

# A kind, which is "report", "note" or "warning", and a text.
Message = tuple[str, str]

QUIET_SECONDS = 1
BAR_WIDTH = 30


class AccuracyWarning(UserWarning):
    """A run's result may be off, or its input may not be what was meant."""


def raise_warnings(messages: list[Message]) -> None:
    """They are blamed on the caller's line outside this package."""
    for kind, text in messages:
        if kind == "warning":
            frame, level = sys._getframe(), 1
            while frame.f_back and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
                frame, level = frame.f_back, level + 1
            warnings.warn(text, AccuracyWarning, stacklevel=level)


def has_viewer() -> bool:
    """Whether a terminal or a notebook shows the standard error."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class ProgressBar:
    """Appears once a run has taken a second."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.width = 0

    def __call__(self, label: str, fraction: float) -> None:
        if time.monotonic() - self.start > QUIET_SECONDS:
            bar = ("#" * int(fraction * BAR_WIDTH)).ljust(BAR_WIDTH, ".")
            line = f"{label} [{bar}] {fraction:.0%}".ljust(self.width)
            self.width = len(line)
            print("\r" + line, end="", file=sys.stderr, flush=True)

    def wipe(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
