#pragma once

#include "expression/parser.h"

namespace tgm
{
// The left-hand side of an equation: in each row, a sum of time and space derivatives of the
// fields, with constant coefficients. There are as many rows as fields.
struct TGM_EXPORT LinearOperator
{
  struct Term
  {
    unsigned row;
    unsigned field;
    unsigned time_order;
    Derivatives derivatives;
    // If given, the term multiplies a mode by this function of what the derivatives would.
    std::function<double(double)> symbol = {};
  };

  // The axes along which some term has an odd derivative.
  Parity odd_axes() const;

  std::vector<Term> terms;
};

// These act on the scope's fields and axes, and throw InputError.

// u_tt/c^2 - lap(u)
TGM_EXPORT LinearOperator wave_operator(double c, const Scope &scope);
// u_t - c lap(u)
TGM_EXPORT LinearOperator diffusion_operator(double c, const Scope &scope);
// dt(u, time_order) + symbol(-lap) u
LinearOperator isotropic_operator(unsigned time_order, const std::function<double(double)> &symbol,
                                  const Scope &scope);
// Rows separated by semicolons.
TGM_EXPORT LinearOperator parse_operator(const Text &text, const Scope &scope);

// One row, as an expression.
TGM_EXPORT std::string to_text(const LinearOperator &op, unsigned row,
                               const std::vector<std::string> &fields);
} // namespace tgm
