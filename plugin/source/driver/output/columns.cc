#include "driver/output/columns.h"

namespace tgm
{
std::vector<Column> make_columns(const Fields &fields, bool time_derivatives)
{
  std::vector<Column> columns;
  columns.reserve(fields.n_components());
  for (const Field &field : fields)
    columns.push_back({field.name, {}});
  for (const Field &field : fields)
    for (unsigned order = 1; time_derivatives && order < field.order; ++order)
      columns.push_back({"dt" + (order > 1 ? std::to_string(order) : "") + "_" + field.name, {}});
  return columns;
}

void read_component(Integrator &integrator, const Simulation &simulation, double time,
                    unsigned component, Array<double> &values)
{
  integrator.read(time, component, values);
  if (simulation.run.communicator.any(!all_finite(values.data(), values.size())))
  {
    // Those of absorbing layers come last.
    const Fields &fields = simulation.problem.fields;
    throw BlowUp(time, fields.of_component(std::min(component, fields.n_components() - 1)).name);
  }
}

void read_columns(Integrator &integrator, const Simulation &simulation, double time,
                  std::vector<Column> &columns)
{
  auto column = columns.begin();
  const auto read_next = [&](unsigned component)
  { read_component(integrator, simulation, time, component, (column++)->values); };
  for (const Field &field : simulation.problem.fields)
    read_next(field.component);
  for (const Field &field : simulation.problem.fields)
    for (unsigned order = 1; column != columns.end() && order < field.order; ++order)
      read_next(field.component + order);
}
} // namespace tgm
