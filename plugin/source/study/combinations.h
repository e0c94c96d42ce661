#pragma once

#include "case/parameters.h"

namespace tgm
{
// The values that Sweep/Constants lists. The last constant runs fastest.
class Combinations
{
public:
  // Throws InputError. The parameters must outlive it.
  explicit Combinations(const Parameters &parameters);

  std::size_t size() const { return size_; }
  const std::vector<std::string> &names() const { return names_; }
  // Of the values of one constant.
  std::size_t count(std::size_t constant) const { return lists[constant].size(); }

  // The value of the key Constants for this combination.
  std::string constants(std::size_t combination) const;
  // NaN for one that has no value beside the others.
  std::vector<double> values(std::size_t combination) const;
  // "D = 0.1, a = 2"
  std::string text(std::size_t combination) const;

private:
  void add(const Text &item);
  const Text &entry(std::size_t combination, std::size_t constant) const;

  const Parameters &parameters;
  std::vector<std::string> names_;
  std::vector<std::vector<Text>> lists;
  std::size_t size_ = 1;
};
} // namespace tgm
