"""Writes tables of points, and reads the probes of a run."""

import numpy as np
from exact_case import ExactCase

ROWS = ((0.31, 0.42, 1, 0), (0.77, 0.13, -2, 0.05), (0.5, 0.9, 0.5, 0.11))
BOX = dict(dimension=2, points="16, 15", operator="wave", end=0.6, step=0.02, probes="0.2, 0.7; 0.65, 0.4")


class PointCase(ExactCase):
    def write(self, header, rows, name="array.csv"):
        (self.folder / name).write_text(header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))

    def traces(self, *equations, **changes):
        self.solve(*equations, **changes)
        return np.array([list(row.values()) for row in self.table("probes.csv")])
