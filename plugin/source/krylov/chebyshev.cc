#include "krylov/chebyshev.h"

#include "krylov/faber.h"

namespace tgm::krylov
{
// The power method, in pairs of products since the eigenvalues come in pairs. It falls short by
// several percent.
void Chebyshev::find_radius()
{
  Entries v = jacobian.random();
  Entries between;
  for (int pair = 0; pair < 8; ++pair)
  {
    rescale(v, 1 / jacobian.norm(v));
    jacobian.apply(v, between);
    jacobian.apply(between, v);
  }
  radius = 1.12 * std::sqrt(jacobian.norm(v));
}

std::optional<double> Chebyshev::follow(const Leg &leg, AugmentedSpace &space, double from,
                                        double to, Entries &y)
{
  // In radians. Below this, a basis that suits the solution needs fewer products.
  constexpr double shortest = 15;
  const double span = std::abs(leg.size) * (to - from);
  if (jacobian.is_dissipative() || jacobian.is_noisy() || span * jacobian.gain() < shortest / 3)
    return {};
  if (radius == 0)
    find_radius();
  for (; n_failures < 2 && span * radius >= shortest && span * radius < 1e7;
       ++n_failures, radius *= 1.25)
    if (const std::optional<double> error = sum(leg, space, from, to, y))
      return error;
  return {};
}

// exp(x X/2) = sum J_k(x) F_k(X), for an X whose spectrum lies between -2i and 2i.
std::optional<double> Chebyshev::sum(const Leg &leg, AugmentedSpace &space, double from, double to,
                                     Entries &y)
{
  const double unit = radius * std::abs(leg.size);
  const double x = unit * (to - from);
  const Entries bessel =
    faber_coefficients(x / 2, -1, static_cast<std::size_t>(x + 16 * std::cbrt(x) + 10));
  Augmented present{y, space.jet_at(from)};
  Augmented earlier;
  Augmented product;
  Entries total;
  add_scaled(total, bessel[0], y);
  const double first = space.norm(present);
  auto last_large = static_cast<std::size_t>(x);
  while (last_large + 1 < bessel.size() && std::abs(bessel[last_large + 1]) >= 1e3 * leg.tolerance)
    ++last_large;
  double error = 0;
  FaberTerms terms;
  terms.add = [&](std::size_t k, double q)
  {
    space.apply(jacobian, present, product);
    if (q != -1)
      for (Entries *part : {&earlier.entries, &earlier.jet})
        rescale(*part, -q);
    add_scaled(earlier.entries, 2 / unit, product.entries);
    add_scaled(earlier.jet, 2 / unit, product.jet);
    std::swap(earlier, present);
    add_scaled(total, bessel[k], present.entries);
  };
  terms.size = [&](std::size_t k) { return std::abs(bessel[k]) * space.norm(present); };
  terms.is_enough = [&](std::size_t k)
  {
    // The terms fall by about this factor. Two of them stand for all components.
    if (k % 2 != 0)
      return false;
    space.settle(total);
    const double ratio = std::abs(bessel[k] / bessel[k - 1]);
    error = std::abs(bessel[k]) * ratio / (1 - ratio) *
            std::max(space.harm(present), space.harm(earlier));
    return error <= std::max(0.1 * leg.tolerance, 1e-17);
  };
  const auto largest = sum_faber_series(terms, -1, bessel.size(), last_large, 1e6 * first);
  if (!largest)
    return {};
  const double rounding =
    product_rounding * std::sqrt(x) * std::max(first, *largest / 2) / std::max(space.size(), first);
  if (rounding > std::max(leg.tolerance, 1e-12))
    return {};
  y.swap(total);
  return error + rounding;
}
} // namespace tgm::krylov
