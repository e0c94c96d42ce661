#include "targets.h"

#include "analysis/state_equation.h"
#include "analysis/whole_equations.h"
#include "base/characters.h"
#include "case/assignment.h"
#include "case/paths.h"
#include "checks/checks.h"
#include "data/data_file.h"
#include "data/npy_data.h"
#include "expression/functions.h"
#include "expression/time_series.h"
#include "model/events.h"
#include "model/wall_conditions.h"

#include <sstream>

namespace tgm::fuzz
{
namespace
{
void require(bool promise, const std::string &name)
{
  if (!promise)
    throw std::logic_error("A promise is broken: " + name);
}

template <typename Read>
bool accepts(const Read &read)
{
  try
  {
    read();
    return true;
  }
  catch (const InputError &error)
  {
    const std::string message = error.what();
    require(!message.empty() && message.size() < 100000, "a message is short, but not empty");
    for (std::size_t at = 0; at < message.size();)
      require(next_character(message, at) != stray_byte, "a message is UTF-8");
    return false;
  }
}

template <typename Read>
bool accepts_lines(const std::string &bytes, const Read &read)
{
  std::istringstream stream(bytes);
  LineReader lines(stream, "");
  return accepts([&] { read(lines); });
}

Scope make_scope(const Grid &grid)
{
  Scope scope;
  scope.dimension = grid.dimension();
  define_constants("a = 2, w = 1 + i", scope);
  define_fields("u", scope);
  scope.complex_fields = true;
  scope.data["rho"] = grid_data({"rho", false, Array<double>(grid.size(), 1.)});
  scope.data["drive"] =
    series_at(std::make_shared<const TimeSeries>("drive", std::vector<double>{-1, 0, 0.3, 2},
                                                 std::vector<double>{1, 2, 0, 1}),
              time_variable());
  return scope;
}

void examine(const Problem &problem)
{
  const Expr &source = problem.source[0];
  const TimeSpan span = problem.span();
  to_text(source, problem.fields.names());
  real_parts(source);
  check_series_ranges(source, problem.grid, span);
  find_edge_faults(problem);
  try
  {
    const StateEquation compiled = analyse(problem);
    for (const SourceRow &input : compiled.inputs)
      for (const Product &product : input.products)
        require((product.shape->uses & uses_time) == 0 && (product.factor->uses & ~uses_time) == 0,
                "a product separates space from time");
  }
  catch (const RunError &) // a time outside the series that the samples above missed
  {
  }
}

// Whether `read` accepts any of a few requests.
template <typename Read>
bool accepts_as_data(const Read &read)
{
  using Use = DataRequest::Use;
  const Grid line({{4, 0, 1}});
  const Grid plane({{2, 0, 1}, {3, 0, 1, Boundary::neumann}});
  int n_accepted = 0;
  for (const DataRequest &request : {DataRequest{"f", "", Use::field, line},
                                     {"f", "u", Use::none, plane},
                                     {"f", "", Use::field, plane},
                                     {"f", "", Use::series, line}})
    n_accepted += accepts(
      [&]
      {
        const Expr e = read(request);
        require(e->op == Op::data || e->uses == uses_time, "data are a field or a series");
        require(e->op != Op::data ||
                  (e->data->values.size() == request.grid.size() * (e->complex ? 2 : 1) &&
                   all_finite(e->data->values.data(), e->data->values.size())),
                "a field has a finite value at each point");
      });
  return n_accepted > 0;
}
} // namespace

bool parameters(const std::string &bytes)
{
  // Whatever is included holds the text after a form feed, so that no real file is opened.
  const auto open = [&](const std::string & /*path*/, const std::string & /*from*/)
  {
    return IncludedFile{"",
                        std::make_unique<std::istringstream>(bytes.substr(bytes.find('\f') + 1))};
  };
  const bool as_prm = accepts_lines(
    bytes,
    [&](LineReader &lines)
    {
      Mistakes mistakes;
      for (const Assignment &assignment : read_prm_file(lines, mistakes, open))
      {
        require(assignment.value.find_first_of("\n\r") == std::string::npos, "a value is one line");
        std::vector<std::string> items = split_paths(path_item(assignment.value));
        require(assignment.value.empty() ||
                  (items.size() == 1 && take_path(items[0]) == assignment.value),
                "a path is read as it was written");
      }
      mistakes.raise();
    });
  const bool as_json = accepts_lines(bytes, read_json_file);
  return accepts_lines(bytes, read_xml_file) || as_json || as_prm;
}

bool expression(const std::string &bytes)
{
  static const Grid grid({{4, 0, 1}, {3, 0, 1, Boundary::dirichlet}});
  static const Scope scope = make_scope(grid);
  static const Problem wave = problem_of(wave_operator(constant(1), scope), grid, scope);
  Scope extended = scope;
  int n_accepted = accepts([&] { define_constants(bytes, extended); });
  n_accepted += accepts(
    [&] { to_text(problem_of(parse_operator(bytes, scope), grid, scope).op, 0, scope.fields); });
  n_accepted += accepts([&] { parse_initial_values(bytes, wave.fields, scope); });
  n_accepted += accepts(
    [&]
    {
      Problem problem = wave;
      problem.source = parse_source(bytes, wave.fields, scope);
      examine(problem);
    });
  return n_accepted > 0;
}

bool definitions(const std::string &bytes)
{
  static const Grid grid({{4, 0, 1}, {3, 0, 1}});
  Scope scope = make_scope(grid);
  const std::size_t split = std::min(bytes.find('\n'), bytes.size());
  return accepts(
    [&]
    {
      define_expressions(bytes.substr(0, split), scope);
      for (const auto &[name, definition] : scope.definitions)
        check_definition(name, scope);
      Problem problem = problem_of(wave_operator(constant(1), scope), grid, scope);
      problem.source = parse_source(bytes.substr(split), problem.fields, scope);
      examine(problem);
    });
}

bool equations(const std::string &bytes)
{
  static const Grid grid({{4, 0, 1}, {3, 0, 1, Boundary::dirichlet}});
  static const Scope scope = make_scope(grid);
  static const Fields fields = problem_of(wave_operator(constant(1), scope), grid, scope).fields;
  int n_accepted = accepts([&] { parse_assignments_in_turn(bytes, fields, scope); });
  n_accepted += accepts([&] { parse_timed_assignments(bytes, fields, scope, 0); });
  n_accepted += accepts([&] { parse_stop_condition(bytes, fields, scope); });
  n_accepted += accepts(
    [&]
    {
      Scope own = scope;
      own.fields.clear();
      define_fields_of(bytes, own);
      const Problem problem = problem_of_equations(bytes, grid, own, {});
      require(!any_holds(problem.source, {Op::white}), "noise is kept apart from the source");
      examine(stabilised(problem, std::vector(2 * problem.stiff_terms.size(), 1.)));
    });
  return n_accepted > 0;
}

bool walls(const std::string &bytes)
{
  static const Grid grid({{4, 0, 1, Boundary::neumann}, {5, 0, 1, Boundary::dirichlet}});
  static const Scope scope = make_scope(grid);
  std::istringstream lines(bytes);
  return accepts(
    [&]
    {
      WallTexts texts;
      std::string line;
      for (std::size_t k = 0; k < texts.size() && std::getline(lines, line); ++k)
        texts[k] = line;
      Problem problem = problem_of(wave_operator(constant(1), scope), grid, scope,
                                   parse_wall_kinds(texts, grid, scope));
      set_walls(problem, texts, scope);
      examine(problem);
    });
}

bool data(const std::string &bytes)
{
  return accepts_as_data(
    [&](const DataRequest &request)
    {
      std::istringstream stream(bytes);
      LineReader lines(stream, "");
      return read_csv_data(lines, request);
    });
}

bool npy(const std::string &bytes)
{
  const auto read = [&](std::size_t first, std::size_t n, char *target) {
    require(first <= bytes.size() && bytes.copy(target, n, first) == n, "reads stay in the file");
  };
  return accepts_as_data(
    [&](const DataRequest &request) {
      return read_array_data(npy_file({bytes.size(), read}, ""), request);
    });
}
} // namespace tgm::fuzz
