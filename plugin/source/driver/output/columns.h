#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

namespace tgm
{
// Named columns without values: the fields, then their time derivatives if wanted.
std::vector<Column> make_columns(const Fields &fields, bool time_derivatives);

// Throws BlowUp if it is not finite.
void read_component(Integrator &integrator, const Simulation &simulation, double time,
                    unsigned component, Array<double> &values);

// Fills the columns from make_columns(). Throws BlowUp.
void read_columns(Integrator &integrator, const Simulation &simulation, double time,
                  std::vector<Column> &columns);

// The names of a quantity's real columns: itself, or its real and imaginary parts.
inline std::vector<std::string> part_names(const std::string &name, bool complex)
{
  if (complex)
    return {name + "_re", name + "_im"};
  return {name};
}

inline std::vector<std::string> part_names(const std::vector<Column> &columns, bool complex)
{
  std::vector<std::string> names;
  for (const Column &column : columns)
    for (const std::string &name : part_names(column.name, complex))
      names.push_back(name);
  return names;
}

// The value at a point of the real column with this place among part_names().
inline double part_value(const std::vector<Column> &columns, bool complex, std::size_t part,
                         std::size_t point)
{
  return complex ? columns[part / 2].values[2 * point + part % 2] : columns[part].values[point];
}

inline std::string csv_line(const std::vector<double> &numbers)
{
  std::string line;
  for (const double number : numbers)
    line.append(rounded_text(number, 17)).push_back(',');
  line.back() = '\n';
  return line;
}
} // namespace tgm
