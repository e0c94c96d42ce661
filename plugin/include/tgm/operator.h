#pragma once

#include <tgm/detail/export.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace tgm
{
namespace detail
{
struct OperatorRecipe;
}

/**
 * The left-hand side of an equation: linear in the fields, and constant in time. All but
 * general() act on each field alike. A bad coefficient or text throws InputError where the operator
 * is used, since the fields and axes are known only there.
 */
class TGM_EXPORT Operator
{
public:
  /// `dt(u,2)/c^2 - lap(u)`, with @p c above 0.
  static Operator wave(double c);

  /// `dt(u) - c*lap(u)`
  static Operator diffusion(double c);

  /// `dt(u,2)/c^2 - lap(u)`, with a speed that may vary in space, as in `1 + sin(x)/2`.
  static Operator wave(const std::string &c);

  /// `dt(u) - dx(c*dx(u)) - ...`, with a conductivity that may vary in space.
  static Operator diffusion(const std::string &c);

  /// One row per field, separated by semicolons, as in `dt(u) + dx(v); dt(v) + dx(u)`.
  static Operator general(const std::string &left_hand_side);

  /// Whole equations with their sources, as in `dt(u) = lap(u) + u - u^3`. Only a Solver takes it.
  static Operator equations(const std::string &text);

  /// `dt(u, time_order) + L u`, where L multiplies the mode with wave vector k by `symbol(|k|^2)`.
  static Operator isotropic(unsigned time_order, const std::function<double(double)> &symbol);

  /// The same operator, whose text may use @p values, one per grid point, as `name`.
  Operator with_data(const std::string &name, const std::vector<double> &values) const;

  /// Copies are cheap. A move copies too, so that no operator is ever empty.
  Operator(const Operator &other) = default;
  /// The same.
  Operator &operator=(const Operator &other) = default;

private:
  friend struct detail::OperatorRecipe;
  explicit Operator(detail::OperatorRecipe &&recipe);

  std::shared_ptr<const detail::OperatorRecipe> recipe;
};
} // namespace tgm
