"""Reflection and transmission at jumps that lie between the grid's points."""

from math import log2, pi

import numpy as np
from exact_case import ExactCase

PLACE = 0.0375
SQUARE = "square = abs(u - F)^2*is_away"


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
WITH_MODULUS = dict(left="dt(u,2) - rho*c^2*dx(dx(u)/rho)")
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

    def test_air_and_water(self):
        for density in (1e-3, 1e3):
            for form in (ACOUSTICS, WITH_MODULUS):
                for boundary in ("periodic", "open", "neumann"):
                    with self.subTest((density, form, boundary)):
                        sizes = (193, 385) if boundary == "neumann" else (192, 384)
                        self.assert_converges(2, 1e-3, sizes, meeting(1.5, density), form, boundary=boundary)

    def test_the_wall_of_water_may_lie_anywhere_in_a_cell(self):
        for share in (0, 0.01, 0.5, 0.8, 0.99):
            with self.subTest(share):
                self.solve(meeting(1.5, 1000), ACOUSTICS, constants=f"a = {share}*24/384", points=384, integrals=SQUARE)
                self.assertLess(self.table("diagnostics.csv")[-1]["square"] ** 0.5, 2e-3)

    def test_air_and_water_however_they_are_written(self):
        for left in (
            "dt(u,2)/(rho*c^2) - dx((dx(u) + 1e-9*dx(dt(u)))/rho)",
            "dt(u,2)/(rho*c^2) - dx(dx(u + 1e-9*dt(u))/rho)",
            "dt(u,2)/(rho*c^2) - dx(dx(u)/rho) + 1e-9*dx(u)/rho",
            "dt(u,2)/(rho*c^2) - dx((1 + 1e-9*i)*dx(u)/rho)",
            "i*dt(u,2)/(rho*c^2) - i*dx(dx(u)/rho)",
        ):
            with self.subTest(left):
                self.assertLess(self.errors([192], meeting(1.5, 1000), left=left, boundary="periodic")[0], 5e-3)

    def test_a_point_source_in_air_leaves_the_water_at_rest(self):
        (self.folder / "source.csv").write_text("x\n-2.03\n")
        # The wave is half of the wavelet's integral, and meets the water as any pulse does.
        medium = meeting(1.5, 1000)
        medium["definitions"] += "; w = (6 - t)*4*exp(-(t - 6)^2); g(s) = exp(-(s - 6)^2)"
        exact = "if(x < a, g(t - abs(x + 2.03)) + R*g(t - 2*a + x - 2.03), (1 + R)*g(t - a - 2.03 - (x - a)/C))"
        for source in (dict(source="delta(x + 2.03)*w"), dict(source="points(table, w)", data="table = source.csv")):
            with self.subTest(source):
                self.solve(
                    medium,
                    ACOUSTICS,
                    source,
                    constants=f"a = {PLACE}",
                    initial="u = 0",
                    points=192,
                    end=12,
                    step=0.25,
                    integrals=f"square = (u - {exact})^2",
                )
                self.assertLess(self.table("diagnostics.csv")[-1]["square"] ** 0.5, 5e-3)

    def test_a_film_of_water_between_two_points(self):
        # Its mass m = 2 lets 1/(1 + i m k/2) of a wave through.
        film = f"rho = if(abs(x - {PLACE}) < 0.001, 1001, 1); c = 1; f(s) = exp(-(s + 6)^2)"
        self.solve(meeting(1), ACOUSTICS, definitions=film, points=384, probes=3)
        self.assertIn("stencil", self.result.stdout)
        k = np.linspace(-12, 12, 2401)
        through = np.exp(-(k**2) / 4) / (1 + 1j * k)
        self.assertAlmostEqual(self.table("probes.csv")[-1]["u_0"], through.real.sum() * 0.01 / (2 * pi**0.5), delta=1e-3)

    def test_a_complex_conductor(self):
        steady = "F = if(x < b, x, b + (x - b)/K)/(b + (1 - b)/K)"
        rod = dict(left="dt(u) - dx(if(x < b, 1, K)*dx(u))", lower_x="u = 0", upper_x="u = 1", end=3, step=3)
        joint = "K = 30 + 5*i; b = 0.5 + 0.3/(n - 1); is_away = abs(x - b) > 0.1"
        self.assert_converges(2, 1e-3, (65, 129), rod, definitions=f"{joint}; {steady}")

    def test_a_file_places_air_and_water(self):
        (self.folder / "rho.csv").write_text(f"x,rho\n-12,1\n{PLACE},1\n{PLACE},1000\n12,1000\n")
        left = "dt(u,2)/model - dx(dx(u)/model)"
        (error,) = self.errors([192], meeting(1, 1000), left=left, data="model = rho.csv")
        self.assertLess(error, 5e-3)

    def test_air_and_water_between_walls_and_across_ranks(self):
        # A standing wave with a node of the pressure on the interface, and another with one of the flux.
        waves = (
            ("sin(pi*y/b)/1000", "-sin(pi*(y - b)/(1 - b))*(1 - b)/b", "u = 0", "dx(dx(u)/rho)"),
            ("cos(pi*y/b)", "-cos(pi*(y - b)/(1 - b))", "dy(u) = 0", "dx(dx(u)/rho)"),
            ("cos(pi*y/b)", "-cos(pi*(y - b)/(1 - b))", "dy(u) = 0", "dx(u,2)/rho"),
        )
        for below, above, wall, along in waves:
            layers = dict(
                dimension=2,
                definitions="b = 5/12; w = pi*sqrt(1/b^2 + 4); rho = if(y < b, 1, 1000); is_away = 1;"
                "c = if(y < b, 1, w/(pi*sqrt(1/(1 - b)^2 + 4)));"
                f"U = cos(2*pi*x)*if(y < b, {below}, {above}); F = U*cos(w*t)",
                left=f"dt(u,2) - rho*c^2*({along} + dy(dy(u)/rho))",
                initial="u = U",
                lower_y=wall,
                upper_y=wall,
                integrals=SQUARE,
                end=1,
                step=1,
            )
            errors = []
            for points, ranks in ((33, 1), (129, 1), (33, 3)):
                self.solve(layers, points=f"8, {points}", ranks=ranks)
                errors.append(self.table("diagnostics.csv")[-1]["square"] ** 0.5)
            with self.subTest((wall, along)):
                self.assertLess(errors[1], min(errors[0] / 10, 1e-3))
                self.assertAlmostEqual(errors[2], errors[0], delta=1e-10)

    def test_air_and_water_stay_stable_between_open_sides(self):
        bubble = dict(
            dimension=2,
            points=32,
            boundary="open",
            definitions="is_air = (x - 0.5)^2 + (y - 0.47)^2 < 0.03; rho = if(is_air, 1e-3, 1); c = if(is_air, 0.25, 1)",
            left="dt(u,2)/(rho*c^2) - dx(dx(u)/rho) - dy(dy(u)/rho)",
            initial="u = (x - 0.2)*exp(-300*((x - 0.2)^2 + (y - 0.2)^2))",
            integrals="square = u^2",
            end=20,
            step=20,
        )
        self.solve(bubble)
        first, *_, last = self.table("diagnostics.csv")
        self.assertLess(last["square"], 1e-2 * first["square"])

    def test_air_and_water_at_a_dipping_interface(self):
        stripes = dict(
            dimension=2,
            definitions="s = mod(x + 2*y + 0.0371, 1); c = if(s < 0.75, 1, 1/3); rho = if(s < 0.75, 1, 1000);"
            "is_away = 1; U = if(s < 0.75, cos(4*pi/3*s), -cos(4*pi*(s - 0.75)));"
            "F = U*cos(4*pi/3*sqrt(5)*t)",
            left="dt(u,2)/(rho*c^2) - dx(dx(u)/rho) - dy(dy(u)/rho)",
            initial="u = U",
            end=1,
            step=1,
        )
        self.assert_converges(1, 2e-2, (32, 128), stripes)

    def test_a_contrast_that_the_grid_cannot_hold_is_warned_of(self):
        self.assertIn("too coarse", self.solve(meeting(1.5, 1000), FIRST_ORDER, constants="a = 0.04", points=96, boundary="periodic", estimates="automatic"))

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
