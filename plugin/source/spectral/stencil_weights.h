#pragma once

#include "spectral/space.h"

// Central differences at unit spacing. Entry m - 1 is for the points at distance m.
namespace tgm
{
constexpr unsigned largest_reach = 4;
using StencilWeights = std::array<long double, largest_reach>;

// How many points a stencil takes on each side, which is half its order.
constexpr unsigned reach_of(Discretisation stencil)
{
  return static_cast<unsigned>(stencil);
}

// Of u(m) - 2 u(0) + u(-m) in the second derivative. In the first, u(m) - u(-m) has m/2 times that.
constexpr StencilWeights weights_of(Discretisation stencil)
{
  constexpr std::array<StencilWeights, largest_reach> weights = {
    {{1},
     {4.L / 3, -1.L / 12},
     {3.L / 2, -3.L / 20, 1.L / 90},
     {8.L / 5, -1.L / 5, 8.L / 315, -1.L / 560}}};
  return weights[reach_of(stencil) - 1];
}

// What minus the second derivative multiplies a wave of two points by. No wave gets more.
constexpr double largest_symbol(Discretisation stencil)
{
  return static_cast<double>(4 * (weights_of(stencil)[0] + weights_of(stencil)[2]));
}
} // namespace tgm
