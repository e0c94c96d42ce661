#pragma once

#include "expression/expression.h"

namespace tgm
{
// Unit impulses at the rows of a table, each times a function of t.
struct PointSources
{
  std::string name;
  std::vector<std::array<double, 3>> places;
  // A table as it was read has its other columns, by name, in place of amplitudes.
  std::vector<Expr> amplitudes = {};
  std::map<std::string, std::vector<double>> columns = {};
  double impulse_width = HUGE_VAL; // as in a Problem
};

// The parity is that of the series which the impulses belong to, between walls.
TGM_EXPORT Expr point_sources(PointSources sources, Parity parity = 0);

// The same places, with change(amplitude) for each.
Expr with_amplitudes(const Expr &sources, const std::function<Expr(const Expr &)> &change);

// From a table and an expression, in which input k stands for the table's column k, the coordinates
// for a row's place, and a time series with columns for a row's own. Throws InputError.
Expr points_of_table(const PointSources &table, const Expr &amplitude);
} // namespace tgm
