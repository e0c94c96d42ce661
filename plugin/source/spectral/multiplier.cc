#include "spectral/multiplier.h"

#include "base/parallel.h"
#include "base/simd.h"

namespace tgm
{
namespace
{
TGM_KERNEL void add_scaled(double *sum, const double *table, double factor, std::size_t n)
{
  for (std::size_t i = 0; i < n; ++i)
    sum[i] += factor * table[i];
}

TGM_KERNEL void multiply_line(const double *factors, double scale, const double *in, double *out,
                              std::size_t n, bool accumulate)
{
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
  {
    const double real = factors[2 * i] * in[2 * i] - factors[2 * i + 1] * in[2 * i + 1];
    const double imaginary = factors[2 * i] * in[2 * i + 1] + factors[2 * i + 1] * in[2 * i];
    out[2 * i] = scale * real + (accumulate ? out[2 * i] : 0);
    out[2 * i + 1] = scale * imaginary + (accumulate ? out[2 * i + 1] : 0);
  }
}
} // namespace

Multiplier::Multiplier(const Space &space, const Derivatives &derivatives, Discretisation kind,
                       bool truncate)
  : space(&space), identity(!truncate && derivatives == no_derivative()),
    line_factors(space.threads, Spectrum(space.line_length()))
{
  const auto table = [&](unsigned position, const Orders &orders)
  {
    const unsigned axis = space.order[position];
    const ModeAxis &modes = space.modes[axis];
    std::vector<double> factors(modes.size, 0);
    for (std::size_t index = 0; index < modes.size; ++index)
      if (!truncate || 3 * std::size_t(std::labs(modes.number(index))) < modes.period)
        factors[index] = static_cast<double>(modes.derivative_factor(index, orders[axis], kind));
    return factors;
  };
  std::map<Orders, std::size_t> product_of;
  for (const auto &[orders, coefficient] : derivatives)
  {
    Orders across = orders;
    across[space.order[0]] = 0;
    if (product_of.emplace(across, products.size()).second)
      products.push_back(
        {std::vector<Complex>(space.line_length()), table(1, orders), table(2, orders)});
    const std::vector<double> along = table(0, orders);
    for (std::size_t i = 0; i < along.size(); ++i)
      products[product_of[across]].along[i] +=
        coefficient * imaginary_power(orders[0] + orders[1] + orders[2]) * along[i];
  }
}

void Multiplier::apply(const Spectrum &in, Spectrum &out, bool accumulate)
{
  out.resize(space->n_modes());
  const std::size_t n = space->line_length();
  const auto apply_to_line = [&](std::size_t line, Spectrum &factors)
  {
    const std::array<std::size_t, 3> start = space->line_start(line);
    const auto across = [&](const Product &product)
    { return product.middle[start[space->order[1]]] * product.slowest[start[space->order[2]]]; };
    const bool single = products.size() == 1;
    if (!single)
    {
      std::fill(factors.begin(), factors.end(), 0.);
      for (const Product &product : products)
        in_simd<add_scaled>(as_doubles(factors.data()), as_doubles(product.along.data()),
                            across(product), 2 * n);
    }
    in_simd<multiply_line>(as_doubles(single ? products[0].along.data() : factors.data()),
                           single ? across(products[0]) : 1, as_doubles(&in[line * n]),
                           as_doubles(&out[line * n]), n, accumulate);
  };
  parallel_for(space->threads, space->n_lines(), n,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t line = begin; line < end; ++line)
                   apply_to_line(line, line_factors[worker]);
               });
}
} // namespace tgm
