#include "driver/input/simulation.h"

#include "base/parallel.h"
#include "driver/input/data_file.h"
#include "driver/input/paths.h"
#include "driver/system/world.h"
#include "model/walls.h"

#include <regex>

namespace tgm
{
namespace
{
namespace fs = std::filesystem;

constexpr std::size_t most_items = 256;

// name = path:column
struct Item
{
  std::string name;
  std::string path;
  std::string column;
};

std::string name_in(const std::string &item)
{
  return trim(item.substr(0, item.find('=')));
}

Item parse_item(const std::string &text, const std::vector<std::string> &files)
{
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos)
    throw InputError(quote(text) + " is not of the form name = file, or name = file:column. A path "
                                   "that holds a comma needs double quotes.");
  std::string rest = trim(text.substr(equals + 1));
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
  return {name_in(text), fs::absolute(locate(path, files)), take_path(rest)};
}

// The names in the other keys, by whether they are called as functions anywhere.
std::map<std::string, DataRequest::Use> uses_of_names(const Parameters &parameters)
{
  std::map<std::string, DataRequest::Use> uses;
  for (const Parameters::Declaration &declaration : parameters.declarations())
  {
    const std::vector<Token> &tokens = parameters.lexed(declaration.key).tokens();
    for (std::size_t k = 0; declaration.key != data_key && k + 1 < tokens.size(); ++k)
      if (tokens[k + 1].text == "(")
        uses[tokens[k].text] = DataRequest::Use::series;
      else if (tokens[k].kind == Token::Kind::name)
        uses.emplace(tokens[k].text, DataRequest::Use::field);
  }
  return uses;
}

// The signature stands at the start, or after a user's block of 512, 1024, 2048 ... bytes.
bool is_hdf5_file(const std::string &path)
{
  // A pipe would lose its first bytes.
  if (std::error_code unknown; !std::filesystem::is_regular_file(path, unknown))
    return false;
  const std::string signature = "\x89HDF\r\n\x1A\n";
  std::string found = signature;
  std::ifstream file(path, std::ios::binary);
  for (std::streamoff at = 0; file.seekg(at).read(found.data(), 8); at = at == 0 ? 512 : 2 * at)
    if (found == signature)
      return true;
  return false;
}

Expr load(const Item &item, DataRequest::Use use, const Grid &grid, const std::string &place)
{
  const Slab slab(grid, world());
  // The run's whole need is estimated later, when the equation is known.
  if (static_cast<double>(slab.size()) * sizeof(Complex) > physical_memory())
    throw InputError("A run on a grid of " + size_text(grid) +
                     " needs more memory than this machine has.");
  DataRequest request{item.name, item.column, use, grid, slab.first_point(), slab.size()};
  request.warn = [&](const std::string &message) { warn(place + ": " + message); };
  if (is_hdf5_file(item.path))
    return read_hdf5_data(item.path, request);
  std::ifstream file = open_input(item.path);
  LineReader lines(file, item.path);
  return read_csv_data(lines, request);
}

Expr with_zero_walls(const Expr &e, const Grid &grid)
{
  if (!e->data)
    return e;
  const Parity own = zero_walls(*e->data, grid, Slab(grid, world()).first_point());
  Parity common = 0;
  for (const Parity axis : {1U, 2U, 4U})
    common |= world().any((own & axis) == 0) ? 0 : axis;
  if (common == 0)
    return e;
  GridData data = *e->data;
  data.zero_walls = common;
  return grid_data(std::move(data));
}

void refuse_to_overwrite(const fs::path &path, const fs::path &output)
{
  static const std::regex written(
    R"((solution-\d+|statistics)\.(csv|h5)|(probes|diagnostics|comparison|spectrum-\d+)\.csv|checkpoint\.h5)");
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
                   (item.column.empty() ? "" : ":" + path_item(item.column));
      });
  return join(items, ", ");
}

void read_data(const Parameters &parameters, const Grid *grid, Scope &scope, Mistakes &mistakes)
{
  const std::vector<std::string> items = split_paths(parameters.text(data_key));
  if (items.empty())
    return;
  if (items.size() > most_items)
    parameters.refuse(data_key,
                      "It has more items than the limit of " + std::to_string(most_items) + ".");
  auto uses = uses_of_names(parameters);
  for (const std::string &text : items)
  {
    const auto read = [&](const std::string & /*whole*/)
    {
      const Item item = parse_item(text, {""});
      check_new_name(item.name, scope);
      if (grid == nullptr)
        throw ConsequentError("Data need a grid.");
      if (uses.count(item.name) == 0)
        warn(parameters.place(data_key) + ": The equation does not use " + quote(item.name) + ".");
      Expr data;
      world().together(
        [&]
        {
          refuse_to_overwrite(item.path, parameters.text("Output/Directory"));
          data = load(item, uses[item.name], *grid, parameters.place(data_key));
        });
      scope.data[item.name] = with_zero_walls(data, *grid);
    };
    if (!mistakes.attempt([&] { parameters.parse(data_key, read); }))
      refuse_name(name_in(text), scope);
  }
}
} // namespace tgm
