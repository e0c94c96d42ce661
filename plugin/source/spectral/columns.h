#pragma once

#include <cstddef>
#include <vector>

namespace tgm
{
// Some columns along the middle index of a complex array of shape (outer, n, inner): from each
// start, `width` neighbours.
struct Columns
{
  struct Start
  {
    std::size_t layer, column;
  };

  // All of them.
  Columns(std::size_t outer, std::size_t inner) : inner(inner), width(inner)
  {
    for (std::size_t layer = 0; layer < outer; ++layer)
      starts.push_back({layer, 0});
  }

  std::size_t offset(std::size_t start, std::size_t n) const
  {
    return starts[start].layer * n * inner + starts[start].column;
  }

  std::size_t inner, width;
  std::vector<Start> starts;
};
} // namespace tgm
