#pragma once

#include "base/slab.h"

namespace tgm
{
// One pass over a grid with a = diffusivity * (second-order Laplacian of u) + forcing * shape.
// With a velocity, next_velocity = velocity + kick * a, and next = u + drift * next_velocity.
// Without, next = u + drift * a. The two velocities may be one array.
struct Sweep
{
  double diffusivity;
  double forcing;
  const double *shape; // may be null
  const double *u;
  double *next;
  double drift;
  const double *velocity;
  double *next_velocity;
  double kick;
};

// The halo is that of `u`. Returns whether `next` is finite.
bool sweep(const Slab &slab, const Halo &halo, const Sweep &pass, unsigned threads);

// The largest eigenvalue of minus that Laplacian.
double stencil_radius(const Grid &grid);

// Sets the values on Dirichlet walls to zero.
void clear_walls(const Slab &slab, Array<double> &values);
} // namespace tgm
