#include "spectral/multiplier.h"

#include "base/invariant.h"
#include "base/simd.h"
#include "lanes/kernels.h"
#include "spectral/polynomial_transform.h"

#include <algorithm>

namespace tgm
{
namespace
{
// A packed entry has a real factor for each of its modes.
TGM_KERNEL void multiply_entries(const double *factors, const double *in, double *out,
                                 std::size_t n, bool packed, bool accumulate)
{
  if (packed)
  {
#pragma omp simd
    for (std::size_t i = 0; i < 2 * n; ++i)
      out[i] = factors[i] * in[i] + (accumulate ? out[i] : 0);
    return;
  }
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
  {
    const double real = factors[2 * i] * in[2 * i] - factors[2 * i + 1] * in[2 * i + 1];
    const double imaginary = factors[2 * i] * in[2 * i + 1] + factors[2 * i + 1] * in[2 * i];
    out[2 * i] = real + (accumulate ? out[2 * i] : 0);
    out[2 * i + 1] = imaginary + (accumulate ? out[2 * i + 1] : 0);
  }
}

// For each row, factors += scale * across[row] * along.
TGM_KERNEL void add_products(double *factors, const double *along, std::size_t length,
                             const double *across, std::size_t n_rows, double scale)
{
  for (std::size_t row = 0; row < n_rows; ++row, factors += length)
  {
    const double factor = scale * across[row];
#pragma omp simd
    for (std::size_t i = 0; i < length; ++i)
      factors[i] += factor * along[i];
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
} // namespace

Multiplier::Multiplier(const Space &space, const Derivatives &derivatives, Parity parity,
                       Discretisation kind, bool truncate, const SymbolPointer &symbol)
  : space(&space), only_copies(!symbol && derivatives == no_derivative()), truncates(truncate)
{
  std::map<Orders, Derivatives> by_polynomial_orders;
  for (const auto &[orders, coefficient] : derivatives)
  {
    Orders of_waves = orders;
    Orders of_polynomials{};
    for (unsigned a = 0; a < 3; ++a)
      if (space.modes[a].is_polynomial)
        std::swap(of_waves[a], of_polynomials[a]);
    by_polynomial_orders[of_polynomials][of_waves] = coefficient;
  }
  if (by_polynomial_orders.size() > by_polynomial_orders.count(Orders{}))
  {
    for (const auto &[orders, factor] : by_polynomial_orders)
    {
      polynomial_orders.push_back(orders);
      polynomial_factors.emplace_back(space, factor, parity, kind, truncate, symbol);
    }
    return;
  }

  const auto table = [&](unsigned position, const Orders &orders)
  {
    const unsigned axis = space.order[position];
    const ModeAxis modes = space.modes_of(axis, parity);
    std::vector<double> factors(modes.owned.size, 0);
    for (std::size_t index = modes.owned.begin; index < modes.owned.end(); ++index)
      if (!truncate || modes.is_kept(index))
        factors[index - modes.owned.begin] =
          static_cast<double>(modes.derivative_factor(index, orders[axis], kind));
    return factors;
  };
  std::map<Orders, std::size_t> product_of;
  for (const auto &[orders, coefficient] : derivatives)
  {
    Orders across = orders;
    across[0] = 0;
    if (product_of.emplace(across, products.size()).second)
      products.push_back(
        {std::vector<Complex>(space.modes[0].owned.size), table(1, orders), table(2, orders)});
    const std::vector<double> along = table(0, orders);
    const Complex factor = coefficient * imaginary_power(total_order(orders)) *
                           space.turn(parity, flip_of(orders, symbol));
    for (std::size_t i = 0; i < along.size(); ++i)
      products[product_of[across]].along[i] += factor * along[i];
  }
  if (symbol)
    space.communicator.together([&] { tabulate(*symbol, parity); });
  for (Product &product : products)
    if (space.is_packed)
      product.along = packed(product.along);
  pair_tables();
}

void Multiplier::tabulate(const FourierSymbol &symbol, Parity parity)
{
  per_mode.assign(space->n_entries(), 0.);
  space->for_each_mode(
    [&](std::size_t mode, const ModeIndex &index)
    {
      const auto own = [&](unsigned position)
      { return index[space->order[position]] - space->modes[space->order[position]].owned.begin; };
      Complex factor = 0;
      for (const Product &product : products)
        factor += product.along[own(0)] * product.middle[own(1)] * product.slowest[own(2)];
      factor *= space->value_of(symbol, index, parity);
      std::copy_n(as_doubles(&factor), space->mode_width(),
                  as_doubles(per_mode.data()) + mode * space->mode_width());
    });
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
  is_paired =
    !(has_real && is_imaginary) && !products.empty() && products.size() <= lanes::Products::most;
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

void Multiplier::apply_to_rows(const Rows &rows, const Complex *in, Complex *out,
                               bool accumulate) const
{
  const Strip &strip = rows.strip;
  const std::size_t first = space->strips.first_entry(strip, rows.plane, rows.rows.begin);
  const std::size_t n = rows.rows.size * strip.width;
  if (is_paired && per_mode.empty())
  {
    lanes::Products paired;
    paired.n = static_cast<unsigned>(products.size());
    paired.imaginary = is_imaginary;
    paired.accumulates = accumulate;
    paired.n_lines = rows.rows.size;
    paired.n_entries = strip.width;
    for (std::size_t t = 0; t < products.size(); ++t)
    {
      paired.along[t] = &products[t].paired[2 * strip.first_column];
      paired.scales[t] = products[t].slowest[rows.plane];
      paired.across[t] = &products[t].middle[rows.rows.begin];
    }
    return lanes::kernels().multiply(paired, as_doubles(in + first), as_doubles(out + first));
  }
  thread_local Spectrum factors;
  factors.assign(per_mode.empty() ? n : 0, 0.);
  for (std::size_t t = 0; t < products.size() && per_mode.empty(); ++t)
    in_simd<add_products>(as_doubles(factors.data()),
                          as_doubles(&products[t].along[strip.first_column]), 2 * strip.width,
                          &products[t].middle[rows.rows.begin], rows.rows.size,
                          products[t].slowest[rows.plane]);
  in_simd<multiply_entries>(as_doubles(per_mode.empty() ? factors.data() : &per_mode[first]),
                            as_doubles(in + first), as_doubles(out + first), n, space->is_packed,
                            accumulate);
}

void Multiplier::apply_to_piece(const Piece &piece, const Complex *in, Complex *out,
                                Write write) const
{
  const Strip &strip = piece.strip;
  const std::size_t n_rows = space->strips.n_rows;
  for (std::size_t plane = piece.planes.begin; plane < piece.planes.end(); ++plane)
  {
    Range dropped{n_rows, 0};
    if (truncates && (space->is_dropped(strip, space->modes[0].owned.begin) ||
                      space->modes[space->order[2]].dropped_of_owned().holds(plane)))
      dropped = {0, n_rows};
    else if (truncates)
      dropped = space->modes[space->order[1]].dropped_of_owned();
    if (dropped.begin > 0)
      apply_to_rows({strip, plane, {0, dropped.begin}}, in, out, write == Write::add);
    for (const Range zero : {dropped, Range{n_rows, space->strips.pitch - n_rows}})
      if (write == Write::all)
        std::fill_n(out + space->strips.first_entry(strip, plane, zero.begin),
                    zero.size * strip.width, 0.);
    if (dropped.end() < n_rows)
      apply_to_rows({strip, plane, {dropped.end(), n_rows - dropped.end()}}, in, out,
                    write == Write::add);
  }
}

void Multiplier::apply_with_polynomials(const Spectrum &in, Spectrum &out, Write write) const
{
  thread_local Spectrum copy;
  thread_local Spectrum term;
  const bool needs_copy = &in == &out && polynomial_orders.size() > 1;
  const Spectrum &given = needs_copy ? copy = in : in;
  for (std::size_t k = 0; k < polynomial_orders.size(); ++k)
  {
    const bool adds = k > 0 || write == Write::add;
    polynomial_factors[k].apply(given, adds ? term : out);
    differentiate_polynomials(*space, polynomial_orders[k], adds ? term : out);
    if (adds)
      std::transform(term.begin(), term.end(), out.begin(), out.begin(), std::plus<>());
  }
}

void Multiplier::apply(const Spectrum &in, Spectrum &out, Write write, ModeQueue *queue) const
{
  if (!polynomial_orders.empty())
  {
    TGM_INVARIANT(queue == nullptr, "no queue holds work on polynomials");
    return apply_with_polynomials(in, out, write);
  }
  if (only_copies && write == Write::kept && &in == &out)
    return;
  out.resize(space->n_entries());
  if (queue != nullptr && !truncates)
  {
    queue->expect(in.data());
    queue->expect(out.data());
  }
  on_pieces(queue, space->strips, space->threads, 1,
            [this, from = in.data(), to = out.data(), write](
              const Piece &piece, unsigned /*worker*/) { apply_to_piece(piece, from, to, write); });
}
} // namespace tgm
