"""Loading the libraries made from test_plugin.cc."""

import os
from math import cos, exp, sin

from driver_case import DriverCase


def path_of(kind):
    return f"{os.environ['TGM_PLUGINS']}/libplugin_{kind}.so"


def library(kind):
    return f"Additional shared libraries={path_of(kind)}"


class Plugins(DriverCase):
    def test_parameters_are_printed(self):
        printed = self.tgm(library("working"), "--print-parameters").stdout
        for text in ("subsection Decay", "The rate r.", "euler", "ramp", "first value"):
            self.assertIn(text, printed)

    def test_operator_source_and_observer(self):
        result = self.tgm(
            library("working"),
            "Equation/Operator=decay",
            "Equation/Decay/Rate=4/2",
            "Equation/Additional sources=ramp",
            "Output/Additional observers=first value",
        )
        self.assert_snapshot(
            lambda x, t: exp(-2 * t) * sin(x) + (2 * t - 1 + exp(-2 * t)) / 4 * cos(x)
        )
        self.assertIn(f"first u 1 {(1 + exp(-2)) / 4:.6g}", result.stdout)

    def test_a_name_stays_text_in_plots_tables_and_the_summary(self):
        name = 'it\'s `touch c` @d "e"'
        self.tgm(
            library("working"),
            f"Time stepping/Integrator={name}",
            "Comparison/Time steps=0.01, 0.005",
            "Output/Plots=true",
        )
        self.assertEqual(self.summary()["integrator"], name)
        self.assertEqual(self.table("comparison.csv")[0]["integrator"], name)
        for plot in ("solution.png", "error-vs-step.png"):
            self.assertTrue((self.output / plot).exists())
        self.assertEqual(list(self.folder.rglob("c")), [])

    def test_integrator(self):
        self.tgm(library("working"), "Time stepping/Integrator=euler", "Equation/Source=1")
        self.assert_snapshot(lambda x, t: 0.99**100 * sin(x) + t)

    def test_plugin_refuses_a_value(self):
        result = self.tgm(
            library("working"), "Equation/Operator=decay", "Equation/Decay/Rate=-1", status=2
        )
        self.assertRegex(result.stderr, "Decay/Rate.*No growth")

    def test_broken_libraries(self):
        causes = {
            "absent": "does not exist",
            "unresolved": "undefined symbol",
            "duplicate": "twice",
            "outdated": "version 0",
        }
        for kind, cause in causes.items():
            with self.subTest(kind):
                self.assertIn(cause, self.tgm(library(kind), status=2).stderr)

    def builds_of_dealii(self, least):
        builds = [kind for kind in ("release", "debug") if os.path.exists(path_of(kind))]
        if len(builds) < least:
            self.skipTest(f"It needs {least} build(s) of deal.II.")
        return builds

    def test_library_that_links_dealii(self):
        for kind in self.builds_of_dealii(1):
            self.tgm(library(kind), "Time stepping/Integrator=euler", "Equation/Source=1")
            self.assert_snapshot(lambda x, t: 0.99**100 * sin(x) + t)

    def test_two_builds_of_dealii_do_not_meet(self):
        first, second = self.builds_of_dealii(2)
        result = self.tgm(f"{library(first)}, {path_of(second)}", status=2)
        self.assertIn("debug or release", result.stderr)
