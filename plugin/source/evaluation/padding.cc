#include "evaluation/padding.h"

#include "expression/functions.h"
#include "spectral/space.h"

#include <tgm/exceptions.h>

namespace tgm
{
namespace
{
constexpr double highest_degree = 32;
// One that is no polynomial counts as a cubic.
constexpr double degree_of_any_function = 3;

// A coefficient that varies in space has modes of its own, and so counts like a field.
double degree(const Expr &e)
{
  if (!holds_fields(e) || e->op == Op::field)
    return (e->uses & (uses_space | uses_grid)) != 0 ? 1 : 0;
  std::vector<double> degrees;
  degrees.reserve(e->arguments.size());
  for (const Expr &argument : e->arguments)
    degrees.push_back(degree(argument));
  const double largest = *std::max_element(degrees.begin(), degrees.end());
  const Expr &first = e->arguments.front();
  const Expr &last = e->arguments.back();
  switch (e->op)
  {
  case Op::add:
  case Op::subtract:
  case Op::negate:
  case Op::reduction:
  case Op::trace:
  case Op::pair_fluxes:
  case Op::odd:
  case Op::derivative:
  case Op::conj:
  case Op::real:
  case Op::imag:
    return largest;
  case Op::multiply:
    return degrees[0] + degrees[1];
  case Op::divide:
    return !holds_fields(last) ? degrees[0] + degrees[1]
                               : std::max(largest, degree_of_any_function);
  case Op::select:
    return degrees[0] == 0 ? largest : std::max(largest, degree_of_any_function);
  case Op::power:
    if (const double n = last->value.real(); is_whole_exponent(last) && n > 0)
      return n * (first->op == Op::abs && std::fmod(n, 2) == 0 ? degree(first->arguments[0])
                                                               : degrees[0]);
    [[fallthrough]];
  default:
    return std::max(largest, degree_of_any_function);
  }
}
} // namespace

Grid padded_grid(const Grid &grid, const std::vector<Expr> &expressions)
{
  double p = 1;
  for (const Expr &e : expressions)
    p = std::max(p, degree(e));
  if (p > highest_degree)
    throw InputError("Source: its degree is past the limit of 32 for Dealiasing = padding.");
  std::vector<Axis> axes;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    Axis &axis = axes.emplace_back(grid.axis(a));
    if (is_legendre(axis))
    {
      axis.points = ((static_cast<std::size_t>(p) + 1) * axis.points + 1) / 2;
      continue;
    }
    // A product of p modes up to K reaches p K, whose alias p K - M must lie below -K.
    const std::size_t highest = ModeAxis(axis, false).period / 2;
    if (p == 1 || highest == 0)
      continue;
    const std::size_t period = fast_size((static_cast<std::size_t>(p) + 1) * highest + 1);
    axis.points = !axis.has_walls() ? period : period / 2 + 1;
  }
  return Grid(axes);
}
} // namespace tgm
