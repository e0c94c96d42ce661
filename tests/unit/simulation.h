#pragma once

#include "integrators/methods.h"

#include <functional>

namespace tgm::test
{
using IntegratorMaker =
  std::function<std::unique_ptr<Integrator>(const CompiledProblem &, const RunOptions &)>;
using ClosedForm = std::function<Complex(double x, double y, double z)>;

// A periodic axis of length 2 pi, whose wavenumbers are integers.
Axis circle(std::size_t points);

// From texts as in a parameter file.
Problem make_problem(const std::vector<Axis> &axes, const std::string &left_hand_side,
                     const std::string &source, const std::string &initial_values, double end_time,
                     const std::string &fields = "u");

IntegratorMaker tgm_with(SourceRule rule = SourceRule::automatic, unsigned n_nodes = 4);

IntegratorMaker fdm_with(Discretisation stencil = Discretisation::stencil2);

Array<double> read(Integrator &integrator, double time, unsigned component = 0);

// A component at the end time, after equal steps.
Array<double> solve(const Problem &problem, const IntegratorMaker &make, unsigned n_steps,
                    unsigned component = 0);

Array<double> on_grid(const Problem &problem, const ClosedForm &function);

// In the L2 norm.
double relative_error(const Array<double> &values, const Array<double> &reference);
} // namespace tgm::test
