"""A problem whose solution is chosen first. Its source, walls and initial values follow from that by SymPy.

It starts as diffusion in a periodic plane, and the functions of pair_features.py change it.
"""

import dataclasses

import sympy
from formulas import BOX, fraction, place, read, t, written, x, y
from sympy import Rational, cos, exp, pi, sin

START, END = Rational(1, 4), Rational(5, 4)
LOWER, UPPER = 0, 1
# A feature's constant is made wrong by this factor, to show that the check would notice.
SPOILING_FACTOR = 1.5


@dataclasses.dataclass
class Row:
    """The sum of all terms equals the manufactured source. Those on the `left` are linear."""

    left: list
    explicit: list = dataclasses.field(default_factory=list)


class Problem:
    def __init__(self, fineness=1):
        """`fineness` multiplies the points, and its square divides the step."""
        self.fineness = fineness
        self.axes = [x, y]
        self.points = dict.fromkeys(BOX, 12 * fineness)
        self.legendre_axes = []
        self.mesh = None  # its refinements and degree
        self.sides = {}  # by axis and end: value, slope, robin, absorbing or open
        self.boundary = "periodic"  # of the axes that have no sides
        self.pressure = False

        self.order = 1  # in time
        self.conductivity = dict.fromkeys(BOX, "")  # factors in u's flux along each axis
        self.rows = {"u": Row([])}
        self.steady_fields = []
        self.inside = ""  # a factor that keeps a term away from open sides
        self.split_by_hand = False

        self.layered_profiles = {}  # by axis, in place of u's usual one
        self.kink = sympy.S.One  # a factor of u's solution
        self.factor = sympy.S.One  # of every field's solution
        self.added = sympy.S.Zero  # to u's solution
        self.noisy = sympy.S.Zero  # the same, as a formula in the paths
        self.paths = {}  # fields that only record a noise, with that noise

        self.step = Rational(1, 32 * fineness**2)
        self.constants = {}
        self.names = {}  # what SymPy reads for the names of Data and for further functions
        self.swept = {}
        self.files = {}
        self.data = []
        self.settings = {}
        self.ranks = 1
        self.first_leg = None  # the settings of an earlier run, which this one resumes
        self.lost_after_first_leg = None  # a file that a kill would have kept it from writing
        self.end = END

        # Settings, each of which must make the result wrong. Another feature's error may hide the second kind.
        self.wrong_constants = []
        self.wrong_settings = []
        self.announcements = []  # patterns that the run must print
        self.checks = []  # functions of a Result, which give the errors of further outputs

    def refine(self, points, *axes):
        for axis in axes or self.axes:
            self.points[axis] = max(self.points[axis], points * self.fineness)

    def shorten_step(self, n_steps):
        self.step = min(self.step, (END - START) / (n_steps * self.fineness**2))

    def constant(self, name, value):
        """The terms hold it by name, and the manufactured source by value."""
        self.constants[name] = Rational(str(value))
        self.wrong_constants.append({f"Constants/{name}": value * SPOILING_FACTOR})

    def bound(self, axis, kind):
        """Puts walls on the ends that are still free."""
        for end in LOWER, UPPER:
            self.sides.setdefault((axis, end), kind)

    def kinds(self, axis):
        return [self.sides[axis, end] for end in (LOWER, UPPER) if (axis, end) in self.sides]

    def implied_kind(self, axis):
        """That of the walls that `Grid/Boundary` gives."""
        return None if self.kinds(axis) else {"dirichlet": "value", "neumann": "slope"}.get(self.boundary)

    def somewhere(self, parts=(0.37, 0.61, 0.29)):
        """A place that is on no grid."""
        return {axis: place(axis, part) for axis, part in zip(self.axes, parts)}

    # The solution

    def profile(self, field, axis, phase):
        s = fraction(axis)
        implied = self.implied_kind(axis) and self.kind_for(field, axis, self.implied_kind(axis))
        if field == "u" and axis in self.layered_profiles:
            own = self.layered_profiles[axis]
            return own - own.subs(axis, BOX[axis][LOWER]) if implied == "value" else own
        if implied == "value":
            return sin(2 * pi * s)
        if field == "p":
            return cos(2 * pi * s)  # Its mean is 0, as TGM makes it where nothing else decides.
        if implied == "slope":
            return 1 + cos(2 * pi * s) / (phase + 1)
        if self.kinds(axis) == ["open", "open"]:
            return exp(-50 * (s - Rational(1, 2)) ** 2)
        if "open" in self.kinds(axis):
            return exp(-12 * (s - Rational(1, 8)) ** 2)
        return 1 + sin((4 if self.kinds(axis) else 2 * pi) * s + phase) / 2

    def solution(self, field="u"):
        """Without the noise's part."""
        phase = 1 + 2 * list(self.rows).index(field)
        first, second = (sympy.prod(self.profile(field, axis, phase + n) for axis in self.axes) for n in range(2))
        smooth = self.factor * (first * cos(t) + second * sin(2 * t) / 2)
        return smooth * self.kink + self.added if field == "u" else smooth

    def harmless_shape(self):
        """What may be added to u at any strength, and leaves all conditions on the sides as they are."""
        shape = sympy.S.One
        for axis in self.axes:
            if "open" in self.kinds(axis):
                shape *= exp(-50 * (fraction(axis) - Rational(1, 2)) ** 2)
            elif self.implied_kind(axis) == "value" or set(self.kinds(axis)) - {"slope"}:
                shape *= sin(pi * fraction(axis)) ** 2
            if axis in self.layered_profiles:
                shape *= cos(2 * pi * fraction(axis)) ** 4
        return shape

    def u_without_noise(self):
        return f"(u - {written(self.noisy)})" if self.paths else "u"

    # The equations

    def diffusivity(self):
        return "1" if self.order == 2 else "0.25"

    def left(self, field):
        if field in self.steady_fields:
            return self.rows[field].left
        spreading = f"lap({field})"
        if field == "u" and any(self.conductivity[axis] for axis in self.axes):
            spreading = " + ".join(f"d{axis}({self.conductivity[axis]}d{axis}(u))" for axis in self.axes)
        return [f"dt({field}, {self.order})", f"-{self.diffusivity()}*({spreading})", *self.rows[field].left]

    def over_box(self, name, closed_form, *arguments):
        """A linear function of a whole field. What it gives for a path is left for the run to find."""

        def function(formula, *given):
            known = formula.subs({path: 0 for path in self.paths})
            if known == formula:
                return closed_form(known, *given)
            texts = [written(formula - known), *(arguments or map(written, given))]
            return closed_form(known, *given) + sympy.Symbol(f"{name}({', '.join(texts)})")

        self.names[name] = function

    def value_of(self, text, with_noise=True):
        fields = {field: self.solution(field) for field in self.rows}
        fields["u"] += self.noisy if with_noise else 0
        return read(text, self.axes, self.constants | self.names | fields)

    def source(self, field):
        source = self.value_of(" + ".join(self.left(field) + self.rows[field].explicit))
        for path, noise in self.paths.items():
            source = source.subs(sympy.diff(path, t, self.order), sympy.Symbol(f"noisiness*{noise}"))
        for impulse in source.atoms(sympy.DiracDelta):
            (axis,) = impulse.free_symbols
            (position,) = sympy.solve(impulse.args[0])
            strength = sympy.Dummy()
            weight = source.subs(impulse, strength).diff(strength).subs(axis, position)
            source = source.subs(impulse, 0) + weight * sympy.Symbol(f"impulse*delta({axis} - {position})")
        return written(source)

    def equation_settings(self):
        lefts = [" + ".join(self.left(field)) for field in self.rows]
        sources = [" - ".join([self.source(field), *row.explicit]) for field, row in self.rows.items()]
        lefts += [f"dt({path.name}, {self.order})" for path in self.paths]
        sources += self.paths.values()
        initial = [
            f"{f'dt({field})' if order else field} = {written(self.solution(field).diff(t, order).subs(t, START))}"
            for field in self.rows
            if field not in self.steady_fields
            for order in range(self.order)
        ]
        keys = {"Fields": ", ".join([*self.rows, *(path.name for path in self.paths)]), "Initial values": "; ".join(initial)}
        if not self.split_by_hand:
            keys["Equations"] = "; ".join(f"{left} = {source}" for left, source in zip(lefts, sources))
        elif len(lefts) == 1 and not self.rows["u"].left and "lap" in lefts[0]:
            operator = "wave" if self.order == 2 else "diffusion"
            keys |= {"Operator": operator, "Coefficient": self.diffusivity(), "Source": sources[0]}
        else:
            keys |= {"Operator": "general", "Left hand side": "; ".join(lefts), "Source": "; ".join(sources)}
        return {f"Equation/{key}": value for key, value in keys.items()}

    # The sides

    def kind_for(self, field, axis, kind):
        """None if the field takes no condition. Between sines and cosines, a flow must slip."""
        if not self.pressure or field not in ("u", "v", "p"):
            return kind
        if self.mesh or axis in self.legendre_axes:
            return None if field == "p" else kind
        is_like_u = field == "u" or (field == "p" and axis != x)
        return kind if is_like_u else "slope" if kind == "value" else "value"

    def condition(self, field, axis, end, kind):
        def on_wall(text):
            return written(self.value_of(text, with_noise=False).subs(axis, BOX[axis][end]))

        outward = "" if end == UPPER else "-"
        slope = f"dn({field})" if self.mesh else f"{outward}d{axis}({field})"
        if kind == "value":
            return f"{field} = {'wall_value*' * ('wall_value' in self.constants)}{on_wall(field)}"
        if kind == "slope":
            return f"{slope} = {'wall_slope*' * ('wall_slope' in self.constants)}{on_wall(f'{outward}d{axis}({field})')}"
        loss = f"cooling*{field}" if kind == "robin" else f"dt({field})"
        return f"{slope} = {on_wall(f'{outward}d{axis}({field}) + {loss}')} - {loss}"

    def conditions(self, axis, end):
        kind = self.sides.get((axis, end), self.implied_kind(axis))
        if kind in (None, "open"):
            return []
        kinds = {field: self.kind_for(field, axis, kind) for field in self.rows}
        if not self.mesh:
            kinds = {field: kind for field, kind in kinds.items() if kind != self.implied_kind(axis)}
        own = [self.condition(field, axis, end, kind) for field, kind in kinds.items() if kind]
        return own + [f"d{'n' if self.mesh else axis}({path.name}) = 0" for path in self.paths]

    def domain_settings(self):
        def per_axis(function):
            return ", ".join(str(function(axis)) for axis in self.axes)

        def boundary(axis):
            return "open" if "open" in self.kinds(axis) else self.boundary if self.implied_kind(axis) else "periodic"

        keys = {"Dimension": len(self.axes)}
        if self.legendre_axes:
            keys["Grid/Basis"] = per_axis(lambda axis: "legendre" if axis in self.legendre_axes else "fourier")
        if "open" in self.sides.values() or not self.mesh:
            keys["Grid/Boundary"] = per_axis(boundary)
        lower, upper = (per_axis(lambda axis, end=end: BOX[axis][end]) for end in (LOWER, UPPER))
        walls = {(axis, end): self.conditions(axis, end) for axis in self.axes for end in (LOWER, UPPER)}
        if self.mesh:
            refinements, degree = self.mesh
            return keys | {
                "Mesh/Shape": "hyper_rectangle",
                "Mesh/Arguments": f"{lower} : {upper} : true",
                "Mesh/Refinements": refinements,
                "Mesh/Degree": ", ".join(str(degree - (self.pressure and field == "p")) for field in [*self.rows, *self.paths]),
                "Mesh/Conditions": "; ".join(f"{n}: {text}" for n, texts in enumerate(walls.values()) for text in texts),
            }

        def n_points(axis):
            has_two_walls = (self.kinds(axis) or self.implied_kind(axis)) and "open" not in self.kinds(axis)
            return self.points[axis] + bool(has_two_walls)

        keys |= {"Grid/Points": per_axis(n_points), "Grid/Lower corner": lower, "Grid/Upper corner": upper}
        return keys | {
            f"Walls/{'Upper' if end else 'Lower'} {axis}": "; ".join(texts) for (axis, end), texts in walls.items() if texts
        }

    def parameter_file(self):
        keys = {
            "Threads": 1,
            "Constants": ", ".join(f"{name} = {value}" for name, value in self.constants.items()),
            "Data": ", ".join(self.data),
            **self.domain_settings(),
            **self.equation_settings(),
            "Time stepping/Start time": START,
            "Time stepping/End time": END,
            "Time stepping/Time step": self.step,
            "Output/Formats": "csv",
            "Output/Times": "0.533, 0.777",  # within steps
            "Output/Plots": "false",
            "Output/Error estimates": "none",
            **self.settings,
        }
        if self.paths:
            keys["Output/Quantities"] = "; ".join(filter(None, [keys.get("Output/Quantities"), f"noisy = {written(self.noisy)}"]))
        lines = []
        for path, value in keys.items():
            *sections, key = path.split("/")
            lines += [*(f"subsection {name}" for name in sections), f"set {key} = {value}", *["end"] * len(sections)]
        return "\n".join(lines) + "\n"
