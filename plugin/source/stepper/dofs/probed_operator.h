#pragma once

#include "krylov/operator.h"
#include "stepper/dofs/exchange.h"

namespace tgm::stepper
{
// The J of a map y -> J y + offset between vectors of free entries, known only by its values.
class ProbedOperator : public Operator
{
public:
  // Throws InputError, calling the map by `name`, unless it is affine to within `tolerance`.
  ProbedOperator(const Components &components, LinearMap map, double tolerance, std::string name);

  const std::string &name() const { return name_; }

  // result = J y, from an argument large enough that subtracting the offset loses no digits.
  void apply(const Entries &y, Entries &result) const override;

  // Reads the offset again, in case that the map's data have changed.
  void refresh();

  // The error in a value at y that rounding explains, with a solver's absolute tolerance.
  double error_floor(const Entries &y) const;

private:
  Entries respond(const Entries &y) const;
  void find_gain();
  void balance_components();
  std::pair<double, double> additivity_defect(Entries a, const Entries &b) const;
  void require_additive(double tolerance);

  LinearMap map;
  std::string name_;
  Entries offset;
  // The gain, with the response in the application's units.
  double plain_gain = 0;
  double amplitude = 1;
  double absolute_noise = 0;
  mutable Entries argument;
};
} // namespace tgm::stepper
