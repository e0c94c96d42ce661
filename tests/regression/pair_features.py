"""TGM's features, each as a small change to a manufactured problem. They are applied in the order of this file."""

import itertools

import numpy as np
import sympy
from formulas import BOX, Floor, Switch, evaluated, fraction, integrated, length, place, t, written, x, y, z
from manufactured import END, LOWER, START, UPPER, Row
from sympy import Rational, cos, exp, pi, sin

FEATURES = {}


def feature(group, title):
    def register(change):
        change.group, change.title = group, title
        FEATURES[change.__name__] = change
        return change

    return register


def listed(values):
    return ", ".join(map(str, values))


def add_to_list(problem, key, entry):
    problem.settings[key] = "; ".join(filter(None, [problem.settings.get(key), entry]))


@feature("Domains", "one dimension")
def line(problem):
    problem.axes = [x]


@feature("Domains", "three dimensions")
def solid(problem):
    problem.axes = [x, y, z]
    problem.points[z] = 8 * problem.fineness


@feature("Sides", "`dirichlet`")
def zero_values(problem):
    problem.boundary = "dirichlet"
    problem.wrong_settings.append({"Grid/Boundary": "neumann"})
    problem.refine(16)


@feature("Sides", "`neumann`")
def zero_slopes(problem):
    problem.boundary = "neumann"
    problem.wrong_settings.append({"Grid/Boundary": "dirichlet"})
    problem.refine(16)


@feature("Sides", "open sides")
def open_sides(problem):
    """A pulse leaves through the upper end of x. The lower end is open unless it gets a wall."""
    second_order(problem)
    problem.sides[x, UPPER] = problem.sides[x, LOWER] = "open"
    pulse = exp(-14 * (x - place(x, 0.68) - (t - START)) ** 2) / 2
    if problem.boundary == "dirichlet":
        # The lowest mode of the duct, with a term that undoes its dispersion.
        for axis in problem.axes[1:]:
            pulse *= sin(pi * fraction(axis))
            problem.rows["u"].left.append(f"-{written((pi / length(axis)) ** 2)}*u")
    problem.added += pulse
    problem.inside = f"{written(exp(-40 * (fraction(x) - Rational(1, 2)) ** 2))}*"
    problem.refine(32, x)
    problem.settings["Grid/Layer points"] = 16 * problem.fineness
    problem.wrong_settings.append({"Grid/Boundary": "periodic"})


@feature("Sides", "wall values")
def wall_values(problem):
    problem.sides[x, LOWER] = "value"
    problem.bound(x, "value")
    problem.constant("wall_value", 1)
    problem.refine(24, x)


@feature("Sides", "slopes")
def wall_slopes(problem):
    problem.bound(problem.axes[-1], "slope")
    problem.constant("wall_slope", 1)
    problem.refine(24, problem.axes[-1])


@feature("Sides", "Robin walls")
def robin(problem):
    problem.sides[x, LOWER] = "robin"
    problem.bound(x, "value")
    problem.constant("cooling", 0.8)
    problem.refine(32, x)
    problem.shorten_step(64)


def make_legendre(problem, axis):
    problem.legendre_axes.append(axis)
    if problem.boundary == "periodic":
        problem.bound(axis, "value")
    problem.refine(16, axis)


@feature("Domains", "Legendre x")
def legendre_first(problem):
    make_legendre(problem, x)


@feature("Domains", "Legendre y")
def legendre_last(problem):
    make_legendre(problem, problem.axes[-1])


@feature("Domains", "a mesh")
def mesh(problem):
    problem.mesh = (problem.fineness + (len(problem.axes) < 3), 4)
    if problem.boundary == "periodic":
        for axis in problem.axes:
            problem.bound(axis, "value")


@feature("Equations", "second order in time")
def second_order(problem):
    problem.order = 2


@feature("Equations", "damping")
def damping(problem):
    second_order(problem)
    problem.constant("friction", 0.7)
    problem.rows["u"].left.append(f"friction*{problem.inside}dt(u)")


@feature("Equations", "mixed derivatives")
def mixed_derivative(problem):
    problem.constant("inertia", 0.1)
    problem.rows["u"].left.append(f"-inertia*dx({problem.inside}dx(dt(u)))")


@feature("Equations", "coupled fields")
def coupled(problem):
    problem.constant("coupling", 0.7)
    problem.rows["u"].left.append(f"coupling*{problem.inside}c")
    problem.rows["c"] = Row([f"-{problem.inside}u"])


@feature("Equations", "Poisson's equation")
def constraint(problem):
    problem.constant("attraction", 0.9)
    problem.rows["u"].left.append("attraction*phi")
    problem.rows["phi"] = Row(["phi", "-lap(phi)", "-u"])
    problem.steady_fields.append("phi")


@feature("Equations", "a pressure")
def pressure(problem):
    problem.pressure = True
    problem.constant("push", 0.5)
    problem.rows["u"].left.append("push*dx(p)")
    if y in problem.axes:
        problem.rows["v"] = Row(["push*dy(p)"])
    problem.rows["p"] = Row(["dx(u)", "dy(v)"][: len(problem.axes)])
    problem.steady_fields.append("p")


@feature("Equations", "complex fields")
def complex_fields(problem):
    problem.constant("rotation", 0.6)
    problem.factor *= cos(t) + sympy.I * sin(t)
    problem.rows["u"].left.append(f"i*rotation*{problem.inside}u")


@feature("Equations", "varying coefficients")
def varying(problem):
    problem.constant("variation", 0.4)
    for axis in problem.axes:
        problem.conductivity[axis] += f"(1 + variation*{problem.inside}{written(cos(2 * pi * fraction(x)))})*"
    problem.refine(16, x)


@feature("Equations", "a time-dependent factor of `dt`")
def varying_in_time(problem):
    problem.constant("pulsation", 0.3)
    problem.rows["u"].explicit.append(f"pulsation*{problem.inside}sin(2*t)*dt(u, {problem.order})")
    problem.shorten_step(128)


@feature("Equations", "jumps")
def jump(problem):
    """A layer across the last axis. The slope jumps at its faces, so that the flux does not."""
    axis = problem.axes[-1]
    layer = Switch(axis - place(axis, 0.25)) - Switch(axis - place(axis, 0.75))
    problem.constant("contrast", 2)
    problem.conductivity[axis] += "(1 + (contrast - 1)*layer)*"
    problem.names["layer"] = layer
    add_to_list(problem, "Definitions", f"layer = {written(layer)}")
    problem.layered_profiles[axis] = 1 + cos(2 * pi * fraction(axis)) * (1 - layer / 2) / 2
    if "slope" in problem.kinds(axis):
        problem.layered_profiles[axis] += fraction(axis) * cos(2 * pi * fraction(axis)) ** 4 / 4
    problem.refine(48, axis)


@feature("Equations", "drift")
def drift(problem):
    problem.constant("speed", 0.5)
    problem.rows["u"].left.append(f"speed*{problem.inside}dx(u)")


@feature("Equations", "nonlinear sources")
def nonlinear(problem):
    if "reaction" not in problem.constants:
        problem.constant("reaction", 0.3)
        problem.rows["u"].explicit.append(f"reaction*{problem.inside}u*(u + dx(u))")


@feature("Equations", "nonlinear diffusion")
def nonlinear_diffusion(problem):
    problem.constant("swelling", 0.2)
    problem.rows["u"].explicit.append(f"(-swelling*dx({problem.inside}u^2*dx(u))/4)")
    problem.refine(16)
    problem.shorten_step(128)


@feature("Equations", "`fourier`")
def fourier_symbol(problem):
    """Along an axis on which the solution has a mean and one wave, which the symbol only scales."""
    axis = x if problem.axes[-1] in problem.layered_profiles else problem.axes[-1]
    symbol = f"abs(k{axis})^1.5"
    problem.names[f"k{axis}"] = sympy.Symbol("k")
    problem.over_box("fourier", lambda u, _: -u.diff(axis, 2) / sympy.sqrt(2 * pi / length(axis)), symbol)
    problem.constant("fractional", 0.3)
    problem.rows["u"].left.append(f"fractional*fourier(u, {symbol})")


@feature("Equations", "`integral`, `mean`, `at`")
def whole_box(problem):
    axes = problem.axes
    volume = sympy.prod(map(length, axes))
    problem.over_box("integral", lambda u: integrated(u, axes))
    problem.over_box("mean", lambda u: integrated(u, axes) / volume)
    problem.over_box("at", lambda u, *point: u.subs(dict(zip(axes, point))))
    problem.constant("feedback", 0.3)
    point = listed(problem.somewhere().values())
    problem.rows["u"].explicit.append(f"feedback*{problem.inside}(mean(u) + integral(u)/10 + at(u, {point}))")


@feature("Sources", "sampled sources")
def sampled_source(problem):
    """This part is no sum of products g(x)*f(t), and its functions of time are not integrated exactly."""
    if not problem.added.has(t**2):
        problem.added += problem.harmless_shape() * sin(cos(2 * pi * fraction(x)) / 2 + 3 * t**2) / 4
        problem.refine(16, x)


@feature("Sources", "`delta`")
def delta(problem):
    """A source across an axis, under which the solution has a kink."""
    axis = problem.axes[-1] if problem.pressure else x
    distance = abs(axis - place(axis, "1/3")) / length(axis)
    kink = 1 - 2 * distance * (sin(pi * fraction(axis)) ** 2 if problem.implied_kind(axis) else 1 - distance)
    if problem.pressure:
        problem.added += kink * cos(t)  # a shear, which leaves the divergence smooth
    else:
        problem.kink = kink
    problem.constant("impulse", 1)
    problem.refine(64, axis)


@feature("Sources", "`points`")
def point_table(problem):
    """In a plane, a point's own field is infinite. So the same impulses, written with `delta`, cancel these."""
    rows = [(problem.somewhere(), 2), (problem.somewhere((0.55, 0.3, 0.7)), -1)]
    lines = [[*problem.axes, "gain"], *([*map(float, point.values()), gain] for point, gain in rows)]
    problem.files["array.csv"] = "\n".join(map(listed, lines))
    problem.data.append("array = array.csv")
    problem.constant("loudness", 1)
    impulses = ("*".join([f"({gain})", *(f"delta({axis} - ({at}))" for axis, at in point.items())]) for point, gain in rows)
    problem.rows["u"].explicit.append(f"(loudness*points(array, gain*cos(t)) - ({' + '.join(impulses)})*cos(t))")
    problem.names |= {"points": lambda *_: 0, "delta": lambda _: 0}


@feature("Sources", "`Data` fields")
def data_field(problem):
    """On a grid of its own, so that it is resampled."""
    axes = problem.axes
    formula = problem.value_of(problem.inside + "1") * (1 + sympy.prod(cos(2 * pi * fraction(axis)) for axis in axes) / 2)
    samples = [np.linspace(*map(float, BOX[axis]), 49 if axis == x else 21) for axis in axes]
    columns = np.array(list(itertools.product(*samples))).T
    rows = zip(*columns, evaluated(formula, dict(zip(axes, columns))))
    problem.files["rho.csv"] = "\n".join(map(listed, [[*axes, "rho"], *rows]))
    problem.data.append("rho = rho.csv")
    problem.names["rho"] = formula
    problem.constant("absorption", 0.6)
    problem.rows["u"].left.append("absorption*rho*u")


@feature("Sources", "time series")
def time_series(problem):
    rows = ((time, np.cos(3 * time)) for time in np.linspace(0, 1.5, 301))
    problem.files["drive.csv"] = "\n".join(map(listed, [["t", "value"], *rows]))
    problem.data.append("drive = drive.csv")
    problem.names["drive"] = lambda time: cos(3 * time)
    problem.constant("driving", 1)
    problem.rows["u"].explicit.append(f"driving*{problem.inside}drive(t)")


def add_noise(problem, name, noise, variables, part):
    """The field `name` records the noise's path, and u gains a known function of that."""
    path = sympy.Function(name)(t, *variables)
    if path in problem.paths:
        return
    problem.paths[path] = noise
    problem.constant("noisiness", 1)
    problem.noisy += problem.harmless_shape() * part(path)
    problem.shorten_step(256)


@feature("Sources", "`wiener`")
def wiener(problem):
    add_noise(problem, "w", "wiener(0)", [], lambda w: w / 2)


@feature("Sources", "multiplicative noise")
def multiplied_noise(problem):
    """Stratonovich's calculus keeps the chain rule, by which the source is derived."""
    add_noise(problem, "m", "wiener(1)", [], lambda m: (1 + m) ** 2 / 4 - Rational(1, 4))
    problem.settings["Noise/Calculus"] = "stratonovich"


@feature("Sources", "`white`")
def white(problem):
    """Smoothed, since the source holds the path's derivatives."""
    add_noise(problem, "n", "fourier(white(2), exp(-k^2/4))", problem.axes, lambda n: n)
    problem.refine(16)


@feature("Runs", "sweeps")
def sweep(problem):
    """The constant stands in a term, and scales the solution."""
    problem.names["swept"] = sympy.Symbol("swept", real=True)
    problem.constants["swept"] = 1
    problem.swept = {problem.names["swept"]: [0.5, 0.75]}
    problem.settings["Sweep/Constants"] = "swept = 0.5, 0.75"
    problem.rows["u"].left.append(f"swept*{problem.inside}u")
    problem.factor *= problem.names["swept"]


@feature("Runs", "ensembles")
def ensemble(problem):
    wiener(problem)
    problem.settings["Noise/Paths"] = 3
    problem.announcements.append("Ensemble|Sweep")


@feature("Runs", "resuming")
def resume(problem):
    sampled_source(problem)  # A run whose source is exact resumes from its start.
    problem.settings["Checkpoint/Interval"] = 0.3
    problem.settings["Checkpoint/Resume"] = "true"
    if problem.swept:
        problem.first_leg = {}
        problem.lost_after_first_leg = "run-0001/row.cbor"
    elif "Noise/Paths" in problem.settings:
        problem.first_leg = {"Noise/Paths": 2}
    else:
        problem.first_leg = {"Time stepping/End time": Rational(7, 8)}
    problem.announcements.append("(?m)^Resume")


@feature("Methods", "`Left hand side`")
def split_by_hand(problem):
    problem.split_by_hand = True


def use_integrator(problem, name, n_steps):
    problem.settings["Time stepping/Integrator"] = name
    problem.shorten_step(n_steps)


@feature("Methods", "`rk4`")
def rk4(problem):
    use_integrator(problem, "rk4", 1024)


@feature("Methods", "`crank-nicolson`")
def crank_nicolson(problem):
    use_integrator(problem, "crank-nicolson", 256)


@feature("Methods", "`fdm`")
def fdm(problem):
    use_integrator(problem, "fdm", 1024)
    problem.refine(24)


@feature("Methods", "a tolerance")
def tolerance(problem):
    sampled_source(problem)
    problem.step = (END - START) / 2
    problem.settings["Time stepping/Tolerance"] = 1e-6 / problem.fineness**4
    problem.wrong_settings.append({"Time stepping/Tolerance": 0})


@feature("Methods", "default steps")
def default_steps(problem):
    sampled_source(problem)
    # Where default steps are fixed, the manual gives them. Nothing makes them finer but naming a step.
    problem.step = Rational(1, 100 * problem.fineness**2)
    if problem.fineness == 1:
        problem.settings["Time stepping/Time step"] = "automatic"


@feature("Methods", "`padding`")
def padding(problem):
    nonlinear(problem)
    problem.settings["Time stepping/TGM/Dealiasing"] = "padding"


@feature("Methods", "`two-thirds`")
def two_thirds(problem):
    nonlinear(problem)
    problem.settings["Time stepping/TGM/Dealiasing"] = "two-thirds"


@feature("Runs", "`After each step`")
def after_each_step(problem):
    rise = problem.harmless_shape() * (1 + cos(2 * pi * fraction(x)) / 2) * problem.step
    problem.constant("feeding", 1)
    problem.settings["Events/After each step"] = f"u = u + feeding*{written(rise)}"
    problem.added += rise * Floor((t - START) / problem.step)


@feature("Runs", "`At`")
def kick(problem):
    time = Rational(3, 4)
    shape = problem.harmless_shape() / 2
    problem.constant("kick", 1)
    before = problem.solution().subs(t, time)
    # A flow's divergence would jump with the kick, and the u that the kick reads with it.
    u = written(before) if problem.pressure else problem.u_without_noise()
    problem.settings["Events/At"] = f"{time}: u = u + kick*{written(shape)}*{u}"
    problem.added += shape * before * Switch(t - time)


@feature("Runs", "`Stop when`")
def stop(problem):
    """The condition begins to hold at the chosen time, give or take the error of u."""
    problem.end = Rational(11, 10)
    point = problem.somewhere()
    error = f"at({problem.u_without_noise()}, {listed(point.values())}) - {written(problem.solution().subs(point))}"
    problem.settings["Events/Stop when"] = f"t + real({error})/4 > {problem.end}"


@feature("Output", "probes, quantities, integrals")
def outputs(problem):
    point, u = problem.somewhere(), problem.u_without_noise()
    problem.settings["Output/Probes"] = listed(point.values())
    problem.settings["Output/Probe interval"] = 0.13
    add_to_list(problem, "Output/Quantities", f"slope = dx({u})")
    problem.settings["Output/Integrals"] = f"total = {u}"
    solution = problem.solution
    problem.checks += [
        lambda result: result.error("probes.csv", "u_0", solution().subs(point), noisy="noisy_0"),
        lambda result: result.error(result.snapshots[-1], "slope", solution().diff(x)) / 10,
        lambda result: result.error("integrals.csv", "total", integrated(solution(), problem.axes)) / 10,
    ]


@feature("Output", "statistics")
def statistics(problem):
    """They are sampled when the snapshots are, and those say what the noise has added."""
    problem.settings["Output/Statistics"] = "max"
    problem.settings["Output/Times"] = ""
    problem.settings["Output/Interval"] = problem.settings.setdefault("Output/Probe interval", 0.13)
    problem.checks.append(lambda result: result.error_of_maximum())


@feature("Output", "error estimates")
def estimates(problem):
    problem.settings["Output/Error estimates"] = "automatic"
    problem.checks.append(lambda result: result.error_beyond_estimate())


@feature("Output", "sampled estimates")
def sampled_estimates(problem):
    estimates(problem)
    problem.settings["Output/Error estimates"] = "sampled"


@feature("Runs", "MPI ranks")
def ranks(problem):
    problem.ranks = 2
