"""Open sides of equations other than `wave`, and axes that are open at one end."""

import numpy as np
from exact_case import ExactCase

BOX = dict(lower=-4, upper=4, boundary="open", points=40, dimension=2)
PULSE = "exp(-1.5*((x - 0.5)^2 + y^2))"
ELASTIC = dict(
    fields="u, v",
    left="dt(u,2) - dx(4*dx(u) + 2*dy(v)) - dy(dy(u) + dx(v)); dt(v,2) - dx(dy(u) + dx(v)) - dy(4*dy(v) + 2*dx(u))",
    initial=f"u = lap({PULSE})/6",
)
ACOUSTIC = dict(
    fields="u, v, w",
    definitions="rho = 1 + exp(-x^2 - (y - 1)^2)",
    left="dt(u) + rho*(dx(v) + dy(w)); rho*dt(v) + dx(u); rho*dt(w) + dy(u)",
    initial=f"u = lap({PULSE})/6",
)
MAXWELL = dict(
    equations="(1 + exp(-x^2 - y^2))*dt(u) = dx(hy) - dy(hx); dt(hx) = -dy(u); dt(hy) = dx(u)",
    initial=f"u = lap({PULSE})/6",
)
ABSORBING = dict(left="dt(u,2) - lap(u) + 0.02*fourier(dt(u), k^1.5)", initial=f"u = lap({PULSE})/6")
SCHROEDINGER = dict(left="i*dt(u) + lap(u)/2 - exp(-x^2 - y^2)*u", initial="u = exp(-x^2/2 - y^2/2 + 5*i*x + 2*i*y)")


def pulse(place):
    return f"exp(-4*({place})^2)"


class OpenSides(ExactCase):
    def field(self):
        rows = self.table(self.summary()["snapshots"][-1]["files"][0])
        column = next(name for name in rows[0] if name.startswith("u"))
        return np.array([row[column] for row in rows if -4.01 < min(row["x"], row["y"]) <= max(row["x"], row["y"]) < 3.99])

    def test_they_agree_with_a_box_that_no_wave_leaves(self):
        for equation, end in (ELASTIC, 7), (ACOUSTIC, 9), (MAXWELL, 9), (ABSORBING, 9), (SCHROEDINGER, 1.5):
            with self.subTest(equation):
                self.solve(BOX, equation, end=end, step=end, formats="csv")
                inside = self.field()
                self.solve(BOX, equation, end=end, step=end, formats="csv", boundary="periodic", lower=-16, upper=16, points=160)
                self.assertLess(np.abs(inside - self.field()).max(), 1e-3)

    def test_they_stay_stable_over_a_hundred_crossings(self):
        for equation, end in (ELASTIC, 400), (ACOUSTIC, 800), (SCHROEDINGER, 160):
            with self.subTest(equation):
                flags = (f"Output/Interval={end / 4}", "Grid/Layer points=6")
                self.solve(BOX, equation, points=18, end=end, step=end / 4, integrals="norm = abs(u)^2", flags=flags)
                first, *later = (row["norm"] for row in self.table("diagnostics.csv"))
                self.assertLess(max(later), 1e-3 * first)
                self.assertLess(later[-1], 1.1 * later[0])

    def test_a_pulse_with_a_mean_does_not_come_back(self):
        line = dict(left="dt(u) + dx(u)", initial=f"u = {pulse('x')}", lower=-5, upper=5, boundary="open", points=100)
        self.solve(line, end=10000, step=50, integrals="total = u", flags=["Output/Interval=50"])
        self.assertLess(max(max(row["u_max"], -row["u_min"]) for row in self.table("diagnostics.csv")[1:]), 1e-4)

    def test_a_walls_value_does_not_lie_on_the_opposite_side(self):
        wave = dict(operator="wave", upper_y="dy(u) = sin(t)^3*exp(-x^2)", end=0.2, step=0.1)
        self.assertEqual(self.solve(BOX, wave), "")

    def test_what_cannot_be_served(self):
        for left, words in {
            "dt(u) - lap(u)": "carries none along x",
            "dt(u) - dx(dt(u),2) + dx(u)": "differentiated in space",
        }.items():
            self.assert_refused(words, left=left, boundary="open")
        flow = dict(fields="u, v, p", left="dt(u) + dx(u) + dx(p); dt(v) + dx(v) + dy(p); dx(u) + dy(v)")
        self.assert_refused("(?i)open sides", BOX, flow)

    def test_a_wall_at_either_end(self):
        for form in dict(operator="wave"), dict(left="dt(u,2) - lap(u)"):
            for side, sign in ("lower_x", 1), ("upper_x", -1):
                for condition, image in ("u = 0", "-"), ("dx(u) = 0", "+"):
                    waves = f"{pulse('s - 3 - t')} + {pulse('s - 3 + t')} {image} {pulse('s + 3 - t')}"
                    box = dict(points=64, lower=min(0, 6 * sign), upper=max(0, 6 * sign), boundary="open")
                    with self.subTest((form, side, condition)):
                        error = self.error(
                            form,
                            box,
                            {side: condition},
                            definitions=f"s = {sign}*x",
                            exact=f"u = ({waves})/2",
                            initial=f"u = {pulse('s - 3')}",
                            end=8,
                            step=8,
                        )
                        self.assertLess(error, 1e-3 if "left" in form else 1e-4)

    def test_a_wall_that_sends_a_wave(self):
        sent = dict(operator="wave", boundary="open", upper=4, exact=f"u = {pulse('t - x - 3')}", initial=0, end=6)
        for condition in f"u = {pulse('t - 3')}", f"dx(u) = -dt({pulse('t - 3')})":
            self.assertLess(self.assert_order(2, "points", (64, 128), sent, lower_x=condition), 1e-3)

    def test_a_free_surface_on_ranks_and_resumed(self):
        def ball(y):
            r = f"sqrt(x^2 + ({y})^2 + z^2 + 1e-12)"
            return f"(({r} - t)*exp(-({r} - t)^2) + ({r} + t)*exp(-({r} + t)^2))/(2*{r})"

        surface = dict(
            dimension=3,
            operator="wave",
            boundary="open",
            points="20, 15, 20",
            lower="-4, -6, -4",
            upper="4, 0, 4",
            upper_y="u = 0",
            exact=f"u = {ball('y + 2')} - {ball('y - 2')}",
            initial="u = exp(-x^2 - z^2)*(exp(-(y + 2)^2) - exp(-(y - 2)^2))",
            end=4,
            step=2,
        )
        self.assertLess(self.error(surface, ranks=3), 1e-3)
        self.assert_resumes(surface, 2)
