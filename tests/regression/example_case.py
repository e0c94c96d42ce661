"""Runs the shipped parameter files, and reads their snapshots as NumPy arrays."""

import shutil

import h5py
import numpy as np
from driver_case import PROJECT, DriverCase


class ExampleCase(DriverCase):
    def run_example(self, name, *settings, copied=()):
        """Keeps all that the file says of its equation and method."""
        self.output = self.folder / "output" / name
        for file in copied:
            shutil.copy(PROJECT / "parameter_files" / file, self.folder)
        text = (PROJECT / "parameter_files" / f"{name}.prm").read_text()
        result = self.tgm("Threads=1", "Output/Formats=hdf5", "Output/Plots=false", *settings, text=text)
        if not settings:
            self.assertEqual(result.stderr, "")

    def snapshot(self, index, *columns):
        entry = self.summary()["snapshots"][index]
        name = next(name for name in entry["files"] if name.endswith(".h5"))
        with h5py.File(self.output / name) as file:
            return np.array([file[column][...] for column in columns])

    def assert_close(self, values, expected, tolerance):
        error = np.linalg.norm(values - expected) / np.linalg.norm(expected)
        self.assertLess(error, tolerance)


def periodic(points, lower, upper, dimension=1):
    """The coordinates and wavenumbers of a cube, each as (x, y, z) on arrays shaped (z, y, x)."""
    spacing = (upper - lower) / points
    axes = lower + spacing * np.arange(points), 2 * np.pi * np.fft.fftfreq(points, spacing)
    return (np.array(np.meshgrid(*[axis] * dimension, indexing="ij")[::-1]) for axis in axes)


def filtered(multiplier, values):
    """Multiplies each Fourier mode of real values."""
    return np.fft.ifftn(multiplier * np.fft.fftn(values)).real
