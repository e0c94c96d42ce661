#include "checkpoint/identity.h"

#include "case/probe_points.h"
#include "case/values.h"
#include "expression/point_sources.h"
#include "expression/time_series.h"

#include <cstring>

namespace tgm
{
namespace
{
// The text's tokens, with numbers and constants spelled by their values.
std::string words_of(const Text &text, const Scope &scope)
{
  std::string meaning;
  for (const Token &token : text.tokens())
    if (const auto found = scope.constants.find(token.text);
        found != scope.constants.end() && is_constant(found->second))
    {
      const Complex value = found->second->value;
      meaning += exact_text(value.real());
      meaning += value.imag() != 0 ? "," + exact_text(value.imag()) + "i " : " ";
    }
    else if (token.kind == Token::Kind::number)
      meaning += exact_text(std::strtod(token.text.c_str(), nullptr)) + " ";
    else
      meaning += token.text + " ";
  return trim(meaning);
}

// words_of() the text, and of the definitions that it uses.
std::string meaning_of(const Text &text, const Scope &scope)
{
  std::string meaning = words_of(text, scope);
  for (const std::string &name : definitions_in(text, scope))
  {
    const Definition &definition = scope.definitions.at(name);
    meaning += join({", where ", name, "(", join(definition.parameters, ", "),
                     ") = ", words_of(definition.body, scope)},
                    "");
  }
  return meaning;
}

// Of numbers from this place on in a longer list. It is a sum, and so does not depend on how the
// ranks share the list.
template <typename Numbers>
std::uint64_t checksum_of_numbers(const Numbers &numbers, std::uint64_t place = 0)
{
  std::uint64_t sum = 0;
  for (const double number : numbers)
  {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &number, sizeof bits);
    sum += (bits ^ bits >> 32U) * (2 * place++ + 1);
  }
  return sum;
}

void append_samples(const TimeSeries &series, std::size_t n, std::vector<double> &numbers)
{
  for (std::size_t k = 0; k < n; ++k)
    numbers.insert(numbers.end(), {series.sample(k).first, series.sample(k).second});
}

std::vector<double> flattened(const std::vector<Point> &points)
{
  std::vector<double> numbers;
  for (const Point &point : points)
    numbers.insert(numbers.end(), point.begin(), point.end());
  return numbers;
}

std::string describe(const GridData &data, const Simulation &simulation)
{
  const Communicator &ranks = simulation.run.communicator;
  const std::size_t first =
    Slab(simulation.problem.grid, ranks).first_point() * (data.complex ? 2 : 1);
  const std::vector<std::uint64_t> sums = ranks.gather(checksum_of_numbers(data.values, first));
  return "values with checksum " +
         std::to_string(std::accumulate(sums.begin(), sums.end(), std::uint64_t()));
}

std::string describe(const TimeSeries &series, std::size_t most_samples)
{
  const std::size_t n = std::min(series.n_samples(), most_samples);
  std::vector<double> numbers;
  append_samples(series, n, numbers);
  return std::to_string(n) + " samples with checksum " +
         std::to_string(checksum_of_numbers(numbers));
}

// Of points, or of a time series with columns.
std::string describe_table(const Node &table)
{
  std::vector<double> numbers;
  if (table.points)
  {
    numbers = flattened(table.points->places);
    for (const auto &column : table.points->columns)
      numbers.insert(numbers.end(), column.second.begin(), column.second.end());
  }
  else
    for (const auto &column : table.series->columns())
      append_samples(*column, column->n_samples(), numbers);
  return "a table with checksum " + std::to_string(checksum_of_numbers(numbers));
}

// Each item that the equation uses, as "Data/name". A series may have grown since it was `stored`.
Identity data_of_source(const Simulation &simulation, const Identity &stored)
{
  Identity items;
  const auto add = [&](const Expr &e)
  {
    if (e->data && !simulation.problem.mesh)
      items["Data/" + e->data->name] = describe(*e->data, simulation);
    if (!e->series)
      return;
    const std::string key = "Data/" + e->series->name();
    const auto found = stored.find(key);
    items[key] =
      describe(*e->series,
               found == stored.end() ? SIZE_MAX : std::strtoul(found->second.c_str(), nullptr, 10));
  };
  for (const auto &[name, item] : simulation.scope.data)
    if (item && (item->points || (item->series && !item->series->columns().empty())))
      items["Data/" + name] = describe_table(*item);
  const Problem &problem = simulation.problem;
  for (const std::vector<Expr> &rows :
       {problem.drives(), problem.op.varying, problem.initial, problem.noise.rows})
    for (const Expr &row : rows)
      visit(row, add);
  return items;
}

bool is_newer_than_format_1(const std::string &key)
{
  return key.rfind("Walls/", 0) == 0 || key == "Output/Quantities" || key == part::equations.key ||
         key == part::after_each_step.key;
}

Identity keys_of(const Simulation &simulation)
{
  const Parameters &parameters = simulation.parameters;
  const Grid &grid = simulation.problem.grid;
  Identity identity = {{"Dimension", std::to_string(grid.dimension())},
                       {"Time stepping/Start time", exact_text(simulation.problem.start_time)}};
  const Mesh *mesh = simulation.problem.mesh.get();
  if (mesh != nullptr)
  {
    const Part source =
      parameters.text(part::mesh_file.key).empty() ? part::mesh_arguments : part::mesh_file;
    identity[part::points.key] = "a mesh";
    identity[part::mesh_file.key] = identity[part::mesh_arguments.key] = "";
    identity[source.key] = "a mesh with checksum " + std::to_string(mesh->coarse->checksum);
    for (const Part &own :
         {part::mesh_shape, part::refinements, part::degree, part::mesh_conditions})
      identity[own.key] = meaning_of(parameters.lexed(own.key), simulation.scope);
  }
  for (unsigned a = 0; mesh == nullptr && a < grid.dimension(); ++a)
  {
    const Axis &axis = grid.axis(a);
    const std::string comma = a > 0 ? ", " : "";
    identity["Grid/Points"] += comma + std::to_string(axis.points);
    identity["Grid/Lower corner"] += comma + exact_text(axis.lower);
    identity["Grid/Upper corner"] += comma + exact_text(axis.upper);
    identity["Grid/Boundary"] += comma + name_of(axis.boundary);
    identity[part::basis.key] += comma + name_of(axis.basis);
  }
  if (has_open_sides(grid))
    identity[part::layer_points.key] = std::to_string(simulation.problem.layer_points);
  if (const Noise &noise = simulation.problem.noise; !noise.rows.empty())
  {
    identity[part::seed.key] = std::to_string(noise.seed);
    identity[part::calculus.key] = noise.is_stratonovich ? "stratonovich" : "ito";
  }
  // Plugins' keys too. The outputs fix the columns of files that the resumed run continues.
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (const std::string &key = declaration.key;
        (key.rfind("Equation/", 0) == 0 && key != exact_solution_key) ||
        is_newer_than_format_1(key) || key == probes_key || key == "Output/Integrals")
      identity[key] = meaning_of(parameters.lexed(key), simulation.scope);
  if (simulation.problem.array_source)
    identity[part::source.key] += ", and a function";
  // Its points count, and not its path, which differs between a cluster's machines.
  if (names_table(parameters.text(probes_key)))
    identity[probes_key] = "a table";
  identity[part::linear_operator.key] =
    simulation.choices.operators.find(parameters.text(part::linear_operator.key)).name;
  identity["Output/Time derivatives"] =
    parse_switch(parameters.text("Output/Time derivatives")) ? "true" : "false";
  return identity;
}

constexpr const char *probe_points_key = "Output/Probes/points";

// By their values, since the key may only name a table.
std::string describe(const std::vector<Point> &probes)
{
  return std::to_string(probes.size()) + " points with checksum " +
         std::to_string(checksum_of_numbers(flattened(probes)));
}

// Null unless the checkpoint knows the key, by another value.
const std::string *other_value(const Identity &stored, const std::string &key,
                               const std::string &value)
{
  static const std::string unset;
  const auto found = stored.find(key);
  // Release 0.2 had no other basis.
  static const std::string fourier = name_of(Basis::fourier);
  if (found == stored.end() && key == part::basis.key)
    return value.find(name_of(Basis::legendre)) != std::string::npos ? &fourier : nullptr;
  if (found == stored.end())
    return is_newer_than_format_1(key) && !value.empty() ? &unset : nullptr;
  return found->second != value ? &found->second : nullptr;
}

constexpr const char *remedy = ". Change it back, or use another Output/Directory.";
} // namespace

Identity identity_of(const Simulation &simulation, const OutputOptions &output)
{
  Identity identity = keys_of(simulation);
  identity[probe_points_key] = describe(output.probes);
  identity.merge(data_of_source(simulation, {}));
  return identity;
}

std::string stepping_of(const Simulation &simulation)
{
  std::vector<std::string> meanings;
  Parameters parameters = with_steps_spelled_out(simulation.parameters);
  if (has_automatic_step(parameters) && simulation.tgm_options.trusted_step == 0)
    parameters.respell(part::time_step.key, exact_text(simulation.run.time_step));
  if (simulation.tgm_options.chooses_scheme)
    parameters.respell(part::nonlinear_scheme.key, simulation.tgm_options.nonlinear_scheme);
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (const std::string &key = declaration.key;
        key.rfind("Time stepping/", 0) == 0 && key != part::end_time.key &&
        (key != part::propagator_tolerance.key || simulation.equation.needs_series()))
      meanings.push_back(meaning_of(parameters.lexed(key), simulation.scope));
  return join(meanings, "; ");
}

void require_same_keys(const Identity &stored, const Simulation &simulation,
                       const std::string &file)
{
  for (const auto &[key, value] : keys_of(simulation))
    if (const std::string *other = other_value(stored, key, value))
      simulation.parameters.refuse(key, "It is " + quote(value) + ", but the checkpoint " +
                                          quote(file) + " was made with " + quote(*other) + remedy);
}

void require_same_files(const Identity &stored, const Simulation &simulation,
                        const OutputOptions &output, const std::string &file)
{
  const std::string has_changed =
    " has changed since the run that made the checkpoint " + quote(file) + remedy;
  for (const auto &[key, value] : data_of_source(simulation, stored))
    if (other_value(stored, key, value) != nullptr)
      simulation.parameters.refuse(data_key, quote(key.substr(key.find('/') + 1)) + has_changed);
  if (other_value(stored, probe_points_key, describe(output.probes)) != nullptr)
    simulation.parameters.refuse(probes_key, "The table of points" + has_changed);
}
} // namespace tgm
