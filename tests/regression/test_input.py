"""The command line, the forms of parameter files, and what is refused."""

import json
from math import exp, sin

from driver_case import DECAY, PROJECT, DriverCase


def decay(x, t):
    return exp(-t) * sin(x)


class Input(DriverCase):
    def test_check_writes_nothing(self):
        self.assertIn("100", self.tgm("--check").stdout)
        self.assertFalse(self.output.exists())

    def test_printed_parameters_are_an_input_and_set_wins(self):
        printed = self.tgm("--print-parameters", "Equation/Initial values=u = 3*sin(x)").stdout
        self.tgm(text=printed)
        self.assert_snapshot(lambda x, t: 3 * decay(x, t))

    def test_manual_is_current(self):
        manual = (PROJECT / "docs/parameters.md").read_text()
        self.assertEqual(self.tgm("--print-manual").stdout, manual)

    def test_other_forms_of_a_file(self):
        tree = {"Grid": {"Upper corner": "2*pi"}, "Equation": {"Initial values": "u = sin(x)"}}
        xml = (
            "<ParameterHandler><Grid><Upper_20corner><value>2*pi</value></Upper_20corner></Grid>"
            "<Equation><Initial_20values>u = sin(x)</Initial_20values></Equation>"
            "</ParameterHandler>"
        )
        forms = {
            "tree.json": json.dumps(tree),
            "tree.xml": xml,
            "windows.prm": DECAY.replace("\n", "\r\n").encode("utf-16"),
            "casual.prm": DECAY.replace("set Initial", "# C:\\runs\\\nSet INITIAL"),
        }
        for name, text in forms.items():
            with self.subTest(name):
                self.tgm("Output/Plots=false", text=text, name=name)
                self.assert_snapshot(decay)

    def test_message_names_file_line_key_and_cause(self):
        result = self.tgm(text=DECAY.replace("sin(x)", "sin(omega*x)"), status=2)
        for part in ("case.prm", "line 6", "Initial values", "omega"):
            self.assertIn(part, result.stderr)

    def test_bad_input_touches_no_output(self):
        refusals = {
            "Time stepping/Ned time=1": "End time",
            "Time stepping/Time step=0": "Time step",
            "Time stepping/End time=-1": "End time",
            "Grid/Points=2.5": "Points",
            "Grid/Points=8, 8": "Points",
            "Equation/Operator=wvae": "wave",
            "Equation/Source=0,5*x": "comma",
            "Equation/Initial values=u = 1/x": "Equation/Initial values.*finite",
            "Equation/Source=sin(t)/x": "Equation/Source.*finite",
            "Comparison/Integrators=rk5": "rk4",
            "Output/Probes=7": "Probes",
        }
        for setting, pattern in refusals.items():
            with self.subTest(setting):
                self.assertRegex(self.tgm(setting, status=2).stderr, pattern)
                self.assertFalse(self.output.exists())

    def test_grid_past_the_memory_is_refused(self):
        self.assertIn("memory", self.tgm("Dimension=3", "Grid/Points=20000", status=2).stderr)
