#pragma once

#include "fe/fields.h"

#include <limits>

namespace tgm::fe
{
// How far past a measured noise level a difference may lie and still be noise.
constexpr double noise_margin = 30;
// The relative rounding error of an operator's product with a vector.
constexpr double product_rounding = 10 * std::numeric_limits<double>::epsilon();

// A map y -> J y + offset between vectors of free entries, known only by its values.
class AffineMap
{
public:
  // Throws InputError, calling the map by `name`, unless it is affine to within `tolerance`.
  AffineMap(const Fields &fields, LinearMap map, double tolerance, std::string name);

  const Fields &fields() const { return fields_; }
  const std::string &name() const { return name_; }

  // result = J y, from an argument large enough that subtracting the offset loses no digits.
  void apply(const Values &y, Values &result) const;

  // Reads the offset again, in case that the map's data have changed.
  void refresh();

  // A size for each field, in whose units J's rows and columns are balanced.
  const Values &scales() const { return scales_; }
  // One over the square of each entry's scale.
  const Values &weights() const { return weights_; }
  // The root mean square in those units, and a random vector for which it is about 1.
  double norm(const Values &y) const;
  Values random() const;
  // norm(J y) for such a vector.
  double gain() const { return gain_; }

  // The relative amount by which responses to random vectors fail to add up.
  double noise() const { return noise_; }
  // The error in a value at y that rounding explains, with a solver's absolute tolerance.
  double error_floor(const Values &y) const;

private:
  Values respond(const Values &y) const;
  void find_gain();
  void balance_fields();
  std::pair<double, double> additivity_defect(Values a, const Values &b) const;
  void require_additive(double tolerance);

  const Fields &fields_;
  LinearMap map;
  std::string name_;
  Values offset;
  Values scales_, weights_;
  double gain_ = 0;
  // The same, with the response in the application's units.
  double plain_gain = 0;
  double amplitude = 1;
  double noise_ = 0;
  double absolute_noise = 0;
  mutable Values argument;
};
} // namespace tgm::fe
