"""Readers of the driver's snapshots. Each gives the coordinates, and the columns as flat arrays.

CSV and VTU, which may hold a mesh, give the coordinates of every point.
"""

import base64
import math
import os
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from . import _core
from ._columns import Array

Snapshot = tuple[dict[str, Array], dict[str, Array]]


def read_table(path: Path) -> tuple[list[str], Array]:
    with path.open(encoding="utf-8") as file:
        names = file.readline().strip().split(",")
        rows = file.readlines()
    return names, np.loadtxt(rows, delimiter=",", ndmin=2) if rows else np.empty((0, len(names)))


def with_coordinates_apart(columns: dict[str, Array]) -> Snapshot:
    return {axis: columns.pop(axis) for axis in "xyz" if axis in columns}, columns


def read_csv(path: Path) -> Snapshot:
    names, numbers = read_table(path)
    return with_coordinates_apart(dict(zip(names, numbers.T)))


def read_hdf5(path: Path) -> Snapshot:
    return with_coordinates_apart(_core.read_hdf5_snapshot(os.fsencode(path)))


def floats_of(array: ElementTree.Element, file: ElementTree.Element) -> Array:
    """With compression, a header of its own lists three numbers and then each block's size."""
    text = (array.text or "").strip()
    order = ">" if file.get("byte_order") == "BigEndian" else "<"
    count = np.dtype(order + ("u8" if file.get("header_type") == "UInt64" else "u4"))
    if "compressor" not in file.attrib:
        return np.frombuffer(base64.b64decode(text), order + "f4", offset=count.itemsize)
    n_blocks = int(np.frombuffer(base64.b64decode(text[:12]), count, 1)[0])
    header_length = -(-(3 + n_blocks) * count.itemsize // 3) * 4
    ends = np.cumsum(np.frombuffer(base64.b64decode(text[:header_length]), count)[3:]).tolist()
    packed = base64.b64decode(text[header_length:])
    blocks = [zlib.decompress(packed[begin:end]) for begin, end in zip([0, *ends], ends)]
    return np.frombuffer(b"".join(blocks), order + "f4")


def read_vtu(path: Path) -> Snapshot:
    """Also the pieces of a .pvtu file, which share their outer layers."""
    files = [ElementTree.parse(path).getroot()]
    if path.suffix == ".pvtu":
        pieces = [path.with_name(piece.attrib["Source"]) for piece in files[0].iter("Piece")]
        files = [ElementTree.parse(piece).getroot() for piece in pieces]
    points = np.concatenate(
        [floats_of(array, file) for file in files for array in file.findall(".//Points/DataArray")]
    ).reshape(-1, 3)
    _, once = np.unique(points[:, ::-1], axis=0, return_index=True)
    parts: dict[str, list[Array]] = {}
    for file in files:
        for array in file.findall(".//PointData/DataArray"):
            parts.setdefault(array.attrib["Name"], []).append(floats_of(array, file))
    along = {axis: points[once, a].astype(float) for a, axis in enumerate("xyz")}
    coordinates = {axis: values for axis, values in along.items() if np.ptp(values) > 0}
    return coordinates, {name: np.concatenate(p)[once].astype(float) for name, p in parts.items()}


def read_vti(path: Path) -> Snapshot:
    """Also a .vtr file. The values are raw bytes after the XML, each array after its length."""
    header, rest = path.read_bytes().split(b"<AppendedData", 1)
    file = ElementTree.fromstring(header + b"</VTKFile>")
    grid = file[0].attrib
    sizes = [int(last) + 1 for last in grid["WholeExtent"].split()[1::2]]
    lines = [np.array((array.text or "").split(), float) for array in file.findall(".//Coordinates/DataArray")]
    for n, first, step in zip(sizes, grid.get("Origin", "").split(), grid.get("Spacing", "").split()):
        lines.append(float(first) + float(step) * np.arange(n))
    coordinates = dict(zip("xyz"[: int(grid["Dimension"])], lines))
    number = np.dtype(">f8" if file.get("byte_order") == "BigEndian" else "<f8")
    start = rest.index(b"_") + 1 + 8
    return coordinates, {
        array.attrib["Name"]: np.frombuffer(rest, number, math.prod(sizes), start + int(array.attrib["offset"])).copy()
        for array in file.findall(".//PointData/DataArray")
    }


# The most precise come first.
READERS = {".h5": read_hdf5, ".csv": read_csv, ".vti": read_vti, ".vtr": read_vti, ".pvtu": read_vtu, ".vtu": read_vtu}
