"""The command line, the forms of parameter files, and what is refused."""

import json
import os
import subprocess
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

    def test_an_empty_file_name_runs_nothing(self):
        command = [os.environ["TGM"], ""]
        result = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        self.assertEqual(result.returncode, 2)
        self.assertFalse(self.output.exists())

    def test_parameters_that_cannot_be_printed_fail(self):
        with open("/dev/full", "w") as full:
            command = [os.environ["TGM"], "--print-parameters"]
            self.assertEqual(subprocess.call(command, stdout=full, stderr=subprocess.DEVNULL), 1)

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
            "Output/Directory=~/runs": "home directory",
            "--che": "--che",
            "--set": "needs a value",
            "other.prm": "one parameter file",
        }
        for setting, pattern in refusals.items():
            with self.subTest(setting):
                self.assertRegex(self.tgm(setting, status=2).stderr, pattern)
                self.assertFalse(self.output.exists())

    def test_spellings_of_the_command_line(self):
        (self.folder / "-case.prm").write_text("set Dimension = 2\n")
        words = ["--set=Constants=a = 1", "--print-parameters", "--", "-case.prm"]
        printed = subprocess.check_output([self.program, *words], cwd=self.folder, text=True)
        self.assertRegex(printed, r"set Dimension += 2\b")
        self.assertRegex(printed, r"set Constants += a = 1\b")
        self.assertRegex(self.tgm("-h").stdout, r"(?s)^Usage.*--print-manual")

    def test_grid_past_the_memory_is_refused(self):
        self.assertIn("memory", self.tgm("Dimension=3", "Grid/Points=20000", status=2).stderr)

    def test_text_as_people_write_it(self):
        (self.folder / "mes données").mkdir()
        (self.folder / "mes données/grid.prm").write_text("set Upper corner = 1\nset Points = 16,")
        text = (
            "set Constants = a = 2.5d-1; b = 2**2;\rSUBSECTION\tgrid\r"
            '  include "mes données/grid.prm"\r  set upper_corner = 2 × π\rend\r'
            "subsection Equation\r\u00a0 set Operator = “Diﬀusion”\r  set Coeﬃcient = a·b\r"
            "  set Initial values = u = −sin(−x) + 0*x²;\rend Equation"
        )
        legacy = DECAY.encode() + b"# caf\xe9 \\"
        for content in (text.encode("utf-16-be"), text.encode("utf-8-sig"), legacy):
            self.assertEqual(self.tgm("Output/Plots=false", text=content).stderr, "")
            self.assert_snapshot(decay)

    def test_all_mistakes_are_reported_at_once_and_none_that_follow_from_them(self):
        text = """set Constants = a = 1/, b = 2*a
            set Dimenson = 2
            subsecton Grid
              set Points = b
              set Boundary = dirichelt
            end
            subsection Equation
              set Operator = wvae
              set Source = sinn(y) \\
              set Initial values = dt(u) = 2y
            end"""
        message = self.tgm(text=text, status=2).stderr
        for part in (
            "8 mistakes",
            "line 1: Constants",
            "line 2: .*'Dimension'",
            "line 3: .*'subsection'",
            "line 5: .*'dirichlet'",
            "line 8: .*'wave'",
            "line 9: .*'sin'",
            "line 10: .*backslash",
            "line 10: .*column 2",
        ):
            self.assertRegex(message, part)

    def test_warnings(self):
        text = DECAY + "set Threads = 1\nset threads = 2\n"
        settings = ["Grid/Boundary=dirichlet", "Equation/Source=cos(x)"]
        message = self.tgm("--check", *settings, text=text).stderr
        self.assertRegex(message, "line 12: Threads is set twice.*line 11")
        self.assertRegex(message, "Source: .*does not vanish.*Dirichlet")
        message = self.tgm("--check", "Grid/Upper corner=1").stderr
        self.assertRegex(message, "line 6: .*Initial values: .*jumps by 0.841.*periodic")
        self.assertIn("sets no key", self.tgm("--check", "Threads=1", text="").stderr)

    def test_limits(self):
        (self.folder / "0.prm").write_text("")
        for k in range(1, 40):
            (self.folder / f"{k}.prm").write_text(f"include {k - 1}.prm\n" * 2)
        equation = "subsection Equation\n{}\nend"
        third_order = "; ".join(f"dt(u{k},3)" for k in range(30))
        cases = [
            ("include case.prm", "cycle"),
            ("include 39.prm", "32 levels"),
            ("include 20.prm", "1000 files"),
            ("# padding\n" * 1_700_000, "16 MB"),
            ("set Threads = 1\n" * 10_001, "10000"),
            ("subsection a\n" * 300, "500 characters"),
            ("set Threads = " + "1+" * 600_000, "1 MB"),
            (equation.format("set Fields = " + ", ".join(f"u{k}" for k in range(33))), "32"),
            (
                equation.format(
                    f"set Fields = {', '.join(f'u{k}' for k in range(30))}\n"
                    f"set Operator = general\nset Left hand side = {third_order}"
                ),
                "limit of 64",
            ),
            ("subsection Time stepping\nset Time step = 1e-13\nend", "1e12"),
        ]
        for text, cause in cases:
            with self.subTest(cause):
                self.assertIn(cause, self.tgm(text=text, status=2).stderr)
        self.assertIn("limit", self.tgm(text="[" * 10**6, name="a.json", status=2).stderr)
