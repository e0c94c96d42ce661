"""Runs a manufactured problem that has some features, and judges what the driver makes of it."""

import functools
import shutil

from driver_case import DriverCase
from manufactured import Problem
from pair_features import FEATURES
from pair_outcomes import REFUSAL_OF, in_order
from pair_result import Result

# What a feature that is spectral in space and of high order in time leaves. A wrong term leaves far more.
NEGLIGIBLE_ERROR = 1e-6
# Above what jumps, stencils and `delta` leave on the first grid, and so not worth a second one.
GROSS_ERROR = 2e-2
# Of an error, with twice the points and a quarter of the step. The first order leaves half, and a wrong term all.
MOST_LEFT_BY_REFINING = 0.6
# A shorter step draws another path, whose error may by chance be no smaller. This is three times the usual one.
ERROR_OF_A_PATH = 1e-3


@functools.lru_cache(maxsize=2)  # for its two grids, since SymPy takes longer than most runs
def posed(names, remedy, fineness):
    problem = Problem(fineness)
    for name in in_order(names):
        FEATURES[name](problem)
    if remedy:
        remedy(problem)
    return problem, problem.parameter_file()


class PairCase(DriverCase):
    def run_problem(self, problem, text, settings, status=0):
        def run(settings):
            arguments = (f"{key}={value}" for key, value in settings.items())
            return self.tgm(*arguments, text=text, ranks=problem.ranks, status=status)

        shutil.rmtree(self.output, ignore_errors=True)
        for name, contents in problem.files.items():
            (self.folder / name).write_text(contents + "\n")
        if problem.first_leg is not None and status == 0:
            run(settings | problem.first_leg)
            if problem.lost_after_first_leg:
                (self.output / problem.lost_after_first_leg).unlink()
        return run(settings)

    def largest_error(self, problem, text, settings):
        """With the name of the output that has it."""
        printed = self.run_problem(problem, text, settings).stdout
        for pattern in problem.announcements:
            self.assertRegex(printed, pattern)
        results = [
            Result(problem, self.output / f"run-{n:04}", {constant: value})
            for constant, values in problem.swept.items()
            for n, value in enumerate(values)
        ] or [Result(problem, self.output, {})]
        return max((error, name) for result in results for name, error in result.errors().items())

    def fault(self, names, remedy=None, settings=None):
        """Why the result is not right, or None."""
        problem, text = posed(names, remedy, 1)
        coarse, output = self.largest_error(problem, text, settings or {})
        if coarse < NEGLIGIBLE_ERROR:
            return None
        if coarse > GROSS_ERROR:
            return f"The error is {coarse:.2g}, in {output}."
        fine, output = self.largest_error(*posed(names, remedy, 2), settings or {})
        if fine < MOST_LEFT_BY_REFINING * coarse or (problem.paths and fine < ERROR_OF_A_PATH):
            return None
        return f"The error goes from {coarse:.2g} to {fine:.2g}, in {output}."

    def assert_right(self, names, remedy=None):
        self.assertIsNone(self.fault(names, remedy), posed(names, remedy, 1)[1])

    def assert_spoiling_shows(self, names, spoilers):
        for settings in spoilers:
            self.assertIsNotNone(self.fault(names, settings=settings), f"{settings} went unnoticed.")

    def assert_outcome(self, pair):
        problem, text = posed(pair, None, 1)
        if refusal := REFUSAL_OF.get(pair):
            self.assertRegex(self.run_problem(problem, text, {}, status=2).stderr, refusal.words)
            for remedy in refusal.remedies:
                self.assert_right(pair, remedy)
        else:
            self.assert_right(pair)
            self.assert_spoiling_shows(pair, problem.wrong_constants)
