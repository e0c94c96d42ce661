#pragma once

#include "fe/exchange.h"

#include <random>

namespace tgm::fe
{
// Which field each locally owned entry of a vector belongs to. Fields may differ in their units.
// Constrained entries belong to none, and the paths keep them zero.
class Fields
{
public:
  Fields() = default;
  // Constrained entries have the field n_fields.
  Fields(const Communicator &communicator, std::vector<unsigned> field_of, unsigned n_fields);

  // The fields of `n` such vectors, one after the other.
  Fields stacked(unsigned n) const;

  const Communicator &communicator() const { return communicator_; }
  unsigned n_fields() const { return n_fields_; }
  std::size_t n_entries() const { return field_of.size(); }
  // On all ranks together.
  double n_free_entries() const { return n_free; }

  // Spreads one value per field over the entries.
  Values spread(const Values &per_field) const;
  // Independent entries of mean 0 and variance 1.
  Values random() const;

  // Throws InputError, calling the vector by `name`, unless it has the right size.
  void require_size(const Values &values, const char *name) const;
  void clear_constrained(Values &values) const;

  // The root mean square of the free entries, and each field's share: their squares add up to it.
  double norm(const Values &values) const;
  Values norms(const Values &values) const;

private:
  Communicator communicator_;
  std::vector<unsigned> field_of;
  unsigned n_fields_ = 0;
  double n_free = 0;
  std::vector<std::size_t> constrained;
  mutable std::mt19937_64 generator;
};
} // namespace tgm::fe
