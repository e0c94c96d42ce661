"""Equations on Legendre axes, against closed forms and published values."""

import cmath
from math import exp, log, pi

from legendre_case import CHANNEL, LegendreCase, held, manufactured, on_both, system

SMOOTH = "exp(x - t)*cos(2*x) + sin(3*t)*x^2"
HEAT = manufactured(SMOOTH, "dt(f) - lap(f)")
BEAM = dict(left="dt(u,2) + dx(u,4)", **on_both("x", "u = 0; dx(u) = 0"))
BEAM_ROOT = 4.730040744862704  # of cos(k) cosh(k) = 1
BEAM_MODE = "(cosh(k*x) - cos(k*x) - 0.9825022145762381*(sinh(k*x) - sin(k*x)))"
CONVECTION = dict(
    dimension=2,
    basis="fourier, legendre",
    upper="2*pi/3.117, 1",
    definitions="adv(f) = u*dx(f) + v*dy(f)",
    fields="u, v, p, T",
    equations="dt(u) + adv(u) = 0.71*lap(u) - dx(p); dt(v) + adv(v) = 0.71*lap(v) - dy(p) + Ra*0.71*T;"
    "dx(u) + dy(v) = 0; dt(T) + adv(T) = lap(T) + v",
    initial="T = 0.1*sin(pi*y)*cos(3.117*x) + 0.05*sin(2*pi*y)*sin(2*3.117*x)",
    integrals="Nu = (1 + v*T)*3.117/(2*pi); E = v^2",
    dealiasing="padding",
    **on_both("y", "u = 0; v = 0; T = 0"),
)


class ReferenceValues(LegendreCase):
    def rate_of(self, integral, times, *equations, **changes):
        """Of a field whose square is integrated."""
        squares = []
        for end in times:
            self.solve(*equations, end=end, step=end, **changes)
            squares.append(self.last("diagnostics", integral))
        return log(squares[1] / squares[0]) / (2 * (times[1] - times[0]))

    def test_robin_walls_with_harmonic_values(self):
        wave = "exp(sqrt(2.5)*x)*cos(sqrt(2.5)*x + 5*t)"
        robin = dict(definitions=f"U = {wave}", exact="u = U", lower_x=held("dx(u) - u"), upper_x=held("dx(u) + 2*u"))
        for points, within in (12, 1e-10), (16, 1e-12), (256, 1e-11):
            self.assert_exact(robin, points=points, end=2, step=2, within=within)
        free = dict(initial="u = 1", lower_x="dx(u) = u", upper_x="dx(u) = -2*u", points=24, integrals="E = u^2")
        self.assertAlmostEqual(self.rate_of("E", (3, 4), free), -2.278319588648604, delta=1e-11)

    def test_a_clamped_beam_rings_at_its_frequency(self):
        for points in 32, 256:
            exact = f"u = {BEAM_MODE}*cos(22.3732854480613*t)"
            self.assert_exact(BEAM, constants=f"k = {BEAM_ROOT}", exact=exact, points=points, end=10, step=10, within=1e-9)

    def test_beams_and_strings_keep_their_energy(self):
        string = dict(left="dt(u,2) - dx(u,2)", **on_both("x", "u = 0"), integrals="E = dt(u)^2 + dx(u)^2")
        for equation in string, BEAM | dict(integrals="E = dt(u)^2 + dx(u,2)^2"):
            for end, within in (1, 1e-10), (1000, 1e-8):
                self.solve(equation, initial="u = 256*x^4*(1 - x)^4*(1 + x)", points=96, end=end, step=end)
                first, last = (row["E"] for row in self.table("diagnostics.csv"))
                self.assertAlmostEqual(last / first, 1, delta=within)

    def test_transport_and_dispersion_take_their_conditions_where_waves_enter(self):
        for points in 32, 128:
            transport = dict(left="dt(u) + dx(u)", exact="u = exp(10*i*(t - x))", lower_x="u = exp(10*i*t)")
            self.assert_exact(transport, points=points, end=0.5, step=0.5, within=1e-12)
            dispersion = manufactured("exp(10*i*x + 1000*i*t)", "dt(f) + dx(f,3)", source=0, lower_x=held("u"), upper_x=held("u", "dx(u)"))
            self.assert_exact(dispersion, points=points)
        free = dict(left="dt(u) + dx(u,3)", initial="u = x*(1 - x)^2", lower_x="u = 0", upper_x="u = 0; dx(u) = 0")
        self.assertAlmostEqual(self.rate_of("E", (0.1, 0.15), free, points=32, integrals="E = u^2"), -75.85925548416, delta=1e-7)

    def test_a_soliton_leaves_through_a_moving_wall(self):
        soliton = manufactured("2/cosh(x - 4*t)^2", "dt(f) + dx(f,3)", source="-6*u*dx(u)", lower_x=held("u"), upper_x=held("u", "dx(u)"))
        self.assert_exact(soliton, lower=-4, upper=4, points=96, end=1, step=1 / 800, scheme="hochbruck-ostermann", dealiasing="padding", within=3e-8)

    def test_the_orr_sommerfeld_mode(self):
        rows = "A(u) - 2*y*v + dx(p); A(v) + dy(p); dx(u) + dy(v)"
        channel = CHANNEL | dict(points="3, 64", lower="0, -1", fields="u, v, p", left=rows, **on_both("y", "u = 0; v = 0"))
        channel |= dict(definitions="A(f) = dt(f) + (1 - y^2)*dx(f) - lap(f)/10000; psi = (1 - y^2)^2*sin(x)")
        channel |= dict(initial="u = dy(psi); v = -dx(psi)", integrals="c = v*cos(x); s = v*sin(x)")
        modes = []
        for end in 800, 810:
            self.solve(channel, end=end, step=end)
            modes.append(complex(self.last("diagnostics", "c"), -self.last("diagnostics", "s")))
        self.assertAlmostEqual(0.1j * cmath.log(modes[1] / modes[0]), 0.2375264888205 + 0.0037396706230j, delta=1e-11)

    def test_the_onset_of_convection(self):
        linear = CONVECTION | dict(definitions="adv(f) = 0", points="4, 16")
        self.assertAlmostEqual(self.rate_of("E", (2, 3), linear, constants="Ra = 1707.7618927664"), 0, delta=1e-9)

    def test_nusselt_numbers(self):
        for rayleigh, points, end, nusselt in (2000, 16, 12, 1.2105099291281), (5000, 24, 3, 2.1102598097687), (10000, 32, 2, 2.6525019350280):
            self.solve(CONVECTION, constants=f"Ra = {rayleigh}", points=points, end=end, step=10 / rayleigh)
            self.assertAlmostEqual(self.last("diagnostics", "Nu"), nusselt, delta=1e-8)
        self.solve(CONVECTION, constants="Ra = 10000", points=32, end=0.25, step=0.00025)
        self.assertAlmostEqual(self.last("diagnostics", "Nu"), 2.6488790, delta=2e-7)

    def test_the_kinked_payoff_of_an_option_is_projected(self):
        option = dict(left="dt(u) - 0.45^2/2*x^2*dx(u,2) - 0.03*x*dx(u) + 0.03*u", initial="u = max(x - 50, 0)", upper=500)
        option |= dict(lower_x="u = 0", upper_x="dx(u) = 1", end=0.5, step=0.5, probes=55)
        for points, within in (64, 1e-5), (256, 2e-7):
            self.assertEqual(self.solve(option, points=points), "")
            self.assertAlmostEqual(self.last("probes", "u_0"), 9.8498876619, delta=within)

    def test_the_centres_of_a_disc_and_a_ball(self):
        for power, centre in (1, 0.614810496358606), (2, 0.447311757371746):
            for lower in "", "dx(u) = 0":
                radial = dict(left=f"dt(u) - dx(u,2) - {power}*dx(u)/x", initial="u = 1 - x^2", upper_x="u = 0", lower_x=lower)
                self.assertEqual(self.solve(radial, points=16, end=0.1, step=0.1, probes=0), "")
                self.assertAlmostEqual(self.last("probes", "u_0"), centre, delta=1e-12)


class Conditions(LegendreCase):
    def test_any_linear_condition_is_exact_in_one_step(self):
        for lower, upper in ("u", "u"), ("dx(u)", "dx(u)"), ("3*u - 2*dx(u)", "dx(u)"), ("dt(u) - dx(u)", "2*dt(u) + dx(u) + u"), ("dx(u,2)", "dt(u) + u"):
            with self.subTest(lower):
                self.assert_exact(HEAT, lower_x=held(lower), upper_x=held(upper))

    def test_higher_orders(self):
        for left, lower, upper in (
            ("dt(f,2) - lap(f)", ["dt(u) - dx(u)"], ["dx(u)"]),
            ("dt(f,2) - lap(f)", ["dx(u)"], ["dx(u)"]),
            ("dt(f,2) + dx(f,4)", ["u", "dx(u)"], ["dx(u,2)", "dx(u,3)"]),
            ("dt(f) - dt(lap(f)) + dx(f)", ["u"], ["u"]),
            ("dt(lap(f)) - lap(lap(f))", ["u", "dx(u)"], ["u", "dx(u)"]),
            ("i*dt(f) + lap(f) - x^2*f", ["u"], ["dx(u) - 2*i*u"]),
            ("(2 + x)*dt(f) - dx(exp(x)*dx(f)) + 20*dx(f)", ["u"], ["dx(u)"]),
            ("-lap(f) + f", ["dx(u) - u"], ["u"]),
        ):
            with self.subTest(left=left, lower=lower):
                steady = {} if "dt" in left else dict(initial=0)
                self.assert_exact(manufactured(SMOOTH, left), steady, lower_x=held(*lower), upper_x=held(*upper), within=1e-9)

    def test_a_pulse_leaves_through_an_absorbing_wall(self):
        pulse = manufactured("exp(-100*(x - t - 0.3)^2) + 1", "dt(f,2) - lap(f)", source=0, lower_x="dt(u) = dx(u)", upper_x="dt(u) = -dx(u)")
        self.assert_exact(pulse, lower=-0.5, points=80, end=0.8, step=0.8)

    def test_a_value_may_jump_in_time(self):
        series = " + ".join(f"2*(-1)^{n}/({n}*pi)*sin({n}*pi*x)*exp(-({n}*pi)^2*(t - 0.25))" for n in range(1, 6))
        self.assert_exact(lower_x="u = 0", upper_x="u = t > 0.25", exact=f"u = x + {series}", initial=0, points=24, end=0.5, step=0.25)

    def test_values_that_must_be_sampled(self):
        sampled = manufactured("sin(x*t + x) + 1/(1 + t)", "dt(f) - lap(f)", lower_x=held("u"), upper_x=held("dx(u)"))
        self.assert_exact(sampled, step=0.02, within=1e-9)
        self.assert_exact(sampled, tolerance=1e-9, within=1e-8)

    def test_moving_walls_keep_the_order_of_a_nonlinear_scheme(self):
        burgers = manufactured(SMOOTH, "dt(f) - lap(f)", "-f*dx(f)", **on_both("x", held("u")))
        self.assert_order(3.7, "step", (0.005, 0.0025), burgers, scheme="hochbruck-ostermann")

    def test_grid_boundary_gives_what_is_left_out(self):
        self.assert_exact(boundary="dirichlet", upper_x="dx(u) = 0", exact="u = sin(pi*x/2)*exp(-pi^2*t/4)", points=16)
        disc = dict(left="dt(u) - dx(x*dx(u))/x", constants="k = 2.404825557695773", exact="u = besselj(0, k*x)*exp(-k^2*t)")
        self.assert_exact(disc, boundary="dirichlet", points=16)

    def test_a_conductivity_may_jump(self):
        layers = dict(left="-dx(if(x < 0.4, 1, 3)*dx(u))", lower_x="u = 0", upper_x="u = 0.6", exact="u = min(x, 0.4 + (x - 0.4)/3)")
        self.assert_order(0.9, "points", (32, 128), layers, initial=0)

    def test_a_potential_that_is_only_mildly_singular_takes_its_condition(self):
        hydrogen = dict(left="i*dt(u) + dx(u,2)/2 + u/x", exact="u = x*exp(-x + i*t/2)", upper=40, points=64, **on_both("x", "u = 0"))
        self.assert_exact(hydrogen)
        self.assert_refused("Lower x.*no condition for 'u'", hydrogen, lower_x="")


FLOW = dict(u="sin(x + t)*exp(y)", v="cos(x)*sin(2*y + t) + y*t", p="cos(x - t)*cos(y) + (y - 0.5)*t")
STOKES = "dt(u) - lap(u) + dx(p); dt(v) - lap(v) + dy(p); dx(u) + dy(v)"


class Systems(LegendreCase):
    def test_a_pressure_follows_moving_walls_and_a_known_divergence(self):
        self.assert_exact(system(FLOW, STOKES, evolved="uv", **on_both("y", "u; v")), CHANNEL, within=1e-9)

    def test_a_wall_that_is_free_of_stress(self):
        free = system(FLOW, STOKES, evolved="uv", lower_y="u; v", upper_y="dy(u) + dx(v); 2*dy(v) - p")
        self.assert_exact(free, CHANNEL, within=1e-8)

    def test_a_stream_function_holds_both_conditions(self):
        fields = dict(w="-lap(sin(x + t)*exp(2*y))", s="sin(x + t)*exp(2*y)")
        self.assert_exact(system(fields, "dt(w) - lap(w); lap(s) + w", evolved="w", **on_both("y", "s; dy(s)")), CHANNEL, within=1e-9)

    def test_acoustics_of_first_order(self):
        waves = dict(p="sin(x + t)*exp(y)", u="cos(x)*sin(y - t)", v="cos(2*x)*cos(y + 2*t)")
        rows = "dt(p) + dx(u) + dy(v); dt(u) + dx(p); dt(v) + dy(p)"
        self.assert_exact(system(waves, rows, lower_y="v", upper_y="p - v"), CHANNEL)

    def test_sound_in_a_ball(self):
        sound = dict(fields="p, u", left="dt(p) + dx(u) + 2*u/x; dt(u) + dx(p)", upper_x="p = 0", end=20, step=20, probes=0)
        for points in 20, 64:
            self.assertEqual(self.solve(sound, initial="p = sin(pi*x)/x", points=points), "")
            self.assertAlmostEqual(self.last("probes", "p_0"), pi, delta=1e-8)

    def test_a_disc_that_varies_with_the_angle(self):
        disc = manufactured("exp(x*cos(y) - t)", "dt(f) - dx(f,2) - dx(f)/x - dy(f,2)/x^2", upper_x=held("u"))
        self.assert_exact(disc, dimension=2, points="16, 32", upper="1, 2*pi", basis="legendre, fourier")

    def test_a_source_may_hold_fields_without_a_time_derivative(self):
        cahn_hilliard = dict(
            definitions="U = cos(pi*x)*exp(-t)/2; M = U^3 - U - lap(U)/10",
            equations="dt(u) = lap(m) + dt(U) - lap(M); m = u^3 - u - lap(u)/10",
            boundary="neumann", initial="u = U", exact="u = U; m = M", points=32, end=0.2,
        )
        self.assert_order(3, "step", (0.004, 0.002), cahn_hilliard)

    def test_a_nonlinear_conductivity(self):
        porous = dict(definitions="U = 2 + x*sin(t); F(f) = dt(f) - dx(f*dx(f))", equations="F(u) = F(U)", exact="u = U", points=12)
        self.assert_exact(porous, **on_both("x", "u = U"), tolerance=1e-7, within=1e-6)
        self.assert_refused("Upper x.*take 1", porous, lower_x="u = U")

    def test_beside_sines_and_cosines_with_values(self):
        sheet = manufactured("(sin(pi*x) + x)*exp(y - t)", "dt(f) - lap(f)", dimension=2, basis="fourier, legendre", points="9, 16")
        self.assert_exact(sheet, **on_both("x", held("u")), lower_y=held("u"), upper_y=held("dy(u) + u"))

    def test_a_symbol_acts_along_the_walls(self):
        half_space = manufactured("cos(2*x)*exp(2*y)", "-lap(f)", source=0, initial=0, upper_y="u = U", lower_y="dy(u) = fourier(u, k)")
        self.assert_exact(half_space, CHANNEL)

    def test_each_axis_may_be_the_legendre_axis_in_three_dimensions(self):
        for axis in "xyz":
            first, second = "xyz".replace(axis, "")
            per_axis = lambda own, other: ", ".join(own if name == axis else other for name in "xyz")  # noqa: B023, E731
            heat = manufactured(f"exp({axis} - t)*cos({first} - 2*{second})", f"dt(f) - lap(f) + {axis}*d{first}(f)", "-f^2", dimension=3)
            heat |= dict(basis=per_axis("legendre", "fourier"), points=per_axis("14", "12"), upper=per_axis("1", "2*pi"), end=0.1)
            for dealiasing, ranks in ("none", 1), ("two-thirds", 2), ("padding", 3):
                with self.subTest(axis=axis, dealiasing=dealiasing):
                    self.assert_exact(heat, on_both(axis, held("u")), dealiasing=dealiasing, ranks=ranks, within=1e-7)


class Fluxes(LegendreCase):
    def test_a_steady_interface_stays_where_the_flux_is_a_cube(self):
        kink = dict(equations="dt(u) = lap(u^3 - u - 0.05^2*lap(u))", exact="u = tanh(x/(0.05*sqrt(2)))", lower=-1, end=0.01)
        self.assert_exact(kink, **on_both("x", "dx(u) = 0; dx(u,3) = 0"), points=160, within=1e-3)

    def test_cells_that_gather_keep_their_number(self):
        cells = dict(equations="dt(n) = lap(n) - dx(n*dx(c)); dt(c) = lap(c) + n - c", boundary="neumann", upper=4, points=48)
        self.solve(cells, initial="n = 5 + cos(pi*x/4)", end=3, integrals="N = n/4")
        self.assertAlmostEqual(self.last("diagnostics", "N"), 5, delta=1e-5)

    def test_nonlinear_diffusion_in_a_ball_and_a_cylinder_takes_long_steps(self):
        for power in 1, 2:
            radial = dict(equations=f"dt(u) = dx(x^{power}*(1 + u)*dx(u))/x^{power} + {2 * power + 2}", upper_x="u = 0", initial=0)
            self.assert_exact(radial, exact="u = sqrt(3 - 2*x^2) - 1", points=24, end=5, step=0.01, within=1e-8)

    def test_a_slope_may_hold_the_fields_in_any_way(self):
        ball = manufactured("1 + cos(x)*exp(-t)", "dt(f) - dx(x^2*dx(f))/x^2", step=0.002)
        for side in "dx(u) + u^4/10", "(1 + u)*dx(u) + u", "dx(u) + (2 + sin(t))*u":
            with self.subTest(side):
                self.assert_exact(ball, upper_x=held(side), within=1e-5)

    def test_ions_do_not_cross_a_wall(self):
        ions = dict(equations="dt(c) = dx(dx(c) + c*dx(f)); -lap(f) = c/100", initial="c = 1", points=24, end=3, integrals="N = c")
        self.solve(ions, lower_x="f = 0; dx(c) + c*dx(f) = 0", upper_x="f = 1; dx(c) + c*dx(f) = 0", quantities="level = c*exp(f)", probes="0; 1")
        self.assertAlmostEqual(self.last("diagnostics", "N"), 1, delta=1e-6)
        self.assertAlmostEqual(self.last("probes", "level_0"), self.last("probes", "level_1"), delta=1e-6)

    def test_layers_in_contact(self):
        layers = dict(a="exp(x - t)", b="cos(2*x + t)")
        for rate in "dt({})", "dt({},2)":
            rows = f"{rate.format('a')} - 3*lap(a); {rate.format('b')} - lap(b)"
            start = dict(initial="a = A; b = B; dt(a) = dt(A); dt(b) = dt(B)") if "2" in rate else {}
            for contact in "a - b; 5*dx(a) + dx(b)", "dx(b) + dx(a); b - a":
                self.assert_exact(system(layers, rows, lower_x="a; dx(b)", upper_x=contact), start, points=32, within=1e-7)

    def test_walls_that_remember_their_values_ignore_the_ripples_of_a_jump(self):
        self.solve(left="dt(u,2) - lap(u)", initial="u = abs(x - 0.4) < 0.1", lower_x="dt(u) = dx(u)", upper_x="dt(u) = -dx(u)", points=64, end=9, integrals="m = u")
        self.assertAlmostEqual(self.last("diagnostics", "m"), 0, delta=1e-6)
        for start, level in ("x < 0.5", 0.25), ("x < 1", 0.5):
            self.solve(initial=f"u = {start}", lower_x="dx(u) = 0", upper_x="dt(u) = -dx(u)", points=48, end=20, step=20, probes=1)
            self.assertAlmostEqual(self.last("probes", "u_0"), level, delta=1e-9)
        call = dict(left="dt(u) - 0.02*x^2*dx(u,2) - 0.05*x*dx(u) + 0.05*u", initial="u = max(x - 50, 0)", upper=300, upper_x="dx(u,2) = 0")
        self.solve(call, points=96, end=1, step=1, probes=300)
        self.assertAlmostEqual(self.last("probes", "u_0"), 300 - 50 * exp(-0.05), delta=1e-4)


class SeveralAxes(LegendreCase):
    WALLS = dict(lower_x=held("u"), upper_x=held("dx(u) + 2*u"), lower_y=held("dy(u)"), upper_y=held("u"))

    def test_diffusion_and_waves_in_a_box(self):
        for left in "dt(f) - lap(f)", "dt(f,2) - 4*lap(f)", "i*dt(f) + lap(f) - (x^2 + 1)*f", "dt(f) - lap(f) + dx(f)":
            with self.subTest(left):
                self.assert_exact(manufactured("exp(x - y/2)*cos(5*t + x*y)", left), self.WALLS, dimension=2, points="16, 14", within=1e-9)

    def test_reaction_and_diffusion_in_three_dimensions(self):
        box = manufactured("exp(x - y/2 + z/3)*cos(t)", "dt(f) - lap(f)", "f - f^3", dimension=3, points=10, end=0.1, step=0.002)
        self.assert_exact(box, self.WALLS, lower_z=held("dz(u) - u"), upper_z=held("dz(u) + u"), within=1e-7)

    def test_a_cylinder(self):
        cylinder = manufactured("cos(x)*exp(y - t)", "dt(f) - dx(x*dx(f))/x - dy(f,2)", dimension=2, points=16)
        self.assert_exact(cylinder, self.WALLS, lower_x="")

    def test_coupled_species(self):
        species = dict(u="exp(x - t)*cos(y)", v="sin(x + y + t)")
        walls = on_both("x", "dx(u); dx(v)") | on_both("y", "u; dy(v)")
        self.assert_exact(system(species, "dt(u) - lap(u) + v; dt(v) - 3*lap(v) - u", dimension=2, **walls))

    def test_poissons_equation_between_insulating_walls(self):
        poisson = dict(left="-lap(u)", source="2*pi^2*cos(pi*x)*cos(pi*y)", exact="u = cos(pi*x)*cos(pi*y)", initial=0)
        self.assert_exact(poisson, dimension=2, points=18, boundary="neumann")

    def test_what_does_not_separate_is_refused(self):
        walls = on_both("x", "u; v") | on_both("y", "u; v")
        self.assert_refused("Basis.*separates", system(FLOW, STOKES, evolved="uv", dimension=2, **walls))


class Refusals(LegendreCase):
    def test_conditions_are_counted_by_the_wall(self):
        self.assert_refused("Upper x.*'u = 0'. The equations take none", left="dt(u) + dx(u)", **on_both("x", "u = 0"))
        self.assert_refused("Lower x.*take none", left="dt(u) - dx(u)", lower_x="u = 0")
        self.assert_refused("Upper x.*no condition for 'u'.*take 1", lower_x="u = 0")
        self.assert_refused("Lower x.*take 2.*Add 1", BEAM, lower_x="u = 0")
        self.assert_refused("Lower x.*take 1", left="dt(u) + dx(u,3)", lower_x="u = 0; dx(u) = 0", upper_x="u = 0")
        self.assert_refused("Lower y.*'p = 0'.*take 2", CHANNEL, fields="u, v, p", left=STOKES, lower_y="u = 0; v = 0; p = 0", upper_y="u = 0; v = 0")
        self.assert_refused("Upper y.*no condition for 'T'", CONVECTION, constants="Ra = 1", equations=CONVECTION["equations"][:-4], upper_y="u = 0; v = 0")

    def test_the_count_does_not_depend_on_units(self):
        for scale in 1e-9, 1e9:
            flow = dict(fields="u, v, p", left=STOKES.replace("lap", f"{scale}*lap"), upper=f"{scale}, {scale}/3")
            self.solve(CHANNEL, flow, **on_both("y", "u = 0; v = 0"))
            self.assert_refused("Upper y.*take 2", CHANNEL, flow, lower_y="u = 0; v = 0", upper_y="v = 0")

    def test_what_is_not_served_is_named(self):
        walls = dict(boundary="dirichlet")
        for words, keys in (
            ("not linear.*must give a slope", dict(upper_x="u = u^4")),
            ("'delta' is not served", dict(source="delta(x - 0.5)")),
            ("'white'", dict(source="white(1)")),
            ("Fourier axes only", dict(source="fourier(u, k)")),
            ("only 'tgm'", dict(integrator="fdm")),
            ("varies along x", CHANNEL | dict(coefficient="2 + sin(x)", boundary="periodic, dirichlet")),
            ("repeats or contradicts", BEAM | dict(lower_x="u = 0; u = 1")),
            ("cannot be open", dict(boundary="open", operator="wave")),
        ):
            with self.subTest(words):
                self.assert_refused(words, walls, keys)

    def test_a_condition_that_no_regular_solution_meets_draws_a_warning(self):
        disc = dict(left="dt(u) - dx(x*dx(u))/x", initial="u = 1 - x^2", end=0.1, **on_both("x", "u = 0"))
        self.assertRegex(self.solve(disc), "Lower x.*misses 'u = 0'.*singular")

    def test_a_net_inflow_and_a_start_that_is_not_solenoidal_draw_warnings(self):
        flow = CHANNEL | dict(fields="u, v, p", left=STOKES, **on_both("y", "u = 0; v = 0"))
        self.assertRegex(self.solve(flow, lower_y="u = 0; v = 1"), "must balance")
        self.assertRegex(self.solve(flow, initial="u = sin(x)*y*(1 - y)"), "projected")
