#include "spectral/multiplier.h"

#include "base/parallel.h"
#include "base/simd.h"
#include "expression/fourier_symbol.h"

#include <algorithm>
#include <tuple>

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

// The real parts, two in each entry.
std::vector<Complex> packed(const std::vector<Complex> &factors)
{
  std::vector<Complex> pairs(factors.size() / 2);
  for (std::size_t i = 0; i < pairs.size(); ++i)
    pairs[i] = {factors[2 * i].real(), factors[2 * i + 1].real()};
  return pairs;
}

constexpr std::size_t most_paired = 3;
struct PairedLine
{
  std::array<const double *, most_paired> tables;
  std::array<double, most_paired> scales;
};

// The usual case: real or imaginary factors, from a few tables.
template <std::size_t Tables, bool Swaps>
TGM_KERNEL void multiply_pairs(const PairedLine &line, const double *in, double *out, std::size_t n,
                               bool accumulate)
{
  const PairedLine own = line;
  std::size_t i = 0;
  for (; i + 4 <= 2 * n; i += 4)
  {
    Quad factor = own.scales[0] * *reinterpret_cast<const Quad *>(own.tables[0] + i);
    for (std::size_t t = 1; t < Tables; ++t)
      factor += own.scales[t] * *reinterpret_cast<const Quad *>(own.tables[t] + i);
    const Quad value = *reinterpret_cast<const Quad *>(in + i);
    factor *= Swaps ? Quad{value[1], value[0], value[3], value[2]} : value;
    if (accumulate)
      factor += *reinterpret_cast<const Quad *>(out + i);
    *reinterpret_cast<Quad *>(out + i) = factor;
  }
  if (i == 2 * n)
    return;
  Pair factor{};
  for (std::size_t t = 0; t < Tables; ++t)
    factor += own.scales[t] * *reinterpret_cast<const Pair *>(own.tables[t] + i);
  factor *= Swaps ? Pair{in[i + 1], in[i]} : Pair{in[i], in[i + 1]};
  out[i] = factor[0] + (accumulate ? out[i] : 0);
  out[i + 1] = factor[1] + (accumulate ? out[i + 1] : 0);
}

template <bool Swaps>
constexpr std::array paired_kernels = {in_simd<multiply_pairs<1, Swaps>>,
                                       in_simd<multiply_pairs<2, Swaps>>,
                                       in_simd<multiply_pairs<3, Swaps>>};
} // namespace

Multiplier::Multiplier(const Space &space, const Derivatives &derivatives, Parity parity,
                       Discretisation kind, bool truncate, const SymbolPointer &symbol)
  : space(&space), only_copies(!symbol && derivatives == no_derivative()), truncates(truncate),
    n_kept(space.line_length() * space.mode_width() / 2),
    line_factors(space.threads, Spectrum(n_kept))
{
  const auto table = [&](unsigned position, const Orders &orders)
  {
    const unsigned axis = space.order[position];
    const ModeAxis modes = space.modes_of(axis, parity);
    std::vector<double> factors(modes.size, 0);
    for (std::size_t index = 0; index < modes.size; ++index)
      if (!truncate || modes.is_kept(index))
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
    const Complex factor = coefficient * imaginary_power(orders[0] + orders[1] + orders[2]) *
                           space.turn(parity, parity_of(orders) ^ (symbol ? symbol->odd : 0));
    for (std::size_t i = 0; i < along.size(); ++i)
      products[product_of[across]].along[i] += factor * along[i];
  }
  if (symbol)
    space.communicator.together([&] { tabulate(*symbol, parity); });
  for (Product &product : products)
    if (space.is_packed)
      product.along = packed(product.along);
  pair_tables();
  const auto is_dropped = [&](const Product &product) { return product.along[n_kept - 1] == 0.; };
  while (n_kept > 0 && std::all_of(products.begin(), products.end(), is_dropped))
    n_kept -= 1;
  n_kept = symbol ? line_factors[0].size() : n_kept;
}

void Multiplier::tabulate(const FourierSymbol &symbol, Parity parity)
{
  per_mode.assign(space->n_entries(), 0.);
  for (std::size_t line = 0, mode = 0; line < space->n_lines(); ++line)
  {
    std::array<std::size_t, 3> index = space->line_start(line);
    for (std::size_t i = 0; i < space->line_length(); ++i, ++index[space->order[0]], ++mode)
    {
      Complex factor = 0;
      for (const Product &product : products)
        factor += product.along[i] * product.middle[index[space->order[1]]] *
                  product.slowest[index[space->order[2]]];
      factor *= space->value_of(symbol, index, parity);
      std::copy_n(as_doubles(&factor), space->mode_width(),
                  as_doubles(per_mode.data()) + mode * space->mode_width());
    }
  }
}

void Multiplier::pair_tables()
{
  bool has_real = false;
  for (const Product &product : products)
    for (const Complex factor : product.along)
    {
      has_real = has_real || factor.real() != 0;
      is_imaginary = !space->is_packed && (is_imaginary || factor.imag() != 0);
    }
  is_paired = !(has_real && is_imaginary) && !products.empty() && products.size() <= most_paired;
  for (Product &product : products)
    for (std::size_t i = 0; is_paired && i < product.along.size(); ++i)
    {
      const Complex factor = product.along[i];
      if (space->is_packed)
        product.paired.insert(product.paired.end(), {factor.real(), factor.imag()});
      else
        product.paired.insert(product.paired.end(),
                              {factor.real() - factor.imag(), factor.real() + factor.imag()});
    }
}

void Multiplier::apply_to_line(std::size_t line, const Complex *in, Complex *out, Write write,
                               Spectrum &factors) const
{
  const bool accumulate = write == Write::add;
  const std::array<std::size_t, 3> start = space->line_start(line);
  const auto is_kept = [&](unsigned axis) { return space->modes[axis].is_kept(start[axis]); };
  if (truncates && !(is_kept(space->order[1]) && is_kept(space->order[2])))
    return void(std::fill_n(out, write == Write::all ? factors.size() : 0, 0.));
  const auto multiply = [&](const Complex *by, double scale)
  {
    if (space->is_packed)
      return paired_kernels<false>[0]({{as_doubles(by)}, {scale}}, as_doubles(in), as_doubles(out),
                                      n_kept, accumulate);
    in_simd<multiply_line>(as_doubles(by), scale, as_doubles(in), as_doubles(out), n_kept,
                           accumulate);
  };
  if (!per_mode.empty())
    return multiply(&per_mode[line * n_kept], 1);
  const auto across = [&](const Product &product)
  { return product.middle[start[space->order[1]]] * product.slowest[start[space->order[2]]]; };
  const bool vanishes = std::all_of(products.begin(), products.end(),
                                    [&](const Product &product) { return across(product) == 0; });
  if (vanishes)
    return void(std::fill_n(out, accumulate ? 0 : factors.size(), 0.));
  if (is_paired)
  {
    PairedLine paired{};
    for (std::size_t t = 0; t < products.size(); ++t)
      std::tie(paired.tables[t], paired.scales[t]) =
        std::pair(products[t].paired.data(), across(products[t]));
    (is_imaginary ? paired_kernels<true> : paired_kernels<false>)[products.size() - 1](
      paired, as_doubles(in), as_doubles(out), n_kept, accumulate);
  }
  else if (products.size() == 1)
    multiply(products[0].along.data(), across(products[0]));
  else
  {
    std::fill(factors.begin(), factors.end(), 0.);
    for (const Product &product : products)
      in_simd<add_scaled>(as_doubles(factors.data()), as_doubles(product.along.data()),
                          across(product), 2 * n_kept);
    multiply(factors.data(), 1);
  }
  std::fill_n(out + n_kept, accumulate ? 0 : factors.size() - n_kept, 0.);
}

void Multiplier::apply(const Spectrum &in, Spectrum &out, Write write)
{
  if (only_copies && write == Write::kept && &in == &out)
    return;
  out.resize(space->n_entries());
  const std::size_t n = line_factors[0].size();
  parallel_for(space->threads, space->n_lines(), n,
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t line = begin; line < end; ++line)
                   apply_to_line(line, &in[line * n], &out[line * n], write, line_factors[worker]);
               });
}
} // namespace tgm
