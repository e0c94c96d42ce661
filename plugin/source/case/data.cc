#include "case/simulation.h"

#include "base/parallel.h"
#include "case/data_items.h"
#include "case/data_usage.h"
#include "case/paths.h"
#include "case/point_tables.h"
#include "model/walls.h"

#include <utility>

namespace tgm
{
namespace
{
DataRequest request_for(const DataItem &item, const Grid &grid, const Parameters &parameters,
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

Expr load_own_part(const DataItem &item, const DataRequest &request)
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
Expr load(const DataItem &item, DataRequest request)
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

// With what only all ranks together know of it, and a way to read its file again.
Expr completed(const Expr &e, const DataItem &item, const DataRequest &request)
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

} // namespace

void read_data(const Input &asked, const Grid *grid, Scope &scope, Host &host, Mistakes &mistakes)
{
  const Parameters &parameters = asked.parameters;
  std::vector<std::string> items;
  for (const auto &given : asked.arrays)
    items.push_back(given.first);
  for (const std::string &text : split_paths(parameters.text(data_key)))
    if (asked.arrays.count(name_of_item(text)) == 0)
      items.push_back(text);
  if (items.empty())
    return;
  if (items.size() > most_data_items)
    parameters.refuse(data_key, "It has more items than the limit of " +
                                  std::to_string(most_data_items) + ".");
  const bool has_points = scope.definitions.count("points") == 0 && mentions(parameters, "points");
  for (const std::string &text : items)
  {
    const auto read = [&](const std::string & /*whole*/)
    {
      const auto given = asked.arrays.find(text);
      const DataItem item = given == asked.arrays.end() ? parse_data_item(text, {""})
                                                        : DataItem{text, "", "", given->second};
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
      refuse_name(name_of_item(text), scope);
  }
}
} // namespace tgm
