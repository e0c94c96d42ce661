#include "data/data_file.h"

#include "base/characters.h"
#include "base/text.h"
#include "data/units.h"
#include "expression/time_series.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <numeric>

namespace tgm
{
namespace
{
bool is_time(const std::string &name)
{
  return simplified(name) == "t" || simplified(name) == "time" || simplified(name) == "times";
}

// As loggers call it, or with its unit attached, as in "time_ms".
bool is_loosely_time(const std::string &name)
{
  std::string word = simplified(name);
  if (const std::string unit = unit_in_name(name); is_time_unit(unit) && word == fold(name))
    word = fold(name.substr(0, name.size() - unit.size()));
  static const std::vector<std::string> words = {
    "t", "time", "timein", "timestamp", "datetime", "date", "elapsed", "elapsedtime", "xvalue"};
  return (word != simplified(name) || !is_time(name)) &&
         std::count(words.begin(), words.end(), word) > 0;
}

// A file's names, from which columns are taken one by one.
struct Names
{
  std::vector<std::string> names;
  const std::string &file;

  // The exact spelling wins, since T and t or Y and y may both be there.
  std::optional<std::size_t> find(const std::string &wanted) const
  {
    for (const bool exact : {true, false})
    {
      const auto matches = [&](const std::string &name)
      { return !name.empty() && (exact ? name == wanted : simplified(name) == fold(wanted)); };
      const auto found = std::find_if(names.begin(), names.end(), matches);
      if (found != names.end() && std::any_of(found + 1, names.end(), matches))
        throw InputError(quote(file) + " has two columns named " + quote(wanted) + ".");
      if (found != names.end())
        return found - names.begin();
    }
    return {};
  }

  std::size_t take(std::size_t column)
  {
    names[column].clear();
    return column;
  }

  // The names that are left, with u_re and u_im as u.
  std::vector<std::string> quantities() const
  {
    std::vector<std::string> sorted = names;
    std::sort(sorted.begin(), sorted.end());
    const auto has = [&](const std::string &name)
    { return std::binary_search(sorted.begin(), sorted.end(), name); };
    std::vector<std::string> left;
    for (const std::string &name : names)
    {
      const std::string stem = name.substr(0, name.size() - std::min<std::size_t>(name.size(), 3));
      const bool paired = !stem.empty() && has(stem + "_re") && has(stem + "_im");
      if (paired && name == stem + "_re")
        left.push_back(stem);
      else if (!name.empty() && !(paired && name == stem + "_im"))
        left.push_back(name);
    }
    return left;
  }

  std::string listing() const
  {
    std::vector<std::string> left = quantities();
    if (left.size() > 12)
    {
      left.resize(12);
      left.emplace_back("...");
    }
    std::transform(left.begin(), left.end(), left.begin(), quote);
    return left.empty() ? "none" : join(left, ", ");
  }

  bool take_values(const std::string &wanted, DataColumns &columns)
  {
    const auto whole = find(wanted);
    const auto real = find(wanted + "_re");
    const auto imaginary = find(wanted + "_im");
    if (real && imaginary && !(whole && names[*whole] == wanted))
    {
      columns.values = {take(*real)};
      columns.imaginary = take(*imaginary);
    }
    else if (whole)
      columns.values = {take(*whole)};
    return whole || (real && imaginary);
  }

  // All that are left, or those named u_0, u_1, ... if u is picked.
  bool take_traces(const std::string &picked, DataColumns &columns)
  {
    for (std::size_t k = 0; k < names.size(); ++k)
      if (picked.empty() ? !names[k].empty()
                         : names[k] == picked + "_" + std::to_string(columns.values.size()))
        columns.values.push_back(take(k));
    return columns.are_traces = !columns.values.empty();
  }
};

std::optional<std::size_t> find_named_time(const Names &names, const DataRequest &request)
{
  const bool called = request.use == DataRequest::Use::series;
  std::optional<std::size_t> time;
  for (const char *name : {"t", "time", "times"})
    if (const auto found = names.find(name);
        found && (time ? names.names[*time] != "t" : called || names.names[*found] != "T"))
      time = found;
  return time;
}

// `value` is the default only beside a time or coordinates.
void take_values(Names &names, const DataRequest &request, bool value_is_default,
                 DataColumns &columns)
{
  const std::string &file = names.file;
  const std::string picked = plain_text(request.column);
  const std::vector<std::string> quantities = names.quantities();
  const bool is_found =
    !picked.empty()
      ? names.take_values(picked, columns)
      : names.take_values(quantities.size() == 1 ? quantities[0] : request.name, columns) ||
          (value_is_default && names.take_values("value", columns));
  if (is_found || (request.takes_traces && columns.time && names.take_traces(picked, columns)))
    return;
  if (!picked.empty())
    throw InputError(quote(file) + " has no column of values named " + quote(picked) + "." +
                     suggestion(picked, quantities) + " It has " + names.listing() + ".");
  if (quantities.empty())
    throw InputError(quote(file) + " has no column of values.");
  throw InputError(quote(file) + " has several columns of values: " + names.listing() +
                   ". Pick one by writing " + quote(":" + quantities.back()) +
                   " after the file's name.");
}
} // namespace

std::string simplified(const std::string &name)
{
  return fold(name.substr(0, name.find_first_of("([/", 1)));
}

bool is_expected_column(const std::string &name, const DataRequest &request)
{
  return simplified(name) == "x" || is_time(name) ||
         (request.use == DataRequest::Use::series && is_loosely_time(name)) ||
         (name.size() > 3 && name.substr(name.size() - 3) == "_re") ||
         (!request.column.empty() && simplified(name) == simplified(request.column));
}

std::optional<std::size_t> find_time(const std::vector<std::string> &names,
                                     const std::vector<std::string> &units,
                                     const DataRequest &request, const std::string &file)
{
  const std::optional<std::size_t> named = find_named_time({names, file}, request);
  // Beside a time of another name, T is a temperature.
  if (request.use != DataRequest::Use::series ||
      (named && (names[*named][0] != 'T' || simplified(names[*named]) != "t")))
    return named;
  const auto has_time_unit = [&](std::size_t k)
  { return is_time_unit(units.empty() ? unit_in_name(names[k]) : units[k]); };
  std::vector<std::size_t> guesses;
  for (const bool by_unit : {true, false})
    for (std::size_t k = 0; k < names.size() && (by_unit || guesses.empty()); ++k)
      if (!names[k].empty() && names[k] != request.column &&
          (by_unit ? has_time_unit(k) : is_loosely_time(names[k])))
        guesses.push_back(k);
  if (guesses.empty() || (named && has_time_unit(*named)))
    return named;
  if (guesses.size() > 1)
    throw InputError(quote(file) + " has no column 't', and both " + quote(names[guesses[0]]) +
                     " and " + quote(names[guesses[1]]) + " may be the time. Name one 't'.");
  // Further right, a unit of time may as well be that of the values, such as a delay.
  const std::string &name = names[guesses[0]];
  const bool is_first = std::all_of(names.begin(), names.begin() + guesses[0],
                                    [](const std::string &before) { return before.empty(); });
  return is_first || is_loosely_time(name) || unit_in_name(name) == name ? guesses[0] : named;
}

std::vector<std::size_t> find_axes(const std::vector<std::string> &all, const Grid &grid,
                                   const std::string &file)
{
  const Names names{all, file};
  std::vector<std::size_t> axes;
  std::string missing;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    std::optional<std::size_t> column = names.find({"xyz"[a]});
    // A plane may be a vertical section.
    for (const char *vertical : {"z", "depth"})
      if (!column && axes.size() == 1 && grid.dimension() == 2)
        column = names.find(vertical);
    if (column)
      axes.push_back(*column);
    else
      missing = "xyz"[a];
  }
  if (!axes.empty() && !missing.empty())
    throw InputError(quote(file) + " has coordinates without " + missing +
                     ", but the grid has dimension " + std::to_string(grid.dimension()) + ".");
  return axes;
}

DataColumns choose_values(const std::vector<std::string> &all, const DataRequest &request,
                          const std::string &file)
{
  Names names{all, file};
  DataColumns columns;
  take_values(names, request, true, columns);
  return columns;
}

DataColumns choose_columns(const std::vector<std::string> &all, const DataRequest &request,
                           const std::string &file, const std::vector<std::string> &units)
{
  Names names{all, file};
  DataColumns columns;
  const std::string picked = plain_text(request.column);
  const bool called = request.use == DataRequest::Use::series;
  const std::optional<std::size_t> time = find_time(all, units, request, file);
  columns.time_is_guessed = time && !is_time(all[*time]);
  const bool has_x = names.find("x") && picked != "x";
  if (request.selection.picks_time())
    columns.time_of_field = time;
  if (time && !columns.time_of_field && (called || !has_x))
    columns.time = time;
  else if (called && !has_x)
    throw InputError(quote(request.name) + " is used as a time series, but " + quote(file) +
                     " has no column 't'. It has " + names.listing() +
                     ". Name the time 't', or give it a unit such as '(s)'.");
  else
    columns.axes = find_axes(all, request.grid, file);
  for (const std::size_t axis : columns.axes)
    names.take(axis);
  if (time && (columns.time || columns.time_of_field || all[*time] == "t"))
    names.take(*time);

  const std::vector<std::string> quantities = names.quantities();
  for (unsigned a = request.grid.dimension(); a < 3 && !columns.axes.empty(); ++a)
    if (const std::string axis = {"xyz"[a]};
        quantities.size() > 1 && std::count(quantities.begin(), quantities.end(), axis) > 0)
      throw InputError(quote(file) + " has the coordinate " + axis +
                       ", but the grid has dimension " + std::to_string(request.grid.dimension()) +
                       ".");
  take_values(names, request, columns.time || !columns.axes.empty(), columns);
  return columns;
}

void refuse_for_lack(const std::string &path, const std::string &kind, const std::string &library,
                     const std::string &package)
{
  throw InputError(quote(path) + " is " + kind + ". This tgm was built without " + library +
                   ". Install it (on Debian, " + package +
                   "), and build TGM again in a new build directory.");
}

std::string take_group(DataRequest &request)
{
  const std::size_t name_start = request.column.rfind('/') + 1;
  std::string group = request.column.substr(0, std::max<std::size_t>(name_start, 1) - 1);
  request.column.erase(0, name_start);
  return group;
}

void report_units(const DataRequest &request, const std::string &file, const std::string &time_unit,
                  const std::string &value_unit)
{
  const Unit times = is_time_unit(time_unit) ? parse_unit(time_unit).value_or(Unit()) : Unit();
  Unit values = parse_unit(value_unit).value_or(Unit());
  values.size = values.prefixed ? values.size : 1;
  const auto is_unscaled = [](double needed, double factor)
  { return needed != 1 && !(std::abs(factor / needed - 1) <= 1e-5); };
  const bool times_unscaled = is_unscaled(1 / times.size, request.time_factor);
  const bool values_unscaled = is_unscaled(values.size, request.value_factor);
  if (request.use == DataRequest::Use::none || (!times_unscaled && !values_unscaled))
    return;
  std::vector<std::string> given;
  std::vector<std::string> bases;
  std::string scaled = request.name;
  if (request.use == DataRequest::Use::series)
    scaled += times.size == 1  ? "(t)"
              : times.size > 1 ? "(t/" + rounded_text(times.size) + ")"
                               : "(" + rounded_text(1 / times.size) + "*t)";
  if (times.size != 1)
  {
    given.push_back("its times in " + quote(time_unit));
    bases.push_back(times.base);
  }
  if (values.size != 1)
  {
    given.push_back("its values in " + quote(value_unit));
    bases.push_back(values.base);
    scaled = rounded_text(values.size) + "*" + scaled;
  }
  (values_unscaled || times.prefixed ? request.warn : request.note)(
    quote(file) + " has " + join(given, " and ") + ". Units are not converted. To work in " +
    join(bases, " and ") + ", write " + scaled + ".");
}

std::string size_text(const Grid &grid)
{
  std::string text;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    text += (a > 0 ? " x " : "") + std::to_string(grid.axis(a).points);
  return text + (grid.dimension() > 1 ? " = " + std::to_string(grid.size()) : "") + " points";
}

bool is_monotonic(const std::vector<double> &values)
{
  return std::is_sorted(values.begin(), values.end()) ||
         std::is_sorted(values.rbegin(), values.rend());
}

Expr make_series(const DataRequest &request, const std::string &file, std::vector<double> times,
                 std::vector<std::vector<double>> lists, bool are_traces)
{
  if (times.size() < 2)
    throw InputError(quote(file) + " has " + std::to_string(times.size()) +
                     " sample(s), but a time series needs at least 2.");
  if (!all_finite(times.data(), times.size()))
    throw InputError(quote(file) + " has a time that is not finite.");
  if (!std::is_sorted(times.begin(), times.end()))
  {
    std::vector<unsigned> order(times.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](unsigned a, unsigned b) { return times[a] < times[b]; });
    for (std::vector<double> &list : lists)
    {
      const std::vector<double> unsorted = list;
      for (std::size_t k = 0; k < list.size(); ++k)
        list[k] = unsorted[order[k]];
    }
    std::sort(times.begin(), times.end());
  }
  if (const auto twice = std::adjacent_find(times.begin(), times.end()); twice != times.end())
    throw InputError(quote(file) + " has the time " + exact_text(*twice) +
                     " twice. Were the times written with too few digits?");
  const bool complex = !are_traces && lists.size() == 2;
  std::vector<std::shared_ptr<const TimeSeries>> series(lists.size());
  for (std::size_t k = 0; k < lists.size(); ++k)
  {
    const char *suffix = !complex ? "" : k == 0 ? "_re" : "_im";
    // The last needs no copy of the times.
    series[k] = std::make_shared<const TimeSeries>(
      request.name + suffix, k + 1 < lists.size() ? times : std::exchange(times, {}),
      std::move(lists[k]));
  }
  const Expr first =
    series_at(are_traces ? TimeSeries::of_columns(series) : series[0], time_variable());
  return complex ? first + constant({0, 1}) * series_at(series[1], time_variable()) : first;
}
} // namespace tgm
