#include "study/moments.h"

#include "record/columns.h"

namespace tgm
{
namespace
{
constexpr const char *uneven_paths = "The paths have taken different steps, so their probes cannot "
                                     "be averaged. Set Output/Probe interval.";
}

std::vector<double> numbers_in(const Results &results)
{
  std::vector<double> numbers;
  for (const auto &entry : results.frames)
    for (const Column &column : entry.second.columns)
      numbers.insert(numbers.end(), column.values.begin(), column.values.end());
  for (const auto &entry : results.tables)
    for (const Row &row : entry.second.rows)
      numbers.insert(numbers.end(), row.begin(), row.end());
  return numbers;
}

void Moments::add(const std::vector<double> &numbers)
{
  if (n > 0 && numbers.size() != means.size())
    throw RunError(uneven_paths);
  means.resize(numbers.size());
  squares.resize(numbers.size());
  const auto count = static_cast<double>(++n);
  for (std::size_t k = 0; k < numbers.size(); ++k)
  {
    const double surprise = numbers[k] - means[k];
    means[k] += surprise / count;
    squares[k] += surprise * (numbers[k] - means[k]);
  }
}

std::vector<std::string> error_names(const std::vector<std::string> &columns)
{
  std::vector<std::string> names;
  for (const std::string &column : columns)
  {
    names.push_back(column + "_error");
    if (std::count(columns.begin(), columns.end(), names.back()) > 0)
      throw InputError("The standard error of " + quote(column) + " would be named " +
                       quote(names.back()) + ", as another output is. Rename that.");
  }
  return names;
}

Results Moments::in_shape_of(const Results &one) const
{
  if (numbers_in(one).size() != means.size())
    throw RunError(uneven_paths);
  const auto count = static_cast<double>(n);
  const auto error_at = [&](std::size_t k) { return std::sqrt(squares[k] / (count - 1) / count); };
  Results shaped = one;
  std::size_t next = 0;
  for (auto &entry : shaped.frames)
  {
    std::vector<Column> &columns = entry.second.columns;
    const std::vector<std::string> names = error_names(part_names(columns));
    std::vector<Column> errors;
    for (Column &column : columns)
    {
      const std::size_t width = column.complex ? 2 : 1;
      for (std::size_t part = 0; part < width; ++part)
      {
        errors.push_back({names[errors.size()], Array<double>(column.values.size() / width)});
        for (std::size_t point = 0; point < errors.back().values.size(); ++point)
          errors.back().values[point] = error_at(next + width * point + part);
      }
      for (double &value : column.values)
        value = means[next++];
    }
    columns.insert(columns.end(), errors.begin(), errors.end());
  }
  // A table's first column is the time or the wavenumber.
  for (auto &entry : shaped.tables)
  {
    auto &[columns, rows] = entry.second;
    for (const std::string &name : error_names({columns.begin() + 1, columns.end()}))
      columns.push_back(name);
    for (Row &row : rows)
    {
      if (squares[next] != 0)
        throw RunError(uneven_paths);
      const std::size_t length = row.size();
      for (std::size_t c = 1; c < length; ++c)
      {
        row[c] = means[next + c];
        row.push_back(error_at(next + c));
      }
      next += length;
    }
  }
  return shaped;
}
} // namespace tgm
