#include "driver/output/columns.h"

namespace tgm
{
std::vector<Column> make_columns(const LinearOperator &op, bool time_derivatives)
{
  std::vector<Column> columns;
  columns.reserve(op.n_components());
  for (const std::string &name : op.fields)
    columns.push_back({name, {}});
  for (unsigned field = 0; time_derivatives && field < op.n_fields(); ++field)
    for (unsigned order = 1; order < op.order(field); ++order)
      columns.push_back(
        {"dt" + (order > 1 ? std::to_string(order) : "") + "_" + op.fields[field], {}});
  return columns;
}

void read_component(Integrator &integrator, const Simulation &simulation, double time,
                    unsigned component, Array<double> &values)
{
  integrator.read(time, component, values);
  if (!simulation.run.communicator.any(!all_finite(values.data(), values.size())))
    return;
  const LinearOperator &op = simulation.problem.op;
  throw BlowUp(time, op.fields[op.field_of(component)]);
}

void read_columns(Integrator &integrator, const Simulation &simulation, double time,
                  std::vector<Column> &columns)
{
  const LinearOperator &op = simulation.problem.op;
  auto column = columns.begin();
  const auto read_next = [&](unsigned component)
  { read_component(integrator, simulation, time, component, (column++)->values); };
  for (unsigned field = 0; field < op.n_fields(); ++field)
    read_next(op.component(field));
  for (unsigned field = 0; column != columns.end(); ++field)
    for (unsigned order = 1; order < op.order(field); ++order)
      read_next(op.component(field, order));
}
} // namespace tgm
