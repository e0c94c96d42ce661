"""Constraints, Fourier symbols, means, definitions and derived output, against closed forms."""

from math import cos, exp, pi, sin

from exact_case import ExactCase

SQUARE = dict(dimension=2, points=12, upper="2*pi")
RING = dict(points=16, upper="2*pi")
STOKES = SQUARE | dict(fields="u, v, p", left="dt(u) - lap(u)/10 + dx(p); dt(v) - lap(v)/10 + dy(p); dx(u) + dy(v)")
VORTEX = STOKES | dict(
    definitions="adv(f) = u*dx(f) + v*dy(f); E = exp(-t/5)",
    source="-adv(u); -adv(v); 0",
    initial="u = 1 + sin(x)*cos(y); v = -cos(x)*sin(y)",
    exact="u = 1 + sin(x - t)*cos(y)*E; v = -cos(x - t)*sin(y)*E; p = (cos(2*(x - t)) + cos(2*y))*E^2/4",
    step=0.1,
)


class Constraints(ExactCase):
    def test_the_schemes_keep_their_order(self):
        for scheme, order in ("etd1", 1), ("etdrk2", 2), ("etdrk4", 4), ("krogstad", 4), ("luan-ostermann", 5):
            self.assert_order(order, "step", (0.1, 0.05), VORTEX, scheme=scheme)
        for integrator, order in ("rk4", 4), ("crank-nicolson", 2):
            self.assert_order(order, "step", (0.1, 0.05), VORTEX, integrator=integrator)
        self.assert_order(2, "points", (16, 32), VORTEX, integrator="fdm", step=0.02)

    def test_they_hold_to_rounding_in_a_rough_flow(self):
        for ranks, dealiasing in (1, "none"), (3, "two-thirds"), (1, "padding"):
            rough = dict(initial="u = dy(noise(1))/9; v = -dx(noise(1))/9", integrals="div = (dx(u) + dy(v))^2")
            self.assertEqual(self.solve(VORTEX, rough, dealiasing=dealiasing, ranks=ranks, step=0.02), "")
            self.assertLess(self.table("diagnostics.csv")[-1]["div"], 1e-26)

    def test_tolerances_estimates_and_checkpoints(self):
        self.assertLess(self.error(VORTEX, step=1, tolerance=1e-8), 1e-7)
        self.assert_estimate_is_fair(VORTEX)
        self.assert_resumes(VORTEX, 0.5)

    def test_known_sources_are_exact_at_any_step(self):
        forced = dict(
            source="(cos(t) + sin(t)/10)*(sin(y) + cos(x)) - sin(x)*t; 0; -sin(x)*sin(t)",
            initial=0,
            exact="u = sin(t)*(sin(y) + cos(x)); p = cos(x)*t",
        )
        self.assertLess(self.error(STOKES, forced, end=20, step=20), 1e-12)
        screened = dict(fields="u, phi", left="dt(u) - phi; phi - lap(phi)", source="0; 5*cos(2*x)*cos(t)", initial=0)
        self.assertLess(self.error(RING, screened, exact="u = cos(2*x)*sin(t); phi = cos(2*x)*cos(t)", end=8, step=8), 1e-13)

    def test_an_alfven_wave(self):
        mhd = dict(
            definitions="along(a, b, f) = a*dx(f) + b*dy(f)",
            fields="u, v, p, a, b, q",
            left="dt(u) + dx(p); dt(v) + dy(p); dx(u) + dy(v); dt(a) + dx(q); dt(b) + dy(q); dx(a) + dy(b)",
            source="along(a, b, a) - along(u, v, u); along(a, b, b) - along(u, v, v); 0;"
            "along(a, b, u) - along(u, v, a); along(a, b, v) - along(u, v, b); 0",
            exact="u = sin(x + y + t); v = -u; a = 1 + u; b = v",
        )
        self.assertLess(self.error(SQUARE, mhd, step=0.02, estimates="automatic"), 1e-8)

    def test_vorticity_with_a_stream_function(self):
        flow = dict(
            fields="w, psi",
            left="dt(w) + dx(psi); lap(psi) - w",
            source="dy(psi)*dx(w) - dx(psi)*dy(w); 0",
            initial="w = -5*cos(2*x + y)",
            exact="psi = cos(2*x + y + 0.4*t); w = -5*psi",
        )
        self.assertLess(self.error(SQUARE, flow, step=0.1, estimates="automatic"), 1e-12)

    def test_a_mean_that_a_field_equation_forbids(self):
        charge = RING | dict(fields="n, phi", left="dt(n) - lap(n); -lap(phi) - n", initial="n = 2 + cos(x)")
        self.assertIn("projected", self.solve(charge, exact="n = exp(-t)*cos(x); phi = n"))
        self.assertLess(max(self.summary()["errors"].values()), 1e-13)
        for background in "-2", "-mean(n)":
            self.assertLess(self.error(charge, source=f"0; {background}", exact="phi = exp(-t)*cos(x); n = 2 + phi"), 1e-13)
        self.assertIn("row 1", self.solve(charge, source="1; -2"))

    def test_a_mode_without_an_equation_keeps_its_value(self):
        rossby = dict(left="dt(lap(u)) + dx(u)", exact="u = 3 + cos(2*x + y + 0.4*t)", end=9, step=9)
        self.assertLess(self.error(SQUARE, rossby), 1e-13)

    def test_what_cannot_be_met_is_told_once_and_the_remedy_works(self):
        poisson = RING | dict(left="-lap(u)", initial=0, exact="u = cos(x)")
        self.assertEqual(self.solve(poisson, source="1 + cos(x)").count("subtract its mean()"), 1)
        self.assertLess(self.error(poisson, source="1 + cos(x) - mean(1 + cos(x))"), 1e-14)
        self.assertIn("projected", self.solve(STOKES, initial="u = sin(x) + sin(y)", exact="u = sin(y)*exp(-t/10)"))
        self.assertLess(self.summary()["errors"]["u"], 1e-13)

    def test_refusals(self):
        for words, keys in {
            "Row 2.*no unique solution": dict(fields="u, p", left="dt(u) + dx(p); 2*dt(u) + 2*dx(p)"),
            "Row 3.*differentiated twice": dict(fields="u, v, p", left="dt(u) - v; dt(v) - p; u"),
            "nonlinear solver": dict(left="u - lap(u)", source="u^2"),
            "give its initial values": STOKES | dict(initial="p = 1"),
            "must be a known function": STOKES | dict(source="0; 0; u^2"),
            "Noise cannot stand in a row without": STOKES | dict(source="0; 0; wiener(1)"),
            "multiplied by 'p', which has no time derivative": STOKES | dict(source="p*wiener(1); 0; 0"),
            "multiplied by 'u', since its constraint has a source": STOKES | dict(source="u*wiener(1); 0; cos(x)"),
            "must be constant": dict(left="(2 + sin(x))*u - lap(u)"),
        }.items():
            self.assert_refused(words, RING, keys)

    def test_the_header_counts_the_transforms(self):
        rotational = dict(
            dimension=3,
            points=8,
            definitions="a = dy(w) - dz(v); b = dz(u) - dx(w); c = dx(v) - dy(u)",
            fields="u, v, w, p",
            left="dt(u) + dx(p); dt(v) + dy(p); dt(w) + dz(p); dx(u) + dy(v) + dz(w)",
            source="v*c - w*b; w*a - u*c; u*b - v*a; 0",
        )
        self.solve(rotational, flags=["--check"])
        self.assertIn("9 transform(s) at each stage", self.result.stdout)


class Symbols(ExactCase):
    def test_on_the_left_they_are_exact(self):
        for keys in (
            dict(left="dt(u,2) + fourier(u, k*tanh(k))", exact="u = cos(3*x)*cos(sqrt(3*tanh(3))*t)"),
            dict(left="dt(u) - fourier(dx(u,2), -i*sign(kx))", exact="u = cos(3*x + 9*t)"),
            dict(left="i*dt(u) - fourier(u, kx*k)", exact="u = exp(-2*i*x + 4*i*t)"),
            dict(left="dt(u) + fourier(u, 1/k)", exact="u = 1 + exp(-t/2)*cos(2*x)"),
            dict(left="dt(u) + fourier(u, k^1.5)", boundary="dirichlet", exact="u = exp(-1.5^1.5*t)*sin(1.5*x)"),
            dict(left="dt(u) + fourier(u, k)", lower_x="u = 0", upper_x="dx(u) = 0", exact="u = exp(-0.75*t)*sin(0.75*x)"),
        ):
            self.assertLess(self.error(RING, keys, end=4, step=4), 1e-12, keys)

    def test_in_a_source_and_in_initial_values(self):
        kernel = dict(
            left="dt(u)",
            source="fourier(u^2, exp(-k^2/4)) - 0.5 - cos(2*x)/2/exp(1)",
            initial="u = fourier(sin(x), i*sign(kx))",
            exact="u = cos(x)",
        )
        for ranks, grid in (1, RING), (3, SQUARE), (1, RING | dict(boundary="neumann", initial="u = cos(x)")):
            self.assertLess(self.error(kernel, grid, step=0.1, ranks=ranks), 1e-13)

    def test_refusals(self):
        self.assert_refused("ambiguous", RING, constants="k = 2", source="k*fourier(u, k)")
        self.assert_refused("only kx, ky, kz, k and constants", RING, source="fourier(u, x)")
        self.assert_refused("not finite at kx", RING, source="fourier(u, 1/(k - 2))")

    def test_means_and_integrals(self):
        for boundary in "periodic", "neumann":
            pooled = dict(left="dt(u) + u - mean(u)", source="integral(cos(x)*u)/pi", exact="u = 2 - exp(-t)*(1 - cos(x))")
            self.assertLess(self.error(RING, pooled, boundary=boundary, step=0.02), 1e-9)


class Definitions(ExactCase):
    def test_they_stand_wherever_their_text_could(self):
        keys = dict(
            definitions="n = 8; H(f) = fourier(f, -i*sign(kx)); bump(a) = cos(a*x); half(x) = x/2",
            points="2*n",
            upper="half(4*pi)",
            left="dt(u) - H(u)",
            initial="u = bump(2)",
            exact="u = cos(2*x - t)",
        )
        self.assertLess(self.error(keys), 1e-13)

    def test_a_mistake_is_reported_at_its_own_line(self):
        text = "set Dimension = 1\nset Definitions = f(a) = sine(a)\nsubsection Equation\n set Source = f(x)\nend\n"
        complaint = self.tgm(text=text, status=2).stderr
        self.assertRegex(complaint, "line 2.*definition of 'f'")
        self.assertNotIn("line 4", complaint)

    def test_cycles_and_runaway_expansion_are_refused(self):
        self.assert_refused("only earlier ones", definitions="a = b; b = a", source="a")
        doubling = "; ".join(f"f{n + 1}(a) = f{n}(f{n}(a))" for n in range(60))
        self.assert_refused("past the limit", definitions=f"f0(a) = a; {doubling}", source="f60(x)")


class Output(ExactCase):
    def test_quantities_times_and_spectra(self):
        keys = dict(quantities="w = dx(v) - dy(u); e = u^2", times="0.77, 0.25", spectra="true", probes="0.3, 1.1", formats="csv")
        for ranks in 1, 3:
            self.solve(VORTEX, keys, step=0.02, ranks=ranks)
            self.assertEqual([snapshot["time"] for snapshot in self.summary()["snapshots"]], [0, 0.25, 0.77, 1])
            for row in self.table("solution-0002.csv"):
                self.assertAlmostEqual(row["w"], 2 * sin(row["x"] - 0.77) * sin(row["y"]) * exp(-0.77 / 5))
            probe = self.table("probes.csv")[-1]
            self.assertAlmostEqual(probe["e_0"], (1 + sin(0.3 - 1) * cos(1.1) * exp(-0.2)) ** 2)
            shells = self.table("spectrum-0003.csv")
            self.assertEqual([row["k"] for row in shells[:3]], [0, 1, 2])
            for row, energy in zip(shells, (1, exp(-0.4) / 4, 0, 0)):
                self.assertAlmostEqual(row["u"], energy)

    def test_refusals(self):
        self.assert_refused("outside the run", RING, times=pi)
        self.assert_refused("Two columns", RING, quantities="u = 2*u")


class Warnings(ExactCase):
    def test_a_field_that_is_only_rounding_draws_none(self):
        flow = dict(
            dimension=2,
            points=12,
            upper="2*pi",
            fields="u, v, p",
            left="dt(u) - lap(u)/10 + dx(p); dt(v) - lap(v)/10 + dy(p); dx(u) + dy(v)",
            definitions="adv(f) = u*dx(f) + v*dy(f)",
            initial=0,
            estimates="automatic",
        )
        for source, exact in (
            ("0; cos(y); 0", "p = sin(y)"),
            ("cos(x + 2*y) - adv(u); 2*cos(x + 2*y) - adv(v); 0", "p = sin(x + 2*y)"),
            ("sin(x + y) - adv(u); -sin(x + y) - adv(v); 0", "u = 5*(1 - exp(-t/5))*sin(x + y)"),
        ):
            self.assertLess(self.error(flow, source=source, exact=exact), 1e-12)

    def test_a_charge_that_comes_late_is_told(self):
        self.assertIn("dropped", self.solve(upper="2*pi", left="-lap(u)", source="cos(x) + (t > 0.9)"))

    def test_a_quantity_that_is_not_finite_is_told_once(self):
        told = self.solve(upper="2*pi", initial="u = sin(x)", quantities="a = log(u - 2)", formats="csv")
        self.assertEqual(told.count("'a' is not finite"), 1)
