#pragma once

#include "record/observers.h"
#include "record/sink.h"

namespace tgm
{
// Takes the integrals of Output/Integrals, for one table.
class Integrals
{
public:
  Integrals(const Simulation &simulation, const OutputOptions &output, std::string table);

  // For each, the names of its columns.
  std::vector<std::vector<std::string>> names() const;
  double bytes_per_point() const;
  // It is collective.
  void add_to(Row &row, FieldMap &map, double time);

private:
  Host &host;
  unsigned dimension;
  unsigned width;
  unsigned n_components;
  std::vector<NamedExpression> integrals;
  std::string table;
  std::set<std::string> warned_of;
};

// Draws a table over time, with a panel for each group of its columns after t.
void plot_table(Gnuplot &plots, const std::string &table, const std::vector<std::string> &columns,
                const std::vector<std::vector<std::string>> &panels);
} // namespace tgm
