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

// exp(x X) = J_0(x) + 2 sum J_k(x) P_k(X), where P_(k+1) = 2 X P_k + P_(k-1), for any X. The P_k
// stay bounded only if its spectrum lies between -i and i, so their sizes are watched.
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
  double largest = first;
  for (std::size_t k = 1; k < bessel.size(); ++k)
  {
    space.apply(jacobian, present, product);
    add_scaled(earlier.entries, (k == 1 ? 1 : 2) / unit, product.entries);
    add_scaled(earlier.jet, (k == 1 ? 1 : 2) / unit, product.jet);
    std::swap(earlier, present);
    add_scaled(total, 2 * bessel[k], present.entries);

    const bool is_tail = double(k) > x && std::abs(bessel[k]) < 1e3 * leg.tolerance;
    if (k % (is_tail ? 2 : 16) != 0)
      continue;
    largest = std::max(largest, std::abs(bessel[k]) * space.norm(present));
    if (!(largest <= 1e6 * first))
      return {};
    if (!is_tail)
      continue;
    space.settle(total);
    // The terms fall by about this factor. Two of them stand for all components.
    const double ratio = std::abs(bessel[k] / bessel[k - 1]);
    const double error = 2 * std::abs(bessel[k]) * ratio / (1 - ratio) *
                         std::max(space.harm(present), space.harm(earlier));
    const double rounding =
      product_rounding * std::sqrt(x) * largest / std::max(space.size(), first);
    if (rounding > std::max(leg.tolerance, 1e-12))
      return {};
    if (error <= std::max(0.1 * leg.tolerance, 1e-17))
    {
      y.swap(total);
      return error + rounding;
    }
  }
  return {};
}
} // namespace tgm::krylov
