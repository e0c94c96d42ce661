#pragma once

#include "expression/expression.h"
#include "spectral/space.h"

// Where expressions are evaluated on their way to a spectrum.
namespace tgm
{
enum class Evaluation
{
  plain,
  padded,
  // For known functions that are evaluated once, so that accuracy counts more than time.
  projected
};

// Along Legendre axes they are Gauss's nodes, which avoid a singular end. Without padding there are
// three halves as many as polynomials.
Space evaluation_points(const Space &space, const std::vector<Expr> &expressions, Evaluation kind);
} // namespace tgm
