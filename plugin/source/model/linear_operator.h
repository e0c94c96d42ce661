#pragma once

#include "expression/parser.h"

namespace tgm
{
// The left-hand side of an equation: in each row, a sum of time and space derivatives of the
// fields, whose coefficients do not change in time. There are as many rows as fields.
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
    // If given, it multiplies the mode too.
    SymbolPointer multiplier = {};

    // How one of its derivatives changes a parity.
    Parity flip(const Orders &orders) const;
  };

  // The axes along which one of `terms` has an odd derivative, or a symbol that is not even.
  Parity odd_axes() const;
  bool varies() const { return !varying.empty(); }

  // A row as an expression, and the rows from such. The names are for messages.
  Expr row(unsigned number, bool complex) const;
  void set_rows(const std::vector<Expr> &rows, const std::vector<std::string> &names);

  // Those with constant coefficients, which act on each mode by itself.
  std::vector<Term> terms;
  // The rest of each row. It is empty if there is none in any.
  std::vector<Expr> varying = {};
  // Along these axes an odd derivative mixes the modes, and so counts as varying.
  Parity mixing_axes = 0;
  // The c of the operator `wave` or `diffusion`, and null for another.
  Expr speed = nullptr;
  Expr conductivity = nullptr;
  // The rows as they were set. On a mesh, their grouping tells what the flux is.
  std::vector<Expr> written = {};
};

constexpr const char *operator_is_not_finite = "The operator's value is not finite at some mode.";

// These act on the scope's fields and axes, and throw InputError.

// u_tt/c^2 - lap(u)
TGM_EXPORT LinearOperator wave_operator(const Expr &c, const Scope &scope);
// u_t - div(c grad u)
TGM_EXPORT LinearOperator diffusion_operator(const Expr &c, const Scope &scope);
// dt(u, time_order) + symbol(-lap) u
LinearOperator isotropic_operator(unsigned time_order, const std::function<double(double)> &symbol,
                                  const Scope &scope);
// Rows separated by semicolons.
TGM_EXPORT LinearOperator parse_operator(const Text &text, const Scope &scope);

// One row, as an expression.
TGM_EXPORT std::string to_text(const LinearOperator &op, unsigned row,
                               const std::vector<std::string> &fields);
} // namespace tgm
