"""Reads TGM's expressions into SymPy and writes them back, so that no derivative comes from TGM."""

import functools

import numpy as np
import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

t, x, y, z = sympy.symbols("t x y z", real=True)

# The sides are unlike, and neither start at 0 nor match a reference cell, so that a lost scale or offset shows.
BOX = {x: (sympy.S("1/2"), sympy.S("7/2")), y: (sympy.S(-1), sympy.S("3/2")), z: (sympy.S(0), sympy.S("7/4"))}


def length(axis):
    return BOX[axis][1] - BOX[axis][0]


def fraction(axis):
    """Runs from 0 to 1 along the axis."""
    return (axis - BOX[axis][0]) / length(axis)


def place(axis, part):
    return BOX[axis][0] + sympy.Rational(str(part)) * length(axis)


class Staircase(sympy.Function):
    """Its jumps are made by an event or an interface, so they leave no impulse in the source."""

    def fdiff(self, _=1):
        return sympy.S.Zero


class Switch(Staircase):
    """1 from 0 on, and 0 before."""

    @classmethod
    def eval(cls, argument):
        return sympy.S(int(bool(argument >= 0))) if argument.is_number else None


class Floor(Staircase):
    @classmethod
    def eval(cls, argument):
        return sympy.floor(argument) if argument.is_number else None


class Printer(StrPrinter):
    def _print_ImaginaryUnit(self, _):
        return "i"

    def _print_Exp1(self, _):
        return "exp(1)"

    def _print_Derivative(self, derivative):
        text = self._print(derivative.expr)
        for variable, order in derivative.variable_count:
            text = f"d{variable}({text}, {order})"
        return text

    def _print_Switch(self, switch):
        return f"({self._print(switch.args[0])} >= 0)"

    def _print_Function(self, call):
        name = call.func.__name__.lower()
        return name if isinstance(call, AppliedUndef) else f"{name}({self.stringify(call.args, ', ')})"


def written(formula):
    return f"({Printer({'order': 'none'}).doprint(formula)})".replace("**", "^")


def read(text, axes, names):
    def derivative(variable):
        return lambda formula, order=1: sympy.diff(formula, variable, order)

    language = {str(variable): variable for variable in (t, *axes)}
    language |= {f"d{variable}": derivative(variable) for variable in (t, *axes)}
    language |= {"i": sympy.I, "lap": lambda formula: sum(sympy.diff(formula, axis, 2) for axis in axes)}
    return sympy.parse_expr(text.replace("^", "**"), language | names)


def evaluated(formula, values):
    """At NumPy arrays, which `values` holds by their symbols."""
    return compiled(formula, tuple(values))(*values.values())


@functools.lru_cache
def compiled(formula, symbols):
    staircases = {"Switch": lambda argument: 1.0 * (argument >= 0), "Floor": np.floor}
    return sympy.lambdify(symbols, formula, [staircases, "numpy"])


def integrated(formula, axes):
    """Over the box, for a sum of products with one factor for each axis."""
    for axis in axes:
        terms = (term.as_independent(axis, as_Add=False) for term in sympy.Add.make_args(multiplied_out(formula)))
        formula = sum(factor * integrated_along(profile, axis) for factor, profile in terms)
    return formula


def multiplied_out(formula):
    if formula.is_Add or formula.is_Mul:
        return sympy.expand_mul(formula.func(*map(multiplied_out, formula.args)), deep=False)
    return formula


def integrated_along(profile, axis):
    if profile.has(t):
        return sum(weight * profile.subs(axis, point) for point, weight in zip(*gauss_rule(axis, n_pieces=1, n_nodes=32)))
    # Every jump and kink lies at a multiple of a twelfth of the axis.
    points, weights = gauss_rule(axis, n_pieces=12, n_nodes=10)
    return np.sum(evaluated(profile, {axis: points}) * weights)


def gauss_rule(axis, n_pieces, n_nodes):
    nodes, weights = np.polynomial.legendre.leggauss(n_nodes)
    width = float(length(axis)) / n_pieces
    points = float(BOX[axis][0]) + width * (np.arange(n_pieces)[:, None] + (nodes + 1) / 2)
    return points.ravel(), np.tile(weights, n_pieces) * width / 2
