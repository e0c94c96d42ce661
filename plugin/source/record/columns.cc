#include "record/columns.h"

#include "checks/checks.h"
#include "system/state_evaluator.h"

namespace tgm
{
std::vector<Column> make_columns(const Problem &problem,
                                 const std::vector<NamedExpression> &quantities,
                                 bool time_derivatives)
{
  const Fields &fields = problem.fields;
  std::vector<Column> columns;
  columns.reserve(fields.n_components());
  for (const Field &field : fields)
    columns.push_back({field.name, {}, problem.complex});
  for (const auto &[name, expression] : quantities)
    columns.push_back({name, {}, expression->complex, expression});
  for (const Field &field : fields)
    for (unsigned order = 1; time_derivatives && order < field.order; ++order)
      columns.push_back({derivative_name(field, order), {}, problem.complex});
  return columns;
}

void require_finite(const FieldMap &map, double time, unsigned component,
                    const Array<double> &values)
{
  const System &system = map.system();
  if (system.space.communicator.any(!all_finite(values.data(), values.size())))
    throw BlowUp(time, system.equation.fields.of_component(component).name);
}

void read_columns(FieldMap &map, const Simulation &simulation, double time,
                  std::vector<Column> &columns)
{
  auto column = columns.begin();
  const auto read_next = [&](unsigned component)
  {
    map.read(time, component, column->values);
    require_finite(map, time, component, (column++)->values);
  };
  for (const Field &field : simulation.problem.fields)
    read_next(field.component);
  const Problem &problem = simulation.problem;
  std::optional<StateEvaluator> evaluate;
  for (; column != columns.end() && column->quantity; ++column)
  {
    if (!evaluate)
      evaluate.emplace(map, time);
    Array<double> &values = column->values = (*evaluate)(column->quantity);
    const std::size_t stride = problem.complex && !column->complex ? 2 : 1;
    for (std::size_t k = 0; k * stride < values.size(); ++k)
      values[k] = values[k * stride];
    values.resize(values.size() / stride);
    if (simulation.run.communicator.any(!all_finite(values.data(), values.size())) &&
        !std::exchange(column->was_not_finite, true))
      simulation.host.warn("The quantity " + quote(column->name) + " is not finite at t = " +
                           rounded_text(time) + ", so the output has nan or inf for it.");
  }
  for (const Field &field : simulation.problem.fields)
    for (unsigned order = 1; column != columns.end() && order < field.order; ++order)
      read_next(field.component + order);
}

std::vector<NamedExpression> parse_named_expressions(const std::string &text,
                                                     const Simulation &simulation)
{
  const Problem &problem = simulation.problem;
  std::vector<NamedExpression> named;
  for (const std::string &definition : split(text, ';'))
  {
    const std::size_t sign = definition.find('=');
    const std::string name = trim(definition.substr(0, sign));
    const auto is_plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
    if (sign == std::string::npos || name.empty() ||
        !std::all_of(name.begin(), name.end(), is_plain))
      throw InputError(quote(definition) + " is not of the form name = expression, with a name of "
                                           "letters, digits and underscores.");
    const Expr expression = parse_expression(trim(definition.substr(sign + 1)), simulation.scope);
    check_time_orders(expression, problem.fields);
    check_series_ranges(expression, problem.grid, {problem.start_time, problem.end_time});
    if (expression->complex && !problem.complex)
      throw InputError(quote(definition) + " is complex, but the equation is real.");
    simulation.equation.of_state(expression, problem.span()); // for its refusals
    named.push_back({name, expression});
  }
  return named;
}

ByteSource bytes_of_part(const std::vector<Column> &columns, std::size_t part)
{
  const auto place = place_of_part(columns, part);
  return [&column = columns[place.first], offset = place.second](const ByteSink &sink)
  {
    if (!column.complex)
      return sink(bytes_of(column.values.data(), column.values.size()));
    constexpr std::size_t block_size = 1 << 16;
    const std::size_t n = column.values.size() / 2;
    std::vector<double> block;
    for (std::size_t done = 0; done < n; done += block.size())
    {
      block.resize(std::min(n - done, block_size));
      for (std::size_t k = 0; k < block.size(); ++k)
        block[k] = column.values[2 * (done + k) + offset];
      sink(bytes_of(block.data(), block.size()));
    }
  };
}
} // namespace tgm
