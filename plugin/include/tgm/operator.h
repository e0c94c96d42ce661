#pragma once

#include <functional>
#include <string>

namespace tgm
{
struct LinearOperator;
struct Scope;

/// The left-hand side of an equation: linear in the fields, with constant coefficients.
class Operator
{
public:
  /// u_tt/c^2 - lap(u)
  static Operator wave(double c);

  /// u_t - c lap(u)
  static Operator diffusion(double c);

  /// One row per field, separated by semicolons, as in "dt(u) + dx(v); dt(v) + dx(u)".
  static Operator general(const std::string &left_hand_side);

  /// (d/dt)^time_order u + L u, where L multiplies the mode with wave vector k by symbol(|k|^2).
  static Operator isotropic(unsigned time_order, const std::function<double(double)> &symbol);

private:
  friend struct LinearOperator;
  std::function<LinearOperator(const Scope &)> build;
};
} // namespace tgm
