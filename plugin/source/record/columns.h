#pragma once

#include "case/simulation.h"
#include "host/relay.h"
#include "record/observers.h"

namespace tgm
{
// Named columns without values: the fields, any quantities, and the fields' time derivatives if
// wanted.
std::vector<Column> make_columns(const Problem &problem,
                                 const std::vector<NamedExpression> &quantities = {},
                                 bool time_derivatives = false);

// Throws BlowUp unless a component that has been read is finite.
void require_finite(const FieldMap &map, double time, unsigned component,
                    const Array<double> &values);

// Fills the columns from make_columns(). Throws BlowUp.
void read_columns(FieldMap &map, const Simulation &simulation, double time,
                  std::vector<Column> &columns);

// The names of a quantity's real columns: itself, or its real and imaginary parts.
inline std::vector<std::string> part_names(const std::string &name, bool complex)
{
  if (complex)
    return {name + "_re", name + "_im"};
  return {name};
}

inline std::vector<std::string> part_names(const std::vector<Column> &columns)
{
  std::vector<std::string> names;
  for (const Column &column : columns)
    for (const std::string &name : part_names(column.name, column.complex))
      names.push_back(name);
  return names;
}

// The column of the real one with this place among part_names(), and which of its parts that is.
inline std::pair<std::size_t, std::size_t> place_of_part(const std::vector<Column> &columns,
                                                         std::size_t part)
{
  std::size_t c = 0;
  for (; part >= (columns[c].complex ? 2 : 1); ++c)
    part -= columns[c].complex ? 2 : 1;
  return {c, part};
}

inline double part_value(const std::vector<Column> &columns, std::size_t part, std::size_t point)
{
  const auto [c, offset] = place_of_part(columns, part);
  return columns[c].values[columns[c].complex ? 2 * point + offset : point];
}

// This rank's values of a part, as doubles. The columns must outlive it.
ByteSource bytes_of_part(const std::vector<Column> &columns, std::size_t part);
} // namespace tgm
