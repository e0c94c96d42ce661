#pragma once

#include "base/array.h"
#include "base/range.h"

#include <cstring>

namespace tgm
{
// Some neighbouring columns of an array of complex entries, in all its rows and planes.
struct Strip
{
  std::size_t first_column, width;
  std::size_t offset; // of its first entry in the array
};

// Memory that is needed soon. Transforms fetch it bit by bit while they compute, which hides the
// time that it takes to arrive.
struct Lookahead
{
  struct Span
  {
    const char *begin, *end;
  };
  Span current{};
  const Span *next = nullptr, *last = nullptr;
};

inline Lookahead::Span span_of(const Complex *first, std::size_t n)
{
  return {reinterpret_cast<const char *>(first), reinterpret_cast<const char *>(first + n)};
}

// Some whole planes of one strip. They are contiguous, and few enough for the cache.
struct Piece
{
  Strip strip;
  Range planes;
  Range entries;
  // Or null. What the next piece will need.
  Lookahead *ahead = nullptr;
};

// How spectra are stored: strip after strip, and each with the indices (plane, row, column). A
// strip's row fills SIMD registers, so a transform along the rows reads contiguous memory.
//
// Planes that lay a multiple of 4 kB apart would compete for the same sets of the caches. So such a
// plane ends with a spare row, which in a spectrum is zero.
class TGM_EXPORT Strips
{
public:
  // The usual width of every strip but the last. It is the same on all processors.
  static constexpr std::size_t full_width = 8;

  Strips() = default;
  Strips(std::size_t n_columns, std::size_t n_rows, std::size_t n_planes, std::size_t width);

  // With the spare rows.
  std::size_t column_size() const { return pitch * n_planes; }
  std::size_t size() const { return n_columns * column_size(); }
  // Whether a few such arrays fill the last cache. Fetching smaller ones ahead gains nothing.
  bool outgrows_cache() const { return size() * sizeof(Complex) > 3U << 20U; }
  std::size_t n_strips() const { return n_strips_; }
  Strip strip(std::size_t index) const;
  Strip strip_of(std::size_t column) const { return strip(column / width); }
  // The place in a strip of a row that is numbered through all planes.
  std::size_t place_of(std::size_t line) const
  {
    return pitch > n_rows ? line + line / n_rows : line;
  }
  // Of a strip with these columns, in this layout.
  std::size_t first_entry(const Strip &strip, std::size_t plane, std::size_t row = 0) const
  {
    return strip.first_column * column_size() + (plane * pitch + row) * strip.width;
  }

  // Pieces are numbered in the order of their entries.
  std::size_t n_pieces() const { return n_strips_ == 0 ? 0 : pieces_of(n_strips_ - 1).end(); }
  Range pieces_of(std::size_t strip) const
  {
    return {strip * full_cut.n_pieces, (strip + 1 < n_strips_ ? full_cut : last_cut).n_pieces};
  }
  Piece piece(std::size_t index) const;

  std::size_t n_columns = 0, n_rows = 0, n_planes = 0;
  std::size_t pitch = 0; // from one plane to the next, in rows
  std::size_t width = full_width;

private:
  // How a strip is cut into pieces.
  struct Cut
  {
    std::size_t n_planes = 1, n_pieces = 0;
  };
  Cut cut_of(std::size_t strip_width) const;

  std::size_t n_strips_ = 0;
  Cut full_cut, last_cut;
};

inline Strip Strips::strip(std::size_t index) const
{
  const std::size_t first = index * width;
  return {first, std::min(width, n_columns - first), first * column_size()};
}

inline Piece Strips::piece(std::size_t index) const
{
  const std::size_t number =
    full_cut.n_pieces == 1 ? index : std::min(index / full_cut.n_pieces, n_strips_ - 1);
  const Strip own = strip(number);
  const std::size_t most = (number + 1 < n_strips_ ? full_cut : last_cut).n_planes;
  const std::size_t first = (index - number * full_cut.n_pieces) * most;
  const Range planes{first, std::min(most, n_planes - first)};
  return {own, planes, {first_entry(own, first), planes.size * pitch * own.width}};
}

// For a full strip the length is a constant, and the copy is a few instructions.
inline void copy_row(const Complex *from, std::size_t width, Complex *to)
{
  if (width == Strips::full_width)
    std::memcpy(to, from, Strips::full_width * sizeof(Complex));
  else
    std::copy_n(from, width, to);
}
} // namespace tgm
