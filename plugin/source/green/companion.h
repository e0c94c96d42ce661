#pragma once

#include "green/small_matrix.h"

#include <numeric>

namespace tgm
{
// The first-order form of equations of any order in time. The components of its state are each
// unknown in turn, followed by its time derivatives below the highest.
class Companion
{
public:
  explicit Companion(const std::vector<unsigned> &orders) : firsts(orders.size() + 1, 0)
  {
    std::partial_sum(orders.begin(), orders.end(), firsts.begin() + 1);
  }

  unsigned size() const { return firsts.back(); }
  unsigned component(unsigned unknown, unsigned order = 0) const { return firsts[unknown] + order; }

  // Tells the rate of each component: by copy(component, the one that is its rate), or by
  // highest(component, the unknown whose highest derivative it is).
  template <typename Copy, typename Highest>
  void for_each_rate(const Copy &copy, const Highest &highest) const
  {
    for (unsigned unknown = 0; unknown + 1 < firsts.size(); ++unknown)
    {
      for (unsigned c = firsts[unknown]; c + 1 < firsts[unknown + 1]; ++c)
        copy(c, c + 1);
      highest(firsts[unknown + 1] - 1, unknown);
    }
  }

  // Fills a block [A | B] of zeros, from highest derivatives = forces * (state, inputs).
  void fill_block(const std::vector<Complex> &forces, Complex *block) const
  {
    const std::size_t n = firsts.size() - 1;
    for_each_rate([&](unsigned c, unsigned rate) { block[rate * size() + c] = 1; },
                  [&](unsigned c, unsigned unknown)
                  {
                    for (std::size_t column = 0; column < forces.size() / n; ++column)
                      block[column * size() + c] = forces[column * n + unknown];
                  });
  }

private:
  std::vector<unsigned> firsts;
};
} // namespace tgm
