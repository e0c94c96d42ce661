#include "analysis/separation.h"

#include "expression/functions.h"

#include <algorithm>
#include <cmath>

namespace tgm
{
namespace
{
using Terms = std::vector<ExponentialTerm>;
using Form = std::optional<Terms>;

constexpr std::size_t most_terms = 256;
constexpr unsigned highest_power = 24;

Form sum(Form a, const Form &b, Complex factor = 1)
{
  if (!a || !b)
    return {};
  for (const ExponentialTerm &term : *b)
  {
    auto alike = std::find_if(a->begin(), a->end(),
                              [&](const ExponentialTerm &other)
                              { return other.rate == term.rate && other.power == term.power; });
    if (alike == a->end())
      alike = a->insert(alike, {0, term.rate, term.power});
    if ((alike->coefficient += factor * term.coefficient) == 0.)
      a->erase(alike);
    if (a->size() > most_terms || term.power > highest_power)
      return {};
  }
  return a;
}

Form product(const Form &a, const Form &b)
{
  if (!a || !b)
    return {};
  Form result = Terms();
  for (const ExponentialTerm &p : *a)
    for (const ExponentialTerm &q : *b)
      result = sum(std::move(result),
                   Terms{{p.coefficient * q.coefficient, p.rate + q.rate, p.power + q.power}});
  return result;
}

Form reciprocal(const Form &a)
{
  if (!a || a->size() != 1 || a->front().power > 0)
    return {};
  return Terms{{1. / a->front().coefficient, -a->front().rate, 0}};
}

// even exp(argument) + odd exp(-argument), for an argument b + a s.
Form exponentials(const Form &argument, Complex even, Complex odd, double duration)
{
  if (!argument)
    return {};
  std::array<Complex, 2> line{};
  for (const ExponentialTerm &term : *argument)
    if (term.rate != 0. || term.power > 1)
      return {};
    else
      line[term.power] = term.coefficient;
  const auto [b, a] = line;
  if (odd == 0.)
    return Terms{{even * std::exp(b), a, 0}};
  if (std::abs(a) * duration > 1e-2)
    return Terms{{even * std::exp(b), a, 0}, {odd * std::exp(-b), -a, 0}};
  // The two halves of a slow sine cancel, while its Taylor series ends after a few terms.
  Terms series;
  Complex factor = 1;
  for (unsigned m = 0; m < 8; factor *= a / static_cast<double>(++m))
  {
    const Complex sign = m % 2 == 0 ? odd : -odd;
    series.push_back(
      {factor * ((even + sign) * std::cosh(b) + (even - sign) * std::sinh(b)), 0, m});
  }
  return series;
}

Form expand(const Expr &f, const TimeSpan &span)
{
  if (is_constant(f))
    return Terms{{f->value, 0, 0}};
  if (f->op == Op::time)
    return Terms{{span.start, 0, 0}, {1, 0, 1}};
  const auto argument = [&](std::size_t k) { return expand(f->arguments[k], span); };
  const auto of_argument = [&](std::size_t k, Complex scale, Complex even, Complex odd)
  { return exponentials(sum(Terms(), argument(k), scale), even, odd, span.end - span.start); };
  const Complex i(0, 1);
  switch (f->op)
  {
  case Op::add:
  case Op::subtract:
    return sum(argument(0), argument(1), f->op == Op::add ? 1 : -1);
  case Op::negate:
    return sum(Terms(), argument(0), -1);
  case Op::multiply:
    return product(argument(0), argument(1));
  case Op::divide:
    return product(argument(0), reciprocal(argument(1)));
  case Op::exp:
    return of_argument(0, 1, 1, 0);
  case Op::sinh:
    return of_argument(0, 1, 0.5, -0.5);
  case Op::cosh:
    return of_argument(0, 1, 0.5, 0.5);
  case Op::sin:
    return of_argument(0, i, -i / 2., i / 2.);
  case Op::cos:
    return of_argument(0, i, 0.5, 0.5);
  case Op::power:
    if (const Expr &base = f->arguments[0]; is_constant(base) && base->value.real() > 0)
      return of_argument(1, std::log(base->value), 1, 0);
    if (is_small_integer(f->arguments[1], highest_power))
    {
      const double n = f->arguments[1]->value.real();
      const Form base = n < 0 ? reciprocal(argument(0)) : argument(0);
      Form power = Terms{{1, 0, 0}};
      for (int k = 0; k < std::abs(n); ++k)
        power = product(power, base);
      return power;
    }
    [[fallthrough]];
  default:
    return {};
  }
}
} // namespace

std::optional<std::vector<ExponentialTerm>> exponential_form(const Expr &f, const TimeSpan &span)
{
  Form form = sum(Terms(), expand(f, span));
  if (!form)
    return {};
  double largest_value = 0;
  double largest_part = 0;
  for (const double t : span.samples())
  {
    const double s = t - span.start;
    largest_value = std::max(largest_value, std::abs(evaluate(f, {}, t)));
    for (const ExponentialTerm &term : *form)
    {
      const double part =
        std::abs(term.coefficient) * std::pow(s, term.power) * std::exp(term.rate.real() * s);
      if (!std::isfinite(part))
        return {};
      largest_part = std::max(largest_part, part);
    }
  }
  const bool faithful = largest_part <= 1e5 * largest_value && largest_value <= 1e5 * largest_part;
  return faithful || span.end == span.start ? form : Form();
}
} // namespace tgm
