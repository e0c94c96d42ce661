#pragma once

#include "base/archive.h"
#include "shot/passes.h"

namespace tgm::shot
{
// The readings of the whole field, as weighted sums of a series' terms. Terms wait in a block, so
// that one pass over a sum adds several.
class Sums
{
public:
  static constexpr std::size_t largest_block = 8;
  // So few sums cost less than a block that leaves the cache.
  static constexpr std::size_t most_without_block = 3;

  Sums(const ReadPlan &plan, std::size_t n_values, unsigned threads);

  std::size_t block_size() const { return terms.size(); }
  double *term(std::size_t number) { return terms[number % terms.size()].data(); }
  // These terms of the pass, which are in the block.
  void add(const Pass &pass, Range numbers);
  // Component 0 is the field, and 1 its rate.
  const Array<double> &sum(std::size_t reading, unsigned component) const;

  // Between two blocks.
  void exchange(Archive &archive, std::size_t next_term);

private:
  std::size_t n_values;
  unsigned threads;
  std::vector<Array<double>> terms;
  std::map<std::pair<std::size_t, unsigned>, Array<double>> sums;
};
} // namespace tgm::shot
