#include "green/mode_map.h"

#include "base/parallel.h"
#include "base/simd.h"

namespace tgm
{
namespace
{
constexpr std::size_t chunk = 256; // modes, which stay in the first-level cache

// out += factors * in, times i if they are imaginary.
template <bool Imaginary>
TGM_KERNEL void add_products(const double *factors, const double *in, double *out, std::size_t n)
{
  std::size_t i = 0;
  for (; i + 2 <= n; i += 2)
  {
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
} // namespace

ModeMap::ModeMap(unsigned n_rows, unsigned n_columns, std::size_t n_modes)
  : n_rows(n_rows), n_columns(n_columns), n_modes(n_modes), entries(std::size_t(n_rows) * n_columns)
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

void ModeMap::apply(unsigned row, const Spectra &in, Spectrum &out, bool accumulate,
                    unsigned threads) const
{
  accumulate = accumulate && out.size() == n_modes;
  out.resize(n_modes);
  const auto apply_to_chunk = [&](std::size_t first, std::size_t n)
  {
    if (!accumulate)
      std::fill_n(&out[first], n, 0.);
    for (unsigned column = 0; column < std::min<std::size_t>(n_columns, in.size()); ++column)
    {
      const Entry &own = entry(row, column);
      if (!own.real.empty() && !in[column].empty())
        in_simd<add_products<false>>(&own.real[first], as_doubles(&in[column][first]),
                                     as_doubles(&out[first]), n);
      if (!own.imag.empty() && !in[column].empty())
        in_simd<add_products<true>>(&own.imag[first], as_doubles(&in[column][first]),
                                    as_doubles(&out[first]), n);
    }
  };
  parallel_for(threads, (n_modes + chunk - 1) / chunk, chunk * n_columns,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 for (std::size_t first = begin * chunk; first < end * chunk; first += chunk)
                   apply_to_chunk(first, std::min(chunk, n_modes - first));
               });
}
} // namespace tgm
