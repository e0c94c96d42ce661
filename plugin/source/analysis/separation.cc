#include "analysis/separation.h"

#include "expression/functions.h"
#include "expression/point_sources.h"

#include <algorithm>
#include <cmath>

namespace tgm
{
namespace
{
// Empty for an expression that does not separate.
using Products = std::vector<Product>;

// Each product costs a spectrum of memory.
constexpr std::size_t most_products = 32;
constexpr std::size_t most_products_of_points = 8;
// The operations in what one term, and a whole expression, may be multiplied out to.
constexpr std::size_t largest_term = 200'000;
constexpr std::size_t largest_total = 500'000;

std::size_t size_of(const Products &terms)
{
  std::size_t size = 0;
  for (const Product &term : terms)
    size += term.shape->size + term.factor->size;
  return size;
}

void add(Products &sum, const Product &term)
{
  for (Product &other : sum)
  {
    if (same(other.factor, term.factor))
      other.shape = other.shape + term.shape;
    else if (same(other.shape, term.shape))
      other.factor = other.factor + term.factor;
    else
      continue;
    other.written = other.written && term.written ? other.written + term.written : nullptr;
    return;
  }
  sum.push_back(term);
}

Products sum(Products a, const Products &b)
{
  if (a.empty() || b.empty())
    return {};
  for (const Product &term : b)
    add(a, term);
  return a.size() > most_products ? Products() : a;
}

Products product(const Products &a, const Products &b)
{
  Products result;
  for (const Product &p : a)
    for (const Product &q : b)
    {
      add(result, {p.shape * q.shape, p.factor * q.factor});
      if (result.size() > most_products || size_of(result) > largest_term)
        return {};
    }
  return result;
}

Products negated(const Products &a)
{
  return product({{constant(-1), constant(1)}}, a);
}

// op(a(x) + b(t)), by the addition theorems.
Products of_sum(Op op, const Products &argument, const TimeSpan &span)
{
  Expr a = constant(0);
  Expr b = constant(0);
  for (const Product &term : argument)
    if (is_constant(term.factor))
      a = a + term.shape * term.factor;
    else if (is_constant(term.shape))
      b = b + term.shape * term.factor;
    else
      return {};
  if (argument.empty())
    return {};
  if (op == Op::exp)
  {
    // The factor is scaled to peak at 1, so that neither part overflows where the product does
    // not. Samples find the peak of a line, but may miss that of a pulse.
    constexpr double largest_exponent = 50;
    double peak = -HUGE_VAL;
    for (const double t : span.samples())
      peak = std::max(peak, evaluate(b, {}, t).real());
    if (!is_constant(partial_derivative(b, variable_t)) && !(std::abs(peak) < largest_exponent))
      return {};
    return {{apply(op, {a + constant(peak)}), apply(op, {b - constant(peak)})}};
  }
  const Expr slope = op == Op::sin ? apply(Op::cos, {a}) : -apply(Op::sin, {a});
  return {{apply(op, {a}), apply(Op::cos, {b})}, {slope, apply(Op::sin, {b})}};
}

// The products where the condition is as `holds`, and zero elsewhere.
Products masked(const Expr &condition, bool holds, Products terms)
{
  for (Product &term : terms)
  {
    Expr &part = (condition->uses & uses_time) != 0 ? term.factor : term.shape;
    part = apply(Op::select, {condition, holds ? part : constant(0), holds ? constant(0) : part});
  }
  return terms;
}

Products with_gain_apart(const Expr &amplitude)
{
  if (is_constant(amplitude))
    return {{amplitude, constant(1)}};
  const auto [gain, signal] = with_scale_apart(amplitude);
  return {{gain, signal}};
}

// Delayed waves of one frequency are all sums of its sine and cosine.
Products in_exponentials(const Expr &amplitude, const TimeSpan &span)
{
  const auto form = exponential_form(amplitude, span);
  if (!form)
    return with_gain_apart(amplitude);
  const Expr age = time_variable() - constant(span.start);
  Products products;
  for (const auto &[coefficient, rate, power] : *form)
  {
    const Expr envelope =
      apply(Op::power, {age, constant(power)}) * apply(Op::exp, {constant(rate.real()) * age});
    const Expr angle = constant(std::abs(rate.imag())) * age;
    const Complex of_sine = coefficient * Complex(0, rate.imag() < 0 ? -1 : 1);
    products.push_back({constant(amplitude->complex ? coefficient : coefficient.real()),
                        envelope * apply(Op::cos, {angle})});
    if (rate.imag() != 0)
      products.push_back({constant(amplitude->complex ? of_sine : of_sine.real()),
                          envelope * apply(Op::sin, {angle})});
  }
  return products;
}

// Rows with a factor in common share a product.
Products of_points(const Expr &e, const TimeSpan &span)
{
  const std::vector<Expr> &amplitudes = e->points->amplitudes;
  std::vector<std::pair<Expr, std::vector<Expr>>> groups;
  for (std::size_t row = 0; row < amplitudes.size(); ++row)
    for (const Product &term : in_exponentials(amplitudes[row], span))
    {
      auto group = std::find_if(groups.begin(), groups.end(),
                                [&](const auto &own) { return same(own.first, term.factor); });
      if (group == groups.end())
        group = groups.insert(group, {term.factor, std::vector(amplitudes.size(), constant(0))});
      if (groups.size() > most_products_of_points)
        return {};
      group->second[row] = group->second[row] + term.shape;
    }
  Products products;
  for (const auto &[factor, gains] : groups)
    products.push_back(
      {point_sources({e->points->name, e->points->places, gains, {}, e->points->impulse_width},
                     e->index),
       factor});
  return products;
}

Products as_products(const Expr &e, const TimeSpan &span)
{
  if ((e->uses & uses_time) == 0)
    return {{e, constant(1)}};
  if (e->uses == uses_time)
    return {{constant(1), e}};
  const auto argument = [&](std::size_t k) { return as_products(e->arguments[k], span); };
  Products terms;
  switch (e->op)
  {
  case Op::add:
    return sum(argument(0), argument(1));
  case Op::subtract:
    return sum(argument(0), negated(argument(1)));
  case Op::negate:
    return negated(argument(0));
  case Op::multiply:
    return product(argument(0), argument(1));
  case Op::divide:
    terms = argument(1);
    if (terms.size() != 1)
      return {};
    return product(argument(0), {{constant(1) / terms[0].shape, constant(1) / terms[0].factor}});
  case Op::power:
    if (const Expr &n = e->arguments[1]; is_small_integer(n, 16) && n->value.real() > 0)
    {
      const Products base = terms = argument(0);
      for (int k = 1; k < n->value.real(); ++k)
        terms = product(terms, base);
    }
    return terms;
  case Op::points:
    return of_points(e, span);
  case Op::reduction:
  case Op::trace:
  case Op::pair_fluxes:
  case Op::odd:
  case Op::derivative:
    if (is_reduction(e, ReductionKind::maximum))
      return {};
    terms = argument(0);
    for (Product &term : terms)
      term.shape = with_arguments(e, {term.shape});
    return terms;
  case Op::select:
    if (const Expr &c = e->arguments[0]; c->uses == uses_time || (c->uses & uses_time) == 0)
    {
      terms = masked(c, true, argument(1));
      return is_zero(e->arguments[2]) ? terms : sum(terms, masked(c, false, argument(2)));
    }
    return {};
  case Op::exp:
  case Op::sin:
  case Op::cos:
    return of_sum(e->op, argument(0), span);
  default:
    return {};
  }
}

// Multiplying out can lose digits, as in (x - t)^8 far from the origin.
bool cancels(const Products &terms, const Expr &e, const Grid &grid, const TimeSpan &span)
{
  constexpr double most_cancellation = 1e3;
  double largest_value = 0;
  double largest_part = 0;
  for (const auto &[point, t] : span.samples(grid))
  {
    largest_value = std::max(largest_value, std::abs(evaluate(e, point, t)));
    for (const Product &term : terms)
      largest_part = std::max(
        largest_part, std::abs(evaluate(term.shape, point, t) * evaluate(term.factor, point, t)));
  }
  return largest_part > most_cancellation * largest_value;
}
} // namespace

Separation separate(const Expr &e, const Grid &grid, const TimeSpan &span)
{
  Separation result{{}, constant(0)};
  std::size_t total_size = 0;
  for (const Expr &term : summands(e))
  {
    Products products = total_size > largest_total ? Products() : as_products(term, span);
    if (products.size() == 1)
      products[0].written = term;
    total_size += size_of(products);
    Products total = result.products.empty() ? products : sum(result.products, products);
    if (total.empty() ||
        (products.size() > 1 && !holds(term, Op::points) && cancels(products, term, grid, span)))
      result.rest = result.rest + term;
    else
      result.products = std::move(total);
  }
  return result;
}
} // namespace tgm
