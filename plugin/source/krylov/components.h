#pragma once

#include "base/communicator.h"
#include "krylov/gains.h"

#include <random>

namespace tgm::krylov
{
// Which component of a vector-valued unknown each locally owned entry belongs to. Components may
// differ in their units. Constrained entries belong to none, and are kept zero.
class Components
{
public:
  Components() = default;
  // Constrained entries have the component n_components.
  Components(const Communicator &communicator, std::vector<unsigned> component_of,
             unsigned n_components);

  // The components of `n` such vectors, one after the other.
  Components stacked(unsigned n) const;

  const Communicator &communicator() const { return communicator_; }
  unsigned n_components() const { return n_components_; }
  std::size_t n_entries() const { return component_of.size(); }
  // That of an entry, or n_components() if it is constrained.
  const std::vector<unsigned> &of_entries() const { return component_of; }
  // On all ranks together.
  double n_free_entries() const { return n_free; }

  // Spreads one value per component over the entries.
  Entries spread(const Entries &per_component) const;
  // Independent entries of mean 0, whose deviation is their component's size, or else 1.
  Entries random(const Entries &sizes = {}) const;
  // Plus or minus each component's size, with the same random signs in every call.
  Entries signs(const Entries &sizes = {}) const;

  // The values of one component, and zeros.
  Entries select(Entries values, unsigned component) const;
  void clear_constrained(Entries &values) const;

  // The root mean square of the free entries, and each component's share: their squares add up to
  // it. Constrained entries must be zero. Empty weights are 1.
  double norm(const Entries &values, const Entries &weights = {}) const;
  Entries norms(const Entries &values, const Entries &weights = {}) const;
  // Whether a free entry is zero on any rank. Empty values are 1.
  bool has_zero(const Entries &values) const;
  double largest(const Entries &values) const;
  double dot(const Entries &a, const Entries &b, const Entries &weights = {}) const;
  Entries dots(const Entries &a, const Entries &b, const Entries &weights = {}) const;

  // respond(sizes) gives norms() of an operator's response to a vector whose components have these
  // sizes. With one component it is not called.
  Gains gains(const std::function<Entries(const Entries &sizes)> &respond) const;
  // One over the square of each entry's size, or 0 where that is 0. It is empty if all are 1.
  Entries weights_of(Entries sizes) const;

private:
  Communicator communicator_;
  std::vector<unsigned> component_of;
  unsigned n_components_ = 0;
  double n_free = 0;
  std::vector<std::size_t> constrained;
  mutable std::mt19937_64 generator;
};
} // namespace tgm::krylov
