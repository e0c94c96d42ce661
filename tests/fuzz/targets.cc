#include "targets.h"

#include "analysis/state_equation.h"
#include "analysis/whole_equations.h"
#include "base/characters.h"
#include "case/assignment.h"
#include "case/data_items.h"
#include "case/keys.h"
#include "case/paths.h"
#include "case/point_tables.h"
#include "case/values.h"
#include "checkpoint/history_format.h"
#include "checks/checks.h"
#include "data/data_file.h"
#include "data/npy_data.h"
#include "expression/functions.h"
#include "expression/time_series.h"
#include "mesh/cell_list.h"
#include "model/events.h"
#include "model/mesh_conditions.h"
#include "model/wall_conditions.h"
#include "study/combinations.h"

#include <unistd.h>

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

// For a parser that takes a path.
class ScratchFile
{
public:
  explicit ScratchFile(const std::string &bytes)
  {
    close(mkstemp(path.data()));
    std::ofstream(path, std::ios::binary) << bytes;
  }
  ScratchFile(const ScratchFile &) = delete;
  ScratchFile &operator=(const ScratchFile &) = delete;
  ~ScratchFile() { unlink(path.c_str()); }

  std::string path = std::filesystem::temp_directory_path() / "tgm-fuzz-XXXXXX";
};

// The first line, and all that follows it.
std::pair<std::string, std::string> first_and_rest(const std::string &bytes)
{
  const std::size_t end = std::min(bytes.find('\n'), bytes.size());
  return {bytes.substr(0, end), bytes.substr(std::min(end + 1, bytes.size()))};
}

Expr read_table(const std::string &bytes, const DataRequest &request)
{
  std::istringstream stream(bytes);
  LineReader lines(stream, "");
  return read_csv_data(lines, request);
}

Expr read_npy(const std::string &bytes, const DataRequest &request)
{
  const auto read = [&](std::size_t first, std::size_t n, char *target) {
    require(first <= bytes.size() && bytes.copy(target, n, first) == n, "reads stay in the file");
  };
  return read_array_data(npy_file({bytes.size(), read}, ""), request);
}

// Whether `read` accepts the bytes for any of a few uses, with the column and the selection of an
// item.
bool accepts_as_data(Expr (*read)(const std::string &, const DataRequest &),
                     const std::string &bytes, const DataItem &item = {})
{
  using Use = DataRequest::Use;
  const Grid line({{4, 0, 1}});
  const Grid plane({{2, 0, 1}, {3, 0, 1, Boundary::neumann}});
  std::vector<DataRequest> requests = {
    {"f", item.column, Use::field, line},
    {"f", item.column.empty() ? "u" : item.column, Use::none, plane},
    {"f", item.column, Use::field, plane}};
  for (DataRequest &request : requests)
    request.selection = item.selection;
  for (const bool takes_traces : {false, true})
    requests.emplace_back(DataRequest{"f", item.column, Use::series, line}).takes_traces =
      takes_traces;
  int n_accepted = 0;
  for (const DataRequest &request : requests)
    n_accepted += accepts(
      [&]
      {
        const Expr e = read(bytes, request);
        require(e->op == Op::data || e->uses == uses_time, "data are a field or a series");
        require(e->op != Op::data ||
                  (e->data->values.size() == request.grid.size() * (e->complex ? 2 : 1) &&
                   all_finite(e->data->values.data(), e->data->values.size())),
                "a field has a finite value at each point");
      });
  return n_accepted > 0;
}

// Its conditions need only its ids.
class MeshOfIds : public CoarseMesh
{
public:
  MeshOfIds() { boundary_ids = {0, 1, 7}; }

  std::shared_ptr<const Mesh> discretise(const MeshOptions & /*options*/) const override
  {
    return nullptr;
  }
};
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

bool sweep(const std::string &bytes)
{
  const auto [constants, swept] = first_and_rest(bytes);
  Parameters keys;
  keys.declare(definitions_key, "", "");
  keys.declare(constants_key, constants, "");
  keys.declare(sweep_key, swept, "");
  return accepts(
    [&]
    {
      const Combinations combinations(keys);
      for (const std::size_t k : {std::size_t(0), combinations.size() - 1})
        require(combinations.values(k).size() == combinations.names().size() &&
                  !combinations.text(k).empty(),
                "a run has a value for each constant");
    });
}

bool mesh_keys(const std::string &bytes)
{
  static const Grid grid({{4, 0, 1}, {3, 0, 1}});
  Scope scope = make_scope(grid);
  const Fields fields = problem_of(wave_operator(constant(1), scope), grid, scope).fields;
  scope.is_on_mesh = true;
  const bool as_arguments = accepts([&] { evaluated_arguments(bytes, scope); });
  return accepts([&] { parse_mesh_conditions(bytes, MeshOfIds(), fields, scope); }) || as_arguments;
}

bool gmsh(const std::string &bytes)
{
  const ScratchFile file(bytes);
  int n_accepted = 0;
  for (const unsigned dimension : {2, 3})
    n_accepted += accepts(
      [&]
      {
        mesh::CellList list = mesh::read_gmsh(file.path, dimension);
        mesh::settle(list);
        for (const mesh::CellList::Cell &cell : list.cells)
          for (const unsigned vertex : cell.vertices)
            require(vertex < list.vertices.size(), "a cell's vertices exist");
      });
  return n_accepted > 0;
}

bool data(const std::string &bytes)
{
  return accepts_as_data(read_table, bytes);
}

bool npy(const std::string &bytes)
{
  return accepts_as_data(read_npy, bytes);
}

bool data_item(const std::string &bytes)
{
  const auto [text, contents] = first_and_rest(bytes);
  DataItem item;
  if (!accepts([&, &text = text] { item = parse_data_item(text, {""}); }))
    return false;
  const bool as_table = accepts_as_data(read_table, contents, item);
  return accepts_as_data(read_npy, contents, item) || as_table;
}

bool points(const std::string &bytes)
{
  const ScratchFile file(bytes);
  int n_accepted = 0;
  for (const Grid &grid : {Grid({{4, 0, 1}}), Grid({{4, 0, 1}, {3, 0, 1}})})
    n_accepted += accepts(
      [&]
      {
        const PointSources table =
          read_point_table(file.path, grid, true, [](const std::string & /*warning*/) {});
        require(!table.places.empty(), "a table has points");
        for (const auto &[name, values] : table.columns)
          require(values.size() == table.places.size(), "a column has a value for each point");
      });
  return n_accepted > 0;
}

bool history(const std::string &bytes)
{
  std::istringstream stream(bytes);
  const auto texts = parse_history(stream, bytes.size());
  if (!texts)
    return false;
  for (const auto &[name, text] : *texts)
    require(text.size() <= bytes.size(), "no text is longer than its history");
  return true;
}
} // namespace tgm::fuzz
