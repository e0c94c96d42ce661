"""Runs the benchmarks, and rewrites their sections of benchmarks/results.md."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import baselines
import convection
import default_steps
import flow
import from_python
import media
import mesh
import release
import shots
import step_cost
import stepper
import work_precision
from report import machine, rewrite

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent

# Each takes the build and image directories, and whether to run only a token of its work. It
# returns its figures, and the list of what TGM lost to peers, if it has any.
SECTIONS: dict[str, Callable[[Path, Path, bool], tuple[str, str | None]]] = {
    "baselines": baselines.measure,
    "release": release.measure,
    "default-steps": default_steps.measure,
    "stepper": stepper.measure,
    "mesh": mesh.measure,
    "python": from_python.measure,
    "media": media.measure,
    "shots": shots.measure,
    "flow": flow.measure,
    "convection": convection.measure,
    "step-cost": step_cost.measure,
    "work-precision": work_precision.measure,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benchmarks/run",
        description=__doc__,
        epilog="--install-peers, given first, installs XMDS2 by apt, and the other peers by pip.",
    )
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build directory")
    parser.add_argument("--docs", type=Path, default=HERE, help="the folder of results.md")
    parser.add_argument("--small", action="store_true", help="tiny runs without peers, as a test")
    arguments = parser.parse_args()
    # "targets" is the first section's name in version 0.1.
    arguments.sections = ["baselines" if name == "targets" else name for name in arguments.sections]
    for name in set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section '{name}'; choose from {', '.join(SECTIONS)}")
    if arguments.small and arguments.docs.resolve() == HERE:
        parser.error("the figures of --small mean nothing; give --docs a copy of the page")
    return arguments


def page_in(folder: Path) -> Path:
    """A copy of the page from version 0.2 or earlier is named performance.md."""
    page, older = folder / "results.md", folder / "performance.md"
    return older if older.exists() and not page.exists() else page


def main() -> int:
    arguments = parse_arguments()
    build, docs = arguments.build.resolve(), arguments.docs
    status = 0
    for name in arguments.sections or SECTIONS:
        print(f"Section {name}", flush=True)
        begin = time.time()
        try:
            (docs / "images").mkdir(exist_ok=True)
            figures, lost = SECTIONS[name](build, docs / "images", arguments.small)
            blocks = {name: f"{figures}\n\n{machine(build)}"} | ({f"lost {name}": lost} if lost else {})
            rewrite(page_in(docs), blocks)
            print(f"Rewrote section {name} after {time.time() - begin:.0f} s", flush=True)
        except (OSError, ValueError, subprocess.CalledProcessError) as error:
            details = getattr(error, "stderr", None) or ""
            print(f"Section {name} failed, and is as it was: {error}\n{details}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    # No run may profit from FFTW wisdom that the user's own runs have left.
    with TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        sys.exit(main())
