#include "legendre/line_flow.h"

#include "base/simd.h"
#include "green/phi.h"

#include <set>

namespace tgm::legendre
{
namespace
{
TGM_KERNEL void add_scalar_cells(std::size_t n, const Complex *weights, Complex factor,
                                 const Complex *values, Complex *sums)
{
  for (std::size_t k = 0; k < n; ++k)
    sums[k] += times(weights[k], times(factor, values[k]));
}

TGM_KERNEL void add_cells(std::size_t n, std::size_t size, const Complex *weights, Complex factor,
                          const Complex *values, Complex *sums)
{
  for (std::size_t cell = 0; cell < n; ++cell, sums += size)
    for (std::size_t column = 0; column < size; ++column, weights += size)
    {
      const Complex value = times(factor, *values++);
      for (std::size_t row = 0; row < size; ++row)
        sums[row] += times(weights[row], value);
    }
}

std::size_t n_entries_of(const LineSystem &system)
{
  std::size_t n = 0;
  for (const LineSystem::Cells &cells : system.cells)
    n += cells.entries.size();
  return n;
}

Spectrum weights_of(const LineSystem &system, double span, Complex rate, unsigned order)
{
  const std::size_t n_entries = n_entries_of(system);
  Spectrum weights((order + 1) * n_entries);
  std::size_t place = 0;
  for (const LineSystem::Cells &cells : system.cells)
  {
    const std::size_t square = std::size_t(cells.size) * cells.size;
    PhiFunctions phi(cells.size, cells.size);
    std::vector<Complex> block(2 * square);
    for (std::size_t k = 0; k < cells.size; ++k)
      block[square + k * (cells.size + 1)] = 1;
    std::vector<Complex> functions((order + 1) * square);
    for (std::size_t cell = 0; cell < cells.count; ++cell, place += square)
    {
      std::copy_n(&cells.entries[cell * square], square, block.begin());
      phi.evaluate(block.data(), span, rate, order, functions.data());
      for (std::size_t j = 0; j <= order; ++j)
        std::copy_n(&functions[j * square], square, &weights[j * n_entries + place]);
    }
  }
  return weights;
}

// The highest phi function of a tableau, and its distinct shares of a step.
std::pair<unsigned, std::size_t> order_and_spans(const Tableau &tableau)
{
  std::vector<Tableau::Row> rows = tableau.stages;
  rows.insert(rows.end(), {tableau.result, tableau.error});
  std::size_t order = 0;
  std::set<double> scales;
  for (const Tableau::Row &row : rows)
    for (const RowLeg &leg : legs_of(row))
    {
      order = std::max(order, leg.powers.size());
      scales.insert(leg.scale);
    }
  return {order, scales.size()};
}

// A step and its half, which the error estimates take.
constexpr unsigned n_kept_steps = 2;
} // namespace

LineFlow::LineFlow(const Lines &lines, const Tableau &tableau, unsigned threads)
  : lines(lines), threads(threads)
{
  std::tie(least_order, n_spans) = order_and_spans(tableau);
  for (const LineSystem &system : lines.systems)
    n_entries += n_entries_of(system);
}

unsigned LineFlow::n_kept_weights(const Tableau &tableau)
{
  const auto [order, n_spans] = order_and_spans(tableau);
  return (n_kept_steps * static_cast<unsigned>(n_spans) + 1) * (order + 1);
}

const LineFlow::Weights &LineFlow::weights_for(double span, Complex rate, unsigned order)
{
  const auto found = std::find_if(
    recent.begin(), recent.end(),
    [&](const Weights &own) { return own.span == span && own.rate == rate && own.order == order; });
  if (found != recent.end())
  {
    recent.splice(recent.begin(), recent, found);
    return recent.front();
  }
  Weights &made =
    recent.emplace_front(Weights{span, rate, order, std::vector<Spectrum>(lines.systems.size())});
  parallel_for(threads, lines.systems.size(),
               100 * n_entries / std::max<std::size_t>(lines.systems.size(), 1),
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 for (std::size_t k = begin; k < end; ++k)
                   made.of_systems[k] = weights_of(lines.systems[k], span, rate, order);
               });
  return made;
}

void LineFlow::forget_weights(std::size_t n_in_use)
{
  constexpr std::size_t spare_bytes = 16U << 20U;
  constexpr std::size_t most_kept = 256;
  const std::size_t bytes_of_each = (least_order + 1) * n_entries * sizeof(Complex) + 1;
  const std::size_t n_kept =
    std::max(n_kept_steps * n_spans * n_in_use, std::min(spare_bytes / bytes_of_each, most_kept));
  while (recent.size() > n_kept)
    recent.pop_back();
}

// It depends on nothing but the drives, since the last bits of the weights depend on it.
unsigned LineFlow::order_for(Complex rate, const std::vector<krylov::Drive> &drives) const
{
  unsigned order = rate == 0. ? least_order : 0;
  for (const krylov::Drive &drive : drives)
    for (const ExponentialTerm &term : drive.terms)
      order = term.rate == rate ? std::max(order, term.power + 1) : order;
  return order;
}

// (age + s)^m exp(a (age + s)) is multiplied out. The response to s^j exp(a s) is j! span^(j+1)
// psi_(j+1).
void LineFlow::add_terms(const krylov::Drive &drive, double span,
                         const std::vector<krylov::Drive> &all, std::vector<Term> &terms)
{
  for (const ExponentialTerm &term : drive.terms)
  {
    const Weights &weights = weights_for(span, term.rate, order_for(term.rate, all));
    Complex factor = term.coefficient * std::exp(term.rate * drive.age) * span;
    for (unsigned j = 0; j <= term.power; factor *= span * (term.power - j++))
      if (const Complex own = factor * std::pow(drive.age, term.power - j); own != 0.)
        terms.push_back({&weights, j + 1, own, drive.shape->data()});
  }
}

Spectra LineFlow::follow(const Spectra &y, double span, const std::vector<krylov::Drive> &drives,
                         krylov::Readings * /*readings*/)
{
  std::vector<Term> terms;
  if (!y[0].empty())
    terms.push_back({&weights_for(span, 0, order_for(0, drives)), 0, 1, y[0].data()});
  for (const krylov::Drive &drive : drives)
    if (!drive.shape->empty())
      add_terms(drive, span, drives, terms);

  Spectra result(1);
  result[0].assign(lines.state_size, 0.);
  const auto add_line = [&](const Lines::Line &line, const Term &term)
  {
    const LineSystem &system = lines.systems[line.system];
    const Spectrum &all = term.weights->of_systems[line.system];
    const Complex *weights = all.data() + term.order * all.size() / (term.weights->order + 1);
    std::size_t place = line.offset;
    for (const LineSystem::Cells &cells : system.cells)
    {
      if (cells.size == 1)
        in_simd<add_scalar_cells>(cells.count, weights, term.factor, term.values + place,
                                  &result[0][place]);
      else
        in_simd<add_cells>(cells.count, std::size_t(cells.size), weights, term.factor,
                           term.values + place, &result[0][place]);
      weights += cells.entries.size();
      place += cells.count * cells.size;
    }
  };
  parallel_for(threads, lines.lines.size(),
               terms.size() * n_entries / std::max<std::size_t>(lines.systems.size(), 1),
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 const FlushSubnormals flush;
                 for (std::size_t k = begin; k < end; ++k)
                   for (const Term &term : terms)
                     add_line(lines.lines[k], term);
               });

  std::set<const Weights *> in_use;
  for (const Term &term : terms)
    in_use.insert(term.weights);
  forget_weights(std::max<std::size_t>(in_use.size(), 1));
  return result;
}
} // namespace tgm::legendre
