#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

namespace tgm
{
// Named columns without values: the fields, then their time derivatives if wanted.
std::vector<Column> make_columns(const LinearOperator &op, bool time_derivatives);

// Throws BlowUp if it is not finite.
void read_component(Integrator &integrator, const Simulation &simulation, double time,
                    unsigned component, Array<double> &values);

// Fills the columns from make_columns(). Throws BlowUp.
void read_columns(Integrator &integrator, const Simulation &simulation, double time,
                  std::vector<Column> &columns);

// The exact solution at the end time. A field for which none is given has no values. Throws
// InputError if it is not finite.
std::vector<Column> sample_exact_solution(const Simulation &simulation);

// The L2 error over the fields from `first` to before `last` that have a reference. It is relative
// unless the reference is zero.
double relative_error(const Communicator &ranks, const std::vector<Column> &fields,
                      const std::vector<Column> &reference, std::size_t first = 0,
                      std::size_t last = -1);
} // namespace tgm
