"""The driver and tgm::Solver refuse and warn alike."""

import os
import re
import subprocess

from driver_case import DriverCase

SOUND = {
    "Grid/Boundary": "periodic",
    "Equation/Operator": "general",
    "Equation/Left hand side": "dt(u) - lap(u)",
    "Equation/Source": "0",
    "Equation/Initial values": "u = sin(x)",
    "Time stepping/Integrator": "tgm",
    "Time stepping/End time": "1",
    "Time stepping/Time step": "0.125",
    "Time stepping/Tolerance": "0",
    "Time stepping/TGM/Source rule": "automatic",
    "Time stepping/TGM/Nodes": "4",
    "Time stepping/TGM/Nonlinear scheme": "etdrk4",
    "Time stepping/TGM/Dealiasing": "none",
}


class FrontEnds(DriverCase):
    def assert_alike(self, status, words, changes):
        settings = [f"{key}={changes.get(key.split('/')[-1], SOUND[key])}" for key in SOUND]
        with self.subTest(changes):
            solver = subprocess.run(
                [os.environ["SOLVER_FRONT"], *settings], capture_output=True, text=True, check=False
            )
            self.assertEqual(solver.returncode, status, solver.stderr)
            self.assertRegex(solver.stderr, words)
            # The driver also names the key's origin and section.
            driver = self.tgm(*settings, status=status).stderr
            self.assertEqual(re.sub(r"(--set|case.prm, line \d+): [\w /]+/", "", driver), solver.stderr)

    def test_sound_input_draws_nothing(self):
        self.assert_alike(0, "^$", {})

    def test_refusals(self):
        for key, value in {
            "Integrator": "rk5",
            "End time": "-1",
            "Time step": "0",
            "Tolerance": "-1",
            "Source rule": "simpson",
            "Nodes": "9",
            "Nonlinear scheme": "etd3",
            "Dealiasing": "half",
            "Initial values": "u = 1/x",
            "Source": "t/x",
        }.items():
            self.assert_alike(2, f"^Error: {key}: ", {key: value})
        self.assert_alike(2, "Only the integrator", {"Tolerance": "1e-6", "Integrator": "rk4"})
        self.assert_alike(2, "cannot integrate", {"Source rule": "exact", "Source": "tanh(t)"})
        self.assert_alike(2, "odd", {"Boundary": "neumann", "Left hand side": "dt(u) + dx(u)"})
        circular = {"Left hand side": "lap(u) - u", "Source": "u^2", "Initial values": ""}
        self.assert_alike(2, "nonlinear solver", circular)

    def test_warnings(self):
        self.assert_alike(0, "periodic edge", {"Initial values": "u = x"})
        self.assert_alike(0, "kink", {"Boundary": "neumann", "Source": "lap(abs(x - 1))"})
        self.assert_alike(0, "ill-posed", {"Left hand side": "dt(u) + lap(u)"})
        self.assert_alike(0, "stability limit", {"Integrator": "rk4"})
        self.assert_alike(0, "too coarse", {"Left hand side": "dt(u)", "Source": "-u*dx(u)"})

    def test_failures(self):
        self.assert_alike(1, "not finite.*blows up", {"Source": "u^2", "Initial values": "u = 99"})
