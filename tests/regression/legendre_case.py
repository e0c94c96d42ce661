"""Manufactured solutions on Legendre axes."""

import re

from exact_case import ExactCase

CHANNEL = dict(dimension=2, points="8, 20", upper="2*pi, 1", basis="fourier, legendre")


def manufactured(solution, left, nonlinear="0", **keys):
    """`left` and `nonlinear` are written for f. Without the latter it takes one step."""
    definitions = f"U = {solution}; L(f) = {left}; N(f) = {nonlinear}"
    source, step = ("L(U)", 0.5) if nonlinear == "0" else ("L(U) + N(u) - N(U)", 0.01)
    usual = dict(definitions=definitions, left="L(u)", source=source, exact="u = U", end=0.5, step=step, points=20)
    if "dt(f,2)" in left:
        usual["initial"] = "u = U; dt(u) = dt(U)"
    return usual | keys


def held(*sides):
    """Conditions that the solution U meets, from their left sides."""
    return "; ".join(f"{side} = {side.replace('u', 'U')}" for side in sides)


def on_both(axis, conditions):
    return {f"lower_{axis}": conditions, f"upper_{axis}": conditions}


def system(solutions, rows, **keys):
    """Rows in small letters, whose solutions have the capital ones. Only `evolved` fields get initial values."""
    names = "".join(solutions)
    evolved = keys.pop("evolved", names)

    def known(text):
        return re.sub(rf"\b[{names}]\b", lambda name: name[0].upper(), text)

    walls = {
        key: "; ".join(f"{side} = {known(side)}" for side in keys.pop(key).split(";"))
        for key in list(keys)
        if re.fullmatch("(lower|upper)_.", key)
    }
    return dict(
        definitions="; ".join(f"{name.upper()} = {formula}" for name, formula in solutions.items()),
        fields=", ".join(names),
        left=rows,
        source=known(rows),
        exact="; ".join(f"{name} = {name.upper()}" for name in names),
        initial="; ".join(f"{name} = {name.upper()}" for name in evolved) or 0,
        end=0.5,
        step=0.5,
        points=20,
    ) | walls | keys


class LegendreCase(ExactCase):
    def solve(self, *equations, **changes):
        return super().solve(dict(basis="legendre"), *equations, **changes)

    def assert_exact(self, *equations, within=1e-10, **changes):
        self.assertLess(self.error(*equations, **changes), within)

    def last(self, table, column):
        return self.table(f"{table}.csv")[-1][column]
