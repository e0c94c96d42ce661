#include "krylov/split_operator.h"

#include "base/parallel.h"
#include "base/simd.h"

#include <array>

namespace tgm::krylov
{
namespace
{
constexpr std::size_t chunk = 128; // modes, which stay in the first-level cache

// to = keep * to + factor * from
TGM_KERNEL void blend(double *to, double keep, Complex factor, const double *from, std::size_t n)
{
  const double real = factor.real();
  const double imag = factor.imag();
  if (imag == 0)
  {
#pragma omp simd
    for (std::size_t i = 0; i < 2 * n; ++i)
      to[i] = keep * to[i] + real * from[i];
    return;
  }
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
  {
    to[2 * i] = keep * to[2 * i] + real * from[2 * i] - imag * from[2 * i + 1];
    to[2 * i + 1] = keep * to[2 * i + 1] + real * from[2 * i + 1] + imag * from[2 * i];
  }
}

// The same with a real factor, and then sum += weight * to.
TGM_KERNEL void blend_and_sum(double *to, double keep, double factor, const double *from,
                              double weight, double *sum, std::size_t n)
{
#pragma omp simd
  for (std::size_t i = 0; i < 2 * n; ++i)
  {
    const double value = keep * to[i] + factor * from[i];
    to[i] = value;
    sum[i] += weight * value;
  }
}

TGM_KERNEL void multiply(const double *a, const double *b, double *product, std::size_t n)
{
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
  {
    product[2 * i] = a[2 * i] * b[2 * i] - a[2 * i + 1] * b[2 * i + 1];
    product[2 * i + 1] = a[2 * i] * b[2 * i + 1] + a[2 * i + 1] * b[2 * i];
  }
}

// A rank may own no modes, and must still tell a spectrum from none.
void fill(Spectrum &spectrum, std::size_t n_modes)
{
  if (spectrum.empty())
    spectrum.assign(std::max<std::size_t>(n_modes, 1), 0.);
}
} // namespace

SplitRecurrence::SplitRecurrence(SplitOperator given)
  : op(std::move(given)), rows(op.blocks->size), inputs(op.blocks->n_inputs)
{
  const ModeSystem &system = *op.blocks;
  for (unsigned row = 0; row < system.size; ++row)
    for (unsigned column = 0; column < system.size + system.n_inputs; ++column)
    {
      const auto at = [&](std::size_t block)
      { return system.block(block)[column * system.size + row]; };
      Entry entry{column, system.n_blocks() > 0 ? at(0) : 0, {}};
      bool is_uniform = true;
      for (std::size_t block = 1; block < system.n_blocks(); ++block)
        is_uniform = is_uniform && at(block) == entry.value;
      if (!is_uniform)
      {
        entry.value = 1;
        entry.per_mode.resize(system.n_modes());
        for (std::size_t mode = 0; mode < system.n_modes(); ++mode)
          entry.per_mode[mode] = at(system.block_of_mode[mode]);
      }
      if (op.ranks.any(entry.value != 0.))
        rows[row].push_back(std::move(entry));
    }
}

void SplitRecurrence::advance(const Ellipse &ellipse, Spectra &present,
                              const std::vector<Load> &loads, Spectra &earlier, Complex weight,
                              Spectra &sum)
{
  const unsigned size = op.blocks->size;
  const std::size_t n_modes = op.blocks->n_modes();
  bool varies = false;
  for (unsigned c = 0; c < size; ++c)
    varies = varies || (op.reads[c] && !present[c].empty());
  for (unsigned c = 0; varies && c < size; ++c)
    if (op.reads[c])
      fill(present[c], n_modes);
  if (varies)
    op.varying(present, inputs);

  for (unsigned row = 0; row < size; ++row)
  {
    terms.clear();
    bool has_terms = false;
    const auto add = [&](const Spectrum &values, Complex factor, const Spectrum &per_mode = {})
    {
      has_terms = true;
      if (!values.empty())
        terms.push_back(
          {values.data(), factor / ellipse.radius, per_mode.empty() ? nullptr : per_mode.data()});
    };
    if (ellipse.centre != 0. && !present[row].empty())
      add(present[row], -ellipse.centre);
    for (const Entry &entry : rows[row])
    {
      if (entry.column < size ? !present[entry.column].empty() : varies)
        add(entry.column < size ? present[entry.column] : inputs[entry.column - size], entry.value,
            entry.per_mode);
      for (const Load &load : loads)
        if (size + load.input == entry.column && load.amplitude != 0.)
          add(*load.shape, load.amplitude * entry.value, entry.per_mode);
    }
    if (!has_terms && earlier[row].empty())
      continue;
    fill(earlier[row], n_modes);
    fill(sum[row], n_modes);
    combine(ellipse.q, earlier[row], weight, sum[row]);
  }
}

void SplitRecurrence::combine(double q, Spectrum &earlier, Complex weight, Spectrum &sum) const
{
  const std::size_t n_modes = op.blocks->n_modes();
  const auto combine_chunk = [&](std::size_t first, std::size_t n)
  {
    std::array<double, 2 * chunk> product;
    double *next = as_doubles(&earlier[first]);
    double keep = -q;
    for (const Term &term : terms)
    {
      const double *values = as_doubles(term.values + first);
      if (term.per_mode != nullptr)
        in_simd<multiply>(as_doubles(term.per_mode + first), std::exchange(values, product.data()),
                          product.data(), n);
      if (&term == &terms.back() && term.factor.imag() == 0 && weight.imag() == 0)
        return in_simd<blend_and_sum>(next, keep, term.factor.real(), values, weight.real(),
                                      as_doubles(&sum[first]), n);
      in_simd<blend>(next, std::exchange(keep, 1), term.factor, values, n);
    }
    if (terms.empty())
      in_simd<blend>(next, keep, 0, as_doubles(&sum[first]), n);
    in_simd<blend>(as_doubles(&sum[first]), 1, weight, next, n);
  };
  parallel_for(op.threads, (n_modes + chunk - 1) / chunk, chunk * (1 + terms.size()),
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 const FlushSubnormals flush;
                 for (std::size_t first = begin * chunk; first < end * chunk; first += chunk)
                   combine_chunk(first, std::min(chunk, n_modes - first));
               });
}
} // namespace tgm::krylov
