"""A result from the driver's files."""

import json
import os
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from . import _core
from ._columns import Array, with_parts_joined
from ._messages import raise_warnings
from ._result import Parts, Result
from ._snapshots import READERS, Snapshot, read_table


def load(directory: str | os.PathLike[str]) -> Result:
    """Reads the output of a run, a sweep or an ensemble. VTU files hold single precision."""
    result = Result(read_parts(Path(directory).expanduser()))
    if (status := result.summary["status"]) != "finished":
        failure = result.summary.get("failure", "")
        raise_warnings([("warning", f"The status of the run in '{directory}' is '{status}'. {failure}")])
    return result


def read_parts(directory: Path, known: Parts | None = None) -> Parts:
    """The frames of `known` are taken in place of their files."""
    if not (directory / "summary.json").is_file():
        raise _core.InputError(f"'{directory}' holds no summary.json, so no run has written it.")
    try:
        return Directory(directory, known).read()
    except _core.InputError:
        raise
    except (OSError, ValueError, KeyError, zlib.error, ElementTree.ParseError) as error:
        raise _core.InputError(f"A file in '{directory}' is missing or damaged: {error}") from error


class Directory:
    """Earlier runs may have left files in it, so the parameters say which are this run's."""

    def __init__(self, path: Path, known: Parts | None) -> None:
        self.path = path
        self.known = known
        # Only the texts, so that the run's plugins and data need not be here.
        self.keys = _core.read_texts(os.fsencode(path / "parameters.prm"))
        self.parts = Parts(
            coordinates=known["coordinates"] if known else {},
            is_mesh=bool(self.keys.get("Mesh/File") or self.keys.get("Mesh/Shape")),
            frames=dict(known["frames"]) if known else {},
            tables={},
            summary=(path / "summary.json").read_text(encoding="utf-8"),
            comparison="",
            sweep="",
            runs={},
        )

    def read(self) -> Parts:
        if self.keys.get("Sweep/Constants"):
            self.read_sweep()
            return self.parts
        summary = json.loads(self.parts["summary"])
        for number, snapshot in enumerate(summary["snapshots"]):
            self.read_frame(f"solution-{number:04}", snapshot["files"])
            for name in snapshot["files"]:
                if "spectrum-" in name:
                    self.read_table(name.removesuffix(".csv"))
        keys = self.keys
        if keys.get("Output/Statistics") and summary["status"] == "finished":
            files = [name for snapshot in summary["snapshots"][-1:] for name in snapshot["files"]]
            suffixes = [Path(name).suffix for name in files if name.startswith("solution")]
            self.read_frame("statistics", [f"statistics{s}" for s in suffixes or [".csv"]])
        if summary["snapshots"] and keys.get("Output/Diagnostics", "").lower() not in ("false", "no", "off"):
            self.read_table("diagnostics")
        if keys.get("Output/Probes"):
            self.read_table("probes")
        if keys.get("Output/Integrals") and keys.get("Output/Probe interval", "0") != "0":
            self.read_table("integrals")
        if "comparison" in summary["timings"]:
            self.parts["comparison"] = (self.path / "comparison.csv").read_text(encoding="utf-8")
        return self.parts

    def read_sweep(self) -> None:
        self.parts["sweep"] = (self.path / "sweep.csv").read_text(encoding="utf-8")
        for number, status in enumerate(Result(self.parts).sweep["status"]):
            if status == "finished":
                known = self.known["runs"].get(number) if self.known else None
                self.parts["runs"][number] = read_parts(self.path / f"run-{number:04}", known)

    def read_table(self, name: str) -> None:
        if (path := self.path / f"{name}.csv").exists():
            self.parts["tables"][name] = read_table(path)

    def read_frame(self, stem: str, files: list[str]) -> None:
        suffix = next((suffix for suffix in READERS if stem + suffix in files), None)
        if suffix is None or stem in self.parts["frames"]:
            return
        coordinates, columns = READERS[suffix](self.path / (stem + suffix))
        if not self.parts["is_mesh"]:
            coordinates, columns = self.on_grid(coordinates, columns)
        self.parts["frames"][stem] = with_parts_joined(columns)
        if not self.parts["coordinates"]:
            self.parts["coordinates"] = coordinates

    def on_grid(self, coordinates: dict[str, Array], columns: dict[str, Array]) -> Snapshot:
        lines = {axis: np.unique(values) for axis, values in coordinates.items()}
        shape = [len(line) for line in reversed(lines.values())]
        # VTU gives an axis of one point a second, across its period.
        counts = [count.strip() for count in self.keys.get("Grid/Points", "").split(",")]
        kept = [slice(1 if counts[min(a, len(counts) - 1)] == "1" else None) for a in range(len(shape))]
        frame = {name: values.reshape(shape)[tuple(kept[::-1])] for name, values in columns.items()}
        return {axis: line[k] for (axis, line), k in zip(lines.items(), kept)}, frame
