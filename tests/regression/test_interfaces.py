"""Reflection and transmission at jumps that lie between the grid's points."""

from math import log2, pi

import numpy as np
from exact_case import ExactCase

PLACE = 0.0375
SQUARE = "square = (u - F)^2*is_away"


def meeting(speed, density=1):
    """A pulse in a medium of speed and density 1 meets another. F is the pressure."""
    impedance = speed * density
    reflection = (impedance - 1) / (impedance + 1)
    return dict(
        definitions=f"R = {reflection}; C = {speed}; f(s) = exp(-(s + 6)^2); c = if(x < a, 1, C); rho = if(x < a, 1, {density});"
        "is_away = abs(x - a) > 1; F = if(x < a, f(x - t) + R*f(2*a - x - t), (1 + R)*f((x - a)/C + a - t))",
        lower=-12,
        upper=12,
        boundary="open",
        initial="u = f(x); dt(u) = -dx(f(x))",
        end=9,
        step=9,
    )


WAVE = dict(operator="wave", coefficient="c")
ACOUSTICS = dict(left="dt(u,2)/(rho*c^2) - dx(dx(u)/rho)")
FIRST_ORDER = dict(fields="u, v", left="dt(u) + rho*c^2*dx(v); rho*dt(v) + dx(u)", initial="u = f(x); v = f(x)")


class Interfaces(ExactCase):
    def errors(self, sizes, *equations, **changes):
        """Of the solution F, where `is_away`: the points beside a kink have an error of first order."""
        errors = []
        for points in sizes:
            place = f"n = {points}, a = 0.3*24/n"
            self.solve(dict(constants=place), *equations, points=points, integrals=SQUARE, **changes)
            errors.append(self.table("diagnostics.csv")[-1]["square"] ** 0.5)
        return errors

    def assert_converges(self, order, within, sizes, *equations, **changes):
        coarse, fine = self.errors(sizes, *equations, **changes)
        self.assertGreater(log2(coarse / fine) / log2(sizes[1] / sizes[0]), order - 0.3)
        self.assertLess(fine, within)

    def test_a_jump_in_the_speed(self):
        for speed in (0.5, 2, 30):
            with self.subTest(speed):
                self.assert_converges(2, 1e-4, (192, 384) if speed > 2 else (768, 1536), meeting(speed), WAVE)

    def test_a_jump_in_the_density(self):
        for density in (1 / 30, 1 / 3, 3, 30):
            for form in (ACOUSTICS, FIRST_ORDER):
                with self.subTest((density, form)):
                    sizes, within = ((768, 1536), 2e-5) if 0.1 < density < 10 else ((192, 384), 2e-2)
                    self.assert_converges(2, within, sizes, meeting(1.5, density), form, boundary="periodic")

    def test_a_contrast_that_the_grid_cannot_hold_is_warned_of(self):
        self.assertIn("too coarse", self.solve(meeting(1.5, 1000), ACOUSTICS, constants="a = 0.04", points=192, estimates="automatic"))

    def test_a_layer_thinner_than_a_cell(self):
        # It acts as a point mass m = 0.2, which lets 1/(1 + i m k/2) of a wave through.
        thin = dict(WAVE, coefficient=f"if(abs(x - {PLACE}) < 0.001, 1/sqrt(101), 1)")
        self.solve(meeting(1), thin, constants="a = 0", points=384, probes=3)
        k = np.linspace(-12, 12, 2401)
        through = np.exp(-(k**2) / 4) / (1 + 0.1j * k)
        self.assertAlmostEqual(self.table("probes.csv")[-1]["u_0"], through.real.sum() * 0.01 / (2 * pi**0.5), delta=5e-4)

    def test_a_file_places_the_jump(self):
        fine = [f"{x},{1 if x < PLACE else 2}" for x in PLACE + 0.002 * (np.arange(-6100, 6100) + 0.5)]
        for rows in fine, ["-12,1", f"{PLACE},1", f"{PLACE},2", "12,2"]:
            (self.folder / "c.csv").write_text("\n".join(["x,c", *rows, ""]))
            (error,) = self.errors([192], meeting(2), WAVE, data="model = c.csv", coefficient="model")
            self.assertLess(error, 1e-3)

    def test_two_conductors(self):
        for ratio in (1e-3, 20, 1e3):
            steady = f"F = if(x < b, x, b + (x - b)/{ratio})/(b + (1 - b)/{ratio})"
            joint = "b = 0.5 + 0.3/(n - 1); is_away = abs(x - b) > 0.1"
            rod = dict(coefficient=f"if(x < b, 1, {ratio})", definitions=f"{joint}; {steady}")
            with self.subTest(ratio):
                time = 3 / min(ratio, 1)
                self.assert_converges(2, 1e-3, (65, 129), rod, lower_x="u = 0", upper_x="u = 1", end=time, step=time)

    def test_a_dipping_interface(self):
        # Stripes of the speeds 1 and 1/3 at an angle to the grid, and their lowest standing wave.
        stripes = dict(
            WAVE,
            dimension=2,
            definitions="s = mod(x + 2*y + 0.0371, 1); c = if(s < 0.75, 1, 1/3);"
            "is_away = 1; U = if(s < 0.75, sin(4*pi/3*s), -sin(4*pi*(s - 0.75))/3);"
            "F = U*cos(4*pi/3*sqrt(5)*t)",
            initial="u = U",
            end=1,
            step=1,
        )
        self.assert_converges(2, 2e-3, (32, 128), stripes)

    def test_ranks_agree(self):
        disc = dict(
            dimension=2,
            points="24, 20",
            left="if((x - 0.5)^2 + (y - 0.4)^2 < 0.1, 5, 1)*dt(u) - dx(if(x < 0.33, 1, 9)*dx(u)) - dy(u,2)",
            initial="u = sin(2*pi*(x + y))",
            probes="0.3, 0.2",
            end=0.01,
            step=0.01,
        )
        values = []
        for ranks in (1, 3):
            self.solve(disc, ranks=ranks)
            values.append(self.table("probes.csv")[-1]["u_0"])
        self.assertAlmostEqual(*values, delta=1e-12)
