#pragma once

#include "base/array.h"
#include "base/communicator.h"
#include "base/mode_queue.h"

namespace tgm
{
// A small matrix in each mode, which takes some spectra to others. Only the parts of entries that
// are not zero everywhere take memory.
class ModeMap
{
public:
  ModeMap() = default;
  // In a packed spectrum, each entry holds two real modes.
  ModeMap(unsigned n_rows, unsigned n_columns, std::size_t n_modes, bool packed);

  void set(unsigned row, unsigned column, std::size_t mode, Complex value);
  // After the last set(). It is collective.
  void settle(const Communicator &ranks);

  // On any rank.
  bool has_entry(unsigned row, unsigned column) const { return entry(row, column).is_used; }
  bool has_row(unsigned row) const;
  bool has_column(unsigned column) const;
  bool is_zero() const;

  // out = the row times `in`, or out += that. An empty spectrum is zero, and `out` is not among
  // `in`.
  void apply(unsigned row, const Spectra &in, Spectrum &out, bool accumulate,
             unsigned threads) const;

  // Applies several rows in one pass, into `out`, which may be `in`. Both are zero outside the
  // support. With a queue, the work is left in it, and the support must last.
  void apply(const std::vector<unsigned> &rows, const Spectra &in, Spectra &out,
             const EntryRanges &support, unsigned threads, ModeQueue *queue = nullptr) const;

private:
  // Row rows[k] goes to out[k].
  void apply_rows(const unsigned *rows, std::size_t n, const Spectra &in, Spectrum *out,
                  bool accumulate, const EntryRanges &entries, unsigned threads,
                  ModeQueue *queue) const;
  std::size_t n_entries() const { return n_modes / (packed ? 2 : 1); }

  struct Entry
  {
    Array<double> real, imag;
    bool is_used = false;
  };

  const Entry &entry(unsigned row, unsigned column) const
  {
    return entries[row * n_columns + column];
  }

  unsigned n_rows = 0;
  unsigned n_columns = 0;
  std::size_t n_modes = 0;
  bool packed = false;
  std::vector<Entry> entries;
};
} // namespace tgm
