#include "base/strips.h"

namespace tgm
{
Strips::Strips(std::size_t n_columns, std::size_t n_rows, std::size_t n_planes, std::size_t width)
  : n_columns(n_columns), n_rows(n_rows), n_planes(n_planes), pitch(n_rows), width(width),
    n_strips_((n_columns + width - 1) / width)
{
  constexpr std::size_t rows_in_4_kb = 4096 / (full_width * sizeof(Complex));
  if (n_rows > 0 && n_rows % rows_in_4_kb == 0)
    ++pitch;
  if (size() == 0)
    return;
  full_cut = cut_of(strip(0).width);
  last_cut = cut_of(strip(n_strips_ - 1).width);
}

Strips::Cut Strips::cut_of(std::size_t strip_width) const
{
  // Enough to hide the cost of a call.
  constexpr std::size_t least_entries = 1024;
  // The planes of a narrow strip fill the lanes together.
  const std::size_t multiple = strip_width % full_width == 0 ? 1 : full_width;
  const std::size_t entries = multiple * n_rows * strip_width;
  const std::size_t planes = multiple * ((least_entries + entries - 1) / entries);
  return {planes, (n_planes + planes - 1) / planes};
}
} // namespace tgm
