#include "driver/input/data_file.h"

#include "base/characters.h"
#include "base/text.h"
#include "expression/time_series.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <numeric>

namespace tgm
{
namespace
{
// "Time (s)", "time [s]" and "time/s" give "time".
std::string simplified(const std::string &name)
{
  return fold(name.substr(0, name.find_first_of("([/", 1)));
}

bool is_time(const std::string &name)
{
  return simplified(name) == "t" || simplified(name) == "time" || simplified(name) == "times";
}

// The part before _re, or nothing.
std::string complex_stem(const std::string &name)
{
  const bool real_part = name.size() > 3 && name.compare(name.size() - 3, 3, "_re") == 0;
  return real_part ? name.substr(0, name.size() - 3) : "";
}

// A file's names, from which columns are taken one by one.
class Names
{
public:
  Names(std::vector<std::string> names, const std::string &file)
    : names(std::move(names)), file(file)
  {
  }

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

  // Those that are left, with u_re and u_im as u.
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
      columns.real = take(*real);
      columns.imaginary = take(*imaginary);
    }
    else if (whole)
      columns.real = take(*whole);
    return whole || (real && imaginary);
  }

  std::vector<std::string> names;

private:
  const std::string &file;
};

std::vector<std::size_t> take_axes(Names &names, const Grid &grid, const std::string &file)
{
  std::vector<std::size_t> axes;
  std::string missing;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (const auto column = names.find({"xyz"[a]}))
      axes.push_back(names.take(*column));
    else
      missing = "xyz"[a];
  if (!axes.empty() && !missing.empty())
    throw InputError(quote(file) + " has coordinates without " + missing +
                     ", but the grid has dimension " + std::to_string(grid.dimension()) + ".");
  return axes;
}
} // namespace

bool is_expected_column(const std::string &name, const DataRequest &request)
{
  return simplified(name) == "x" || is_time(name) || !complex_stem(name).empty() ||
         (!request.column.empty() && simplified(name) == simplified(request.column));
}

DataColumns choose_columns(const std::vector<std::string> &all, const DataRequest &request,
                           const std::string &file)
{
  Names names(all, file);
  DataColumns columns;
  const std::string picked = plain_text(request.column);
  const bool called = request.use == DataRequest::Use::series;
  std::optional<std::size_t> time;
  for (const char *name : {"t", "time", "times"})
    if (const auto found = names.find(name);
        found && (time ? all[*time] != "t" : called || all[*found] != "T"))
      time = found;
  const bool has_x = names.find("x") && picked != "x";
  if (time && (called || !has_x))
    columns.time = time;
  else if (called && !has_x)
    throw InputError(quote(request.name) + " is used as a time series, but " + quote(file) +
                     " has no column 't'. It has " + names.listing() + ".");
  else
    columns.axes = take_axes(names, request.grid, file);
  if (time && (columns.time || all[*time] == "t"))
    names.take(*time);

  const std::vector<std::string> quantities = names.quantities();
  for (unsigned a = request.grid.dimension(); a < 3 && !columns.axes.empty(); ++a)
    if (const std::string axis = {"xyz"[a]};
        quantities.size() > 1 && std::count(quantities.begin(), quantities.end(), axis) > 0)
      throw InputError(quote(file) + " has the coordinate " + axis +
                       ", but the grid has dimension " + std::to_string(request.grid.dimension()) +
                       ".");
  if (!picked.empty())
  {
    if (!names.take_values(picked, columns))
      throw InputError(quote(file) + " has no column of values named " + quote(picked) + "." +
                       suggestion(picked, quantities) + " It has " + names.listing() + ".");
  }
  else if (quantities.empty())
    throw InputError(quote(file) + " has no column of values.");
  else if (!names.take_values(quantities.size() == 1 ? quantities[0] : request.name, columns) &&
           !((columns.time || !columns.axes.empty()) && names.take_values("value", columns)))
    throw InputError(quote(file) + " has several columns of values: " + names.listing() +
                     ". Pick one by writing " + quote(":" + quantities.back()) +
                     " after the file's name.");
  return columns;
}

bool is_at(const Axis &axis, std::size_t index, double coordinate, double rounding)
{
  const double single = 2e-7 * std::max(std::abs(axis.lower), std::abs(axis.upper));
  return std::abs(coordinate - axis.coordinate(index)) <=
         std::max(std::min(single, 0.25 * axis.spacing()),
                  std::min(rounding, 0.05 * axis.spacing()));
}

std::string size_text(const Grid &grid)
{
  std::string text;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    text += (a > 0 ? " x " : "") + std::to_string(grid.axis(a).points);
  return text + (grid.dimension() > 1 ? " = " + std::to_string(grid.size()) : "") + " points";
}

std::string size_hint(const Grid &grid, std::size_t n_points)
{
  std::size_t closed = 1;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    closed *= grid.axis(a).points + (!grid.axis(a).has_walls() ? 1 : 0);
  return n_points == closed && closed != grid.size()
           ? " A periodic axis has no point at its upper corner."
           : "";
}

Expr make_series(const DataRequest &request, const std::string &file, std::vector<double> times,
                 std::vector<double> reals, std::vector<double> imaginaries)
{
  if (times.size() < 2)
    throw InputError(quote(file) + " has " + std::to_string(times.size()) +
                     " sample(s), but a time series needs at least 2.");
  if (!std::is_sorted(times.begin(), times.end()))
  {
    std::vector<unsigned> order(times.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](unsigned a, unsigned b) { return times[a] < times[b]; });
    for (std::vector<double> *column : {&times, &reals, &imaginaries})
    {
      const std::vector<double> unsorted = *column;
      for (std::size_t k = 0; k < unsorted.size(); ++k)
        (*column)[k] = unsorted[order[k]];
    }
  }
  if (const auto twice = std::adjacent_find(times.begin(), times.end()); twice != times.end())
    throw InputError(quote(file) + " has the time " + exact_text(*twice) +
                     " twice. Were the times written with too few digits?");
  const auto part = [&](const char *suffix, std::vector<double> at, std::vector<double> &values)
  {
    return series_at(
      std::make_shared<const TimeSeries>(request.name + suffix, std::move(at), std::move(values)),
      time_variable());
  };
  if (imaginaries.empty())
    return part("", std::move(times), reals);
  return part("_re", times, reals) + constant({0, 1}) * part("_im", times, imaginaries);
}
} // namespace tgm
