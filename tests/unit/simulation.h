#pragma once

#include "integrators/methods.h"
#include "integrators/trajectory.h"

#include <functional>

namespace tgm::test
{
using ClosedForm = std::function<Complex(double x, double y, double z)>;

// A periodic axis of length 2 pi, whose wavenumbers are integers.
Axis circle(std::size_t points);

// From texts as in a parameter file.
Problem make_problem(const std::vector<Axis> &axes, const std::string &left_hand_side,
                     const std::string &source, const std::string &initial_values, double end_time,
                     const std::string &fields = "u");

Settings tgm_with(const TgmOptions &options = {});
Settings tgm_with(SourceRule rule, unsigned n_nodes = 4);
Settings fdm_with(Discretisation stencil = Discretisation::stencil2);

std::unique_ptr<Trajectory> start(const Problem &problem, Settings settings,
                                  const RunOptions &run = {});

Array<double> read(Trajectory &trajectory, double time, unsigned component = 0);

// A component at the end time, after equal steps.
Array<double> solve(const Problem &problem, const Settings &settings, unsigned n_steps,
                    unsigned component = 0);

Array<double> on_grid(const Problem &problem, const ClosedForm &function);

// In the L2 norm.
double relative_error(const Array<double> &values, const Array<double> &reference);
} // namespace tgm::test
