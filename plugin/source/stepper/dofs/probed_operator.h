#pragma once

#include "krylov/operator.h"
#include "stepper/dofs/exchange.h"

#include <optional>

namespace tgm::stepper
{
// The J of a map y -> J y + offset between vectors of free entries, known only by its values.
class ProbedOperator : public Operator
{
public:
  // Throws InputError, calling the map by `name`, unless it is affine to within `tolerance` or the
  // noise of an iterative solver. Without a tolerance it is trusted to be linear.
  ProbedOperator(const Components &components, LinearMap map, std::optional<double> tolerance,
                 std::string name);

  const std::string &name() const { return name_; }

  // result = J y, from an argument large enough that subtracting the offset loses no digits.
  void apply(const Entries &y, Entries &result) const override;

  // For a map that will not change: if it has neither offset nor noise, it gets vectors as they
  // are.
  void trust_if_linear()
  {
    is_trusted = is_trusted || (components_.norm(offset) == 0 && !is_noisy());
  }

  // Reads the offset again, in case that the map's data have changed.
  void refresh();

  // The gain, with the response in the application's units.
  double plain_gain() const { return plain_gain_; }
  // The given one, or more if a solver needs that.
  double tolerance() const { return tolerance_; }
  // The error in a value at y that rounding explains, with a solver's absolute tolerance.
  double error_floor(const Entries &y) const;

private:
  Entries respond(const Entries &y) const;
  std::pair<Entries, Entries> find_gain();
  std::pair<double, double> additivity_defect(Entries a, const Entries &at_a, double size) const;
  bool is_solver_noise(double level) const;
  void require_affine(const Entries &probe, const Entries &response);

  LinearMap map;
  std::string name_;
  // Empty if it is zero.
  Entries offset;
  bool is_trusted;
  double tolerance_;
  double plain_gain_ = 0;
  double amplitude = 1;
  double absolute_noise = 0;
  mutable Entries argument;
};
} // namespace tgm::stepper
