#include "legendre/line_factors.h"

namespace tgm::legendre
{
namespace
{
Complex value_of(const AxisTerm &part, Parity parity, const Space &space, const ModeIndex &index)
{
  Complex value = part.factor * space.turn(parity, flip_of(part.orders, part.symbol));
  for (unsigned a = 0; a < 3; ++a)
    value *= imaginary_power(part.orders[a]) *
             static_cast<double>(space.modes_of(a, parity).derivative_factor(
               index[a], part.orders[a], Discretisation::spectral));
  return part.symbol ? value * space.value_of(*part.symbol, index, parity) : value;
}

// A term that joins a field to a row or a condition.
struct Link
{
  std::size_t term, equation;
  unsigned field, time_order;
};

// A tree of links becomes positive, and those with time derivatives come first.
void find_phases(std::vector<Link> links, LineFactors &factors)
{
  std::stable_sort(links.begin(), links.end(),
                   [](const Link &a, const Link &b) { return a.time_order > b.time_order; });
  std::vector<bool> has_field(factors.field_phases.size());
  std::vector<bool> has_equation(factors.equation_phases.size());
  while (true)
  {
    auto link = std::find_if(links.begin(), links.end(),
                             [&](const Link &own)
                             { return has_field[own.field] != has_equation[own.equation]; });
    if (link == links.end())
      link = std::find_if(links.begin(), links.end(),
                          [&](const Link &own) { return !has_field[own.field]; });
    if (link == links.end())
      return;
    const Complex phase = factors.values[link->term] / std::abs(factors.values[link->term]);
    if (has_field[link->field])
      factors.equation_phases[link->equation] =
        factors.field_phases[link->field] * std::conj(phase);
    else
      factors.field_phases[link->field] = factors.equation_phases[link->equation] * phase;
    has_field[link->field] = has_equation[link->equation] = true;
  }
}
} // namespace

LineFactors::LineFactors(const LineEquation &equation, const Space &space, const ModeIndex &index,
                         const SideRate &side_rate)
  : field_phases(equation.fields.size(), 1.)
{
  constexpr double rounding = 1e-15;
  std::vector<Link> links;
  const auto add_equation = [&](const LineTerms &terms)
  {
    for (const LineTerm &term : terms)
    {
      Complex sum = 0;
      double size = 0;
      for (const AxisTerm &part : term.parts)
      {
        const Complex value =
          value_of(part, equation.fields[term.field].odd_walls, space, index) *
          (part.rate_axis ? side_rate(*part.rate_axis, term.field, index[*part.rate_axis]) : 1);
        sum += value;
        size += std::abs(value);
      }
      if (!is_finite(sum))
        throw ProblemError(part::linear_operator, operator_is_not_finite);
      values.push_back(std::abs(sum) > rounding * size ? sum : 0);
      if (values.back() != 0.)
        links.push_back({values.size() - 1, equation_phases.size(), term.field, term.time_order});
    }
    equation_phases.emplace_back(1);
  };
  for (const LineEquation::Row &row : equation.rows)
    add_equation(row.terms);
  for (const LineEquation::Condition &condition : equation.conditions)
    add_equation(condition.terms);

  find_phases(links, *this);
  for (const Link &link : links)
  {
    const Complex turned =
      equation_phases[link.equation] * values[link.term] * std::conj(field_phases[link.field]);
    values[link.term] =
      std::abs(turned.imag()) > rounding * std::abs(turned.real()) ? turned : turned.real();
  }
}
} // namespace tgm::legendre
