#include "fe/fields.h"

#include <tgm/exceptions.h>

#include <cmath>

namespace tgm::fe
{
Fields::Fields(const Communicator &communicator, std::vector<unsigned> fields, unsigned n_fields)
  : communicator_(communicator), field_of(std::move(fields)), n_fields_(n_fields),
    generator(communicator.rank())
{
  for (std::size_t i = 0; i < n_entries(); ++i)
    if (field_of[i] == n_fields)
      constrained.push_back(i);
  n_free = communicator.sum(static_cast<double>(n_entries() - constrained.size()));
}

Fields Fields::stacked(unsigned n) const
{
  std::vector<unsigned> all;
  for (unsigned part = 0; part < n; ++part)
    for (const unsigned field : field_of)
      all.push_back(field == n_fields_ ? n * n_fields_ : part * n_fields_ + field);
  return {communicator_, std::move(all), n * n_fields_};
}

Values Fields::spread(const Values &per_field) const
{
  Values values(n_entries());
  for (std::size_t i = 0; i < n_entries(); ++i)
    values[i] = field_of[i] == n_fields_ ? 0 : per_field[field_of[i]];
  return values;
}

Values Fields::random() const
{
  std::uniform_real_distribution<double> uniform(-std::sqrt(3.), std::sqrt(3.));
  Values values(n_entries());
  for (double &value : values)
    value = uniform(generator);
  clear_constrained(values);
  return values;
}

void Fields::require_size(const Values &values, const char *name) const
{
  if (communicator_.any(values.size() != n_entries()))
    throw InputError(std::string(name) + " does not have the size or the partition of the vectors "
                                         "at reinit(). Call it again when the mesh changes.");
}

void Fields::clear_constrained(Values &values) const
{
  for (const std::size_t i : constrained)
    values[i] = 0;
}

double Fields::norm(const Values &values) const
{
  double norm = 0;
  for (const double share : norms(values))
    norm = std::hypot(norm, share);
  return norm;
}

Values Fields::norms(const Values &values) const
{
  Values sums(n_fields_ + 1, 0.);
  for (std::size_t i = 0; i < values.size(); ++i)
    sums[field_of[i]] += values[i] * values[i];
  sums.pop_back();
  communicator_.sum(sums.data(), sums.size());
  for (double &sum : sums)
    sum = std::sqrt(sum / std::max(n_free, 1.));
  return sums;
}
} // namespace tgm::fe
