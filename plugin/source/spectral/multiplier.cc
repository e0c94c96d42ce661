#include "spectral/multiplier.h"

#include "base/parallel.h"
#include "base/simd.h"
#include "expression/fourier_symbol.h"

#include <algorithm>

namespace tgm
{
namespace
{
TGM_KERNEL void add_scaled(double *sum, const double *table, double factor, std::size_t n)
{
  for (std::size_t i = 0; i < n; ++i)
    sum[i] += factor * table[i];
}

TGM_KERNEL void multiply_line(const double *factors, const double *in, double *out, std::size_t n,
                              bool accumulate)
{
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
  {
    const double real = factors[2 * i] * in[2 * i] - factors[2 * i + 1] * in[2 * i + 1];
    const double imaginary = factors[2 * i] * in[2 * i + 1] + factors[2 * i + 1] * in[2 * i];
    out[2 * i] = real + (accumulate ? out[2 * i] : 0);
    out[2 * i + 1] = imaginary + (accumulate ? out[2 * i + 1] : 0);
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
struct PairedLines
{
  std::size_t n_lines, n_kept, length; // the last two in entries
  std::array<const double *, most_paired> tables;
  // A table counts as often as its scale times the line's entry in `across`.
  std::array<double, most_paired> scales;
  std::array<const double *, most_paired> across;
};

// The usual case: real or imaginary factors, from a few tables.
template <std::size_t Tables, bool Swaps>
TGM_KERNEL void multiply_pairs(const PairedLines &lines, const double *in, double *out,
                               bool accumulate)
{
  const PairedLines own = lines;
  for (std::size_t line = 0; line < own.n_lines;
       ++line, in += 2 * own.length, out += 2 * own.length)
  {
    std::array<double, Tables> scales;
    for (std::size_t t = 0; t < Tables; ++t)
      scales[t] = own.scales[t] * own.across[t][line];
    std::size_t i = 0;
    for (; i + 4 <= 2 * own.n_kept; i += 4)
    {
      Quad factor = scales[0] * *reinterpret_cast<const Quad *>(own.tables[0] + i);
      for (std::size_t t = 1; t < Tables; ++t)
        factor += scales[t] * *reinterpret_cast<const Quad *>(own.tables[t] + i);
      const Quad value = *reinterpret_cast<const Quad *>(in + i);
      factor *= Swaps ? Quad{value[1], value[0], value[3], value[2]} : value;
      if (accumulate)
        factor += *reinterpret_cast<const Quad *>(out + i);
      *reinterpret_cast<Quad *>(out + i) = factor;
    }
    if (i == 2 * own.n_kept)
      continue;
    Pair factor{};
    for (std::size_t t = 0; t < Tables; ++t)
      factor += scales[t] * *reinterpret_cast<const Pair *>(own.tables[t] + i);
    factor *= Swaps ? Pair{in[i + 1], in[i]} : Pair{in[i], in[i + 1]};
    out[i] = factor[0] + (accumulate ? out[i] : 0);
    out[i + 1] = factor[1] + (accumulate ? out[i + 1] : 0);
  }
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
    n_read(truncate ? space.kept_width() : n_kept), line_factors(space.threads, Spectrum(n_kept))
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

void Multiplier::apply_to_kept(const Lines &lines, const Complex *in, Complex *out, bool accumulate,
                               Spectrum &factors) const
{
  const std::size_t length = factors.size();
  if (is_paired && per_mode.empty())
  {
    PairedLines paired{lines.n, n_kept, length, {}, {}, {}};
    for (std::size_t t = 0; t < products.size(); ++t)
    {
      paired.tables[t] = products[t].paired.data();
      paired.scales[t] = products[t].slowest[lines.slowest];
      paired.across[t] = &products[t].middle[lines.middle];
    }
    return (is_imaginary ? paired_kernels<true> : paired_kernels<false>)[products.size() - 1](
      paired, as_doubles(in), as_doubles(out), accumulate);
  }
  for (std::size_t k = 0; k < lines.n; ++k, in += length, out += length)
  {
    std::fill_n(factors.begin(), per_mode.empty() ? n_kept : 0, 0.);
    for (std::size_t t = 0; t < products.size() && per_mode.empty(); ++t)
      in_simd<add_scaled>(as_doubles(factors.data()), as_doubles(products[t].along.data()),
                          products[t].middle[lines.middle + k] * products[t].slowest[lines.slowest],
                          2 * n_kept);
    const double *by =
      as_doubles(per_mode.empty() ? factors.data() : &per_mode[(lines.first + k) * length]);
    if (const double one = 1; space->is_packed)
      paired_kernels<false>[0]({1, n_kept, length, {by}, {1}, {&one}}, as_doubles(in),
                               as_doubles(out), accumulate);
    else
      in_simd<multiply_line>(by, as_doubles(in), as_doubles(out), n_kept, accumulate);
  }
}

void Multiplier::apply_to_plane(const Lines &plane, const Complex *in, Complex *out, Write write,
                                Spectrum &factors) const
{
  const std::size_t length = factors.size();
  const auto clear = [&](std::size_t first, std::size_t n, std::size_t from, std::size_t to)
  {
    for (std::size_t line = first; from < to && line < first + n; ++line)
      std::fill(out + line * length + from, out + line * length + to, 0.);
  };
  const auto multiply = [&](std::size_t begin, std::size_t end)
  {
    if (begin == end)
      return;
    const std::size_t first = plane.first + begin;
    apply_to_kept({first, end - begin, plane.middle + begin, plane.slowest}, in + first * length,
                  out + first * length, write == Write::add, factors);
    if (write != Write::add)
      clear(first, end - begin, n_kept, write == Write::all ? length : n_read);
  };
  if (!truncates)
    return multiply(0, plane.n);
  const ModeAxis &middle = space->modes[space->order[1]];
  const Range dropped =
    space->modes[space->order[2]].is_kept(plane.slowest) ? middle.dropped() : Range{0, middle.size};
  const auto place_of = [&](std::size_t index)
  { return std::clamp(index, plane.middle, plane.middle + plane.n) - plane.middle; };
  const std::size_t begin = place_of(dropped.begin), end = place_of(dropped.end());
  multiply(0, begin);
  if (write == Write::all)
    clear(plane.first + begin, end - begin, 0, length);
  multiply(end, plane.n);
}

void Multiplier::apply(const Spectrum &in, Spectrum &out, Write write)
{
  if (only_copies && write == Write::kept && &in == &out)
    return;
  out.resize(space->n_entries());
  const std::size_t plane_end = space->modes[space->order[1]].owned.end();
  parallel_for(space->threads, space->n_lines(), line_factors[0].size(),
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 for (std::size_t n = 0; begin < end; begin += n)
                 {
                   const std::array<std::size_t, 3> start = space->line_start(begin);
                   n = std::min(plane_end - start[space->order[1]], end - begin);
                   apply_to_plane({begin, n, start[space->order[1]], start[space->order[2]]},
                                  in.data(), out.data(), write, line_factors[worker]);
                 }
               });
}
} // namespace tgm
