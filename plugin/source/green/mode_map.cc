#include "green/mode_map.h"

#include "lanes/kernels.h"

#include <algorithm>

namespace tgm
{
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

void ModeMap::apply_rows(const unsigned *rows, std::size_t n, const Spectra &in, Spectrum *out,
                         bool accumulate, const EntryRanges &entries, unsigned threads,
                         ModeQueue *queue) const
{
  thread_local std::vector<lanes::Map::Term> terms;
  thread_local std::vector<lanes::Map::Row> targets;
  terms.clear();
  targets.clear();
  for (std::size_t k = 0; k < n; ++k)
  {
    const std::size_t before = terms.size();
    for (unsigned column = 0; column < std::min<std::size_t>(n_columns, in.size()); ++column)
    {
      const Entry &own = entry(rows[k], column);
      const double *values = as_doubles(in[column].data());
      if (!in[column].empty() && !own.real.empty())
        terms.push_back({own.real.data(), values, false});
      if (!in[column].empty() && !own.imag.empty() && !packed)
        terms.push_back({own.imag.data(), values, true});
    }
    targets.push_back({terms.size() - before, as_doubles(out[k].data())});
  }
  const lanes::Map map{kept_in(queue, terms), kept_in(queue, targets), n, packed, accumulate};
  on_entries(queue, entries, threads, 1 + terms.size() / 4,
             [map](Range part, unsigned /*worker*/)
             {
               thread_local Array<double> work;
               work.resize(2 * Strips::full_width * map.n_rows);
               lanes::kernels().map(map, part.begin, part.end(), work.data());
             });
}

void ModeMap::apply(unsigned row, const Spectra &in, Spectrum &out, bool accumulate,
                    unsigned threads) const
{
  accumulate = accumulate && out.size() == n_entries();
  out.resize(n_entries());
  apply_rows(&row, 1, in, &out, accumulate, {{0, n_entries()}}, threads, nullptr);
}

void ModeMap::apply(const std::vector<unsigned> &rows, const Spectra &in, Spectra &out,
                    const EntryRanges &support, unsigned threads, ModeQueue *queue) const
{
  for (Spectrum &spectrum : out)
    spectrum.resize(n_entries(), 0.);
  apply_rows(rows.data(), rows.size(), in, out.data(), false, support, threads, queue);
}
} // namespace tgm
