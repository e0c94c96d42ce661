#include "base/text.h"
#include "data/clock_time.h"
#include "data/csv_data.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
// Gives each row its time: from a number, from a clock, or by counting.
class Times
{
public:
  Times(CsvTable &table, std::size_t column, const DataRequest &request)
    : table(table), column(column), counted(column >= table.n_columns()),
      first_clock(as_clock_time(counted ? "" : table.cell(column)))
  {
    const std::string file = quote(table.file());
    const std::optional<Sampling> &stated = table.sampling();
    if (stated && counted)
    {
      sampling = *stated;
      if (table.counts_rows(0))
        first_count = table.real(0);
      request.note("The times of " + file + " are counted from " +
                   exact_text(sampling.start.value_or(0)) +
                   (sampling.start ? "" : ", for lack of a start,") + " in steps of " +
                   rounded_text(sampling.increment, 12) + ".");
    }
    else if (first_clock && first_clock->is_short && !settle_short_clock())
      request.warn("The times of " + file + ", such as " + quote(table.cell(column)) +
                   ", are taken for hours and minutes, and counted in seconds from the first. To "
                   "settle it, name their column 't (hh:mm)' or 't (mm:ss)'.");
    else if (first_clock)
      request.note("The times of " + file + " are counted in seconds from " +
                   quote(table.cell(column)) + ".");
    else if (stated && stated->increment != 1 && table.counts_rows(column))
      request.warn(file + " gives the increment " + rounded_text(stated->increment) +
                   ", but its times go up by 1. If they only count the rows, name that column "
                   "'index'.");
  }

  double of_row(std::size_t row)
  {
    if (counted)
      return sampling.start.value_or(0) +
             sampling.increment *
               (first_count ? table.real(0) - *first_count : static_cast<double>(row));
    if (!first_clock)
      return table.real(column);
    const std::optional<ClockTime> clock = as_clock_time(table.cell(column));
    if (!clock || clock->dated != first_clock->dated || clock->is_short != first_clock->is_short)
      throw InputError(table.place() + ": " + quote(table.cell(column)) +
                       " is not a time of the first row's form.");
    if (clock_unit != 1 && clock->fraction != 0)
      throw InputError(table.place() + ": Hours and minutes have no fraction. For minutes and "
                                       "seconds, name the column 't (mm:ss)'.");
    // Sorting would mix up two days, or the hour that a clock repeats in autumn.
    const double time = clock_unit * clock->since(*first_clock);
    if (time < latest)
      throw InputError(table.place() + ": The clock goes back. Write rising times with their date "
                                       "and zone, as in 2024-03-01T12:30:00Z.");
    return latest = time;
  }

  bool are_counted() const { return counted; }
  bool are_numbers() const { return !counted && !first_clock; }

private:
  // Returns whether the unit or a fraction shows what 12:30 stands for.
  bool settle_short_clock()
  {
    const std::string unit = fold(table.unit(column));
    const bool has_seconds = unit.find(":s") != std::string::npos ||
                             table.cell(column).find_first_of(".,") != std::string::npos;
    clock_unit = has_seconds ? 1 : 60;
    return has_seconds || unit.find(":m") != std::string::npos;
  }

  CsvTable &table;
  std::size_t column;
  bool counted;
  std::optional<ClockTime> first_clock;
  Sampling sampling{};
  std::optional<double> first_count;
  double clock_unit = 1;
  double latest = 0;
};
} // namespace

Expr read_csv_series(CsvTable &table, const DataColumns &columns, const DataRequest &request)
{
  const std::string &file = table.file();
  const std::size_t time_column = columns.time.value_or(0);
  Times clock(table, time_column, request);
  std::vector<double> times;
  std::vector<std::vector<double>> lists(columns.complex ? 2 : columns.values.size());
  do
  {
    if (times.size() == most_samples)
      throw InputError(quote(file) + " has more samples than the limit of " +
                       std::to_string(most_samples) + ".");
    times.push_back(clock.of_row(times.size()));
    for (std::size_t k = 0; k < columns.values.size(); ++k)
    {
      const Complex value = value_in_row(table, columns, k);
      lists[k].push_back(value.real());
      if (columns.complex)
        lists[1].push_back(value.imag());
    }
  } while (table.next_row());
  if (clock.are_counted() && !table.lost_row().empty())
    request.warn(table.lost_row());
  if ((table.names().empty() || columns.time_is_guessed) && !is_monotonic(times))
    throw InputError(quote(file) +
                     (table.names().empty() ? " has no header, and its first column"
                                            : " has no column 't', and its column " +
                                                quote(table.names()[time_column])) +
                     " is not in the order of times. Name the columns, as in 't,value'.");
  Expr series = make_series(request, file, std::move(times), std::move(lists), columns.are_traces);
  report_units(request, file, clock.are_numbers() ? table.unit(time_column) : "",
               table.unit(columns.values[0]));
  return series;
}
} // namespace tgm
