"""Runs equations whose solutions are known, written with the keys' last words."""

from math import log2

from example_case import ExampleCase

KEYS = {
    "dimension": "Dimension",
    "constants": "Constants",
    "definitions": "Definitions",
    "data": "Data",
    "threads": "Threads",
    "points": "Grid/Points",
    "upper": "Grid/Upper corner",
    "lower": "Grid/Lower corner",
    "boundary": "Grid/Boundary",
    "basis": "Grid/Basis",
    "file": "Mesh/File",
    "shape": "Mesh/Shape",
    "arguments": "Mesh/Arguments",
    "refinements": "Mesh/Refinements",
    "degree": "Mesh/Degree",
    "conditions": "Mesh/Conditions",
    "equations": "Equation/Equations",
    "operator": "Equation/Operator",
    "coefficient": "Equation/Coefficient",
    "fields": "Equation/Fields",
    "left": "Equation/Left hand side",
    "source": "Equation/Source",
    "initial": "Equation/Initial values",
    "exact": "Equation/Exact solution",
    "integrator": "Time stepping/Integrator",
    "end": "Time stepping/End time",
    "step": "Time stepping/Time step",
    "tolerance": "Time stepping/Tolerance",
    "scheme": "Time stepping/TGM/Nonlinear scheme",
    "dealiasing": "Time stepping/TGM/Dealiasing",
    "events": "Events/At",
    "stop": "Events/Stop when",
    "estimates": "Output/Error estimates",
    "formats": "Output/Formats",
    "probes": "Output/Probes",
    "integrals": "Output/Integrals",
    "quantities": "Output/Quantities",
    "spectra": "Output/Spectra",
    "times": "Output/Times",
    "checkpoints": "Checkpoint/Interval",
    "resume": "Checkpoint/Resume",
    **{f"{end}_{axis}": f"Walls/{end.title()} {axis}" for end in ("lower", "upper") for axis in "xyz"},
}
BARE = "subsection Output\n set Plots = false\n set Formats = none\nend\n"


class ExactCase(ExampleCase):
    def solve(self, *equations, status=0, ranks=1, flags=(), **changes):
        """The initial values are the exact solution, unless they are given. Returns the warnings."""
        keys = {"threads": 1, "estimates": "none"}
        for equation in *equations, changes:
            keys.update(equation)
        if "left" in keys:
            keys["operator"] = "general"
        keys.setdefault("initial", keys.get("exact", 0))
        settings = [f"{KEYS[key]}={value}" for key, value in keys.items()]
        self.result = self.tgm(*settings, *flags, text=BARE, status=status, ranks=ranks)
        return self.result.stderr

    def error(self, *equations, **changes):
        self.assertEqual(self.solve(*equations, **changes), "")
        return max(self.summary()["errors"].values())

    def assert_order(self, order, key, values, *equations, **changes):
        coarse, fine = (self.error(*equations, **changes, **{key: value}) for value in values)
        self.assertGreater(log2(coarse / fine), order - 0.25, f"from {coarse} to {fine}")
        return fine

    def assert_refused(self, words, *equations, **changes):
        self.assertRegex(self.solve(*equations, status=2, **changes), words)

    def assert_estimate_is_fair(self, *equations, **changes):
        error = self.error(*equations, estimates="automatic", **changes)
        self.assertTrue(0.1 < max(self.summary()["estimated_errors"].values()) / error < 10, self.result.stdout)

    def assert_resumes(self, equation, middle):
        whole = self.error(equation)
        self.solve(equation, end=middle, checkpoints=middle)
        self.assertEqual(self.error(equation, resume="true"), whole)
