"""What each pair of features must give. A pair that is not named here must be right."""

import dataclasses
import itertools

from formulas import x
from manufactured import END, LOWER, UPPER
from pair_features import FEATURES, use_integrator

LEGENDRE = ("legendre_first", "legendre_last")
NOISE = ("wiener", "multiplied_noise", "white", "ensemble")
BASELINES = ("rk4", "crank_nicolson", "fdm")
DEALIASING = ("padding", "two_thirds")

# Each sets one key to different values.
ALTERNATIVES = [
    ("line", "solid"),
    ("zero_values", "zero_slopes"),
    BASELINES,
    DEALIASING,
    ("tolerance", "default_steps"),
    ("estimates", "sampled_estimates"),
]
# The mean of the paths' maxima follows from nothing that an ensemble writes.
WITHOUT_CLOSED_FORM = [("ensemble", "statistics")]


def use_box(problem):
    problem.mesh = None


def use_fourier_basis(problem):
    problem.legendre_axes.clear()


def use_legendre_basis(problem):
    problem.legendre_axes.append(x)
    problem.points[x] //= 2


def use_absorbing_wall(problem):
    problem.sides |= {(x, LOWER): "value", (x, UPPER): "absorbing"}
    del problem.settings["Grid/Layer points"]


def use_damped_box(problem):
    problem.sides |= {(x, LOWER): "value", (x, UPPER): "value"}
    problem.rows["u"].explicit.append("(x - 2)^2*dt(u)")
    del problem.settings["Grid/Layer points"]


def use_rk4(problem):
    use_integrator(problem, "rk4", 1024)


def use_tgm(problem):
    del problem.settings["Time stepping/Integrator"]


def use_no_dealiasing(problem):
    problem.settings["Time stepping/TGM/Dealiasing"] = "none"


def use_fixed_step(problem):
    del problem.settings["Time stepping/Tolerance"]
    problem.shorten_step(1024)


def use_equations(problem):
    problem.split_by_hand = False


def use_end_time(problem):
    del problem.settings["Events/Stop when"]
    problem.end = END


def differentiate_constraint(problem):
    problem.rows["p"].left = [f"dt({term})" for term in problem.rows["p"].left]


def write_varying_part_apart(problem):
    problem.rows["u"].explicit = [f"pulsation*{problem.inside}sin(2*t)*lap(u)"]


def let_pressure_absorb_factor(problem):
    """The row is divided by the factor, and p stands for the pressure over it."""
    problem.rows["u"].explicit = ["pulsation*sin(2*t)/(1 + pulsation*sin(2*t))*lap(u)/4"]


@dataclasses.dataclass
class Refusal:
    these: tuple
    others: tuple
    words: str  # a pattern for the message, with its cause and its remedy
    instead: str  # for the manual
    remedies: tuple = ()  # each must make the pair right

    def pairs(self):
        return [in_order(pair) for pair in itertools.product(self.these, self.others)]


BOX = "Use a box."
FOURIER_BASIS = "Use `Basis = fourier`."
LEGENDRE_AXIS = "Use a Legendre axis."
FIXED_STEP = "Set a `Time step`."

REFUSALS = [
    Refusal(("mesh",), ("line",), "A mesh has 2 or 3 dimensions", BOX, (use_box,)),
    Refusal(("mesh",), ("open_sides", *LEGENDRE), "is for a box, but a Mesh is set", BOX, (use_box,)),
    Refusal(("mesh",), ("data_field", *NOISE, "fdm", *DEALIASING), "needs a box", BOX, (use_box,)),
    # The box would have wall values, which a symbol does not take either.
    Refusal(("mesh",), ("fourier_symbol",), "'fourier' needs a box", BOX),
    Refusal(("mesh",), ("delta",), "one delta for each axis", "Write one for each axis."),
    Refusal(LEGENDRE, (*NOISE, "point_table"), "not served.*Legendre.*Basis = fourier", FOURIER_BASIS, (use_fourier_basis,)),
    Refusal(LEGENDRE, BASELINES, "takes only 'tgm'.*Basis = fourier", FOURIER_BASIS, (use_fourier_basis, use_tgm)),
    Refusal(("legendre_first",), ("delta",), "lies along a Legendre axis.*Basis = fourier", FOURIER_BASIS, (use_fourier_basis,)),
    Refusal(("legendre_last",), ("fourier_symbol",), "a Legendre axis has no ky", "Leave out that axis's wavenumber."),
    Refusal(("open_sides",), ("legendre_first",), "cannot be open.*absorbing", "Use an absorbing wall.", (use_absorbing_wall,)),
    Refusal(("open_sides",), ("legendre_last",), "do not combine.*Basis = fourier", "Use an absorbing wall.", (use_absorbing_wall,)),
    Refusal(("open_sides",), ("constraint",), "without a time derivative.*damp the waves", "Damp waves near walls.", (use_damped_box,)),
    Refusal(("open_sides",), ("pressure",), "without a time derivative.*damp the waves", "Damp waves near walls."),
    Refusal(("crank_nicolson",), ("open_sides", "varying", "jump", "data_field"), "mode by mode.*Use 'rk4'", "Use `rk4`.", (use_rk4,)),
    Refusal(("fourier_symbol",), ("wall_values", "wall_slopes", "robin"), "no field that has wall values", "Use derivatives."),
    Refusal(("robin",), ("constraint", "pressure", "mixed_derivative"), "The slope of .* holds a field.*Basis = legendre", LEGENDRE_AXIS, (use_legendre_basis,)),
    Refusal(("robin",), DEALIASING, "hold a field. Use Dealiasing = none", "Use more points.", (use_no_dealiasing,)),
    Refusal(("pressure",), ("second_order", "damping"), "differentiated twice.*its time derivative", "Differentiate the constraint in time.", (differentiate_constraint,)),
    Refusal(("varying_in_time",), ("open_sides",), "holds t or a field. Write its constant part", "Write the constant part apart.", (write_varying_part_apart,)),
    Refusal(("varying_in_time",), ("pressure",), "divides a row.*let a pressure absorb", "Let the pressure absorb it.", (let_pressure_absorb_factor,)),
    Refusal(("varying_in_time",), ("mixed_derivative",), "both a space derivative and a coefficient that holds t", "Not served."),
    Refusal(("varying_in_time",), ("split_by_hand",), r"'dt\(u\)' cannot be used here.*in Equations", "Use `Equations`.", (use_equations,)),
    Refusal(("tolerance",), ("multiplied_noise",), "too slowly for a tolerance.*Time step", FIXED_STEP, (use_fixed_step,)),
    Refusal(("tolerance",), BASELINES, "Only the integrator 'tgm' adapts", FIXED_STEP, (use_fixed_step, use_tgm)),
    Refusal(("ensemble",), ("stop",), "each path would end at another time", "Set an `End time`.", (use_end_time,)),
]  # fmt: skip


def in_order(names):
    return tuple(name for name in FEATURES if name in names)


REFUSAL_OF = {pair: refusal for refusal in REFUSALS for pair in refusal.pairs()}
NOT_POSED = {in_order(pair) for names in ALTERNATIVES + WITHOUT_CLOSED_FORM for pair in itertools.combinations(names, 2)}
PAIRS = [pair for pair in itertools.combinations(FEATURES, 2) if pair not in NOT_POSED]
