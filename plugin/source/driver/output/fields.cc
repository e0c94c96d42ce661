#include "driver/output/fields.h"

#include "equation/sample.h"

#include <cmath>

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

std::vector<Column> sample_exact_solution(const Simulation &simulation)
{
  const Problem &problem = simulation.problem;
  const Space space(problem.grid, problem.complex, simulation.run.communicator,
                    simulation.run.threads);
  std::vector<Column> columns = make_columns(problem.op, false);
  for (std::size_t field = 0; field < simulation.exact_solution.size(); ++field)
    if (const Expr &exact = simulation.exact_solution[field])
      simulation.parameters.parse(
        "Equation/Exact solution",
        [&](const std::string & /*text*/)
        {
          Array<double> &values = columns[field].values;
          values = sample(space, exact, problem.end_time);
          if (space.communicator.any(!all_finite(values.data(), values.size())))
            throw InputError("It is not finite at every grid point at the end time.");
        });
  return columns;
}

double relative_error(const Communicator &ranks, const std::vector<Column> &fields,
                      const std::vector<Column> &reference, std::size_t first, std::size_t last)
{
  // Their range holds the square of any double.
  long double difference = 0;
  long double norm = 0;
  for (std::size_t field = first; field < std::min(last, reference.size()); ++field)
    for (std::size_t i = 0; i < reference[field].values.size(); ++i)
    {
      const long double wanted = reference[field].values[i];
      const long double error = fields[field].values[i] - wanted;
      difference += error * error;
      norm += wanted * wanted;
    }
  const double scale = root_of_sum(ranks, norm);
  return root_of_sum(ranks, difference) / (scale > 0 ? scale : 1);
}
} // namespace tgm
