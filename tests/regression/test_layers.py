"""The folders depend on each other in the order that the architecture page gives."""

import re
import unittest

from driver_case import PROJECT


class Layers(unittest.TestCase):
    def test_includes_point_one_way(self):
        page = (PROJECT / "docs/architecture.md").read_text()
        layers = re.findall(r"^\| `([a-z/]+)` \|", page, re.MULTILINE)
        source = PROJECT / "plugin/source"
        for file in [*source.rglob("*.cc"), *source.rglob("*.h")]:
            own = layers.index(str(file.parent.relative_to(source)))
            text = file.read_text()
            for folder in re.findall(r'#include "(.+)/[^/]+"', text):
                self.assertLessEqual(layers.index(folder), own, f"{file} includes from {folder}")
            if layers[own] != "mesh":
                self.assertNotIn("#include <deal.II", text, file)
            if own < layers.index("cli"):
                self.assertNotRegex(text, r"mpi_transport|<csignal>", file)
            if own < layers.index("cli") and layers[own] != "mesh":
                self.assertNotRegex(text, r"mpi\.h>|MPI_", file)
            if layers.index("host") <= own < layers.index("cli"):
                self.assertNotRegex(text, r"std::c(out|err|log)", file)
