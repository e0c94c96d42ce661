#include "green/mode_map.h"

#include "base/simd.h"

#include <algorithm>

namespace tgm
{
namespace
{
constexpr std::size_t chunk = 128; // entries, which stay in the first-level cache

// out += factors * in, times i if they are imaginary.
template <bool Imaginary>
TGM_KERNEL void add_products(const double *factors, const double *in, double *out, std::size_t n)
{
  std::size_t i = 0;
  for (; i + 2 <= n; i += 2)
  {
    // There are too many tables for the processor to follow.
    __builtin_prefetch(factors + i + chunk);
    const Quad value = *reinterpret_cast<const Quad *>(in + 2 * i);
    *reinterpret_cast<Quad *>(out + 2 * i) +=
      Quad{factors[i], factors[i], factors[i + 1], factors[i + 1]} *
      (Imaginary ? Quad{-value[1], value[0], -value[3], value[2]} : value);
  }
  if (i == n)
    return;
  out[2 * i] += factors[i] * (Imaginary ? -in[2 * i + 1] : in[2 * i]);
  out[2 * i + 1] += factors[i] * (Imaginary ? in[2 * i] : in[2 * i + 1]);
}

TGM_KERNEL void add_packed_products(const double *factors, const double *in, double *out,
                                    std::size_t n)
{
#pragma omp simd
  for (std::size_t i = 0; i < 2 * n; ++i)
    out[i] += factors[i] * in[i];
}
} // namespace

ModeMap::ModeMap(unsigned n_rows, unsigned n_columns, std::size_t n_modes, bool packed)
  : n_rows(n_rows), n_columns(n_columns), n_modes(n_modes), packed(packed),
    entries(std::size_t(n_rows) * n_columns)
{
}

void ModeMap::set(unsigned row, unsigned column, std::size_t mode, Complex value)
{
  Entry &own = entries[row * n_columns + column];
  for (const auto &[part, values] :
       {std::pair(value.real(), &own.real), std::pair(value.imag(), &own.imag)})
    if (part != 0)
    {
      if (values->empty())
        values->assign(n_modes, 0.);
      (*values)[mode] = part;
    }
}

void ModeMap::settle(const Communicator &ranks)
{
  std::vector<double> counts;
  counts.reserve(entries.size());
  for (const Entry &own : entries)
    counts.push_back(own.real.empty() && own.imag.empty() ? 0 : 1);
  ranks.sum(counts.data(), counts.size());
  for (std::size_t k = 0; k < counts.size(); ++k)
    entries[k].is_used = counts[k] > 0;
}

bool ModeMap::has_row(unsigned row) const
{
  bool found = false;
  for (unsigned column = 0; column < n_columns; ++column)
    found = found || has_entry(row, column);
  return found;
}

bool ModeMap::has_column(unsigned column) const
{
  bool found = false;
  for (unsigned row = 0; row < n_rows; ++row)
    found = found || has_entry(row, column);
  return found;
}

bool ModeMap::is_zero() const
{
  return std::none_of(entries.begin(), entries.end(), [](const Entry &own) { return own.is_used; });
}

void ModeMap::find_inputs(const Spectra &in, std::vector<const Complex *> &inputs) const
{
  inputs.assign(n_columns, nullptr);
  for (std::size_t column = 0; column < std::min<std::size_t>(n_columns, in.size()); ++column)
    inputs[column] = in[column].empty() ? nullptr : in[column].data();
}

void ModeMap::add_row(unsigned row, const Complex *const *in, std::size_t first, std::size_t n,
                      Complex *out) const
{
  for (unsigned column = 0; column < n_columns; ++column)
  {
    if (in[column] == nullptr)
      continue;
    const Entry &own = entry(row, column);
    const double *values = as_doubles(&in[column][first]);
    if (!own.real.empty())
      (packed ? in_simd<add_packed_products>
              : in_simd<add_products<false>>)(&own.real[packed ? 2 * first : first], values,
                                              as_doubles(out), n);
    if (!own.imag.empty() && !packed)
      in_simd<add_products<true>>(&own.imag[first], values, as_doubles(out), n);
  }
}

template <typename Body>
void ModeMap::for_each_chunk(const EntryRanges &ranges, unsigned threads, ModeQueue *queue,
                             const Body &body) const
{
  on_entries(queue, ranges, threads, n_columns,
             [body](Range part, unsigned /*worker*/)
             {
               for (std::size_t first = part.begin; first < part.end(); first += chunk)
                 body(first, std::min(chunk, part.end() - first));
             });
}

void ModeMap::apply(unsigned row, const Spectra &in, Spectrum &out, bool accumulate,
                    unsigned threads) const
{
  accumulate = accumulate && out.size() == n_entries();
  out.resize(n_entries());
  std::vector<const Complex *> inputs;
  find_inputs(in, inputs);
  for_each_chunk({{0, n_entries()}}, threads, nullptr,
                 [&](std::size_t first, std::size_t n)
                 {
                   std::fill_n(&out[first], accumulate ? 0 : n, 0.);
                   add_row(row, inputs.data(), first, n, &out[first]);
                 });
}

void ModeMap::apply(const std::vector<unsigned> &rows, const Spectra &in, Spectra &out,
                    const EntryRanges &support, unsigned threads, ModeQueue *queue) const
{
  thread_local std::vector<const Complex *> inputs;
  thread_local std::vector<Complex *> outputs;
  outputs.clear();
  for (Spectrum &spectrum : out)
  {
    spectrum.resize(n_entries(), 0.);
    outputs.push_back(spectrum.data());
  }
  find_inputs(in, inputs);
  const Complex *const *from = kept_in(queue, inputs);
  Complex *const *to = kept_in(queue, outputs);
  for_each_chunk(support, threads, queue,
                 [this, &rows, from, to](std::size_t first, std::size_t n)
                 {
                   thread_local Spectrum sums;
                   sums.assign(rows.size() * n, 0.);
                   for (std::size_t k = 0; k < rows.size(); ++k)
                     add_row(rows[k], from, first, n, &sums[k * n]);
                   for (std::size_t k = 0; k < rows.size(); ++k)
                     std::copy_n(&sums[k * n], n, to[k] + first);
                 });
}
} // namespace tgm
