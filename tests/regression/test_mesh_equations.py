"""Equations on meshes, against closed forms."""

from exact_case import ExactCase
from meshes import BALL, CUBE, DISC, SQUARE, gmsh_text

J0_ZERO = 2.404825557695773
SIDES = "0, 1, 2, 3"
BRIEF = {"end": 0.1, "tolerance": 1e-10}


def with_values(ids, exact):
    return {"exact": exact, "conditions": "; ".join(f"{ids}: {part}" for part in exact.split(";"))}


class Orders(ExactCase):
    """The error in the L2 norm falls with the degree plus one."""

    def assert_orders(self, mesh, ids, refinements, degrees):
        exact = "u = exp(-2*t)*cos(x + 0.3)*cos(y)" if mesh["dimension"] == 2 else "u = exp(-3*t)*cos(x + y + z)"
        for degree in degrees:
            with self.subTest(degree=degree):
                values = refinements, refinements + 1
                self.assert_order(degree + 1, "refinements", values, mesh, with_values(ids, exact), degree=degree, **BRIEF)

    def from_file(self, dimension, simplices):
        (self.folder / "cube.msh").write_text(gmsh_text(dimension, simplices))
        return {"dimension": dimension, "file": self.folder / "cube.msh"}

    def test_quadrilaterals(self):
        self.assert_orders(self.from_file(2, False), "0, 7, 8", 2, (1, 2, 3))

    def test_triangles(self):
        self.assert_orders(self.from_file(2, True), "0, 7, 8", 3, (1, 2))

    def test_hexahedra(self):
        self.assert_orders(self.from_file(3, False), "0, 7, 8", 1, (1, 2))

    def test_tetrahedra(self):
        self.assert_orders(self.from_file(3, True), "0, 7, 8", 2, (1,))
        self.assert_orders(self.from_file(3, True), "0, 7, 8", 1, (2,))

    def test_curved_boundaries_keep_the_order(self):
        flux = {"exact": "u = exp(-t)*cos(x)", "conditions": "0: dn(u) = -x*exp(-t)*sin(x)", **BRIEF}
        for degree in 2, 3, 4:
            with self.subTest(degree=degree):
                self.assert_order(degree + 1, "refinements", (2, 3), DISC, flux, degree=degree)
        self.assert_order(3, "refinements", (1, 2), BALL, flux, degree=2)


class Equations(ExactCase):
    def assert_solves(self, bound, *equations, **changes):
        self.assertLess(self.error({"end": 0.5}, *equations, **changes), bound)

    def test_a_drum_takes_one_step(self):
        mode = f"u = cos({J0_ZERO}*t)*besselj(0, {J0_ZERO}*sqrt(x^2 + y^2))"
        self.assert_solves(1e-6, DISC, operator="wave", exact=mode, conditions="0: u = 0", end=5)

    def test_a_wave_enters_by_one_side_and_leaves_by_the_other(self):
        conditions = "0: u = sin(-3*t); 1: dn(u) = -dt(u)"
        wave = {"exact": "u = sin(3*(x - t))", "initial": "u = sin(3*x); dt(u) = -3*cos(3*x)"}
        self.assert_solves(1e-6, SQUARE, wave, operator="wave", conditions=conditions)

    def test_third_order_in_time(self):
        initial = "u = cos(pi*x); dt(u) = -cos(pi*x); dt(dt(u)) = cos(pi*x)"
        equation = "dt(dt(dt(u))) + 2*dt(dt(u)) = lap(u) + lap(dt(u)) + exp(-t)*cos(pi*x)"
        self.assert_solves(1e-6, SQUARE, equations=equation, exact="u = exp(-t)*cos(pi*x)", initial=initial)

    def test_complex_fields(self):
        exact = with_values(0, "u = exp(i*(x + 2*y - 5*t))")
        self.assert_solves(1e-5, DISC, exact, equations="i*dt(u) = -lap(u)")
        exact = with_values(0, "u = exp(i*(x - 2*t))")
        self.assert_solves(1e-5, DISC, exact, equations="i*dt(u) = -lap(u) + abs(u)^2*u", end=0.02)

    def test_convection_and_anisotropy(self):
        equation = "dt(u) + 2*dx(u) = dx(dx(u)) + dx(dy(u)) + 2*dy(dy(u))"
        self.assert_solves(1e-6, DISC, with_values(0, "u = exp(-4*t)*sin(x + y - 2*t)"), equations=equation)

    def test_the_outer_of_two_derivatives_decides_the_flux(self):
        # The flux along x is u_x + u_y/2, which vanishes on the two sides that have no condition.
        tilted = {"exact": "u = x - 2*y", "conditions": "2, 3: u = x - 2*y"}
        self.assert_solves(1e-9, SQUARE, tilted, equations="dt(u) = lap(u) + dx(dy(u))/2")

    def test_a_drift_leaves_unless_it_stands_inside_the_flux(self):
        start = {"initial": "u = 1", "end": 5}
        self.assert_solves(1e-7, SQUARE, start, equations="dt(u) = lap(u) - dx(x*u)", exact="u = exp(-t)")
        closed = "dt(u) = dx(dx(u) - u) + dy(dy(u))"
        self.assert_solves(1e-7, SQUARE, start, equations=closed, exact="u = exp(x)/(exp(1) - 1)")

    def test_a_coefficient_before_the_laplacian_and_inside_it(self):
        slopes = {"exact": "u = x^2 + 2*t*(1 + y)", "conditions": "1: dn(u) = 2; 2: dn(u) = -2*t; 3: dn(u) = 2*t"}
        self.assert_solves(1e-8, SQUARE, slopes, equations="dt(u) = (1 + y)*lap(u)")
        self.assert_solves(1e-8, SQUARE, slopes, coefficient="1 + y", source="-2*t")

    def test_a_coefficient_that_changes_in_time(self):
        equation = {"equations": "dt(u) = (1 + t/2)*lap(u)", "exact": "u = exp(-pi^2*(t + t^2/4))*cos(pi*x)"}
        self.assert_solves(1e-4, SQUARE, equation, refinements=2)

    def test_materials_and_a_robin_condition(self):
        for dimension, simplices in (2, True), (3, False), (3, True):
            (self.folder / "cube.msh").write_text(gmsh_text(dimension, simplices))
            mesh = {"dimension": dimension, "file": self.folder / "cube.msh", "refinements": 1}
            plate = {"coefficient": "if(material == 1, 1, 4)", "conditions": "7: u = 1; 8: dn(u) = -2*u/3"}
            steady = {"initial": "u = 0", "exact": "u = if(x < 0.5, 1 - x, 0.5 - (x - 0.5)/4)", "end": 20}
            for ranks in 1, 3:
                with self.subTest(dimension=dimension, simplices=simplices, ranks=ranks):
                    self.assert_solves(1e-8, mesh, plate, steady, ranks=ranks)

    def test_a_nonlinear_condition(self):
        radiating = {"exact": "u = 2 - x", "initial": "u = 2", "conditions": "0: u = 2; 1: dn(u) = -u^4", "end": 8}
        self.assert_solves(1e-5, SQUARE, radiating, refinements=1, degree=2)

    def test_nonlinear_diffusion(self):
        equation = "dt(u) = dx(u*dx(u)) + dy(u*dy(u))"
        self.assert_solves(1e-6, SQUARE, with_values(SIDES, "u = 1 + x + t"), equations=equation, refinements=1)

    def test_convection_keeps_a_high_order_beside_moving_values(self):
        front = with_values("0, 1", "u = 1 - tanh((x - t)/2)")
        burgers = {"equations": "dt(u) + u*dx(u) = lap(u)", "end": 1, "degree": 6, "refinements": 2}
        self.assert_order(3, "step", (0.05, 0.025), SQUARE, front, burgers)

    def test_a_point_source_gives_its_heat(self):
        keys = {"source": "3*t*delta(x - 0.3)*delta(y - 0.21)", "integrals": "heat = u", "formats": "csv", "end": 2}
        for ranks in 1, 3:
            self.solve(DISC, keys, ranks=ranks)
            self.assertAlmostEqual(self.table("diagnostics.csv")[-1]["heat"], 6, places=6)

    def test_a_field_without_a_time_derivative(self):
        exact = "u = exp(-pi^4*t/100)*cos(pi*x); w = -pi^2*exp(-pi^4*t/100)*cos(pi*x)"
        split = {"equations": "dt(u) = -lap(w)/100; w = lap(u)", "exact": exact, "initial": "u = cos(pi*x)"}
        self.assert_solves(1e-5, SQUARE, split)

    def test_navier_stokes(self):
        velocity = "u = -cos(x)*sin(y)*exp(-t/5); v = sin(x)*cos(y)*exp(-t/5)"
        flow = {
            "equations": "dt(u) + u*dx(u) + v*dy(u) + dx(p) = lap(u)/10; "
            "dt(v) + u*dx(v) + v*dy(v) + dy(p) = lap(v)/10; dx(u) + dy(v) = 0",
            "initial": velocity,
            # Its mean is 0.
            "exact": velocity + "; p = -(cos(2*x) + cos(2*y) - sin(2))/4*exp(-2*t/5)",
        }
        for ranks in 1, 3:
            self.assert_solves(1e-4, SQUARE, with_values(SIDES, velocity), flow, degree="4, 4, 3", ranks=ranks)
        self.assert_refused("Use Degree = 2, 2, 1", SQUARE, with_values(SIDES, velocity), flow)

    def test_a_channel_s_free_end_has_no_pressure(self):
        velocity = "u = y*(1 - y); v = 0"
        stokes = {
            "equations": "dt(u) + dx(p) = lap(u); dt(v) + dy(p) = lap(v); dx(u) + dy(v) = 0",
            "initial": "u = 0; v = 0",
            "exact": "u = y*(1 - y); p = 2*(1 - x)",
        }
        self.assert_solves(1e-7, SQUARE, with_values("0, 2, 3", velocity), stokes, degree="2, 1, 2", end=3)

    def test_an_elastic_wave(self):
        equations = (
            "dt(dt(u)) = dx(3*dx(u) + dy(v)) + dy(dy(u) + dx(v)); dt(dt(v)) = dx(dy(u) + dx(v)) + dy(dx(u) + 3*dy(v))"
        )
        exact = "u = sin(x - sqrt(3)*t); v = cos(x - t)"
        initial = exact + "; dt(u) = -sqrt(3)*cos(x); dt(v) = sin(x)"
        self.assert_solves(1e-6, DISC, with_values(0, exact), equations=equations, initial=initial)

    def test_three_dimensions(self):
        equation = {"equations": "dt(u) = lap(u) + u*(1 - u)", "exact": "u = 1/(1 + exp(-t))"}
        self.assert_solves(1e-6, CUBE, equation, degree=2)
