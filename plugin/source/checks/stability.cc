#include "checks/checks.h"

#include "green/small_matrix.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Calls visit(eigenvalue) for a block, with real parts that are only rounding error set to zero.
template <typename Visitor>
void visit_eigenvalues(const ModeSystem &system, std::size_t block, const Visitor &visit)
{
  const std::vector<Complex> values = eigenvalues(system.size, system.block(block));
  double radius = 0;
  for (const Complex value : values)
    radius = std::max(radius, std::abs(value.real()) + std::abs(value.imag()));
  // A double root moves by the square root of the rounding error.
  const double noise = system.size == 1 ? 0 : 1e-7 * radius;
  for (const Complex value : values)
  {
    // A higher root moves further, but the mean of its cluster stays.
    double sum = 0;
    double n_near = 0;
    for (const Complex other : values)
      if (std::norm(other - value) <= 1e-6 * std::norm(value))
      {
        sum += other.real();
        ++n_near;
      }
    const double real = n_near > 2 ? sum / n_near : value.real();
    visit(Complex(std::abs(real) <= noise ? 0 : real, value.imag()));
  }
}

// Weights of the components in which their couplings are as large one way as the other, as far as a
// tree of them goes. Those of a wave are then its energy's, whatever its units.
void find_weights(unsigned size, const Complex *a, std::vector<double> &weights)
{
  weights.assign(size, 0);
  for (unsigned root = 0; root < size; ++root)
  {
    weights[root] = weights[root] == 0 ? 1 : weights[root];
    for (bool has_grown = true; std::exchange(has_grown, false);)
      for (unsigned i = 0; i < size; ++i)
        for (unsigned j = 0; j < size && weights[i] != 0; ++j)
          if (weights[j] == 0 && a[j * size + i] != 0. && a[i * size + j] != 0.)
          {
            const double ratio = taxicab(a[j * size + i]) / taxicab(a[i * size + j]);
            weights[j] = std::clamp(weights[i] * std::sqrt(ratio), 1e-100, 1e100);
            has_grown = true;
          }
  }
}

// Gershgorin's bound on the Hermitian part in those weights, which is cheaper than eigenvalues.
bool is_dissipative(unsigned size, const Complex *a, std::vector<double> &weights)
{
  constexpr double rounding = 1e-14;
  if (size == 1)
    return a->real() <= 0;
  find_weights(size, a, weights);
  for (unsigned i = 0; i < size; ++i)
  {
    double bound = 2 * a[i * size + i].real();
    for (unsigned j = 0; j < size; ++j)
      if (j != i)
      {
        const Complex own = a[j * size + i] * (weights[i] / weights[j]);
        const Complex mirrored = std::conj(a[i * size + j]) * (weights[j] / weights[i]);
        const double sum = taxicab(own + mirrored);
        bound += sum > rounding * taxicab(own) ? sum : 0;
      }
    if (!(bound <= 0))
      return false;
  }
  return true;
}
} // namespace

std::vector<Complex> clean_eigenvalues(const ModeSystem &system, std::size_t block)
{
  std::vector<Complex> values;
  visit_eigenvalues(system, block, [&](Complex value) { values.push_back(value); });
  return values;
}

double fastest_growth(const ModeSystem &system)
{
  double rate = 0;
  std::vector<double> weights;
  for (std::size_t block = 0; block < system.n_blocks(); ++block)
    if (!is_dissipative(system.size, system.block(block), weights))
      visit_eigenvalues(system, block, [&](Complex value) { rate = std::max(rate, value.real()); });
  return rate;
}

double fastest_decay(const ModeSystem &system)
{
  double rate = 0;
  for (std::size_t block = 0; block < system.n_blocks(); ++block)
  {
    double trace = 0;
    for (unsigned i = 0; i < system.size; ++i)
      trace += system.block(block)[i * (system.size + 1)].real();
    rate = std::max(rate, -trace / system.size);
  }
  return rate;
}

double largest_stable_step(const ModeSystem &system, const Tableau &tableau)
{
  double limit = HUGE_VAL;
  if (tableau.basis != TableauBasis::power && tableau.basis != TableauBasis::verlet)
    return limit;
  const auto is_stable = [&](Complex z)
  {
    if (tableau.basis == TableauBasis::verlet)
      return std::abs(z) <= 2;
    Complex amplification = 0;
    for (const Weight::Summand &part : tableau.result.state.parts)
      amplification += static_cast<double>(part.coefficient) * std::pow(z, int(part.order));
    return std::norm(amplification) <= 1 + 1e-14;
  };
  const auto restrict = [&](Complex value)
  {
    if (value.real() > 0 || value == 0. || (limit < HUGE_VAL && is_stable(limit * value)))
      return;
    // The stable regions of Euler and RK4 are star-shaped in the left half-plane, within |z| < 3.
    double stable = 0;
    double unstable = 3 / std::abs(value);
    for (int halving = 0; halving < 50; ++halving)
    {
      const double middle = (stable + unstable) / 2;
      (is_stable(middle * value) ? stable : unstable) = middle;
    }
    limit = std::min(limit, stable);
  };
  for (std::size_t block = system.n_blocks(); block-- > 0;)
    visit_eigenvalues(system, block, restrict);
  return limit;
}
} // namespace tgm
