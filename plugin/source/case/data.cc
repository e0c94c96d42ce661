#include "case/simulation.h"

#include "base/parallel.h"
#include "case/paths.h"
#include "case/point_tables.h"
#include "data/csv_cells.h"
#include "data/data_file.h"
#include "model/walls.h"

#include <regex>
#include <utility>

namespace tgm
{
namespace
{
namespace fs = std::filesystem;

constexpr std::size_t most_items = 256;

// name = path:column:selection
struct Item
{
  std::string name;
  std::string path;
  std::string column;
  std::optional<StoredArray> array = {}; // in place of a file
  Selection selection = {};
  std::string selection_text = {};
};

std::string name_in(const std::string &item)
{
  return trim(item.substr(0, item.find('=')));
}

// Takes ":axes=tzx", ":at t=0.5" and ":at index=3" off the text's end.
Selection take_selection(std::string &text)
{
  static const std::regex option(R"(:\s*(axes|at\s+t|at\s+index)\s*=\s*([^"'/]*))");
  constexpr std::size_t longest_option = 100;
  Selection selection;
  for (std::size_t colon = text.rfind(':'); colon != std::string::npos; colon = text.rfind(':'))
  {
    const std::string last = text.substr(colon, longest_option);
    std::smatch found;
    if (!std::regex_match(last, found, option))
      break;
    const std::string key = fold(found.str(1));
    const std::string value = trim(found.str(2));
    const std::optional<Complex> number = as_number(value);
    const auto is_once = [&](char c) { return std::count(value.begin(), value.end(), c) == 1; };
    if (key == "axes" && selection.axes.empty() && !value.empty() &&
        value.find_first_not_of("txyz") == std::string::npos &&
        std::all_of(value.begin(), value.end(), is_once))
      selection.axes = value;
    else if (key != "axes" && !selection.picks_time() && number && is_finite(*number) &&
             number->imag() == 0 && (key == "att" || std::floor(number->real()) == number->real()))
      (key == "att" ? selection.time : selection.index) = number->real();
    else
      throw InputError(quote(last) + " is not understood. Write ':axes=' with the letters t, x, y "
                                     "and z, and ':at t=0.5' or ':at index=3', each once at most.");
    text = trim(text.substr(0, colon));
  }
  return selection;
}

Item parse_item(const std::string &text, const std::vector<std::string> &files)
{
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos)
    throw InputError(quote(text) + " is not of the form name = file, or name = file:column. A path "
                                   "that holds a comma needs double quotes.");
  std::string rest = trim(text.substr(equals + 1));
  const std::string whole = rest;
  const Selection selection = take_selection(rest);
  const std::string selection_text = whole.substr(rest.size());
  std::string path = take_path(rest);
  std::error_code unreachable;
  // The colon of a Windows drive picks no column.
  if (const std::size_t colon = path.rfind(':'); rest.empty() && colon != std::string::npos &&
                                                 path.compare(colon, 2, ":\\") != 0 &&
                                                 !fs::exists(locate(path, files), unreachable))
  {
    rest = path.substr(colon);
    path = trim(path.substr(0, colon));
  }
  if (!rest.empty() && (rest[0] != ':' || rest.size() == 1))
    throw InputError(quote(rest) + " cannot follow the file's name. Write file:column.");
  rest = trim(rest.erase(0, 1));
  return {name_in(text), fs::absolute(locate(path, files)), take_path(rest), {}, selection,
          selection_text};
}

// How the other keys use a name. A factor is NaN if the uses differ in it.
struct Usage
{
  DataRequest::Use use = DataRequest::Use::none;
  double value_factor = 1;
  double time_factor = 1;
};

// Of the name at tokens[k]. It sees the factors in 0.001*f(1000*t) and f(t/60)/1000.
Usage usage_at(const std::vector<Token> &tokens, std::size_t k, bool has_points)
{
  const auto is = [&](std::size_t at, const char *text)
  { return at < tokens.size() && tokens[at].text == text; };
  const auto factor = [&](std::size_t number, std::size_t sign)
  {
    const bool found = number < tokens.size() && tokens[number].kind == Token::Kind::number &&
                       !is(number + 1, "^") && (number > sign || !is(number - 1, "/"));
    const double value = found ? as_number(tokens[number].text).value_or(1).real() : 1;
    return is(sign, "*") ? value : is(sign, "/") && number > sign ? 1 / value : 1;
  };
  if (is(k - 2, "points") && is(k - 1, "(") && is(k + 1, ",") && has_points)
    return {DataRequest::Use::points};
  const bool called = is(k + 1, "(");
  std::size_t end = k + 1;
  // Arguments are short, and a search without a bound would be quadratic.
  for (int depth = 0; called && end < k + 50 && (depth > 0 || end == k + 1); ++end)
    depth += is(end, "(") ? 1 : is(end, ")") ? -1 : 0;
  return {called ? DataRequest::Use::series : DataRequest::Use::field,
          factor(k - 2, k - 1) * factor(end + 1, end),
          called ? factor(k + 2, k + 3) * factor(end - 2, end - 3) : 1};
}

Usage usage_of(const std::string &name, const Parameters &parameters, bool has_points)
{
  Usage all;
  for (const Parameters::Declaration &declaration : parameters.declarations())
  {
    const std::vector<Token> &tokens = parameters.lexed(declaration.key).tokens();
    for (std::size_t k = 0; declaration.key != data_key && k < tokens.size(); ++k)
    {
      if (tokens[k].text != name)
        continue;
      const Usage one = usage_at(tokens, k, has_points);
      if (all.use < one.use)
        all = one;
      else if (all.use == one.use)
        all = {one.use, one.value_factor == all.value_factor ? one.value_factor : NAN,
               one.time_factor == all.time_factor ? one.time_factor : NAN};
    }
  }
  return all;
}

DataRequest request_for(const Item &item, const Grid &grid, const Parameters &parameters,
                        bool has_points, Host &host)
{
  const Usage usage = usage_of(item.name, parameters, has_points);
  if (usage.use == DataRequest::Use::series && !item.selection_text.empty())
    throw InputError(quote(item.name) + " is used as a time series, but " +
                     quote(trim(item.selection_text)) + " is for a field.");
  const std::string place = parameters.place(data_key) + ": ";
  return {item.name,
          item.column,
          usage.use,
          grid,
          grid.dimension() == 1 || can_be_shared(grid) ? host.ranks : Communicator(),
          [place, &host](const std::string &message) { host.warn(place + message); },
          [place, &host](const std::string &message) { host.note(place + message); },
          usage.value_factor,
          usage.time_factor,
          item.selection,
          has_points && usage.use == DataRequest::Use::series};
}

Expr load_own_part(const Item &item, const DataRequest &request)
{
  // The run's whole need is estimated later, when the equation is known.
  if (static_cast<double>(Slab(request.grid, request.ranks).size()) * sizeof(Complex) >
      physical_memory())
    throw InputError("A run on a grid of " + size_text(request.grid) +
                     " needs more memory than this machine has.");
  if (request.use == DataRequest::Use::points)
  {
    if (item.array || !item.column.empty() || !item.selection_text.empty())
      throw InputError(
        quote(item.name) +
        " is used in 'points', which takes a whole CSV file with the columns x, y and z.");
    PointSources table = read_point_table(item.path, request.grid, true, request.warn);
    table.name = item.name;
    return point_sources(std::move(table));
  }
  return item.array ? read_given_array(*item.array, request) : read_data_file(item.path, request);
}

// The ranks meet once, where the reader first needs them or else at its end. If one has failed
// by then, all do.
Expr load(const Item &item, DataRequest request)
{
  bool has_met = false;
  request.meet = [&]
  {
    if (!std::exchange(has_met, true))
      request.ranks.together([] {});
  };
  try
  {
    Expr data = load_own_part(item, request);
    request.meet();
    return data;
  }
  catch (const std::exception &)
  {
    if (!has_met)
      request.ranks.together([] { throw; });
    throw;
  }
}

bool mentions(const Parameters &parameters, const std::string &word)
{
  for (const Parameters::Declaration &declaration : parameters.declarations())
    for (const Token &token : parameters.lexed(declaration.key).tokens())
      if (declaration.key != data_key && token.text == word)
        return true;
  return false;
}

// With what only all ranks together know of it, and a way to read its file again.
Expr completed(const Expr &e, const Item &item, const DataRequest &request)
{
  if (!e->data)
    return e;
  const Parity zero = zero_walls(*e->data, request.grid, request.ranks);
  if (zero == 0 && e->data->refinement_to_see == 0)
    return e;
  GridData data = *e->data;
  data.zero_walls = zero;
  if (data.refinement_to_see > 0)
    data.on_grid = [item, use = request.use](const Grid &grid, const Communicator &ranks)
    {
      DataRequest again{item.name, item.column, use, grid, ranks};
      again.selection = item.selection;
      return load(item, again)->data->values;
    };
  return grid_data(std::move(data));
}

void refuse_to_overwrite(const fs::path &path, const fs::path &output)
{
  static const std::regex written(
    R"((solution-\d+|statistics)\.(csv|h5)|(probes|diagnostics|integrals|comparison|(signed-)?spectrum-\d+)\.csv|checkpoint\.h5)");
  std::error_code absent;
  const fs::path target = fs::canonical(path, absent);
  if (std::regex_match(target.filename().string(), written) &&
      fs::equivalent(target.parent_path(), output, absent))
    throw InputError("The run would overwrite " + quote(path.string()) +
                     ", which it starts from. Copy the file, or choose another Output/Directory.");
}
} // namespace

std::string with_absolute_paths(const std::string &data, const std::vector<std::string> &files)
{
  std::vector<std::string> items = split_paths(data);
  for (std::size_t k = 0; k < std::min(items.size(), most_items); ++k)
    Mistakes().attempt(
      [&]
      {
        const Item item = parse_item(items[k], files);
        items[k] = item.name + " = " + path_item(item.path) +
                   (item.column.empty() ? "" : ":" + path_item(item.column)) + item.selection_text;
      });
  return join(items, ", ");
}

void read_data(const Input &asked, const Grid *grid, Scope &scope, Host &host, Mistakes &mistakes)
{
  const Parameters &parameters = asked.parameters;
  std::vector<std::string> items;
  for (const auto &given : asked.arrays)
    items.push_back(given.first);
  for (const std::string &text : split_paths(parameters.text(data_key)))
    if (asked.arrays.count(name_in(text)) == 0)
      items.push_back(text);
  if (items.empty())
    return;
  if (items.size() > most_items)
    parameters.refuse(data_key,
                      "It has more items than the limit of " + std::to_string(most_items) + ".");
  const bool has_points = scope.definitions.count("points") == 0 && mentions(parameters, "points");
  for (const std::string &text : items)
  {
    const auto read = [&](const std::string & /*whole*/)
    {
      const auto given = asked.arrays.find(text);
      const Item item =
        given == asked.arrays.end() ? parse_item(text, {""}) : Item{text, "", "", given->second};
      check_new_name(item.name, scope);
      if (grid == nullptr)
        throw ConsequentError("Data need a grid.");
      const DataRequest request = request_for(item, *grid, parameters, has_points, host);
      if (scope.is_on_mesh && request.use == DataRequest::Use::field)
        throw InputError(
          "A field from a file, as " + quote(item.name) +
          " is, needs a box. On a mesh, Data may be time series and tables of points.");
      if (request.use == DataRequest::Use::none)
        request.warn("The equation does not use " + quote(item.name) + ".");
      host.ranks.together([&] { refuse_to_overwrite(item.path, parameters.text(directory_key)); });
      const Expr data = load(item, request);
      if (data->data)
        warn_of_repeated_end(*data->data, request);
      scope.data[item.name] = completed(data, item, request);
    };
    if (!mistakes.attempt([&] { parameters.parse(data_key, read); }))
      refuse_name(name_in(text), scope);
  }
}
} // namespace tgm
